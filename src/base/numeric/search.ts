// Searches in one dimension: for an index, a root and a minimum.
/** Binary search. `isBefore` must hold for the indexes below some point, and for no others. Returns that point. */
export function partitionPoint(length: number, isBefore: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index of the first of the ascending `values` that is at least `value`. */
export function firstAtLeast(values: ArrayLike<number>, value: number): number {
  return partitionPoint(values.length, (index) => values[index] < value);
}

/** The point of [low, high] where an increasing function reaches `target`, to the last bit or 200 halvings. */
export function bisect(increasing: (x: number) => number, target: number, low: number, high: number): number {
  for (let step = 0; step < 200; step++) {
    const middle = (low + high) / 2;
    if (middle === low || middle === high) break;
    if (increasing(middle) < target) low = middle;
    else high = middle;
  }
  return high;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * Returns the position of a unimodal function's minimum on [low, high], within `tolerance`, by golden-section search.
 */
export function minimize(objective: (x: number) => number, low: number, high: number, tolerance: number): number {
  let left = high - GOLDEN * (high - low);
  let right = low + GOLDEN * (high - low);
  let atLeft = objective(left);
  let atRight = objective(right);
  while (high - low > tolerance) {
    if (atLeft < atRight) {
      [high, right, atRight] = [right, left, atLeft];
      left = high - GOLDEN * (high - low);
      atLeft = objective(left);
    } else {
      [low, left, atLeft] = [left, right, atRight];
      right = low + GOLDEN * (high - low);
      atRight = objective(right);
    }
  }
  return (low + high) / 2;
}

/** The last index whose entry is at most `value`, or 0. The list ascends. It has no branch to mispredict. */
export function lastAtMost(list: ArrayLike<number>, value: number): number {
  let base = 0;
  for (let left = list.length; left > 1;) {
    const half = left >> 1;
    base += half * Number(list[base + half] <= value);
    left -= half;
  }
  return base;
}
