// Shares a fit's twins among threads. Each twin is a function of its seed, so the threads never change the result.
import { openThreads, type Threads } from '../threads.js';
import { setImmediate } from 'node:timers/promises';
import { untilAborted } from '../../src/base/abort.js';
import type { LinkFigures } from '../../src/queue/link-score.js';
import { aborted } from '../../src/base/errors.js';
import type { TrialRunner } from '../../src/twin/fit/search.js';
import { runTrials, type Trials } from '../../src/twin/fit/score.js';
import type { Log } from '../../src/base/log.js';

/** Twins of this many packets in all take about as long as starting the threads, so they are made on this one. */
const INLINE_PACKETS = 2e6;
/** A call has to prepare the model, which takes about as long as this many packets. */
const MIN_CALL_PACKETS = 5e4;

interface Context {
  /** Of one twin. */
  packets: number;
  workers: number;
  log: Log;
  signal?: AbortSignal;
}

export async function withTrialThreads<Result>(
  context: Context,
  use: (run: TrialRunner) => Promise<Result>,
): Promise<Result> {
  const { packets, workers, log, signal } = context;
  let calls: Promise<Threads> | undefined;
  let made = 0;
  async function run(trials: Trials): Promise<LinkFigures[]> {
    const { seeds } = trials;
    made += seeds.length * packets;
    if (made <= INLINE_PACKETS) {
      await setImmediate();
      return runTrials(trials, () => {
        if (signal?.aborted) throw aborted(signal);
      });
    }
    const threads = await (calls ??= openThreads(workers, log));
    const length = Math.ceil(Math.max(seeds.length / workers, MIN_CALL_PACKETS / packets));
    const parts = Array.from({ length: Math.ceil(seeds.length / length) }, (_, part) =>
      threads.run('runTrials', {
        ...trials,
        seeds: seeds.slice(part * length, (part + 1) * length),
      }),
    );
    return (await untilAborted(Promise.all(parts), signal)).flat();
  }
  try {
    return await use(run);
  } finally {
    await (await calls)?.close();
  }
}
