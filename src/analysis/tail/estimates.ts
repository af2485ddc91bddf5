import { invalidOption } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import { type OrSkipped, type Point, type Uncertainty, uncertainty } from '../hurst/estimate.js';
import { hillCurve, smoothHillCurve, type TailCurve } from './hill.js';
import type { TailSettings } from './options.js';
import { logGrid, type OrderStatistics } from './order-statistics.js';
import { qqCurve } from './qq.js';
import { flattestK, stableK } from './stable-region.js';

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
