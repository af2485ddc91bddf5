// The sizes of a twin: up to three classes of them, by one-dimensional k-means, and their mix.
import { lastAtMost } from '../../base/numeric/search.js';
import type { SizeMix } from '../../trace/size-mix.js';
import { digits, sharedSize } from './digits.js';

/** The edges between classes are sought at this many quantiles of the packets, and as many of the bytes. */
const QUANTILES = 64;
/** A further class must explain this share of the sizes' variance. */
const MIN_GAIN = 0.02;
/** A class of empty packets still has to count in a load. */
const MIN_WEIGHT = 0.01;
/** Rare sizes within this ratio of each other are stored as their mean. */
const MERGED_RATIO = 1.04;
const COMMON_SHARE = 0.01;
const MAX_EXACT_SIZES = 100;

/** The sizes from `least` up to `below`. */
export interface SizeClass {
  least: number;
  below: number;
}

/** A class as a model file has it: its mean size in mean packets, and its range of ranks among the sizes. */
export interface ClassFacts {
  weight: number;
  from: number;
  to: number;
}

export const ONE_CLASS: ClassFacts[] = [{ weight: 1, from: 0, to: 1 }];

/** The classes, with that of the most bytes first. */
export function findClasses(size: Uint32Array): SizeClass[] {
  const sorted = size.toSorted();
  const n = sorted.length;
  const before = new Float64Array(n + 1);
  let squares = 0;
  for (let at = 0; at < n; at++) {
    before[at + 1] = before[at] + sorted[at];
    squares += sorted[at] * sorted[at];
  }
  const places = Array.from({ length: QUANTILES }, (_, step) => [
    Math.floor((step * n) / QUANTILES),
    Math.min(n - 1, lastAtMost(before, (step * before[n]) / QUANTILES)),
  ]);
  const cuts = [...new Set(places.flat().map((at) => lastAtMost(sorted, sorted[at]) + 1))].filter((cut) => cut < n);
  const bytes = (from: number, to: number): number => before[to] - before[from];
  const explained = (edges: number[]): number =>
    edges.slice(1).reduce((sum, to, index) => sum + bytes(edges[index], to) ** 2 / (to - edges[index]), 0);
  const inTwo = cuts.map((cut) => [0, cut, n]);
  const inThree = cuts.flatMap((low) => cuts.filter((high) => high > low).map((high) => [0, low, high, n]));
  let best = [0, n];
  const enough = MIN_GAIN * (squares - explained(best));
  for (const choices of [inTwo, inThree]) {
    const rival = choices.reduce((most, edges) => (explained(edges) > explained(most) ? edges : most), best);
    if (explained(rival) > explained(best) + enough) best = rival;
  }
  return best
    .slice(1)
    .map((to, index) => [best[index], to])
    .sort((a, b) => bytes(b[0], b[1]) - bytes(a[0], a[1]))
    .map(([from, to]) => ({ least: from === 0 ? 0 : sorted[from], below: sorted[to] ?? Infinity }));
}

/** The index of each packet's class. */
export function classify(size: Uint32Array, classes: SizeClass[]): Uint8Array {
  const indices = new Uint8Array(size.length);
  classes.slice(1).forEach(({ least, below }, index) => {
    for (let at = 0; at < size.length; at++)
      indices[at] += (index + 1) * (Number(size[at] >= least) & Number(size[at] < below));
  });
  return indices;
}

export function describeClasses(size: Uint32Array, classes: SizeClass[]): ClassFacts[] {
  if (classes.length === 1) return ONE_CLASS;
  return classes.map(({ least, below }) => {
    let [smaller, own, ownBytes, bytes] = [0, 0, 0, 0];
    for (let at = 0; at < size.length; at++) {
      const isOwn = Number(size[at] >= least) & Number(size[at] < below);
      smaller += Number(size[at] < least);
      own += isOwn;
      ownBytes += isOwn * size[at];
      bytes += size[at];
    }
    // A sample of a long trace may lack a class, which then takes the size next to it.
    const from = Math.min(smaller, size.length - 1) / size.length;
    const weight = (ownBytes / own || least) / (bytes / size.length || 1);
    return {
      weight: digits(Math.max(MIN_WEIGHT, weight), 5),
      from,
      to: Math.min(1, (smaller + Math.max(1, own)) / size.length),
    };
  });
}

/** A mix with the same mean that also keeps the tail. Its shares are numbers of packets. */
export function detailedMix(size: Uint32Array): SizeMix {
  const sorted = size.toSorted();
  const seen: SizeMix = [];
  for (let first = 0, end = 1; end <= sorted.length; end++) {
    if (sorted[end] !== sorted[first]) seen.push([sharedSize(sorted[first]), -first + (first = end)]);
  }
  if (seen.length <= MAX_EXACT_SIZES) return seen;
  const common = COMMON_SHARE * sorted.length;
  const mix: SizeMix = [];
  let [packets, bytes, least] = [0, 0, 0];
  seen.forEach(([each, count], index) => {
    if (packets === 0) least = each;
    packets += count;
    bytes += each * count;
    const [next, nextCount] = seen[index + 1] ?? [Infinity, 0];
    if (count < common && nextCount < common && next <= least * MERGED_RATIO) return;
    mix.push([sharedSize(Math.round(bytes / packets)), packets]);
    packets = bytes = 0;
  });
  return mix;
}
