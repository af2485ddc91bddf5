import type { AnalyzeSettings } from '../options.js';
import { absoluteMoments, variance } from './aggregated.js';
import { dfa, type DfaEstimate } from './dfa.js';
import type { Estimate, OrSkipped } from './estimate.js';
import type { LikelihoodEstimate } from './likelihood.js';
import { localWhittle } from './local-whittle.js';
import type { EstimatorName } from './names.js';
import { periodogram, type PeriodogramEstimate } from './periodogram.js';
import { rs, type RsEstimate } from './rs.js';
import type { Series } from './series.js';
import { wavelet, type WaveletEstimate } from './wavelet.js';
import { whittle } from './whittle.js';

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

export const ESTIMATORS: {
  [Name in EstimatorName]: (series: Series, settings: AnalyzeSettings) => HurstEstimates[Name];
} = {
  whittle,
  localWhittle,
  wavelet,
  rs: (series, { windows, rsCorrection }) => rs(series, windows, rsCorrection),
  variance: (series, { blocks }) => variance(series, blocks),
  absoluteMoments: (series, { blocks }) => absoluteMoments(series, blocks),
  periodogram,
  dfa: (series, { windows, dfaOrder }) => dfa(series, windows, dfaOrder),
};
