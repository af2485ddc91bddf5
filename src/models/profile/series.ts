import type { SeriesSlice } from '../../trace/slice.js';
import { Profile, type ProfileShape } from './profile.js';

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
