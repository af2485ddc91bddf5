import { isFloat64Array } from 'node:util/types';

export const TRACE_KINDS = ['runs', 'packets', 'series'] as const;
/** Flows are generated and written, but never read as flows. */
export type TraceKind = (typeof TRACE_KINDS)[number] | 'flows';

/** Idle and busy periods of a link, which strictly alternate, also from one slice to the next. */
export interface RunsSlice {
  kind: 'runs';
  /** The slot at which the first run begins. */
  start: number;
  /** 0 idle, 1 busy. */
  state: Uint8Array;
  /** In slots. */
  duration: Float64Array;
}

/** One value for each packet. A missing number is NaN, and missing text is ''. */
export type MarkColumn = Float64Array | string[];

export interface PacketsSlice {
  kind: 'packets';
  /** The time in seconds from which this slice holds the packets. */
  start: number;
  /** When each packet begins, in seconds. */
  time: Float64Array;
  /** In bytes. */
  size: Uint32Array;
  /** The source that sent each packet, counted from 0; all 0 where the trace does not say. */
  source: Uint32Array;
  /** Further columns by their headings, if the trace's `info.marks` lists any. */
  marks?: Record<string, MarkColumn>;
}

export interface SeriesSlice {
  kind: 'series';
  /** The index of the first value. */
  start: number;
  value: Float64Array;
}

export interface FlowsSlice {
  kind: 'flows';
  /** The time in seconds from which this slice holds the flows. */
  start: number;
  /** When each flow begins, in seconds. */
  time: Float64Array;
  /** Hosts, counted from 0. */
  source: Uint32Array;
  destination: Uint32Array;
  /** In bytes. */
  size: Float64Array;
  /** The flows of a capture or a twin also have their `duration`, `packets`, `protocol`, `sport` and `dport`. */
  marks?: Record<string, Float64Array>;
}

/** A piece of a trace, as users receive it. */
export type Slice = RunsSlice | PacketsSlice | SeriesSlice;

// These are look-ups and not conditional types, so that a Trace<'series'> is also a Trace.
export type SliceOf<Kind extends TraceKind> = {
  runs: RunsSlice;
  packets: PacketsSlice;
  series: SeriesSlice;
  flows: FlowsSlice;
}[Kind];

/** A whole trace in memory: the values of a series, or one slice that holds all the rows. */
export type WholeTrace<Kind extends TraceKind = TraceKind> = {
  runs: RunsSlice;
  packets: PacketsSlice;
  series: Float64Array;
  flows: FlowsSlice;
}[Kind];

/** The internal form of runs. They alternate, so the first state determines the rest. */
export interface CompactRuns {
  kind: 'runs';
  start: number;
  firstState: number;
  duration: Uint32Array | Float64Array;
}

/** A producer may also supply `size` and `source` in fewer bytes, and then computes the wide ones only if they are read. */
export interface CompactPackets extends PacketsSlice {
  narrow?: { size: Uint16Array; source: Uint8Array };
}

/** A piece of a trace, as producers and readers make it and writers take it. */
export type Block = CompactRuns | CompactPackets | SeriesSlice;

export function rowsOf(block: Block | Slice | FlowsSlice): number {
  if (block.kind === 'runs') return block.duration.length;
  return block.kind === 'series' ? block.value.length : block.time.length;
}

/** The users' form of a block. It shares the block's arrays where it can. */
export function toSlice(block: Block): Slice;
export function toSlice(block: Block | FlowsSlice): Slice | FlowsSlice;
export function toSlice(block: Block | FlowsSlice): Slice | FlowsSlice {
  if (block.kind !== 'runs') return block;
  const { start, firstState, duration } = block;
  const state = new Uint8Array(duration.length);
  for (let run = 1 - firstState; run < state.length; run += 2) state[run] = 1;
  return {
    kind: 'runs',
    start,
    state,
    duration: isFloat64Array(duration) ? duration : new Float64Array(duration),
  };
}

export function toBlock(slice: Slice): Block;
export function toBlock(slice: Slice | FlowsSlice): Block | FlowsSlice;
export function toBlock(slice: Slice | FlowsSlice): Block | FlowsSlice {
  if (slice.kind !== 'runs') return slice;
  return { kind: 'runs', start: slice.start, firstState: slice.state[0] ?? 0, duration: slice.duration };
}
