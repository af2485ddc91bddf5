// With heavy tails, a train of millions of packets comes sooner or later, and would swell its slice tenfold. So a list
// holds the bulk of a long train as one record, a fold, and the slice is cut into parts, each of which unfolds its own.
import type { ByteSink } from '../bytes.js';
import type { Span } from '../models/producer.js';
import { EVENT_BYTES, kernel } from './kernel.js';

/** `count` packets of one source, `spacing` ticks apart from `tick`, which is counted from the slice's start. */
export type Fold = [tick: number, spacing: number, count: number, payload: number];

const FOLD_FIELDS = 4;
/** A part holds at most this many packets of each folded train. */
const PART_PACKETS = 2 ** 18;

/** The ticks at which a fold cuts its slice. They lie on a grid, so it is all one in how many folds a train comes. */
export function cutsOf([tick, spacing, count]: Fold, slice: Span): number[] {
  const step = PART_PACKETS * 2 ** (31 - Math.clz32(spacing));
  const end = Math.min(tick + count * spacing, slice.to - slice.from);
  const cuts: number[] = [];
  for (let cut = Math.max(1, Math.ceil(tick / step)) * step; cut < end; cut += step) cuts.push(slice.from + cut);
  return cuts;
}

/** Ends a list of packets' events with its folds, and their number. */
export function appendFolds(out: ByteSink, folds: Fold[]): void {
  out.doubles(folds.length * FOLD_FIELDS + 1).set([...folds.flat(), folds.length]);
}

function countBelow(events: BigUint64Array, event: bigint): number {
  let [low, high] = [0, events.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (events[middle] < event) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Puts the events that a list has in `part` of its slice into the kernel's memory, by `place`, which gives room for so
 * many. They make one sorted run, and one more for each fold.
 */
export function unfold(list: Uint8Array, part: Span, shift: number, place: (events: number) => number): void {
  const doubles = new Float64Array(list.buffer, list.byteOffset, list.length / EVENT_BYTES);
  const firstFold = doubles.length - 1 - FOLD_FIELDS * doubles[doubles.length - 1];
  const eventAt = (tick: number): bigint => BigInt(tick) << BigInt(shift);

  const events = new BigUint64Array(list.buffer, list.byteOffset, firstFold);
  const inPart = events.subarray(countBelow(events, eventAt(part.from)), countBelow(events, eventAt(part.to)));
  kernel.putAt(place(inPart.length), inPart);

  for (let at = firstFold; at < doubles.length - 1; at += FOLD_FIELDS) {
    const [tick, spacing, count, payload] = doubles.subarray(at, at + FOLD_FIELDS);
    const packetsBefore = (edge: number): number => Math.min(count, Math.max(0, Math.ceil((edge - tick) / spacing)));
    const [first, last] = [packetsBefore(part.from), packetsBefore(part.to)];
    if (first === last) continue;
    const event = eventAt(tick + first * spacing) | BigInt(payload);
    kernel.call.unfoldTrain(place(last - first), last - first, event, eventAt(spacing));
  }
}
