// Empirical distributions, and two distances between them.

/** Distinct values in ascending order, and the share of the sample that is no larger than each. */
export interface Distribution {
  values: Float64Array;
  cumulative: Float64Array;
}

export interface Distances {
  /** Kolmogorov–Smirnov: the largest difference between the two distribution functions, from 0 to 1. */
  ks: number;
  /** Wasserstein's (the earth mover's) distance: the area between them, in the unit of the values. */
  wasserstein: number;
}

/** A float32 without its last 12 bits has 12 significant bits, so whole numbers up to 4096 stay exact. */
const DROPPED_BITS = 12;

let cells: Uint32Array | undefined;

/** The distribution of one value or more. */
export function exactDistribution(sample: Float64Array): Distribution {
  const values = sample.slice().sort();
  const cumulative = new Float64Array(values.length);
  let distinct = 0;
  for (let index = 0; index < sample.length; index++) {
    if (values[index] === values[index + 1]) continue;
    values[distinct] = values[index];
    cumulative[distinct++] = (index + 1) / sample.length;
  }
  return { values: values.slice(0, distinct), cumulative: cumulative.slice(0, distinct) };
}

/**
 * The distribution of one value or more, none negative, each rounded by at most 0.025%. Counting them by their leading
 * bits is many times faster than a sort, and gaps that differ only by the rounding of their times count as equal.
 */
export function roundedDistribution(sample: Float32Array): Distribution {
  const counts = (cells ??= new Uint32Array(2 ** (31 - DROPPED_BITS) + 1));
  const bits = new Uint32Array(sample.buffer, sample.byteOffset, sample.length);
  const half = 1 << (DROPPED_BITS - 1);
  const used: number[] = [];
  for (let index = 0; index < bits.length; index++) {
    // The mask makes −0 a plain 0.
    const cell = ((bits[index] & 0x7fffffff) + half) >>> DROPPED_BITS;
    if (counts[cell]++ === 0) used.push(cell);
  }
  const order = Uint32Array.from(used).sort();
  const cumulative = new Float64Array(order.length);
  let below = 0;
  order.forEach((cell, index) => {
    cumulative[index] = (below += counts[cell]) / sample.length;
    counts[cell] = 0;
  });
  return { values: new Float64Array(new Float32Array(order.map((cell) => cell << DROPPED_BITS).buffer)), cumulative };
}

/** For each of the ascending probabilities, the least value that has at least that share of the sample up to it. */
export function quantilesOf({ values, cumulative }: Distribution, probabilities: readonly number[]): number[] {
  let index = 0;
  return probabilities.map((probability) => {
    while (cumulative[index] < probability) index++;
    return values[index];
  });
}

export function distancesBetween(a: Distribution, b: Distribution): Distances {
  let [inA, inB, difference, ks, wasserstein] = [0, 0, 0, 0, 0];
  let before = Math.min(a.values[0], b.values[0]);
  while (inA < a.values.length || inB < b.values.length) {
    const nextA = inA < a.values.length ? a.values[inA] : Infinity;
    const nextB = inB < b.values.length ? b.values[inB] : Infinity;
    const value = Math.min(nextA, nextB);
    wasserstein += difference * (value - before);
    if (nextA === value) inA++;
    if (nextB === value) inB++;
    difference = Math.abs((inA > 0 ? a.cumulative[inA - 1] : 0) - (inB > 0 ? b.cumulative[inB - 1] : 0));
    if (difference > ks) ks = difference;
    before = value;
  }
  return { ks, wasserstein };
}
