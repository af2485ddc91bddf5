// Measures many traces of a model, on all cores.
import { setImmediate } from 'node:timers/promises';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import type { PartSummary } from '../../src/twin/scorecard/part.js';
import { callEach } from '../threads.js';
import type { Measurement, Reference } from './measure.js';
import { abortCheck, measureSeeds, type ModelRecipe } from './model.js';
import type { CompareSettings } from './settings.js';

/** On a short, bursty trace the median of 20 twins still moves by tens of per cent. */
const SEEDS = { min: 5, max: 100 };
/** Work is counted in packets. A value of a series costs about this many, because it is sorted and transformed. */
const VALUE_COST = 8;
/** The default number of seeds comes to about this much work. */
const BUDGET = 1.2e7;
/** Each call does about this much. A model that needs no more than two calls is not worth starting threads for. */
const CALL_WORK = 1e6;

/** One measurement for each seed, in the order of the seeds. */
export async function measureModel(
  { name, recipe }: { name: string; recipe: ModelRecipe },
  reference: Reference,
  real: PartSummary,
  settings: CompareSettings,
): Promise<Measurement[]> {
  const { seed, signal, onProgress, workers = availableWorkers() } = settings;
  const work = real.kind === 'packets' ? real.rows : VALUE_COST * real.rows + (reference.link?.packets ?? 0);
  const count = settings.seeds ?? Math.max(SEEDS.min, Math.min(SEEDS.max, Math.floor(BUDGET / work)));
  const seedsPerCall = Math.max(1, Math.min(Math.floor(CALL_WORK / work), Math.ceil(count / workers / 2)));
  const tasks = [];
  for (let from = 0; from < count; from += seedsPerCall) {
    const seeds = Array.from({ length: Math.min(seedsPerCall, count - from) }, (_, index) => seed + from + index);
    tasks.push({
      recipe: { ...recipe, offered: reference.link && recipe.offered },
      reference,
      seeds,
      picturedSeed: seed,
    });
  }
  let done = 0;
  const onDone = ({ length }: Measurement[]): void => onProgress?.({ name, done: (done += length), seeds: count });
  if (workers > 1 && count > 1 && (count * work > 2 * CALL_WORK || settings.workers !== undefined)) {
    return (await callEach('measureSeeds', tasks, settings, onDone)).flat();
  }
  const results = [];
  for (const task of tasks) {
    // The turn of the event loop lets a timer or Ctrl-C abort the signal.
    await setImmediate();
    const measured = await measureSeeds(task, abortCheck(signal));
    results.push(...measured);
    onDone(measured);
  }
  return results;
}
