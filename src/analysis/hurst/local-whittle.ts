import type { OrSkipped } from './estimate.js';
import { type Bandwidth, frequencyCount } from './frequencies.js';
import { hasPower, type LikelihoodEstimate, maximizeLikelihood } from './likelihood.js';
import type { Series } from './series.js';

/** Well beyond 0 < H < 1, so that a random walk (1.5) or a differenced series (−0.5) reads as what it is. */
const SEARCH = [-1, 2.5] as const;

/** Robinson's local Whittle estimator (Sansores et al., equation 8): a power law, at the lowest frequencies only. */
export function localWhittle(series: Series, bandwidth: Bandwidth = {}): OrSkipped<LikelihoodEstimate> {
  const m = frequencyCount(series.n, bandwidth);
  if (typeof m !== 'number') return m;
  if (!hasPower(series, m)) return { skipped: 'the series has no power at low frequencies' };
  return maximizeLikelihood(series, m, (hurst) => (cycles) => cycles ** (1 - 2 * hurst), SEARCH);
}
