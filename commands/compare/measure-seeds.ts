// Generates and measures some of a model's traces, on one thread.
import { measure, type Measurement, type Reference } from './measure.js';
import { modelPart, type ModelRecipe, offeredPart } from './model-part.js';

export interface SeedsTask {
  recipe: ModelRecipe;
  reference: Reference;
  seeds: number[];
  /** Only this seed's bins are returned. */
  picturedSeed: number;
}

export async function measureSeeds(task: SeedsTask, throwIfStopped: () => void): Promise<Measurement[]> {
  const measurements = [];
  for (const seed of task.seeds) {
    const part = await modelPart(task.recipe, seed, throwIfStopped);
    const offered = task.reference.link && (await offeredPart(task.recipe, seed, throwIfStopped));
    const measured = await measure(part, task.reference, seed, offered);
    measurements.push(seed === task.picturedSeed ? measured : { ...measured, bins: undefined });
    throwIfStopped();
  }
  return measurements;
}
