// Generates one part of a split trace on one thread of a Redis worker.
import { invalidOption } from '../../../src/base/errors.js';
import { parseOptions } from '../../../src/base/options/parse.js';
import { chooseEncoding } from '../../../src/formats/choose.js';
import { type Output, outputFailed } from '../../../src/io/output/output.js';
import { writeAll } from '../../../src/io/output/regular-file.js';
import { firstDifference } from '../../../src/io/split/difference.js';
import { digestOfDescriptor } from '../../../src/io/split/digest.js';
import { withDigests } from '../../../src/models/digests.js';
import { outputSpecOf } from '../output-spec.js';
import { parseRequest } from '../request.js';
import { Run } from '../run.js';
import { splitSchema } from '../trace-options.js';
import { cutsOf } from './cuts.js';
import type { PartResult, Task } from './job.js';
import { outcomeOf } from './work.js';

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
  const request = parseRequest(job.model, { ...job.options, onProgress: throwIfStopped }, true);
  const encoding = chooseEncoding('part', job.output);
  const { split } = parseOptions(splitSchema, { split: job.split });
  const cut = cutsOf(split, request.timeline, outputSpecOf(request, encoding)).cuts[job.index];
  if (!cut) throw invalidOption(`the trace has no part ${job.index}`);
  const run = await Run.plan(request, encoding);
  const { info } = run.outputSpec;
  const recorded = withDigests(job.model);
  const difference = firstDifference(recorded, info.model ?? {});
  if (difference)
    throw invalidOption(`it reads the model otherwise (${difference}): install one release on all machines`);
  // A file's header holds the model, so the order of its keys must be the client's.
  info.model = recorded;
  const summary = await run.part(cut).write(outputTo(descriptor));
  return { outcome: outcomeOf(summary), digest: await digestOfDescriptor(descriptor) };
}
