// The paper leaves "a stable region in the plot" to the eye. These are two rules for finding one.
import type { TailCurve } from './hill.js';
import { logGrid } from './order-statistics.js';

export const MIN_K = 5;
/** The tail is at most this share of the sample. */
const TAIL_SHARE = 0.2;
/** In standard errors. */
const TOLERANCE = 3;
/** Estimates from fewer values are too skewed for their standard error to judge by. */
const MIN_JUDGING_K = 25;
/** A stretch of the alternative plot runs from k/2 to 2k. */
const STRETCH = 2;

function largestK({ lastK }: TailCurve): number {
  return Math.min(lastK, Math.max(MIN_K, Math.floor(TAIL_SHARE * lastK)));
}

/**
 * Lepski's rule finds the largest k whose estimate lies within the error of that at every smaller k. Bias has only
 * just become visible there, so the choice is half of it.
 */
export function stableK(hill: TailCurve): number {
  const grid = logGrid(MIN_K, largestK(hill));
  const consistent = (k: number): boolean =>
    grid.every((smaller) => {
      if (smaller < MIN_JUDGING_K || smaller >= k || hill.inverseAlpha(smaller) === 0) return true;
      const difference = Math.abs(hill.inverseAlpha(smaller) - hill.inverseAlpha(k));
      return difference <= (TOLERANCE * hill.inverseAlpha(k)) / Math.sqrt(smaller);
    });
  return Math.max(MIN_K, Math.floor((grid.findLast(consistent) ?? MIN_K) / 2));
}

/** The middle of the stretch over which the curve varies least, on the alternative plot's logarithmic scale of k. */
export function flattestK(curve: TailCurve, hill: TailCurve): number {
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
