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
