// Measures many traces of a model, on all cores.
import { openThreads } from '../threads.js';
import { setImmediate } from 'node:timers/promises';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import type { PartSummary } from '../../src/twin/scorecard/part.js';
import { aborted } from '../../src/base/errors.js';
import { untilAborted } from '../../src/base/abort.js';
import { openLog } from '../../src/base/log.js';
import { measureSeeds, type SeedsTask } from './measure-seeds.js';
import type { Measurement, Reference } from './measure.js';
import type { ModelRecipe } from './model-part.js';
import type { CompareSettings } from './options.js';

/** On a short, bursty trace the median of 20 twins still moves by tens of per cent. */
const SEEDS = { min: 5, max: 100 };
/** Work is counted in packets. A value of a series costs about this many, because it is sorted and transformed. */
const VALUE_COST = 8;
/** The default number of seeds comes to about this much work. */
const BUDGET = 1.2e7;
/** Each call does about this much. A model that needs no more than two calls is not worth starting threads for. */
const CALL_WORK = 1e6;

/** `rows` are those of the real trace: its packets, or its values and the packets that are placed in them. */
function workOf({ kind, rows }: PartSummary, { link }: Reference): number {
  return kind === 'packets' ? rows : VALUE_COST * rows + (link?.packets ?? 0);
}

/** A function that throws once the signal is aborted. */
export function abortCheck(signal?: AbortSignal): () => void {
  return () => {
    if (signal?.aborted) throw aborted(signal);
  };
}

/** One measurement for each seed, in the order of the seeds. */
export async function measureModel(
  name: string,
  recipe: ModelRecipe,
  reference: Reference,
  real: PartSummary,
  settings: CompareSettings,
): Promise<Measurement[]> {
  const { seed, signal, onProgress, workers = availableWorkers() } = settings;
  const work = workOf(real, reference);
  const count = settings.seeds ?? Math.max(SEEDS.min, Math.min(SEEDS.max, Math.floor(BUDGET / work)));
  const usesThreads = workers > 1 && count > 1 && (count * work > 2 * CALL_WORK || settings.workers !== undefined);
  const seedsPerCall = Math.max(1, Math.min(Math.floor(CALL_WORK / work), Math.ceil(count / workers / 2)));
  const tasks: SeedsTask[] = [];
  for (let from = 0; from < count; from += seedsPerCall) {
    const seeds = Array.from({ length: Math.min(seedsPerCall, count - from) }, (_, index) => seed + from + index);
    tasks.push({ recipe, reference, seeds, picturedSeed: seed });
  }
  const results: Measurement[][] = [];
  let [next, done] = [0, 0];
  async function takeTasks(run: (task: SeedsTask) => Promise<Measurement[]>): Promise<void> {
    while (next < tasks.length) {
      const index = next++;
      results[index] = await untilAborted(run(tasks[index]), signal);
      onProgress?.({ name, done: (done += results[index].length), seeds: count });
    }
  }

  if (usesThreads) {
    const calls = await openThreads(workers, await openLog(settings.logLevel));
    const run = (task: SeedsTask): Promise<Measurement[]> => calls.run('measureSeeds', task);
    await Promise.all(Array.from({ length: workers }, () => takeTasks(run))).finally(() => calls.close());
  } else {
    // The turn of the event loop lets a timer or Ctrl-C abort the signal.
    await takeTasks((task) => setImmediate().then(() => measureSeeds(task, abortCheck(signal))));
  }
  return results.flat();
}
