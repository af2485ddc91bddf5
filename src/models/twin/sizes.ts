// Draws sizes by rank. A class is a range of ranks, so `sizes` may be replaced, and the largest packets stay the largest.
import { lastAtMost } from '../../base/numeric/search.js';
import type { SizeMix } from '../../trace/size-mix.js';

/** What a packet can be: a size, and a row of marks. */
export interface Entry {
  size: number;
  markRow: number;
  weight: number;
  /** Which of the equal parts of its class it lies in. */
  part: number;
}

/** The rank, from 0 to 1, at which each weight begins. */
function firstRanks(weights: number[]): number[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  let before = 0;
  return weights.map((weight) => ((before += weight) - weight) / total);
}

/** The entries of a class that is cut into `parts`. The rows of marks are in the order of their sizes. */
export function entriesOf(
  { from, to }: { from: number; to: number },
  parts: number,
  sizes: SizeMix,
  markWeights = [1],
): Entry[] {
  const ascending = sizes.toSorted((a, b) => a[0] - b[0]);
  const [sizeRanks, markRanks] = [ascending.map(([, share]) => share), markWeights].map(firstRanks);
  const partRanks = Array.from({ length: parts }, (_, part) => from + ((to - from) * part) / parts);
  const inside = [...sizeRanks, ...markRanks, ...partRanks].filter((rank) => rank > from && rank < to);
  const edges = [...new Set([from, ...inside, to])].sort((a, b) => a - b);
  return edges.slice(1).map((end, index) => ({
    size: ascending[lastAtMost(sizeRanks, edges[index])][0],
    markRow: lastAtMost(markRanks, edges[index]),
    weight: end - edges[index],
    part: lastAtMost(partRanks, edges[index]),
  }));
}

/** Returns a function that turns uniform variates into sizes. */
export function sizeSampler(sizes: SizeMix): (uniforms: Float64Array) => Uint32Array {
  const ranks = firstRanks(sizes.map(([, share]) => share));
  return (uniforms) => new Uint32Array(uniforms.map((uniform) => sizes[lastAtMost(ranks, uniform)][0]));
}
