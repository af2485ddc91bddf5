import type { DfaEstimate } from './dfa.js';
import type { Estimate, OrSkipped } from './estimate.js';
import type { LikelihoodEstimate } from './likelihood.js';
import type { PeriodogramEstimate } from './periodogram.js';
import type { RsEstimate } from './rs.js';
import type { WaveletEstimate } from './wavelet.js';

/** Each estimator's key in results and options, and its name for people. */
export const ESTIMATOR_TITLES = {
  whittle: 'Whittle',
  localWhittle: 'Local Whittle',
  wavelet: 'Wavelet',
  rs: 'R/S',
  variance: 'Aggregated variance',
  absoluteMoments: 'Absolute moments',
  periodogram: 'Periodogram',
  dfa: 'DFA',
} as const;

export type EstimatorName = keyof typeof ESTIMATOR_TITLES;

export const ESTIMATOR_NAMES = Object.keys(ESTIMATOR_TITLES) as EstimatorName[];

/** Why an estimator that was not asked for is skipped. */
export const NOT_CHOSEN = 'not among `estimators`';

export interface HurstEstimates {
  whittle: OrSkipped<LikelihoodEstimate>;
  localWhittle: OrSkipped<LikelihoodEstimate>;
  wavelet: OrSkipped<WaveletEstimate>;
  rs: OrSkipped<RsEstimate>;
  variance: OrSkipped<Estimate>;
  absoluteMoments: OrSkipped<Estimate>;
  periodogram: OrSkipped<PeriodogramEstimate>;
  dfa: OrSkipped<DfaEstimate>;
}
