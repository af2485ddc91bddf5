import { hurwitzZeta } from '../../numeric/zeta.js';
import { type OrSkipped, tooShort } from './estimate.js';
import { hasPower, type LikelihoodEstimate, maximizeLikelihood } from './likelihood.js';
import type { Series } from './series.js';

const MIN_LENGTH = 32;
/** fGn exists for 0 < H < 1 only. */
const SEARCH = [0.001, 0.999] as const;

/** The exact spectrum of fGn, up to a factor that depends on H alone. */
function fgnShape(cycles: number, hurst: number): number {
  const exponent = 2 * hurst + 1;
  return Math.sin(Math.PI * cycles) ** 2 * (hurwitzZeta(exponent, cycles) + hurwitzZeta(exponent, 1 - cycles));
}

/** Whittle's estimator for fGn, on every Fourier frequency. */
export function whittle(series: Series): OrSkipped<LikelihoodEstimate> {
  if (series.n < MIN_LENGTH) return tooShort(MIN_LENGTH, series.n);
  const m = Math.floor((series.n - 1) / 2);
  if (!hasPower(series, m)) return { skipped: 'the series has no power below the highest frequency' };
  return maximizeLikelihood(series, m, fgnShape, SEARCH);
}
