// Shares a fit's twins among threads. Each twin is a function of its seed, so the threads never change the result.
import { setImmediate } from 'node:timers/promises';
import { untilAborted } from '../../src/base/abort.js';
import { aborted } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';
import type { LinkFigures } from '../../src/queue/link-score.js';
import { prepareTrials, type Trials } from '../../src/twin/fit/score.js';
import type { TrialRunner } from '../../src/twin/fit/search.js';
import { openThreads, type Threads } from '../threads.js';

/** Other threads start once the twins have this many packets in all. A shorter fit would end before they could help. */
const INLINE_PACKETS = 2e6;
/** A call has to prepare the model, which takes about as long as this many packets. */
const MIN_CALL_PACKETS = 1e5;
/** A batch is cut into this many calls for each thread, so that all threads end at about the same time. */
const CALLS_PER_THREAD = 4;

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
  let warm: Promise<Threads> | undefined;
  let made = 0;

  /** It pauses after each twin, to answer the other threads. */
  async function runHere(trials: Trials): Promise<LinkFigures[]> {
    const [trial, figures] = [prepareTrials(trials), [] as LinkFigures[]];
    for (const seed of trials.seeds) {
      await setImmediate();
      if (signal?.aborted) throw aborted(signal);
      figures.push(trial(seed));
    }
    return figures;
  }

  /** A call with no seeds loads the code, and no batch has to wait for that. */
  async function startThreads(trials: Trials): Promise<Threads> {
    const threads = await (calls = openThreads(workers - 1, log));
    await Promise.all(Array.from({ length: workers - 1 }, () => threads.run('runTrials', { ...trials, seeds: [] })));
    return threads;
  }

  async function run(trials: Trials): Promise<LinkFigures[]> {
    made += trials.seeds.length * packets;
    if (workers === 1 || made <= INLINE_PACKETS) return runHere(trials);
    const waiting = [...trials.seeds];
    const length = Math.ceil(Math.max(waiting.length / (CALLS_PER_THREAD * workers), MIN_CALL_PACKETS / packets));
    const started: Promise<LinkFigures[]>[] = [];
    async function takeParts(runPart: TrialRunner): Promise<void> {
      while (waiting.length > 0) {
        started.push(runPart({ ...trials, seeds: waiting.splice(0, length) }));
        await started.at(-1);
      }
    }
    const help = (threads: Threads): Promise<unknown> =>
      Promise.all(Array.from({ length: workers - 1 }, () => takeParts((part) => threads.run('runTrials', part))));
    const done = takeParts(runHere).then(() => Promise.all(started));
    // The other threads can fail the batch, but only its last part ends it.
    const helped = (warm ??= startThreads(trials)).then(help).then(() => done);
    return (await untilAborted(Promise.race([done, helped]), signal)).flat();
  }
  try {
    return await use(run);
  } finally {
    await (await calls)?.close();
  }
}
