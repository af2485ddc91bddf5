// The estimates of α. The paper leaves "a stable region in the plot" to the eye; here two rules find one.
import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { integer, real } from '../../base/options/fields.js';
import { figure } from '../../base/text.js';
import { type OrSkipped, type Point, type Uncertainty, uncertainty } from '../hurst/estimate.js';
import { type TailCurve, hillCurve, smoothHillCurve } from './hill.js';
import { logGrid, type OrderStatistics } from './order-statistics.js';
import { qqCurve } from './qq.js';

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
export type TailSettings = v.InferOutput<typeof tailSchema>;

const MIN_K = 5;
/** The tail is at most this share of the sample. */
const TAIL_SHARE = 0.2;
/** In standard errors. */
const TOLERANCE = 3.5;
/** Estimates are compared only if one has this many times the values of the other. */
const MIN_RATIO = 1.5;
/** Estimates from fewer values are too skewed for a test that uses their standard error. */
const MIN_JUDGING_K = 25;
/** A stretch of the alternative plot runs from k/2 to 2k. */
const STRETCH = 2;

function largestK({ lastK }: TailCurve): number {
  return Math.min(lastK, Math.max(MIN_K, Math.floor(TAIL_SHARE * lastK)));
}

/**
 * Lepski's rule finds the largest k whose estimate lies within the error of that at every smaller k. Bias has only
 * just become visible there, so the choice is a quarter of it; or half, where no bias showed at all.
 */
function stableK(hill: TailCurve): number {
  const grid = logGrid(MIN_K, largestK(hill));
  const consistent = (k: number): boolean =>
    grid.every((smaller) => {
      if (smaller < MIN_JUDGING_K || MIN_RATIO * smaller > k || hill.inverseAlpha(smaller) === 0) return true;
      // The two share their largest values, so the difference has the difference of their variances.
      const se = hill.inverseAlpha(k) * Math.sqrt(1 / smaller - 1 / k);
      return Math.abs(hill.inverseAlpha(smaller) - hill.inverseAlpha(k)) <= TOLERANCE * se;
    });
  const k = grid.findLast(consistent) ?? MIN_K;
  return Math.max(MIN_K, Math.floor(k / (k === grid.at(-1) ? 2 : 4)));
}

/** The middle of the stretch over which the curve varies least, on the alternative plot's logarithmic scale of k. */
function flattestK(curve: TailCurve, hill: TailCurve): number {
  const grid = logGrid(1, Math.min(largestK(hill), curve.lastK));
  let best = { k: Math.min(MIN_K, curve.lastK), roughness: Infinity };
  for (const k of grid) {
    if (k < MIN_K || k * STRETCH > grid[grid.length - 1]) continue;
    const logs = grid
      .filter((near) => near * STRETCH >= k && near <= k * STRETCH)
      .map((near) => Math.log(curve.inverseAlpha(near)));
    // A stretch of few values can be flat by luck, so its sampling error counts against it.
    const roughness = Math.max(...logs) - Math.min(...logs) + 1 / Math.sqrt(k);
    if (roughness < best.roughness) best = { k, roughness };
  }
  return best.k;
}

const MIN_POSITIVE = 20;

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

function estimateAll(order: OrderStatistics, settings: TailSettings): TailEstimates {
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
  const smooth = smoothHillCurve(order, smoothing);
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

/** The five estimates of α, each of which may be skipped. */
export function estimateTail(order: OrderStatistics, settings: TailSettings): TailEstimates {
  const { count, values } = order;
  if (count < MIN_POSITIVE) return skipAll(`needs at least ${MIN_POSITIVE} values above 0, not ${count}`);
  if (values[0] === values[count - 1]) return skipAll('the values above 0 are constant');
  if ((settings.k ?? 0) < count) return estimateAll(order, settings);
  throw invalidOption(`\`k\` must be below ${figure(count)}, the number of values above 0`);
}
