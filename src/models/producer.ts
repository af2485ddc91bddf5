// The workers' half of a model. Any worker may run any stage of any slice, and a stage is run again if its worker
// dies, so it must leave its inputs usable for a second run. What a producer keeps between calls may only be a cache.
import type { ByteSink } from '../base/bytes.js';
import type { Block, FlowsSlice } from '../trace/slice.js';

/** From `from` up to, but not including, `to`. */
export interface Span {
  from: number;
  to: number;
}

/** What a model of flows is to make: the flows, their packets, or packets that are marked with their flow and destination. */
export type FlowOutput = 'flows' | 'packets' | 'addressed packets';

export interface GenerateInput {
  /** The sources of this group. */
  sources: Span;
  /** How many groups there are. */
  groups: number;
  /** The consecutive slices of this round. */
  slices: Span[];
  /** What the group's last round wrote to `nextState`; absent in the first round. */
  state?: Uint8Array;
}

export interface Generated {
  /** Where each slice's list ends. */
  ends: number[];
  /**
   * The ticks at which slices that hold too much are cut into pieces. A piece goes through the later stages as a slice
   * does. Taken together, the groups' cuts must not depend on how the sources are grouped.
   */
  cuts: number[];
}

export interface MergeInput {
  /** All of `slice`, or a piece of it. */
  span: Span;
  slice: Span;
  /** The slice's list from each group. */
  lists: Uint8Array[];
}

export interface FixupInput<InitialState> {
  span: Span;
  /** The part of the trace to deliver: what the slice covers of the window. Never empty. */
  wanted: Span;
  window: Span;
  /** Runs: hold back the run that is still open at the slice's end, and begin with the one held back before. */
  wholeRuns: boolean;
  /** What `prepare` and this slice's `merge` wrote, and what the hand-over handed over. */
  prepared: Uint8Array;
  merged: Uint8Array;
  initial: InitialState;
}

export interface FixedSlice {
  /** It may be a view of the producer's own memory, valid until the next call. */
  block: Block | FlowsSlice;
  /** The ticks of `wanted` in which the link is busy. */
  busy?: number;
}

/** Passes the true state from each slice to the next. It runs on the main thread, so it must be cheap. */
export interface HandOver<SliceSummary = unknown, InitialState = unknown> {
  /**
   * Called for each slice in order, from tick 0, with the result of its `merge`. Returns the state in which the slice
   * really began, for its `fixup`. `covers` is the part of the trace that the slice delivers, if that is not `span`.
   */
  next(span: Span, summary: SliceSummary): { initial: InitialState; covers?: Span };
  /** The state after the last slice, from which the plan can make the hand-over again. */
  save(): Float64Array;
}

/** The stages of a slice, in order. The plan says which of the first three there are. */
export interface Producer<SliceSummary = unknown, InitialState = unknown> {
  /** Once a trace: work that every slice reads. */
  prepare?(out: ByteSink): void;
  /** Advances a group of sources through a round. Appends a list to `out` for each slice. */
  generate?(input: GenerateInput, out: ByteSink, nextState: ByteSink): Generated;
  /** All that can be done for a slice without knowing the past. The summary is small. */
  merge?(input: MergeInput, out: ByteSink): SliceSummary;
  /** The fixup, and the slice's rows. */
  fixup(input: FixupInput<InitialState>): FixedSlice;
}

/** What a model's producer.ts exports. */
export interface ProducerModule {
  /** `key` is the seed's master key. A worker makes a producer for each trace, so share kernels between them. */
  createProducer(parameters: unknown, key: Uint32Array): Producer;
}
