// A group's list for one slice. It has three parts: for each window and for the end of the last, an offset into the events
// as a 32-bit word; the events; and the train runs as doubles. Each part is padded to a multiple of 8 bytes.
import { TRAIN_RUN_FIELDS } from '../../../kernels/link/layout.js';
import type { ByteSink } from '../../base/bytes.js';
import type { Span } from '../producer.js';

// With heavy tails, a train of millions of packets comes sooner or later, and would swell its slice tenfold. So a list
// holds the bulk of a long train as one record, a train run. The slice is cut into pieces, and each expands its share.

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

export interface List {
  offsets: Uint32Array;
  events: Uint8Array;
  trainRuns: TrainRun[];
}

const padded = (bytes: number): number => 8 * Math.ceil(bytes / 8);
const offsetBytes = (windows: number): number => padded(4 * (windows + 1));

/** `appendEvents` adds the events to `out`, and returns the offset at which each window ends. */
export function appendList(
  out: ByteSink,
  windows: number,
  appendEvents: () => { ends: Uint32Array; trainRuns: TrainRun[] },
): TrainRun[] {
  const head = out.length;
  out.doubles(offsetBytes(windows) / 8);
  const { ends, trainRuns } = appendEvents();
  const offsets = new Uint32Array(out.buffer, out.offset + head, windows + 1);
  offsets[0] = 0;
  offsets.set(ends, 1);
  out.length += out.reserve(padded(out.length) - out.length).length;
  if (trainRuns.length > 0) out.doubles(trainRuns.length * TRAIN_RUN_FIELDS).set(trainRuns.flat());
  return trainRuns;
}

export function readList({ buffer, byteOffset, length }: Uint8Array, windows: number): List {
  const offsets = new Uint32Array(buffer, byteOffset, windows + 1);
  const events = new Uint8Array(buffer, byteOffset + offsetBytes(windows), offsets[windows]);
  const trainRuns: TrainRun[] = [];
  for (let at = events.byteOffset + padded(events.length); at < byteOffset + length; at += 8 * TRAIN_RUN_FIELDS)
    trainRuns.push([...new Float64Array(buffer, at, TRAIN_RUN_FIELDS)] as TrainRun);
  return { offsets, events, trainRuns };
}
