/** Points on a plot for each tenfold step of k. */
const POINTS_PER_DECADE = 40;

/** The positive values of a sample, largest first, as in Sansores et al., §II.B, but counted from 0. */
export class OrderStatistics {
  readonly values: Float64Array;
  /** log(X / largest X): only differences matter, and these keep their digits in any unit. */
  readonly logs: Float64Array;

  constructor(sample: Float64Array) {
    const sorted = sample.slice().sort().reverse();
    const end = sorted.findIndex((value) => value <= 0);
    this.values = end < 0 ? sorted : sorted.subarray(0, end);
    const top = Math.log(sorted[0]);
    this.logs = this.values.map((value) => Math.log(value) - top);
  }

  get count(): number {
    return this.values.length;
  }
}

/** Whole numbers from `first` to `last`, both taken in, about evenly spaced on a logarithmic axis. */
export function logGrid(first: number, last: number): number[] {
  const grid = [];
  for (let k = first; k < last; k = Math.max(k + 1, Math.round(k * 10 ** (1 / POINTS_PER_DECADE)))) grid.push(k);
  return last < first ? [] : [...grid, last];
}
