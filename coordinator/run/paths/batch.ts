// Generates consecutive paths on one thread.
import { copyBytes } from '../../../src/base/bytes.js';
import type { Noted } from '../../../src/base/notes.js';
import { deriveKey } from '../../../src/base/random/key.js';
import { createPathMaker, type ShortPaths } from '../../../src/models/fgn/short-paths.js';
import { modelOfType, type ResolvedModel } from '../../../src/models/resolve.js';
import type { SeriesSlice } from '../../../src/trace/slice.js';
import type { Request } from '../request.js';
import { Run } from '../run.js';
import type { Summary } from '../summary.js';

/** What is sent to the thread. */
interface Batch {
  request: Omit<Request, 'resolved'> & { resolved: Omit<ResolvedModel, 'model'> };
  samples: number;
  /** If present, the paths are made together, and not as a trace each. */
  short?: ShortPaths;
  first: number;
  count: number;
  /** Shared memory that receives the paths, one after another. */
  out: Float64Array;
  /** The same for all the batches of one run. */
  runId: string;
}

/** A path that is a trace of its own has the seed `SEED/NUMBER`, so users can make it again alone. */
export function planPath(request: Request, path: number): Promise<Run> {
  return Run.plan({ ...request, seed: `${request.seed}/${path}` });
}

/** A new kernel for each batch would cost more than the batch's paths. */
let kept: { runId: string; makePaths: ReturnType<typeof createPathMaker> } | undefined;

/** Returns the summary of each path that was a trace of its own. */
export async function makeBatch(batch: Batch, throwIfStopped: () => void): Promise<Noted<Summary>[]> {
  const { request, samples, short, first, count, out, runId } = batch;
  if (short) {
    if (kept?.runId !== runId) kept = { runId, makePaths: createPathMaker(short, deriveKey(request.seed)) };
    copyBytes(kept.makePaths(first, count), out);
    return [];
  }
  const resolved = { ...request.resolved, model: modelOfType(request.resolved.type) };
  const inline = { ...request, resolved, options: { ...request.options, onProgress: throwIfStopped }, inline: true };
  const summaries: Noted<Summary>[] = [];
  for (let row = 0; row < count; row++) {
    const run = await planPath(inline, first + row);
    for await (const { start, value } of run.slices<SeriesSlice>('views')) out.set(value, row * samples + start);
    summaries.push(run.summary());
  }
  return summaries;
}
