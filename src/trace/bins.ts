// Counting packets and runs in bins.
import type { CompactPackets, SeriesSlice, CompactRuns } from './slice.js';

/** Decimal times and widths are rounded in binary, which can put a quotient such as 0.3/0.1 just under its integer. */
const ROUNDING = 4 * Number.EPSILON;
/** Keeps a bin's last time clear of the rounding that `binIndex` forgives. */
export const BELOW_EDGE = 1 - 16 * Number.EPSILON;

/** The bin of `time`, where bin 0 begins at `origin`. A time on an edge belongs to the bin that begins there. */
export function binIndex(time: number, origin: number, width: number): number {
  return Math.floor((time - origin + Math.abs(time) * ROUNDING) / width);
}

/** A time so far short of the start of `bin` that no rounding can put an earlier one into it. */
function surelyBefore(bin: number, origin: number, width: number): number {
  return origin + bin * width - 4 * ROUNDING * (Math.abs(origin) + Math.abs(bin * width));
}

/** The first whole number at or after `position`, forgiving the same rounding. */
export function firstTickFrom(position: number): number {
  const below = Math.floor(position);
  return position - below <= position * ROUNDING ? below : below + 1;
}

/** The bin of a slot, where bin k begins at the first slot from `origin` + k·`width`. */
export function binOfSlot(slot: number, origin: number, width: number): number {
  let bin = Math.floor((slot - origin) / width);
  while (origin + firstTickFrom(bin * width) > slot) bin--;
  while (origin + firstTickFrom((bin + 1) * width) <= slot) bin++;
  return bin;
}

/** The time of a position in a series. One inside a sample came from a decimal time, which the rounding restores. */
export function timeOfSample(position: number, interval: number): number {
  return Number.isInteger(position) ? position * interval : Number((position * interval).toPrecision(15));
}

/** Joins binned blocks, each of which ends with a part of the bin that the next begins with. */
export class BinSeam {
  private open = 0;

  /** Completes the block's first bin in place, and gives the bins that are whole. The last partial one never is. */
  join(value: Float64Array): Float64Array {
    value[0] += this.open;
    this.open = value[value.length - 1];
    return value.subarray(0, -1);
  }
}

/** With fewer packets than this, the wrong guess at each bin's end costs the processor more than their divisions. */
const MIN_IN_A_BIN = 4;

/**
 * Adds each packet's size, or 1 if there are no sizes, to its bin. The packets are in the order of time.
 * `values[0]` is bin `first`, and packets that lie outside `values` are left out.
 */
export function addToBins(
  values: Float64Array,
  { time, size }: { time: Float64Array; size?: ArrayLike<number> },
  origin: number,
  width: number,
  first = 0,
): void {
  const count = time.length;
  const isDense = count * width > MIN_IN_A_BIN * (time[count - 1] - time[0]);
  for (let from = 0, to = 1; from < count; from = to++) {
    // The packets that follow need no division until the bin is about to end.
    const bin = binIndex(time[from], origin, width);
    const limit = isDense ? surelyBefore(bin + 1, origin, width) : -Infinity;
    while (to < count && time[to] < limit) to++;
    let sum = size ? 0 : to - from;
    if (size) for (let packet = from; packet < to; packet++) sum += size[packet];
    if (bin >= first && bin - first < values.length) values[bin - first] += sum;
  }
}

/** Bins that are `group` times as wide. A last partial one is left out. `output` may be `values`. */
export function sumGroups(values: Float64Array, group: number, factor = 1, output?: Float64Array): Float64Array {
  const groups = Math.floor(values.length / group);
  const sums = output?.subarray(0, groups) ?? new Float64Array(groups);
  for (let sum = 0, index = 0; sum < sums.length; sum++) {
    let total = 0;
    for (const end = index + group; index < end; index++) total += values[index];
    sums[sum] = factor * total;
  }
  return sums;
}

/** Packets or bytes in each bin up to the one that holds the time `end`, where the next block begins. */
export function packetsToSeries(
  packets: CompactPackets,
  end: number,
  origin: number,
  width: number,
  bytes: boolean,
): SeriesSlice {
  const start = binIndex(packets.start, origin, width);
  const value = new Float64Array(binIndex(end, origin, width) - start + 1);
  const size = bytes ? (packets.narrow ?? packets).size : undefined;
  addToBins(value, { time: packets.time, size }, origin, width, start);
  return { kind: 'series', start, value };
}

/**
 * The busy slots in each bin, times `weight`. Bin k begins at slot `origin` + k·`width`, which need not be whole: a
 * cell counts where it begins. The last value is that of the bin in which the next block begins, so it may be partial.
 */
export function runsToSeries(
  runs: CompactRuns,
  end: number,
  origin: number,
  width: number,
  weight: number,
): SeriesSlice {
  const { duration, firstState } = runs;
  const edge = (bin: number): number => origin + firstTickFrom(bin * width);
  const start = binOfSlot(runs.start, origin, width);
  const value = new Float64Array(binOfSlot(end, origin, width) - start + 1);

  let slot = runs.start + (firstState === 0 && duration.length > 0 ? duration[0] : 0);
  let bin = 0;
  let binEnd = edge(start + 1);
  let busy = 0;
  const last = duration.length - 1;
  for (let run = 1 - firstState; run <= last; run += 2) {
    // Most runs end well inside their bin, and need only be added up.
    for (; run < last - 1; run += 2) {
      const next = slot + (duration[run] + duration[run + 1]);
      if (next > binEnd) break;
      busy += duration[run];
      slot = next;
    }
    const runEnd = slot + duration[run];
    while (runEnd > binEnd) {
      if (slot < binEnd) {
        busy += binEnd - slot;
        slot = binEnd;
      }
      value[bin++] = busy * weight;
      busy = 0;
      binEnd = edge(start + bin + 1);
    }
    busy += runEnd - slot;
    slot = runEnd + (run < last ? duration[run + 1] : 0);
  }
  value[bin] = busy * weight;
  return { kind: 'series', start, value };
}
