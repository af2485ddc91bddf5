// Lengths are whole ticks, so a distribution's scale is solved for the mean of the discrete distribution that is really sampled.
import { bisect } from '../../base/numeric/search.js';
import { log1p, pow } from '../../base/numeric/portable.js';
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
