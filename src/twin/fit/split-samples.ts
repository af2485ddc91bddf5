// Halves a trace again and again, as kernels/arrivals/class-cascade.ts does a twin, and samples how its cells divide.
import { QUARTER_OCTAVES, quarterOctaveOf } from '../../models/twin/split-tables.js';
import { MAX_HALVINGS } from '../../trace/arrival-spec.js';

/** Halving stops when no more than this share of the packets have company in their cell. */
const CROWDED_SHARE = 0.25;
/** Packets of one timestamp never part, so it also stops this many levels below the mean gap. */
const LEVELS_BELOW_MEAN_GAP = 10;
/** For each class, level and quarter of an octave of the count, at most about this many cells are sampled. */
const MAX_SAMPLES = 1024;
/** The kernel's: how much a cell's own count damps its slope. */
const OWN_WEIGHT = 0.25;

/** A sample is its count, the four predictors that a split table weighs, and its imbalance. */
export const [COUNT, PREDICTORS, IMBALANCE, SAMPLE] = [0, 1, 5, 6];

/** Packets, or narrow bins of them, in the order of time. */
export interface Points {
  /** On a grid, the middle of each tick. */
  time: Float64Array;
  /** For each class, its packets before each point, and then in all. */
  before: Float64Array[];
  /** The seconds from 0 that the points cover. */
  duration: number;
}

/** For one class at one level. */
export interface SplitSamples {
  samples: Float64Array;
  largest: { cell: number; half: number };
}

/** A level's cells of two packets or more: the position of each, and its points from `first` up to `end`. */
interface Cells {
  length: number;
  index: Float64Array;
  first: Int32Array;
  middle: Int32Array;
  end: Int32Array;
}

function emptyCells(room: number): Cells {
  const [first, middle, end] = [0, 1, 2].map(() => new Int32Array(room));
  return { length: 0, index: new Float64Array(room), first, middle, end };
}

/** The running sums of each class's packets. */
export function packetsBefore(classOf: Uint8Array, classes: number): Float64Array[] {
  return Array.from({ length: classes }, (_, index) => {
    const before = new Float64Array(classOf.length + 1);
    for (let at = 0; at < classOf.length; at++) before[at + 1] = before[at] + Number(classOf[at] === index);
    return before;
  });
}

/** The running sums of all classes together. */
export function pooled(before: Float64Array[]): Float64Array {
  const total = before[0].slice();
  for (const own of before.slice(1)) for (let at = 0; at < total.length; at++) total[at] += own[at];
  return total;
}

/** The first point from `from` up to `to` that is not before `limit`. */
function firstFrom(time: Float64Array, from: number, to: number, limit: number): number {
  while (from < to) {
    const middle = (from + to) >> 1;
    if (time[middle] < limit) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** From −1 to 1, and positive if the cell before is busier than the cell after. */
function slopeAt({ index, first, end, length }: Cells, cell: number, before: Float64Array): number {
  const earlier = cell > 0 && index[cell - 1] + 1 === index[cell] ? before[end[cell - 1]] - before[first[cell - 1]] : 0;
  const later =
    cell + 1 < length && index[cell + 1] === index[cell] + 1 ? before[end[cell + 1]] - before[first[cell + 1]] : 0;
  return (earlier - later) / (earlier + later + OWN_WEIGHT * Math.max(1, before[end[cell]] - before[first[cell]]));
}

function leadAt({ first, middle, end }: Cells, cell: number, before: Float64Array): number {
  const count = before[end[cell]] - before[first[cell]];
  return (2 * (before[middle[cell]] - before[first[cell]]) - count) / (count + 0.5);
}

/** The share of a cell's ticks that lie in its first half, where a cell is `ticks` wide on average. */
function earlyTicks(index: number, ticks: number): number {
  const [begin, middle, end] = [0, 0.5, 1].map((part) => Math.ceil((index + part) * ticks - 0.5));
  return (middle - begin) / (end - begin);
}

/** The imbalance that the kernel turns into this `excess` over the `even` share. For equal halves it is twice the excess. */
function imbalanceOf(excess: number, even: number): number {
  const deviation = Math.sqrt(even * (1 - even));
  const room = excess > 0 ? 1 - even : even;
  return (2 * excess) / (deviation + Math.sqrt(deviation ** 2 + 4 * (room - deviation) * Math.abs(excess)));
}

/** Samples the first `usable` cells. `before` holds the running sums of the classes up to the one that is sampled. */
function sampleClass(
  cells: Cells,
  usable: number,
  before: Float64Array[],
  total: Float64Array,
  ticks?: number,
): SplitSamples {
  const { index, first, middle, end } = cells;
  const own = before[before.length - 1];
  const largest = { cell: 1, half: 1 };
  const seen = new Float64Array(QUARTER_OCTAVES);
  for (let cell = 0; cell < usable; cell++) {
    const count = own[end[cell]] - own[first[cell]];
    if (count === 0) continue;
    const early = own[middle[cell]] - own[first[cell]];
    seen[quarterOctaveOf(count)]++;
    largest.cell = Math.max(largest.cell, count);
    largest.half = Math.max(largest.half, early, count - early);
  }
  const strides = seen.map((number) => Math.ceil(number / MAX_SAMPLES));
  const samples = new Float64Array(SAMPLE * seen.reduce((sum, number) => sum + Math.min(number, MAX_SAMPLES), 0));
  const waits = new Float64Array(QUARTER_OCTAVES);
  let at = 0;
  for (let cell = 0; cell < usable; cell++) {
    const count = own[end[cell]] - own[first[cell]];
    if (count === 0 || waits[quarterOctaveOf(count)]-- > 0) continue;
    waits[quarterOctaveOf(count)] = strides[quarterOctaveOf(count)] - 1;
    const even = ticks === undefined ? 0.5 : earlyTicks(index[cell], ticks);
    if (even === 0 || even === 1) continue;
    const excess = (own[middle[cell]] - own[first[cell]]) / count - even;
    samples[at + COUNT] = count;
    samples[at + PREDICTORS] = slopeAt(cells, cell, own);
    if (own !== total) samples[at + PREDICTORS + 1] = slopeAt(cells, cell, total);
    for (let earlier = 0; earlier < before.length - 1; earlier++) {
      samples[at + PREDICTORS + 2 + earlier] = leadAt(cells, cell, before[earlier]);
    }
    samples[at + IMBALANCE] = imbalanceOf(excess, even);
    at += SAMPLE;
  }
  return { samples: samples.subarray(0, at), largest };
}

/** The samples of each level and class, from cells of `width` seconds down to those of `finest`, or to a `tick`. */
export function sampleSplits(points: Points, width: number, tick?: number, finest = tick ?? 0): SplitSamples[][] {
  const { time, before, duration } = points;
  const total = before.length > 1 ? pooled(before) : before[0];
  const packets = total[time.length];
  const narrowest = Math.max(finest * (1 + 1e-9), duration / packets / 2 ** LEVELS_BELOW_MEAN_GAP);
  let [cells, halves] = [0, 1].map(() => emptyCells(Math.min(time.length, Math.ceil(packets / 2))));
  let crowded = 0;
  function keep(list: Cells, index: number, first: number, end: number): void {
    if (total[end] - total[first] < 2) return;
    crowded += total[end] - total[first];
    list.index[list.length] = index;
    list.first[list.length] = first;
    list.end[list.length++] = end;
  }
  for (let index = 0, first = 0; first < time.length; index++) {
    const end = firstFrom(time, first, time.length, (index + 1) * width);
    keep(cells, index, first, end);
    first = end;
  }
  const levels: SplitSamples[][] = [];
  for (; levels.length < MAX_HALVINGS && width > narrowest && crowded > CROWDED_SHARE * packets; width /= 2) {
    crowded = halves.length = 0;
    const { index, first, middle, end, length } = cells;
    for (let cell = 0; cell < length; cell++) {
      middle[cell] = firstFrom(time, first[cell], end[cell], (index[cell] + 0.5) * width);
      keep(halves, 2 * index[cell], first[cell], middle[cell]);
      keep(halves, 2 * index[cell] + 1, middle[cell], end[cell]);
    }
    // The trace may end inside the last cell.
    const usable = length - Number((index[length - 1] + 1) * width > duration);
    const ticks = tick && Math.round((width / tick) * 2 ** levels.length) / 2 ** levels.length;
    levels.push(before.map((_, own) => sampleClass(cells, usable, before.slice(0, own + 1), total, ticks)));
    [cells, halves] = [halves, cells];
  }
  return levels;
}
