// With heavy tails, a train of millions of packets comes sooner or later, and would swell its slice tenfold. So a list
// holds the bulk of a long train as one record, a train run. The slice is cut into pieces, and each expands its share.
import type { Span } from '../producer.js';

/** `count` packets of one source, `spacing` ticks apart from `tick`, which is counted from the slice's start. */
export type TrainRun = [tick: number, spacing: number, count: number, payload: number];

/** A piece holds at most this many packets of each train run. */
const PIECE_PACKETS = 2 ** 18;

/** The ticks at which a train run cuts its slice. They lie on a grid, so they do not depend on how a train was split into runs. */
export function cutsOf([tick, spacing, count]: TrainRun, slice: Span): number[] {
  const step = PIECE_PACKETS * 2 ** (31 - Math.clz32(spacing));
  const end = Math.min(tick + count * spacing, slice.to - slice.from);
  const cuts: number[] = [];
  for (let cut = Math.max(1, Math.ceil(tick / step)) * step; cut < end; cut += step) cuts.push(slice.from + cut);
  return cuts;
}

export function packetsBefore([tick, spacing, count]: TrainRun, edge: number): number {
  return Math.min(count, Math.max(0, Math.ceil((edge - tick) / spacing)));
}
