import { logGamma } from '../../base/numeric/gamma.js';
import type { Estimate, OrSkipped } from './estimate.js';
import { doublingSizes, fitScaling, type SizeRule, type Span } from './scales.js';
import type { Series } from './series.js';

const SIZES: SizeRule = { option: 'windows', from: 8, windows: 4 };

export interface RsEstimate extends Estimate {
  /** Whether each point was divided by what white noise gives, and multiplied by √size. */
  corrected: boolean;
}

/** The mean of R/S (Sansores et al., equation 7) over the windows that are not constant; 0 if all are. */
function meanRescaledRange(values: Float64Array, size: number): number {
  let total = 0;
  let windows = 0;
  for (let start = 0, end = size; end <= values.length; start = end, end += size) {
    // Measured from its first value, a constant window is exactly 0, and not a ratio of two rounding errors.
    const first = values[start];
    let sum = 0;
    for (let i = start; i < end; i++) sum += values[i] - first;
    const mean = sum / size;
    let walk = 0;
    let lowest = 0;
    let highest = 0;
    let squares = 0;
    for (let i = start; i < end; i++) {
      const deviation = values[i] - first - mean;
      squares += deviation * deviation;
      walk += deviation;
      if (walk < lowest) lowest = walk;
      if (walk > highest) highest = walk;
    }
    if (squares === 0) continue;
    total += (highest - lowest) / Math.sqrt(squares / size);
    windows++;
  }
  return windows > 0 ? total / windows : 0;
}

/** Anis and Lloyd's expected R/S of Gaussian white noise, with Peters' factor for small windows. */
function whiteNoiseRescaledRange(size: number): number {
  let sum = 0;
  for (let i = 1; i < size; i++) sum += Math.sqrt((size - i) / i);
  const gammaRatio = Math.exp(logGamma((size - 1) / 2) - logGamma(size / 2));
  return (((size - 0.5) / size) * gammaRatio * sum) / Math.sqrt(Math.PI);
}

/** Hurst's rescaled range, which grows as size^H. */
export function rs(series: Series, windows?: Span, corrected = false): OrSkipped<RsEstimate> {
  const sizes = doublingSizes(series.n, SIZES, windows);
  if ('skipped' in sizes) return sizes;
  const correction = (size: number): number => (corrected ? Math.sqrt(size) / whiteNoiseRescaledRange(size) : 1);
  const ranges = sizes.map((size) => meanRescaledRange(series.deviations, size) * correction(size));
  const estimate = fitScaling(sizes, ranges, (slope) => slope);
  return estimate.skipped === undefined ? { ...estimate, corrected } : estimate;
}
