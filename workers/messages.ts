// The tasks that the coordinator sends to workers, and their results.
import type { Insertion } from '../src/base/bytes.js';
import type { Encoding } from '../src/formats/choose.js';
import type { Totals } from '../src/formats/writer.js';
import type { Span } from '../src/models/producer.js';
import type { ProfileShape } from '../src/models/profile/profile.js';
import type { Conversion } from '../src/trace/conversion.js';
import type { TraceInfo } from '../src/trace/info.js';
import type { TraceKind } from '../src/trace/slice.js';
import type { BlockLayout } from './layouts.js';

/** All that the tasks of one trace have in common. It is packed once, and a worker unpacks it once. */
export interface Job {
  producer: string;
  parameters: unknown;
  key: Uint32Array;
  window: Span;
  /** The ticks in the unit that a block's `start` has: a second for packets, and otherwise a tick. */
  ticksPerUnit: number;
  profile?: ProfileShape;
  conversion: Conversion;
  /** Of the trace after its conversion. */
  info: TraceInfo<TraceKind>;
  encoding?: Encoding;
}

/** Consecutive slices of `slice` ticks; the last may be shorter. */
export interface Round extends Span {
  slice: number;
}

export function slicesOf({ from, to, slice }: Round): Span[] {
  const slices: Span[] = [];
  for (let start = from; start < to; start += slice) slices.push({ from: start, to: Math.min(start + slice, to) });
  return slices;
}

/** The form in which a slice is delivered: the bytes of a file, columns, or nothing but its totals. */
export type OutputMode = 'bytes' | 'columns' | 'nothing';

export interface SliceOutput {
  totals: Totals;
  layout?: BlockLayout;
  /** A slice whose bytes are too many to hold at once is left as columns, to be encoded in pieces that end at these rows. */
  pieces?: number[];
  busy?: number;
  /** The part of the bytes that was left in the merged slice. */
  insertion?: Insertion;
  warningCounts: [what: string, count: number][];
  encodeSeconds: number;
}

/** Each task's request and result, and the buffers that it reads → writes. */
export interface Tasks {
  /** → prepared */
  prepare: { request: null; result: null };
  /** [state] → lists, next state. The result is the group's cuts. */
  generate: { request: { sources: Span; groups: number; round: Round }; result: number[] };
  /** the lists of each group → merged */
  merge: { request: { span: Span; slice: Span; index: number }; result: unknown };
  /** prepared, merged → bytes or columns */
  fixup: {
    request: { span: Span; wanted: Span; initial: unknown; mode: OutputMode; mayInsert?: boolean };
    result: SliceOutput;
  };
  /** columns → bytes */
  encode: { request: { layout: BlockLayout; rows: Span; before: Totals }; result: SliceOutput };
  /** the columns of each part → the bytes of a row group, its description */
  encodeGroup: { request: (Span & { layout: BlockLayout })[]; result: null };
  /** the start of a gzip member, the bytes that follow it → compressed */
  compress: { request: null; result: null };
  /** the bytes of consecutive slices, each followed by its merged slice if it has an insertion →. The result is the system's error, if there is one. */
  write: {
    request: { descriptor: number; position: number; insertions: (Insertion | null)[] };
    result: NodeJS.ErrnoException | null;
  };
}

export type TaskName = keyof Tasks;
