// Figure 4 of Leland, Taqqu, Willinger and Wilson (1994): the same traffic at time scales a factor of ten apart.
import { firstAtLeast } from '../../base/numeric/search.js';
import { sumOf } from '../../base/numeric/sum.js';
import { deriveKey } from '../../base/random/key.js';
import { STREAMS, uniforms, usersOf } from '../../models/twin/users.js';
import { addToBins, binIndex, sumGroups } from '../../trace/bins.js';
import { type Binning, countFactor } from './bins.js';
import type { PacketsPart, Part } from './part.js';

const FACTOR = 10;
/** The first view has between a tenth of this many bins and all of them, and each later one as many. */
const MOST_BINS = 500;
const MOST_VIEWS = 6;
/** Narrower bins than hold this many packets on average show single packets, and no longer bursts. */
const LEAST_PACKETS_IN_BIN = 0.2;

/** The widths of the bins, from the widest on: in seconds, or in values if the real trace has no time scale. */
export interface ZoomPlan {
  widths: number[];
  bins: number;
  count: Binning['count'];
}

/** The amounts in a stretch's bins, and the bins that the next view magnifies. */
export interface View {
  values: Float64Array;
  marked?: { from: number; to: number };
}

/** As many decades as the real trace has, from the whole of it down to its packets or its values. */
export function planZoom(real: Part, { width = 1, count }: Binning): ZoomPlan {
  const isSeries = real.kind === 'series';
  const [unit, length] = isSeries ? [width, real.values.length * (real.interval ?? 1)] : [1, real.seconds];
  const narrowest = isSeries ? width : (LEAST_PACKETS_IN_BIN * length) / real.time.length;
  const top = Math.ceil(Math.log10(Math.max(narrowest, length / MOST_BINS) / unit));
  const all = Array.from({ length: MOST_VIEWS }, (_, view) => unit * FACTOR ** (top - view));
  return { widths: all.filter((each) => each >= narrowest), bins: binIndex(length, 0, all[0]), count };
}

/** Fewer than `bins` if the trace ends first, and none if a series is too coarse. */
function amounts(part: Part, { bins, count }: ZoomPlan, start: number, width: number): Float64Array {
  if (part.kind === 'series') {
    const { values, interval = 1 } = part;
    const [first, group] = [Math.round(start / interval), Math.round(width / interval)];
    if (Math.abs((group * interval) / width - 1) > 1e-6) return new Float64Array();
    return sumGroups(values.subarray(first, first + bins * group), group, countFactor(part.count, count));
  }
  const [from, to] = [start, start + bins * width].map((time) => firstAtLeast(part.time, time));
  const sums = new Float64Array(Math.max(0, Math.min(bins, binIndex(part.seconds, start, width))));
  const size = count === 'packets' ? undefined : part.size?.subarray(from, to);
  addToBins(sums, { time: part.time.subarray(from, to), size }, start, width);
  return count === 'bits' ? sums.map((bytes) => 8 * bytes) : sums;
}

/** The tenth whose mean is nearest to that of the whole view, so that it is chosen neither for a burst nor for a lull. */
function typicalStretch(values: Float64Array, length: number): View['marked'] {
  const mean = sumOf(values) / values.length;
  const distances = sumGroups(values, length).map((sum) => (sum === 0 ? Infinity : Math.abs(sum / length - mean)));
  const from = length * Math.max(0, distances.indexOf(Math.min(...distances)));
  return { from, to: from + length };
}

export function zoomInto(part: Part, plan: ZoomPlan): View[] {
  let start = 0;
  return plan.widths.map((width, view) => {
    const values = amounts(part, plan, start, width);
    const isLast = view === plan.widths.length - 1 || values.length === 0;
    const marked = isLast ? undefined : typicalStretch(values, Math.ceil(plan.bins / FACTOR));
    start += (marked?.from ?? 0) * width;
    return { values, marked };
  });
}

/** As many packets at independent, uniform times, with sizes drawn independently from the part's own. */
export function asPoisson(part: PacketsPart): PacketsPart {
  const { time, size, seconds } = part;
  const [user] = usersOf(1, deriveKey('compare poisson'));
  const [places, picks] = [STREAMS.jitter, STREAMS.sizes].map((stream) => uniforms(user, stream, 0, time.length));
  return {
    ...part,
    time: places.map((place) => place * seconds).sort(),
    size: size?.map((_, row) => size[Math.floor(picks[row] * size.length)]),
  };
}
