// Has `selfsim worker`s make the parts. Their bytes come back through Redis, so the machines share no folder.
import { join } from 'node:path';
import * as v from 'valibot';
import { untilAborted } from '../../../src/base/abort.js';
import { SelfsimError } from '../../../src/base/errors.js';
import { openLog } from '../../../src/base/log.js';
import type { Note } from '../../../src/base/notes.js';
import { openOutput } from '../../../src/io/output/file.js';
import { faultIn } from '../../../src/io/split/digest.js';
import type { ManifestHead } from '../../../src/io/split/manifest.js';
import { partName } from '../../../src/io/split/names.js';
import { missingOptions } from '../../../src/models/digests.js';
import { JobClient } from '../../redis/client.js';
import { connect, lostTooOften, MAX_LOSSES } from '../../redis/connection.js';
import { FileReceiver } from '../../redis/file-channel.js';
import { asGiven } from '../request.js';
import type { Run } from '../run.js';
import type { Cut } from './cuts.js';
import { eachAtOnce } from './digester.js';
import { PART_JOB, PART_VERSIONS, type PartJob, type PartResult, resultSchema, UNWANTED } from './job.js';
import type { Work } from './work.js';

/** The most parts that are waited for at a time: enough for a large cluster. */
const MAX_JOBS = 4096;

/** What all the jobs share. The slice length goes with them, because msgpack has a record for each slice. */
function sharedByJobs(
  { plan, request }: Run,
  manifest: ManifestHead,
  split: PartJob['split'],
): Omit<PartJob, 'index' | 'channel' | 'attempt'> {
  const { slice } = request.options;
  const { options: formatOptions, ...encoding } = manifest.encoding;
  const options = { ...manifest.options, ...(slice && { slice: asGiven(slice) }) };
  // A worker needs the data of which the manifest has only digests.
  const measured = missingOptions(manifest.model).map((name) => [name, plan.options[name]]);
  const model = { ...manifest.model, ...Object.fromEntries(measured) };
  return { ...PART_VERSIONS, model, options, output: { ...encoding, ...formatOptions }, split };
}

function parseResult(value: unknown): PartResult | typeof UNWANTED | undefined {
  const { success, output } = v.safeParse(v.union([resultSchema, v.literal(UNWANTED)]), value);
  return success ? output : undefined;
}

/** Returns the notes about the server. */
export async function makeElsewhere(
  work: Work,
  url: string,
  manifest: ManifestHead,
  split: PartJob['split'],
): Promise<Note[]> {
  const { folder, encoding, run, cuts, digester, signal } = work;
  const log = await openLog(run.request.options.logLevel);
  const common = sharedByJobs(run, manifest, split);
  const connection = await connect(url, signal);
  let done = 0;
  const client = new JobClient(connection, (waitingFor) => work.report(done, waitingFor && { waitingFor }), log);
  const receiver = new FileReceiver(connection);

  async function make(cut: Cut): Promise<void> {
    const { index } = cut;
    const file = partName(index, encoding);
    const path = join(folder, file);
    receiver.expect(index, () => openOutput(path));
    for (let attempt = 0; attempt < MAX_LOSSES; attempt++) {
      const data: PartJob = { ...common, index, channel: receiver.channel, attempt };
      const result = await client.run({ name: PART_JOB, data, title: file, parseResult });
      if (result !== UNWANTED && (await receiver.commit(index, result.digest))) {
        const fault = await faultIn(path, result.digest, digester.digestOf);
        if (fault) throw new SelfsimError('WORKER_FAILED', `${path}, as it came from a worker, ${fault}`);
        work.finished(cut, result.outcome, result.digest);
        return work.report((done += cut.window.to - cut.window.from));
      }
      log.warn({ file }, 'the bytes of a part were lost; it is made again');
    }
    throw lostTooOften(connection, `the bytes of ${file}`);
  }

  try {
    await untilAborted(Promise.race([receiver.receive(), eachAtOnce(cuts, MAX_JOBS, make)]), signal);
    return connection.notes;
  } finally {
    await receiver.close();
    await client.close();
  }
}
