// The load of each bin: the quantity with which every method begins. It is the value of a series, the bytes of a bin
// in mean packets, or the size of a frame.
import type { QuantileTable } from '../marginal/field.js';
import { levelAt, spreadAt } from './cycle.js';
import { type Correlated, Ranks } from './ranks.js';
import type { LoadTable } from './tables.js';
import type { User } from './users.js';

const BISECTIONS = 60;

/** The last index whose entry is at most `value`, or 0. The list ascends. */
export function lastAtMost(list: ArrayLike<number>, value: number): number {
  let base = 0;
  for (let left = list.length; left > 1;) {
    const half = left >> 1;
    base += half * Number(list[base + half] <= value);
    left -= half;
  }
  return base;
}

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

export function meanOf(marginal: QuantileTable): number {
  return marginal.quantiles[0] + excessMoments(marginal, marginal.quantiles[0])[0];
}

export function varianceOf(marginal: QuantileTable): number {
  return excessMoments(marginal, marginal.quantiles[0])[1];
}

/**
 * The map from x to gain·(x − threshold) that multiplies both the mean and the variance by `weight`. Traffic cannot be
 * negative, so where it would be, the result is cut off at 0 and the map allows for that: fewer users have fewer busy bins.
 */
function weighting(marginal: QuantileTable, weight: number): { gain: number; threshold: number } {
  const { quantiles } = marginal;
  const [least, most, mean] = [quantiles[0], quantiles[quantiles.length - 1], meanOf(marginal)];
  const gain = Math.sqrt(weight);
  let [low, high] = [mean * (1 - gain), most];
  if (least < 0 || low <= least) return { gain, threshold: low };
  const wanted = varianceOf(marginal) / (mean * mean * weight);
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

export class Load {
  private readonly ranks: Ranks;
  private readonly mean: number;
  private readonly weightings = new Map<number, ReturnType<typeof weighting>>([[1, { gain: 1, threshold: 0 }]]);

  constructor(
    options: Correlated,
    private readonly table: Partial<LoadTable> & Pick<LoadTable, 'marginal'>,
  ) {
    this.ranks = new Ranks(options, 0, table);
    this.mean = meanOf(table.marginal);
  }

  /** A new array of the user's loads from `from` up to `to`. The cycle is `shift` positions ahead. */
  of(user: User, from: number, to: number, { shift = 0, weight = user.weight } = {}): Float64Array {
    const { marginal, cycle } = this.table;
    const { probabilities, quantiles } = marginal;
    const { gain, threshold } = this.weightings.get(weight) ?? weighting(marginal, weight);
    this.weightings.set(weight, { gain, threshold });
    const floor = quantiles[0] < 0 || cycle?.exponent === 0 ? -Infinity : 0;
    const loads = this.ranks.of(user, from, to);
    for (let at = 0; at < loads.length; at++) {
      const point = Math.min(quantiles.length - 2, lastAtMost(probabilities, loads[at]));
      const part = (loads[at] - probabilities[point]) / (probabilities[point + 1] - probabilities[point] || 1);
      const value = quantiles[point] + part * (quantiles[point + 1] - quantiles[point]);
      loads[at] = Math.max(floor, gain * (value - threshold));
    }
    if (!cycle) return loads;
    // A burst of the night, multiplied by the level of the day, could be far beyond anything that was seen.
    const ceiling = cycle.exponent === 0 ? Infinity : cycle.ceiling * Math.max(1, weight);
    for (let at = 0; at < loads.length; at++) {
      const level = levelAt(cycle, from + at + shift);
      const deviation = (loads[at] - weight * this.mean) * spreadAt(level, this.mean, cycle.exponent);
      loads[at] = Math.max(floor, Math.min(ceiling, weight * level + deviation));
    }
    return loads;
  }
}
