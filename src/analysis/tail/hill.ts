import type { OrderStatistics } from './order-statistics.js';

/** An estimate of 1/α as a function of k, the number of upper order statistics, for k from 1 to `lastK`. */
export interface TailCurve {
  lastK: number;
  inverseAlpha(k: number): number;
  /** The asymptotic variance of the estimate of α, in units of α²/k. */
  varianceFactor: number;
}

/** Hill's estimator (Sansores et al., equation 2, which estimates 1/α and not α). */
export function hillCurve({ logs, count }: OrderStatistics): TailCurve {
  const means = new Float64Array(count);
  // As a sum of weighted spacings, tied values give exactly 0.
  for (let k = 1, sum = 0; k < count; k++) {
    sum += k * (logs[k - 1] - logs[k]);
    means[k] = sum / k;
  }
  return { lastK: count - 1, inverseAlpha: (k) => means[k], varianceFactor: 1 };
}

/** The mean of Hill's estimates from k + 1 to u·k (equation 3), u being `smoothing`. */
export function smoothHillCurve(hill: TailCurve, smoothing: number): TailCurve {
  const sums = new Float64Array(hill.lastK + 1);
  for (let k = 1; k <= hill.lastK; k++) sums[k] = sums[k - 1] + hill.inverseAlpha(k);
  return {
    lastK: Math.floor(hill.lastK / smoothing),
    inverseAlpha: (k) => (sums[smoothing * k] - sums[k]) / ((smoothing - 1) * k),
    varianceFactor: (2 / (smoothing - 1)) * (1 - Math.log(smoothing) / (smoothing - 1)),
  };
}
