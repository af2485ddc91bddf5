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
