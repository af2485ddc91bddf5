import type { SeriesSlice } from '../../trace/slice.js';

/** Points of [time, factor] from time 0 on, in order. Two at one time make a step. */
export interface ProfileShape {
  points: [time: number, factor: number][];
  /** Starts again after the last point. Otherwise the last factor holds for ever. */
  repeat: boolean;
}

export const FLAT: ProfileShape = { points: [[0, 1]], repeat: false };

/** A factor on a rate, linear between points. Times are in any unit, and may be negative only if it repeats. */
export class Profile {
  readonly peak: number;
  private readonly times: number[];
  private readonly factors: number[];
  /** The integral from 0 to each point. */
  private readonly integrals = [0];
  private readonly last: number;
  private readonly repeat: boolean;

  constructor({ points, repeat }: ProfileShape) {
    this.times = points.map(([time]) => time);
    this.factors = points.map(([, factor]) => factor);
    this.last = points.length - 1;
    this.repeat = repeat;
    this.peak = this.factors.reduce((peak, factor) => Math.max(peak, factor));
    for (let point = 0; point < this.last; point++) {
      const width = this.times[point + 1] - this.times[point];
      this.integrals.push(this.integrals[point] + (width * (this.factors[point] + this.factors[point + 1])) / 2);
    }
  }

  /** The integral of the factor from 0 to `time`. */
  integral(time: number): number {
    const { times, factors, integrals, last } = this;
    const periods = this.repeat ? Math.floor(time / times[last]) : 0;
    const within = Math.max(0, time - periods * times[last]);
    const point = this.lastAtOrBelow(times, within);
    const elapsed = within - times[point];
    return (
      periods * integrals[last] + integrals[point] + elapsed * (factors[point] + (this.slope(point) * elapsed) / 2)
    );
  }

  /** The mean factor over a span, which may be endless. */
  mean(from: number, to: number): number {
    const { times, factors, integrals, last } = this;
    if (to === Infinity) return this.repeat ? integrals[last] / times[last] : factors[last];
    // After the last point a difference of integrals would lose digits for nothing.
    if (!this.repeat && from >= times[last]) return factors[last];
    return (this.integral(to) - this.integral(from)) / (to - from);
  }

  /** The time at which `integral` reaches `value`, or Infinity if it never does. */
  timeOf(value: number): number {
    const { times, factors, integrals, last } = this;
    const periods = this.repeat ? Math.floor(value / integrals[last]) : 0;
    const within = Math.max(0, value - periods * integrals[last]);
    const point = this.lastAtOrBelow(integrals, within);
    const [area, factor] = [within - integrals[point], factors[point]];
    // The root of factor·t + slope·t²/2 = area, in the form that does not cancel.
    const root = Math.sqrt(Math.max(0, factor * factor + 2 * this.slope(point) * area));
    const elapsed = area === 0 ? 0 : (2 * area) / (factor + root);
    const end = point < last ? times[point + 1] : this.repeat ? times[last] : Infinity;
    return periods * times[last] + Math.min(times[point] + elapsed, end);
  }

  /** Replaces each value by its `timeOf`. */
  invert(values: Float64Array): Float64Array {
    if (this.last === 0 && this.peak === 1) return values;
    for (let index = 0; index < values.length; index++) values[index] = this.timeOf(values[index]);
    return values;
  }

  private slope(point: number): number {
    const { times, factors } = this;
    return point < this.last ? (factors[point + 1] - factors[point]) / (times[point + 1] - times[point]) : 0;
  }

  private lastAtOrBelow(sorted: number[], value: number): number {
    let [low, high] = [0, this.last];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (sorted[middle] <= value) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** The finaliser of MurmurHash3. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/**
 * Returns a function that multiplies each value of a slice by the profile's mean over that sample, whose times are in
 * samples. A whole count stays whole: it is rounded up or down at random, without bias, by a hash of its index.
 */
export function seriesScaler(shape: ProfileShape, key: Uint32Array): (slice: SeriesSlice) => SeriesSlice {
  const profile = new Profile(shape);
  const uniform = (index: number): number =>
    (mix(mix(index ^ key[0]) + Math.floor(index / 2 ** 32) + key[1]) >>> 0) / 2 ** 32;
  return (slice) => ({
    ...slice,
    value: slice.value.map((value, row) => {
      const index = slice.start + row;
      const scaled = value * profile.mean(index, index + 1);
      return Number.isInteger(value) ? Math.floor(scaled + uniform(index)) : scaled;
    }),
  });
}
