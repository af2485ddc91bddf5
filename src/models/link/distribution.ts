// Lengths are whole ticks, so a distribution's scale is solved for the mean of the discrete distribution that is really sampled.
import { CONSTANT_GAPS, GAMMA_GAPS, LOGNORMAL_GAPS, WEIBULL_GAPS } from '../../../kernels/link/layout.js';
import { logGamma } from '../../base/numeric/gamma.js';
import { log1p, pow, exp } from '../../base/numeric/portable.js';
import { bisect } from '../../base/numeric/search.js';
import { hurwitzZeta } from '../../base/numeric/zeta.js';

/** X = floor(Y) + `offset`. Y is Pareto, P(Y > y) = (`scale`/y)^`shape`, given Y < `limit`; shape 0 makes it exponential. */
export interface Distribution {
  shape: number;
  scale: number;
  limit: number;
  offset: 0 | 1;
}

/** E[X] of a Pareto distribution: E[ceil Y] = Σ P(Y > k) over k ≥ 0, whose tail is a Hurwitz zeta value. */
export function paretoMean({ shape, scale, limit, offset }: Distribution): number {
  const certain = Math.floor(scale) + 1;
  let tail = pow(scale, shape) * hurwitzZeta(shape, certain);
  if (limit < Infinity) {
    const cut = pow(scale / limit, shape);
    tail = (tail - pow(scale, shape) * hurwitzZeta(shape, limit) - cut * (limit - certain)) / (1 - cut);
  }
  return certain + tail + offset - 1;
}

/** Lengths up to `longest` with the given mean. They are 1 or more, unless that mean needs some to be 0. */
export function paretoWithMean(shape: number, mean: number, longest = Infinity): Distribution {
  const distribution: Distribution = { shape, scale: 0, limit: longest, offset: mean < 1 ? 0 : 1 };
  const scale = bisect((scale) => paretoMean({ ...distribution, scale }), mean, 0, Math.min(mean + 1, longest - 0.5));
  return { ...distribution, scale };
}

/** Geometric lengths with the given mean. */
export function exponentialWithMean(mean: number): Distribution {
  const offset = mean <= 1 ? 0 : 1;
  return { shape: 0, scale: -1 / log1p(-1 / (mean + 1 - offset)), limit: Infinity, offset };
}

// The gaps of renewal sources that are not Pareto, from their mean and coefficient of variation (cv).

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
