// The main thread's half of a model: its options, and the plan that the coordinator schedules.
import type * as v from 'valibot';
import type { Note } from '../base/notes.js';
import type { OptionsSchema } from '../base/options/parse.js';
import type { ArrivalSpec } from '../trace/arrival-spec.js';
import type { TraceKind } from '../trace/slice.js';
import type { FlowOutput, HandOver, Span } from './producer.js';
import type { ProfileShape } from './profile/profile.js';

/** Positions in a trace are whole ticks: slots for runs, samples for a series, and a model's own unit for packets. */
export interface TraceShape {
  kind: TraceKind;
  /** Absent for a series that has no time scale of its own. */
  ticksPerSecond?: number;
  /** Runs: the bytes in a cell. */
  cell?: number;
  /** The bit rate of the link that the traffic has been through, if there is one. */
  link?: number;
  /** Flows: the number of hosts. */
  hosts?: number;
  /** A series of packet counts: how they become packets. */
  arrivals?: ArrivalSpec;
  /** When a dated series begins, in seconds since 1970. */
  startsAt?: number;
}

export interface PlanContext {
  output?: FlowOutput;
  /** Set if the series is to become packets. */
  arrivals?: ArrivalSpec;
  /** Set if a folder holds some of this trace, so that it must not be refused. */
  isResumed?: boolean;
  /** The part of the trace that is wanted. `to` is Infinity for an endless trace. */
  window: Span;
  /** Absent for a series that has no time scale. */
  ticksPerSecond?: number;
  /** The numbers in a user's file, or in one column of it. `rule` says what the option takes, and ends any refusal. */
  readSeries(path: string, rule: string, column?: number): Promise<Float64Array>;
  /** Generates the window by a trial plan, with no output, and returns the share of it in which the link is busy. */
  measureLoad(plan: Plan): Promise<number>;
  /** Generates the window of a series by a trial plan, with no output, and returns its mean. */
  measureMean(plan: Plan): Promise<number>;
}

export interface Plan<Parameters = unknown> {
  /** The options for the summary: plain JSON, with any files read in. Given back to `generate`, they make the same trace. */
  options: Record<string, unknown>;
  /** The folder in src/models whose producer.ts makes the slices. */
  producer: string;
  /** What the producer is made from, in each worker: plain data and typed arrays. */
  parameters: Parameters;
  /** The default slice length in ticks, and the longest that the producer can take. */
  slice: number;
  maxSlice: number;
  /** The mean number of rows in a tick. */
  rowsPerTick: number;
  /** The mean value of a series, or the mean size of a packet. */
  mean?: number;
  /** Series: a factor on the values, with its times in samples. */
  profile?: ProfileShape;
  /** The producer has a `prepare` stage. */
  prepares?: boolean;
  /** The producer has a `generate` stage, for this many sources. */
  sources?: number;
  /** The producer has a `merge` stage. The trace is then made from tick 0 or a checkpoint, whatever the window. */
  handOver?: (saved?: Float64Array) => HandOver;
  /** The share of the time in which the link should be busy. With a `remedy`, a trace that misses it gets a note. */
  load?: { requested: number; remedy?: string };
  /** More fields for the summary. */
  details?: Record<string, unknown>;
  notes?: Note[];
}

export interface Model<Schema extends OptionsSchema = OptionsSchema, Kind extends TraceKind = TraceKind> {
  /** One line for --help, and command lines that show the model at work. */
  about: string;
  examples: readonly string[];
  /** The kind of its traces, if its options cannot change that. It types `generate`, and trims --help. */
  kind?: Kind;
  schema: Schema;
  /** Throws if options that are each valid do not go together. */
  shape(options: v.InferOutput<Schema>): TraceShape;
  /** Import the planning code here, not at the top: every command loads every model's options. */
  plan(options: v.InferOutput<Schema>, context: PlanContext): Promise<Plan>;
}
