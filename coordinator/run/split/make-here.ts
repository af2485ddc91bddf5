// Makes parts on this machine, one after another, each with all the workers.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { untilAborted } from '../../../src/base/abort.js';
import { aborted, restated, SelfsimError } from '../../../src/base/errors.js';
import { openOutput } from '../../../src/io/output/file.js';
import { completing, type Output, outputFailed } from '../../../src/io/output/output.js';
import type { Part } from '../../../src/io/split/manifest.js';
import { partName, stateName } from '../../../src/io/split/names.js';
import { type Cut } from './cuts.js';
import { type Outcome, outcomeOf } from './work.js';
import type { Work } from './work.js';

/** How long a run that has failed or been stopped waits for the parts that are written and not yet listed. */
const GRACE_MS = 1000;
const ADVICE = 'each part is a file by itself, so use a longer `split`, in a new folder';

async function saveState({ folder, digester }: Work, { index }: Cut, state: Uint8Array): Promise<Part['state']> {
  const file = stateName(index);
  const output = await openOutput(join(folder, file));
  await completing(output, () => output.write(state));
  return { file, ...(await digester.digestOf(join(folder, file))) };
}

/** Syncs a written part, names it, hashes it and lists it. All that overlaps with the making of the next. */
async function finish(work: Work, cut: Cut, output: Output, outcome: Outcome, state?: Uint8Array): Promise<void> {
  const path = join(work.folder, partName(cut.index, work.encoding));
  try {
    await completing(output, async () => undefined);
    const [digest, saved] = await Promise.all([work.digester.digestOf(path), state && saveState(work, cut, state)]);
    work.finished(cut, outcome, { ...digest, ...(saved && { state: saved }) });
  } catch (error) {
    throw outputFailed(path, error);
  }
}

/** A format's refusal speaks of the trace, which is here only one part. */
function naming(file: string, error: unknown): unknown {
  if (!(error instanceof SelfsimError && error.code === 'UNREPRESENTABLE')) return error;
  return restated(error, { about: file, ...(error.problem.cause === 'too-short' && { remedy: ADVICE }) });
}

export async function makeHere(work: Work): Promise<void> {
  const { folder, encoding, run, cuts, digester, signal } = work;
  const finishing: Promise<void>[] = [];
  let last: { index: number; state?: Uint8Array } = { index: -1 };
  let done = 0;

  async function stateBefore({ index }: Cut): Promise<Uint8Array | undefined> {
    if (run.seeks || index === last.index + 1) return last.state;
    return readFile(join(folder, stateName(index - 1))).catch((error) => Promise.reject(outputFailed(folder, error)));
  }

  try {
    for (const cut of cuts) {
      if (signal?.aborted) throw aborted(signal);
      const file = partName(cut.index, encoding);
      const { from, to } = cut.window;
      const part = run.part(cut, await stateBefore(cut), ({ position }) =>
        work.report(done + Math.max(0, Math.round(position * run.request.timeline.ticksPerUnit) - from), { position }),
      );
      const output = await openOutput(join(folder, file), signal);
      const uncommitted = { ...output, commit: async () => undefined };
      const summary = await part.write(uncommitted).catch((error) => Promise.reject(naming(file, error)));
      done += to - from;
      last = { index: cut.index, state: part.state };
      const finished = finish(work, cut, output, outcomeOf(summary), last.state);
      // A failure is thrown when it is awaited. Until then it must not count as unhandled.
      finished.catch(() => undefined);
      finishing.push(finished);
      if (finishing.length <= digester.threads) continue;
      await untilAborted(finishing[0], signal);
      finishing.shift();
    }
    await untilAborted(Promise.all(finishing), signal);
  } catch (error) {
    await Promise.race([Promise.allSettled(finishing), sleep(GRACE_MS, undefined, { ref: false })]);
    throw error;
  }
}
