import { fastLength, RealTransform } from '../../base/numeric/fft.js';

/** Each level runs this many times slower than the one before. It must match the kernel's. */
export const RATIO = 16;

/**
 * A Gaussian process as filtered white noise. With c = `reach`, level j is
 *
 *     y_j(t) = Σ_u filters_j(t + c − u)·noise_j(u) + Σ_m interpolator(t + c − RATIO·m)·y_{j+1}(m)
 *
 * and level 0 is the process. The last level has a random constant in place of the second sum. Filters are symmetric,
 * and given by their taps 0 to `reach`.
 */
export interface Bank {
  reach: number;
  filters: Float64Array[];
  interpolator: Float64Array;
  constantVariance: number;
}

/** How the kernel cuts each level: it filters four blocks at once, which make a group. */
interface Grid {
  /** The length of a block's FFT, a power of 4. */
  rows: number;
  /** The samples in a group. */
  group: number;
}

const ROWS = { min: 4 ** 6, max: 4 ** 9, perReach: 8 };
export const BLOCKS_IN_GROUP = 4;
export const MAX_REACH = ROWS.max / 4;

export function gridOf({ reach }: Bank): Grid {
  let rows = ROWS.min;
  while (rows < ROWS.max && rows < ROWS.perReach * reach) rows *= 4;
  return { rows, group: BLOCKS_IN_GROUP * (rows - 2 * reach) };
}

/**
 * Returns terms 0 to `length`/2 of the DFT of an even sequence, given the sequence's first half (missing terms are 0).
 * Applying it twice multiplies by `length`.
 */
export function cosineTransform(half: Float64Array, transform: RealTransform): Float64Array {
  const { data, length } = transform;
  data.fill(0).set(half);
  for (let k = 1; k < half.length; k++) data[length - k] = half[k];
  transform.forward();
  const terms = new Float64Array(length / 2 + 1);
  for (let j = 0; j < terms.length; j++) terms[j] = data[2 * j];
  return terms;
}

/** The interpolator's response is the same for any reach, and its autocovariance is lost in rounding beyond this lag. */
const INTERPOLATOR_LAGS = 1024;

/** Adds to `own` the autocovariance of the interpolated `coarse` level. `spread` is the interpolator's own. */
function addInterpolated(own: Float64Array, coarse: Float64Array, spread: Float64Array): void {
  const last = Math.min(spread.length - 1, INTERPOLATOR_LAGS);
  for (let lag = 0; lag < own.length; lag++) {
    let sum = own[lag];
    for (let m = Math.ceil((lag - last) / RATIO); RATIO * m <= lag + last; m++) {
      sum += (coarse[Math.abs(m)] * spread[Math.abs(lag - RATIO * m)]) / RATIO;
    }
    own[lag] = sum;
  }
}

/** The autocovariance of each level of a bank, at lags 0 to 2·`reach` of that level's samples. */
export function autocovariancesOf({ reach, filters, interpolator, constantVariance }: Bank): Float64Array[] {
  const transform = new RealTransform(fastLength(4 * reach + 2));
  const selfConvolved = (taps: Float64Array): Float64Array => {
    const power = cosineTransform(taps, transform).map((gain) => (gain * gain) / transform.length);
    return cosineTransform(power, transform).slice(0, 2 * reach + 1);
  };
  const levels = filters.map(selfConvolved);
  const spread = selfConvolved(interpolator);
  levels[levels.length - 1] = levels[levels.length - 1].map((sum) => sum + constantVariance);
  for (let level = levels.length - 2; level >= 0; level--) addInterpolated(levels[level], levels[level + 1], spread);
  return levels;
}
