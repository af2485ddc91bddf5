import type { Point } from '../hurst/estimate.js';
import type { TailCurve } from './hill.js';
import { logGrid, type OrderStatistics } from './order-statistics.js';

interface QqCurve extends TailCurve {
  /** The static plot (equation 5) of the top k values: log X against the exponential quantiles, with its line. */
  plot(k: number): Point[];
}

/**
 * The QQ estimator (Sansores et al., equation 6): the least-squares slope of log X₍ᵢ₎ on −log(i/(k + 1)).
 * k only shifts the abscissae, so one running regression on −log i gives the slope for every k.
 */
export function qqCurve({ logs, values, count }: OrderStatistics): QqCurve {
  const slopes = new Float64Array(count + 1);
  const intercepts = new Float64Array(count + 1);
  let [meanX, meanY, spread, product] = [0, 0, 0, 0];
  for (let k = 1; k <= count; k++) {
    const x = -Math.log(k);
    const step = x - meanX;
    meanX += step / k;
    meanY += (logs[k - 1] - meanY) / k;
    spread += step * (x - meanX);
    product += step * (logs[k - 1] - meanY);
    slopes[k] = k > 1 ? product / spread : 0;
    intercepts[k] = meanY - slopes[k] * meanX;
  }
  const plot = (k: number): Point[] =>
    logGrid(1, k).map((i) => ({
      x: Math.log((k + 1) / i),
      y: Math.log(values[i - 1]),
      fitted: Math.log(values[0]) + intercepts[k] - slopes[k] * Math.log(i),
    }));
  return { lastK: count - 1, inverseAlpha: (k) => slopes[k], varianceFactor: 2, plot };
}
