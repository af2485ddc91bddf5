// The part of a trace that a comparison holds in memory: its beginning, up to a number of rows or a duration.
import { firstAtLeast } from '../../base/numeric/search.js';
import { counted, figure } from '../../base/text.js';
import { binIndex } from '../../trace/bins.js';
import { cutPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { PACKET_WORDS } from '../../trace/words.js';
import { FlowMeter, type FlowProfile } from '../flow-score.js';

export type Count = 'packets' | 'bytes' | 'bits';

export interface PacketsPart {
  kind: 'packets';
  /** Seconds from the part's start, in order. */
  time: Float64Array;
  /** Absent if the trace has no sizes. */
  size?: Uint32Array;
  flows?: FlowProfile;
  seconds: number;
  /** The trace goes on after this part. */
  isCut: boolean;
}

export interface SeriesPart {
  kind: 'series';
  values: Float64Array;
  /** The seconds that a value stands for, if that is known. */
  interval?: number;
  /** Absent if the values are no amounts of traffic, as a column of gaps is not. */
  count?: Count;
  isCut: boolean;
}

export type Part = PacketsPart | SeriesPart;

export interface PartLimits {
  /** Packets, or values. */
  rows: number;
  seconds?: number;
}

/** What was used of a trace. */
export interface PartSummary {
  kind: Part['kind'];
  /** Packets, or values. */
  rows: number;
  /** Absent for a series with no interval. */
  seconds?: number;
  /** False if the trace goes on after these rows. */
  whole: boolean;
}

const FIRST_CAPACITY = 2 ** 16;

function resized<Column extends Float64Array | Uint32Array>(old: Column, fresh: Column): Column {
  fresh.set(old);
  return fresh;
}

/** Copies packets in time order from `origin`, or from the first of them, and stops reading at the limits. */
export async function takePackets(
  blocks: AsyncIterable<PacketsSlice>,
  { rows: maxRows, seconds: maxSeconds = Infinity }: PartLimits,
  origin?: number,
  hasFlows = false,
): Promise<PacketsPart> {
  const meter = hasFlows ? new FlowMeter() : undefined;
  let [time, size] = [new Float64Array(FIRST_CAPACITY), new Uint32Array(FIRST_CAPACITY)];
  let rows = 0;
  let cutBy: 'rows' | 'seconds' | undefined;
  for await (const block of blocks) {
    if (block.time.length === 0) continue;
    const start = (origin ??= block.time[0]);
    const from = firstAtLeast(block.time, start);
    const inTime = firstAtLeast(block.time, start + maxSeconds);
    const to = Math.min(inTime, from + maxRows - rows);
    if (rows + to - from > time.length) {
      const capacity = Math.min(maxRows, 4 * (rows + to - from));
      [time, size] = [resized(time, new Float64Array(capacity)), resized(size, new Uint32Array(capacity))];
    }
    size.set(block.size.subarray(from, to), rows);
    meter?.add(cutPackets(block, from, to));
    const source = block.time;
    for (let packet = from; packet < to; packet++) time[rows++] = source[packet] - start;
    if (to < source.length) {
      cutBy = to < inTime ? 'rows' : 'seconds';
      break;
    }
  }
  const seconds = cutBy === 'seconds' ? maxSeconds : (time[rows - 1] ?? 0);
  const flows = meter?.finish();
  return {
    kind: 'packets',
    time: time.subarray(0, rows),
    size: size.subarray(0, rows),
    flows,
    seconds,
    isCut: !!cutBy,
  };
}

/** The whole intervals of a series that lie within `seconds`. */
export function cutSeries(part: SeriesPart, seconds = Infinity): SeriesPart {
  const { values, interval } = part;
  if (interval === undefined || seconds >= values.length * interval) return part;
  return { ...part, values: values.subarray(0, binIndex(seconds, 0, interval)), isCut: true };
}

export function summaryOf(part: Part): PartSummary {
  const whole = !part.isCut;
  if (part.kind === 'packets') return { kind: part.kind, rows: part.time.length, seconds: part.seconds, whole };
  const rows = part.values.length;
  return { kind: part.kind, rows, ...(part.interval && { seconds: rows * part.interval }), whole };
}

/** Such as "the first 2,000,000 packets, 61.2 s". */
export function describePart({ kind, rows, seconds, whole }: PartSummary, words = PACKET_WORDS): string {
  const amount = counted(Math.round(rows), kind === 'packets' ? words.arrival : 'value');
  return `${whole ? '' : 'the first '}${amount}${seconds === undefined ? '' : ` in ${figure(seconds)} s`}`;
}
