import type { Mapping } from '../marginal/mapping.js';

/** The steps that turn a standard Gaussian process into the output, in the order in which they are applied. */
export interface PostProcessing {
  sd: number;
  mean: number;
  mapping?: Mapping;
  cumulative: boolean;
}

/**
 * Replaces the values with their running sum plus `before`, and returns the last. `before` may be large, so it is kept
 * out of the running sum, where its rounding errors would add up.
 */
export function accumulate(values: Float64Array, before: number): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) values[index] = before + (sum += values[index]);
  return before + sum;
}
