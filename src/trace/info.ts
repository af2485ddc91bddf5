import type { TraceKind } from './slice.js';

/** What is known of a trace before its first row. The msgpack header holds all of it. */
export interface TraceInfo {
  kind: TraceKind;
  /** Where the trace begins: a slot, a time in seconds, or a sample's index. */
  start: number;
  /** Where it ends, in the same unit, if that is known beforehand. */
  end?: number;
  /** Runs: the slots in a second, and the bytes in a cell. */
  slotsPerSecond?: number;
  cell?: number;
  /** Series: the seconds that a value stands for. */
  interval?: number;
  /** Series: set if the values are known to count bytes, and so not packets. */
  count?: 'bytes';
  /** Captured packets: whole seconds since 1970 to add to every time, kept apart so that nanoseconds survive. */
  epoch?: number;
  /** Generated traces: what makes the same trace again. */
  model?: Record<string, unknown>;
  seed?: string;
  streamVersion?: number;
}
