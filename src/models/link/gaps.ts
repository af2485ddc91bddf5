// The gaps of renewal sources that are not Pareto, from their mean and coefficient of variation (cv).
import { CONSTANT_GAPS, GAMMA_GAPS, LOGNORMAL_GAPS, WEIBULL_GAPS } from '../../../kernels/link/layout.js';
import { bisect } from '../../base/numeric/search.js';
import { logGamma } from '../../base/numeric/gamma.js';
import { exp, log1p } from '../../base/numeric/portable.js';

/** `shape` is the gamma or Weibull shape, or the lognormal's σ. `scale` is in ticks; for the lognormal it is the median. */
export interface DrawnGaps {
  family: number;
  shape: number;
  scale: number;
}

/** Solves 1 + cv² = Γ(1 + 2/k) / Γ(1 + 1/k)² for 1/k, in which it increases. */
function weibull(mean: number, cv: number): DrawnGaps {
  const inverse = bisect((x) => logGamma(1 + 2 * x) - 2 * logGamma(1 + x), log1p(cv * cv), 0, 20);
  return { family: WEIBULL_GAPS, shape: 1 / inverse, scale: mean / exp(logGamma(1 + inverse)) };
}

export const DRAWN_GAPS = {
  exponential: (mean) => ({ family: GAMMA_GAPS, shape: 1, scale: mean }),
  gamma: (mean, cv) => ({ family: GAMMA_GAPS, shape: 1 / (cv * cv), scale: mean * cv * cv }),
  weibull,
  lognormal: (mean, cv) => ({
    family: LOGNORMAL_GAPS,
    shape: Math.sqrt(log1p(cv * cv)),
    scale: mean / Math.sqrt(1 + cv * cv),
  }),
  constant: (mean) => ({ family: CONSTANT_GAPS, shape: 0, scale: mean }),
} satisfies Record<string, (mean: number, cv: number) => DrawnGaps>;
