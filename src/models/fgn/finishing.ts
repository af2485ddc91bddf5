import type { Mapping } from '../../marginal/mapping.js';

/** What is done to a Gaussian process, in this order. */
export interface Finishing {
  sd: number;
  mean: number;
  mapping?: Mapping;
  cumulative: boolean;
}

/** Turns values into `before` plus their running sum, and gives the last. A large `before` is rounded in only once. */
export function accumulate(values: Float64Array, before: number): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) values[index] = before + (sum += values[index]);
  return before + sum;
}
