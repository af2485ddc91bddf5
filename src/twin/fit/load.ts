// The marginal, spectrum and cycle of a load.
import { MAX_LAGS } from '../../models/fgn/defaults.js';
import type { LoadTable } from '../../models/twin/tables.js';
import { removeCycle } from './cycle.js';
import { digits } from './digits.js';
import { storedMarginal } from './marginal.js';
import { matchedSpectrum, scoreSpectrum } from './spectrum.js';

/** How far a measured spectrum reaches by default: a quarter of the trace. */
export function defaultLags(bins: number): number {
  return Math.min(MAX_LAGS, Math.floor(bins / 4));
}

interface LoadRequest {
  /** In values. */
  period?: number;
  /** Whose spectrum the twin is to have: that of the values, or of their normal scores. */
  keep?: 'values' | 'scores';
  /** The most points of the marginal. */
  points?: number;
}

export function fitLoad(values: Float64Array, { period, keep = 'values', points }: LoadRequest = {}): LoadTable {
  const { cycle, rest = values, reliable = values } = period ? removeCycle(values, period) : {};
  const { probabilities, quantiles } = storedMarginal(reliable, points);
  return {
    marginal: {
      probabilities,
      quantiles: quantiles.map((value) => (Number.isInteger(value) ? value : digits(value, 10))),
    },
    spectrum: keep === 'values' ? matchedSpectrum(rest, defaultLags(rest.length)) : scoreSpectrum(rest),
    ...(cycle && { cycle }),
  };
}
