import { hurwitzZeta } from '../../base/numeric/zeta.js';
import { type OrSkipped, tooShort } from './estimate.js';
import { hasPower, type LikelihoodEstimate, maximizeLikelihood } from './likelihood.js';
import type { Series } from './series.js';

const MIN_LENGTH = 32;
/** fGn exists for 0 < H < 1 only. */
const SEARCH = [0.001, 0.999] as const;
/** Chebyshev's points for (cycles − ½)², which runs from 0 to ¼. */
const KNOTS = Array.from({ length: 7 }, (_, k) => (1 + Math.cos((Math.PI * (k + 0.5)) / 7)) / 8);

/**
 * The exact spectrum of fGn, up to a factor that depends on H alone: sin²(πc)·Σ |c + k|^(−2H − 1) over all whole k.
 * Without its two largest terms the sum is smooth and symmetric about c = ½, so a polynomial gives it to ten digits.
 */
function fgnShape(hurst: number): (cycles: number) => number {
  const exponent = 2 * hurst + 1;
  const differences = KNOTS.map(Math.sqrt).map((u) => hurwitzZeta(exponent, 1.5 + u) + hurwitzZeta(exponent, 1.5 - u));
  for (let order = 1; order < KNOTS.length; order++) {
    for (let k = KNOTS.length - 1; k >= order; k--) {
      differences[k] = (differences[k] - differences[k - 1]) / (KNOTS[k] - KNOTS[k - order]);
    }
  }
  return (cycles) => {
    let aliases = 0;
    for (let k = KNOTS.length - 1; k >= 0; k--) aliases = differences[k] + ((cycles - 0.5) ** 2 - KNOTS[k]) * aliases;
    return Math.sin(Math.PI * cycles) ** 2 * (cycles ** -exponent + (1 - cycles) ** -exponent + aliases);
  };
}

/** Whittle's estimator for fGn, on every Fourier frequency. */
export function whittle(series: Series): OrSkipped<LikelihoodEstimate> {
  if (series.n < MIN_LENGTH) return tooShort(MIN_LENGTH, series.n);
  const m = Math.floor((series.n - 1) / 2);
  if (!hasPower(series, m)) return { skipped: 'the series has no power below the highest frequency' };
  return maximizeLikelihood(series, m, fgnShape, SEARCH);
}
