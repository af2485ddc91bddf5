import * as v from 'valibot';
import { invalidOption } from '../../errors.js';
import { integer, real } from '../../options/fields.js';
import { parseOptions } from '../../options/parse.js';
import { figure } from '../../text.js';
import { type OrSkipped, type Point, type Uncertainty, uncertainty } from '../hurst/estimate.js';
import { checkedValues } from '../values.js';
import { ccdf } from './ccdf.js';
import { hillCurve, smoothHillCurve, type TailCurve } from './hill.js';
import { logGrid, OrderStatistics } from './order-statistics.js';
import { qqCurve } from './qq.js';
import { flattestK, stableK } from './stable-region.js';
import { judgeTail, type TailVerdict, tailWarnings } from './verdict.js';

const MIN_POSITIVE = 20;

export const tailSchema = v.strictObject({
  k: v.optional(integer('how many of the largest values to use (default: chosen from the data)', { min: 2 })),
  theta: v.optional(
    real('the alternative Hill estimators use the largest n^x values (default: `k`, or their flattest stretch)', {
      above: 0,
      below: 1,
    }),
  ),
  smoothing: v.optional(integer('smoothed Hill averages from k to this many times k', { min: 2, max: 10 }), 2),
});

export type TailOptions = v.InferInput<typeof tailSchema>;

export interface TailEstimate extends Uncertainty {
  alpha: number;
  /** How many of the largest values were used. */
  k: number;
  /** The next value below them. */
  threshold: number;
  /** α against k, or against θ on the alternative scale. */
  points: Point[];
  skipped?: undefined;
}

export interface TailEstimates {
  hill: OrSkipped<TailEstimate>;
  smoothHill: OrSkipped<TailEstimate & { smoothing: number }>;
  altHill: OrSkipped<TailEstimate & { theta: number }>;
  altSmoothHill: OrSkipped<TailEstimate & { theta: number; smoothing: number }>;
  /** `points` is the dynamic QQ plot, and `staticPoints` the static one. */
  qq: OrSkipped<TailEstimate & { staticPoints: Point[] }>;
}

export interface TailAnalysis extends TailEstimates {
  n: number;
  /** How many values are above 0. The estimators see only those. */
  positive: number;
  ccdf: Point[];
  verdict: TailVerdict;
  warnings: string[];
}

function estimateAll(order: OrderStatistics, settings: v.InferOutput<typeof tailSchema>): TailEstimates {
  const { count, values } = order;
  const { smoothing, theta } = settings;
  const thetaOf = (k: number): number => Math.log(k) / Math.log(count);

  function read<Extra>(
    curve: TailCurve,
    k: number,
    extra: () => Extra,
    axis = (at: number) => at,
  ): OrSkipped<TailEstimate & Extra> {
    const skip = (skipped: string): OrSkipped<TailEstimate & Extra> => ({ skipped }) as OrSkipped<TailEstimate & Extra>;
    if (k > curve.lastK) return skip(`k is ${figure(k)}, and can be at most ${figure(curve.lastK)} here`);
    if (!(curve.inverseAlpha(k) > 0)) return skip(`the largest ${figure(k)} values are all equal`);
    const alpha = 1 / curve.inverseAlpha(k);
    const points = logGrid(1, curve.lastK)
      .filter((at) => curve.inverseAlpha(at) > 0)
      .map((at) => ({ x: axis(at), y: 1 / curve.inverseAlpha(at) }));
    const se = alpha * Math.sqrt(curve.varianceFactor / k);
    return { alpha, k, ...uncertainty(alpha, se), threshold: values[k], ...extra(), points };
  }

  const hill = hillCurve(order);
  const smooth = smoothHillCurve(hill, smoothing);
  const qq = qqCurve(order);
  const k = settings.k ?? stableK(hill);
  const [altK, altSmoothK] = [hill, smooth].map((curve) =>
    theta === undefined ? (settings.k ?? flattestK(curve, hill)) : Math.ceil(count ** theta),
  );
  return {
    hill: read(hill, k, () => ({})),
    smoothHill: read(smooth, settings.k ?? Math.min(k, smooth.lastK), () => ({ smoothing })),
    altHill: read(hill, altK, () => ({ theta: theta ?? thetaOf(altK) }), thetaOf),
    altSmoothHill: read(smooth, altSmoothK, () => ({ theta: theta ?? thetaOf(altSmoothK), smoothing }), thetaOf),
    qq: read(qq, k, () => ({ staticPoints: qq.plot(k) })),
  };
}

function skipAll(skipped: string): TailEstimates {
  return {
    hill: { skipped },
    smoothHill: { skipped },
    altHill: { skipped },
    altSmoothHill: { skipped },
    qq: { skipped },
  };
}

/**
 * Estimates the index α of a right tail P(X > x) ∝ x^−α from the largest values, in five ways.
 *
 * @example
 * const { hill, verdict } = tail(fileSizes, { k: 1000 });
 * console.log(hill.alpha, verdict.text);
 */
export function tail(values: ArrayLike<number>, options: TailOptions = {}): TailAnalysis {
  const settings = parseOptions(tailSchema, options);
  const sample = checkedValues(values);
  const order = new OrderStatistics(sample);
  const { count: positive } = order;
  let estimates: TailEstimates;
  if (positive < MIN_POSITIVE) estimates = skipAll(`needs at least ${MIN_POSITIVE} values above 0, not ${positive}`);
  else if (order.values[0] === order.values[positive - 1]) estimates = skipAll('the values above 0 are constant');
  else if ((settings.k ?? 0) < positive) estimates = estimateAll(order, settings);
  else throw invalidOption(`\`k\` must be below ${figure(positive)}, the number of values above 0`);
  const n = sample.length;
  const verdict = judgeTail(estimates, order);
  return { n, positive, ...estimates, ccdf: ccdf(order, n), verdict, warnings: tailWarnings(estimates, order, n) };
}
