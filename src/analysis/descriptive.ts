import { sumGroups } from '../trace/bins.js';

export interface Moments {
  n: number;
  mean: number;
  /** With divisor n − 1; 0 for a single value. */
  sd: number;
  /** m₃/m₂^1.5 with divisor n; 0 for a constant series. */
  skewness: number;
  min: number;
  max: number;
}

/** Values with more skewness than this, either way, are far from Gaussian. */
export const STRONG_SKEW = 3;

/** Describes one or more finite values. */
export function moments(values: ArrayLike<number>): Moments {
  const n = values.length;
  // Summing distances from the first value keeps a large offset from taking the digits of the variation.
  const first = values[0];
  let min = first;
  let max = first;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const value = values[i];
    if (value < min) min = value;
    if (value > max) max = value;
    total += value - first;
  }
  if (min === max) return { n, mean: first, sd: 0, skewness: 0, min, max };
  const shift = total / n;
  // In units of the range, cubes neither overflow nor vanish.
  const inverseRange = 1 / (max - min);
  let squares = 0;
  let cubes = 0;
  for (let i = 0; i < n; i++) {
    const deviation = (values[i] - first - shift) * inverseRange;
    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
  }
  const sd = Math.sqrt(squares / (n - 1)) * (max - min);
  return { n, mean: first + shift, sd, skewness: cubes / n / (squares / n) ** 1.5, min, max };
}

export function centred(values: ArrayLike<number>, mean: number): Float64Array {
  const deviations = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) deviations[i] = values[i] - mean;
  return deviations;
}

/** The means of consecutive blocks of `size` values. A last partial block is left out. `output` may be `values`. */
export function blockMeans(values: Float64Array, size: number, output?: Float64Array): Float64Array {
  return sumGroups(values, size, 1 / size, output);
}

/** A share of the variance, rounded down, so that nearly all of it does not read as 100%. */
export function wholePercent(share: number): string {
  return `${Math.floor(100 * share + 1e-9)}%`;
}
