// A worker's making of one part, on one thread.
import { invalidOption } from '../../../src/base/errors.js';
import { chooseEncoding } from '../../../src/formats/choose.js';
import { type Output, outputFailed } from '../../../src/io/output/output.js';
import { writeAll } from '../../../src/io/output/regular-file.js';
import { withDigests } from '../../../src/models/digests.js';
import { parseOptions } from '../../../src/base/options/parse.js';
import { firstDifference } from '../../../src/io/split/difference.js';
import { digestOfDescriptor } from '../../../src/io/split/digest.js';
import { requestOf } from '../create-trace.js';
import { outputSpecOf } from '../output-spec.js';
import { Run } from '../run.js';
import { writeRun } from '../write.js';
import { cutsOf, runOfPart } from './cuts.js';
import type { PartJob, PartResult } from './job.js';
import { splitSchema } from './options.js';
import { outcomeOf } from './summary.js';

export interface Task {
  job: PartJob;
  /** An open file for the part. */
  descriptor: number;
}

function outputTo(descriptor: number): Output {
  let length = 0;
  const writeAt = (bytes: Uint8Array, position: number): Promise<void> =>
    writeAll(descriptor, bytes, position).catch((error) => Promise.reject(outputFailed('a temporary file', error)));
  const nothing = async (): Promise<void> => undefined;
  return {
    isStored: true,
    write: (bytes) => writeAt(bytes, (length += bytes.length) - bytes.length),
    rewriteStart: (bytes) => writeAt(bytes, 0),
    commit: nothing,
    discard: nothing,
  };
}

export async function makePart({ job, descriptor }: Task, throwIfStopped: () => void): Promise<PartResult> {
  const request = requestOf(job.model, { ...job.options, onProgress: throwIfStopped }, true);
  const { resolved, timeline, options } = request;
  const encoding = chooseEncoding('part', job.output);
  const outputSpec = outputSpecOf(resolved.shape, timeline, options, encoding);
  const { split } = parseOptions(splitSchema, { split: job.split });
  const cut = cutsOf(split, timeline, outputSpec).cuts[job.index];
  if (!cut) throw invalidOption(`the trace has no part ${job.index}`);
  const run = await Run.plan(request, outputSpec);
  const { info } = run.outputSpec;
  const recorded = withDigests(job.model);
  const difference = firstDifference(recorded, info.model ?? {});
  if (difference)
    throw invalidOption(`it reads the model otherwise (${difference}): install one release on all machines`);
  // A file's header holds the model, so the order of its keys must be the client's.
  info.model = recorded;
  const summary = await writeRun(runOfPart(run, cut), outputTo(descriptor), encoding);
  return { outcome: outcomeOf(summary), digest: await digestOfDescriptor(descriptor) };
}
