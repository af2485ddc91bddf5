// The packets and bytes of each class in each bin.
import { binIndex, surelyBefore } from '../../trace/bins.js';
import type { PacketsSlice } from '../../trace/slice.js';
import type { SizeClass } from './sizes.js';

export interface ClassBins {
  counts: Float64Array[];
  bytes: Float64Array[];
  /** For each class, the sum of the squares of its sizes. */
  squares: Float64Array;
}

export function emptyBins(classes: number, bins: number): ClassBins {
  const [counts, bytes] = [0, 1].map(() => Array.from({ length: classes }, () => new Float64Array(bins)));
  return { counts, bytes, squares: new Float64Array(classes) };
}

/** Packets past the last bin are left out. */
export function addToBins(bins: ClassBins, { time, size }: PacketsSlice, classes: SizeClass[], interval: number): void {
  const { counts, bytes, squares } = bins;
  const ascending = [...classes.keys()].sort((a, b) => classes[a].least - classes[b].least);
  const [middle, top] = [1, 2].map((rank) => classes[ascending[rank]]?.least ?? Infinity);
  // The packets, bytes and squares of the open bin, for each class in the order of size.
  const sums = new Float64Array(3 * classes.length);
  for (let at = 0; at < time.length;) {
    const bin = binIndex(time[at], 0, interval);
    if (bin >= counts[0].length) return;
    const limit = surelyBefore(bin + 1, 0, interval);
    do {
      const own = size[at];
      const place = 3 * (Number(own >= middle) + Number(own >= top));
      sums[place]++;
      sums[place + 1] += own;
      sums[place + 2] += own * own;
    } while (++at < time.length && time[at] < limit);
    for (let rank = 0; rank < ascending.length; rank++) {
      counts[ascending[rank]][bin] += sums[3 * rank];
      bytes[ascending[rank]][bin] += sums[3 * rank + 1];
      squares[ascending[rank]] += sums[3 * rank + 2];
      sums[3 * rank] = sums[3 * rank + 1] = sums[3 * rank + 2] = 0;
    }
  }
}

export function mapBins({ counts, bytes, squares }: ClassBins, change: (own: Float64Array) => Float64Array): ClassBins {
  return { counts: counts.map(change), bytes: bytes.map(change), squares };
}

/** The sum before each value, and then that of all. */
export function runningSums(values: Float64Array): Float64Array {
  const before = new Float64Array(values.length + 1);
  for (let at = 0; at < values.length; at++) before[at + 1] = before[at] + values[at];
  return before;
}
