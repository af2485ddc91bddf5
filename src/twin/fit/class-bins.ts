// The packets and bytes of each class in each bin.
import { partitionPoint } from '../../base/numeric/search.js';
import { addToBins, binIndex } from '../../trace/bins.js';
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
export function addToClassBins(bins: ClassBins, packets: PacketsSlice, classes: SizeClass[], interval: number): void {
  const end = partitionPoint(
    packets.time.length,
    (at) => binIndex(packets.time[at], 0, interval) < bins.counts[0].length,
  );
  const [time, size] = [new Float64Array(end), new Uint32Array(end)];
  classes.forEach(({ least, below }, index) => {
    let [own, squares] = [0, 0];
    for (let at = 0; at < end; at++) {
      const isOwn = Number(packets.size[at] >= least) & Number(packets.size[at] < below);
      time[own] = packets.time[at];
      size[own] = packets.size[at];
      squares += isOwn * size[own] * size[own];
      own += isOwn;
    }
    bins.squares[index] += squares;
    addToBins(bins.counts[index], { time: time.subarray(0, own) }, 0, interval);
    addToBins(bins.bytes[index], { time: time.subarray(0, own), size }, 0, interval);
  });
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
