// With heavy tails, a train of millions of packets comes sooner or later, and would swell its slice tenfold. So a list
// holds the bulk of a long train as one record, a fold, and the slice is cut into parts, each of which unfolds its own.
import type { ByteSink } from '../bytes.js';
import type { Span } from '../models/producer.js';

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

/** A list of packets' events, without its folds, and the folds. */
export function splitFolds(list: Uint8Array): { events: Uint8Array; folds: Fold[] } {
  const doubles = new Float64Array(list.buffer, list.byteOffset, list.length / 8);
  const first = doubles.length - 1 - FOLD_FIELDS * doubles[doubles.length - 1];
  const folds: Fold[] = [];
  for (let at = first; at < doubles.length - 1; at += FOLD_FIELDS) {
    folds.push([doubles[at], doubles[at + 1], doubles[at + 2], doubles[at + 3]]);
  }
  return { events: list.subarray(0, 8 * first), folds };
}

export function packetsBefore([tick, spacing, count]: Fold, edge: number): number {
  return Math.min(count, Math.max(0, Math.ceil((edge - tick) / spacing)));
}
