import type { MarginalSpec } from '../marginal/field.js';
import { type Moments, needsPositiveMean } from '../marginal/distribution.js';

export const DEFAULT_HURST = 0.8;
/** Half of a filter's `MAX_REACH`. */
export const MAX_LAGS = 2 ** 15;

export function momentsOf({ mean, sd = 1, marginal }: Partial<Moments> & { marginal?: MarginalSpec }): Moments {
  return { mean: mean ?? (marginal !== undefined && needsPositiveMean(marginal) ? 1 : 0), sd };
}
