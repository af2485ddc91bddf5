import type { Slice, TraceKind } from './slice.js';

/** A further column that travels with each packet or request, such as a count of tokens. */
export interface MarkInfo {
  /** The column's heading, and its key in a slice's `marks`. */
  name: string;
  type: 'number' | 'text';
}

/** Singular nouns, as `counted` takes them. */
export interface Words {
  arrival: 'packet' | 'request' | 'flow';
  size: 'byte' | 'token';
}

/** What is known of a trace before its first row. The msgpack header holds all of it. */
export interface TraceInfo<Kind extends TraceKind = Slice['kind']> {
  kind: Kind;
  /** Where the trace begins: a slot, a time in seconds, or a sample's index. */
  start: number;
  /** Where it ends, in the same unit, if that is known beforehand. */
  end?: number;
  /** Runs: the slots in a second, and the bytes in a cell. */
  slotsPerSecond?: number;
  cell?: number;
  /** Series: the seconds that a value stands for. */
  interval?: number;
  /** Series: when the value with index 0 begins, in seconds since 1970. */
  startsAt?: number;
  /** Series: it is to be written with a column of times. */
  withTime?: boolean;
  /** Series: set if the values are known to be volumes, and so not counts of packets. */
  count?: 'bytes' | 'bits';
  /** Packets: the marks that every slice has, in the order in which they are written. */
  marks?: MarkInfo[];
  /** The headings under which columns are written: a log's own for the time and the size, and the unit of a series' values, such as Mbps. */
  headings?: { time?: string; size?: string; value?: string };
  /** What the arrivals and their sizes are, if not packets and bytes. */
  words?: Words;
  /** Packets: their sizes are not known, as those of requests may not be, and `size` is all 0. */
  sizeless?: boolean;
  /** Packets: each stands for a whole flow of a list, and has that flow's hosts as the marks `source` and `destination`. */
  areFlows?: boolean;
  /** Packets: every slice also has the marks that say which flow a packet belongs to (flows.ts). */
  hasFlows?: boolean;
  /** Packets: the rate in bit/s of a link that they have already been through. */
  link?: number;
  /** Flows, and their packets: the number of hosts. */
  hosts?: number;
  /** Captured packets: whole seconds since 1970 to add to every time, kept apart so that nanoseconds survive. */
  epoch?: number;
  /** Generated traces: what makes the same trace again. */
  model?: Record<string, unknown>;
  seed?: string;
  streamVersion?: number;
}
