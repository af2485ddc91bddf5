import { fitLine } from '../../base/numeric/regression.js';
import { type Estimate, type OrSkipped, powerLaw, type Uncertainty, uncertainty } from './estimate.js';
import { type Bandwidth, frequencyCount, logBands } from './frequencies.js';
import type { Series } from './series.js';

/** The variance of the logarithm of an exponential variate. */
const LOG_VARIANCE = Math.PI ** 2 / 6;

export interface PeriodogramEstimate extends Estimate, Uncertainty {
  /** How many Fourier frequencies were fitted, from the lowest. */
  m: number;
}

/** Regression of log I on log frequency, whose slope is 1 − 2H (Sansores et al., §II.D.3). */
export function periodogram(series: Series, bandwidth: Bandwidth = {}): OrSkipped<PeriodogramEstimate> {
  const { n, noiseFloor } = series;
  const m = frequencyCount(n, bandwidth);
  if (typeof m !== 'number') return m;
  const powers = series.periodogram.subarray(1, m + 1);
  if (powers.some((power) => power <= (1e-3 * noiseFloor) ** 2)) {
    return { skipped: 'the periodogram is zero at some frequencies, as that of a periodic series is' };
  }
  const logPowers = powers.map(Math.log);
  const line = fitLine(
    powers.map((_, index) => Math.log((index + 1) / n)),
    logPowers,
  );
  const points = logBands(m).map(([first, last]) => {
    const x = (first + last) / 2 / n;
    const total = logPowers.subarray(first - 1, last).reduce((sum, value) => sum + value);
    return { x, y: Math.exp(total / (last - first + 1)), fitted: powerLaw(line, x) };
  });
  const h = (1 - line.slope) / 2;
  return { h, ...uncertainty(h, Math.sqrt(LOG_VARIANCE / line.spread) / 2), m, range: [1 / n, m / n], points };
}
