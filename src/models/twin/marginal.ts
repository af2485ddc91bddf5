// The moments of a load's marginal, and how it is scaled for a fraction of a user.
import type { QuantileTable } from '../marginal/field.js';

const BISECTIONS = 60;

/** The mean and the variance of max(0, x − threshold). */
function excessMoments({ probabilities, quantiles }: QuantileTable, threshold: number): [number, number] {
  let [mean, square] = [0, 0];
  for (let point = 1; point < quantiles.length; point++) {
    const [first, high] = [quantiles[point - 1] - threshold, quantiles[point] - threshold];
    if (high <= 0) continue;
    const low = Math.max(0, first);
    const probability = (probabilities[point] - probabilities[point - 1]) * (first < 0 ? high / (high - first) : 1);
    mean += (probability * (low + high)) / 2;
    square += (probability * (low * low + low * high + high * high)) / 3;
  }
  return [mean, Math.max(0, square - mean * mean)];
}

export function momentsOfTable(marginal: QuantileTable): { mean: number; variance: number } {
  const [excess, variance] = excessMoments(marginal, marginal.quantiles[0]);
  return { mean: marginal.quantiles[0] + excess, variance };
}

/**
 * The map from x to gain·(x − threshold) that multiplies both the mean and the variance by `weight`. Traffic cannot be
 * negative, so where it would be, the result is cut off at 0 and the map allows for that: fewer users have fewer busy bins.
 */
export function weighting(marginal: QuantileTable, weight: number): { gain: number; threshold: number } {
  const { quantiles } = marginal;
  const [least, most] = [quantiles[0], quantiles[quantiles.length - 1]];
  const { mean, variance: ownVariance } = momentsOfTable(marginal);
  const gain = Math.sqrt(weight);
  let [low, high] = [mean * (1 - gain), most];
  if (least < 0 || low <= least) return { gain, threshold: low };
  const wanted = ownVariance / (mean * mean * weight);
  low = least;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    const [excess, variance] = excessMoments(marginal, middle);
    // The threshold stays short of the busiest bin, beyond which nothing would be left to scale.
    if (variance < wanted * excess * excess && most - middle > 1e-6 * most) low = middle;
    else high = middle;
  }
  return { gain: (weight * mean) / excessMoments(marginal, low)[0], threshold: low };
}
