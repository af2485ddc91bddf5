import type { Series } from './hurst/series.js';

/** A cycle must repeat this often to be told from a slow swell. */
const MIN_REPEATS = 4;
const MIN_SHARE = 0.01;
const NEIGHBOURS = 16;
/** By chance an ordinate is this many times its neighbours' median less than once in 10,000 series. */
const PROMINENCE = 60;

export interface Cycle {
  /** How often it repeats in the series: its Fourier frequency. */
  repeats: number;
  /** Of the variance, at that frequency. */
  share: number;
}

/** The strongest line in the spectrum, such as a daily rhythm gives, if there is one. */
export function findCycle({ periodogram, n, variance }: Series): Cycle | undefined {
  let found: Cycle | undefined;
  for (let j = MIN_REPEATS; j < periodogram.length; j++) {
    const share = ((2 * j === n ? 1 : 2) * periodogram[j]) / ((n - 1) * variance);
    if (share <= (found?.share ?? MIN_SHARE)) continue;
    // Within an octave on each side, so that a steep spectrum does not pass for a line.
    const near = periodogram.slice(Math.max(j >> 1, j - NEIGHBOURS), Math.min(2 * j, j + NEIGHBOURS) + 1).sort();
    if (periodogram[j] > PROMINENCE * near[near.length >> 1]) found = { repeats: j, share };
  }
  return found;
}
