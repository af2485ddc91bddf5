import { partitionPoint } from '../../base/numeric/search.js';

/** Points on a plot for each tenfold step of k. */
const POINTS_PER_DECADE = 40;
/** About this many running sums are kept. Those in between are worked out again when they are needed. */
const CHECKPOINTS = 4096;

/** What the estimators need to know of the k largest values. Logarithms are of X over the largest X. */
interface RunningSums {
  /** Σ i·(log X₍ᵢ₎ − log X₍ᵢ₊₁₎), which is k times Hill's estimate of 1/α. As a sum of spacings, ties add exactly 0. */
  spacings: number;
  /** The sum of Hill's estimates from 1 to k. */
  hillSum: number;
  /** The regression of y = log X₍ᵢ₎ on x = −log i, by Welford's method: the means, Σ(x − x̄)² and Σ(x − x̄)(y − ȳ). */
  meanX: number;
  meanY: number;
  spread: number;
  product: number;
}

/**
 * The positive values of a sample, largest first, as in Sansores et al., §II.B, but counted from 0.
 * Beyond the values themselves, its memory does not grow with the sample.
 */
export class OrderStatistics {
  private readonly stride: number;
  private readonly checkpoints: RunningSums[] = [
    { spacings: 0, hillSum: 0, meanX: 0, meanY: 0, spread: 0, product: 0 },
  ];
  private readonly known = new Map<number, RunningSums>();

  /** `values` are positive, and in descending order. */
  constructor(readonly values: Float64Array) {
    this.stride = Math.max(1, Math.ceil(values.length / CHECKPOINTS));
  }

  /** Sorts `sample` in place. */
  static of(sample: Float64Array): OrderStatistics {
    sample.sort().reverse();
    return new OrderStatistics(sample.subarray(0, countAbove(sample, 0)));
  }

  get count(): number {
    return this.values.length;
  }

  /** For k from 1 to `count` − 1. */
  sumsAt(k: number): RunningSums {
    const { checkpoints, stride, known } = this;
    let sums = known.get(k);
    if (sums) return sums;
    const index = Math.floor(k / stride);
    for (let last = checkpoints.length - 1; last < index; last++) {
      checkpoints.push(this.advance(checkpoints[last], last * stride, (last + 1) * stride));
    }
    known.set(k, (sums = this.advance(checkpoints[index], index * stride, k)));
    return sums;
  }

  private advance(sums: RunningSums, from: number, to: number): RunningSums {
    const { values } = this;
    let { spacings, hillSum, meanX, meanY, spread, product } = sums;
    // Only differences of logarithms matter, and these keep their digits in any unit.
    const top = Math.log(values[0]);
    let y = Math.log(values[from]) - top;
    for (let k = from + 1; k <= to; k++) {
      const next = Math.log(values[k]) - top;
      spacings += k * (y - next);
      hillSum += spacings / k;
      const x = -Math.log(k);
      const step = x - meanX;
      meanX += step / k;
      meanY += (y - meanY) / k;
      spread += step * (x - meanX);
      product += step * (y - meanY);
      y = next;
    }
    return { spacings, hillSum, meanX, meanY, spread, product };
  }
}

/** How many of these values, in descending order, are above `level`. */
export function countAbove(descending: Float64Array, level: number): number {
  return partitionPoint(descending.length, (index) => descending[index] > level);
}

/** Whole numbers from `first` to `last` inclusive, about evenly spaced on a logarithmic axis. */
export function logGrid(first: number, last: number): number[] {
  const grid = [];
  for (let k = first; k < last; k = Math.max(k + 1, Math.round(k * 10 ** (1 / POINTS_PER_DECADE)))) grid.push(k);
  return last < first ? [] : [...grid, last];
}
