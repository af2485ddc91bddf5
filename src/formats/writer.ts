// What a format's writer is, and how it refuses a trace that the format cannot hold.
import type { ByteSink } from '../base/bytes.js';
import { SelfsimError } from '../base/errors.js';
import { sumOf } from '../base/numeric/sum.js';
import { figure } from '../base/text.js';
import type { CountWarning } from '../base/warning-counts.js';
import type { TraceInfo } from '../trace/info.js';
import { type Block, type FlowsSlice, type TraceKind, type PacketsSlice, rowsOf, type Slice } from '../trace/slice.js';

/** What came before a block in its file, or the whole of a file. */
export interface Totals {
  rows: number;
  /** Packets: the sum of their sizes, and the last one's time (the trace's start if there is none). */
  bytes: number;
  lastTime: number;
}

export function noTotals(info: TraceInfo<TraceKind>): Totals {
  return { rows: 0, bytes: 0, lastTime: info.start };
}

export function totalsOf(block: Block | FlowsSlice): Totals {
  const rows = rowsOf(block);
  if (block.kind !== 'packets') return { rows, bytes: 0, lastTime: 0 };
  return { rows, bytes: sumOf(block.size), lastTime: block.time[rows - 1] ?? 0 };
}

export function addTotals(before: Totals, next: Totals): Totals {
  if (next.rows === 0) return before;
  return { rows: before.rows + next.rows, bytes: before.bytes + next.bytes, lastTime: next.lastTime };
}

export type ReplayCheck = (packets: PacketsSlice, countWarning: CountWarning, before: Totals) => void;

/** Lets any thread encode a `sequential` format, one group of `rows` rows at a time. Only the last group is shorter. */
export interface RowGroups {
  rows: number;
  /** Appends the group that these rows make, and returns its description. */
  encode(parts: { slice: Slice | FlowsSlice; from: number; to: number }[], out: ByteSink): Uint8Array;
  /** Takes the descriptions for the footer, in the order of the file. */
  list(description: Uint8Array): void;
}

/**
 * Writes one trace. Unless its format is `sequential`, it keeps nothing from one block to the next, because any worker
 * may encode any block. The bytes do not depend on how the trace is cut into blocks, except in msgpack, which has a
 * record for each block.
 */
export interface Writer {
  /** `rows` is given to a format that `statesRows`. */
  header?(rows: number): Uint8Array;
  /** Appends a block of one row or more. `before` is given to a writer that `looksBack`. */
  encode(block: Block | FlowsSlice, out: ByteSink, countWarning: CountWarning, before: Totals): void;
  /** The last bytes. A format that cannot hold this trace as a whole throws here. `totals` needs `looksBack`, but for its rows. */
  footer?(totals: Totals): Uint8Array;
  /** Whether a block's bytes depend on the totals before it. That costs one more task a slice. */
  looksBack?: boolean;
  /**
   * The row at which each piece of a block ends, for a format of packets that is far bulkier than their columns and does
   * not look back. A slice in a giant burst holds many times the mean, and is then encoded a piece at a time.
   */
  pieces?(block: Block | FlowsSlice): number[];
  groups?: RowGroups;
  /** Each counts the packets that the format's usual consumer would not replay as they are. */
  replayChecks?: ReplayCheck[];
  /** About how many bytes a row takes, given the mean packet size. Slices are sized by it. */
  bytesPerRow(meanPacketSize: number): number;
}

/** `problem` states the value, and says what the format takes. */
export function unrepresentable(format: string, time: number, problem: string, row = 'packet'): SelfsimError {
  return new SelfsimError('UNREPRESENTABLE', `${format} cannot hold the ${row} at ${time} s: ${problem}`);
}

export function tooLong(format: string, time: number, bytes: number, most: number): SelfsimError {
  return unrepresentable(format, time, `it has ${figure(bytes)} bytes, and the most is ${figure(most)}`);
}

/** Refuses a block of these `times`, which follows `before` packets, if that makes more than `most`. */
export function checkIndex(format: string, times: Float64Array, before: number, most: number): void {
  if (before + times.length <= most) return;
  const row = Math.max(0, most - before);
  throw unrepresentable(
    format,
    times[row],
    `its index is ${figure(before + row + 1)}, and the most is ${figure(most)}`,
  );
}

/** The largest value of each field that a simulator reads correctly from its list of flows. */
type FlowLimits = Record<'bytes' | 'host' | 'flows' | 'seconds', number>;

/** Refuses the first flow that is past a limit. */
export function checkFlowLimits(format: string, most: FlowLimits, flows: FlowsSlice, before: Totals): void {
  flows.time.forEach((time, row) => {
    const [size, source, destination] = [flows.size[row], flows.source[row], flows.destination[row]];
    function check(value: number, what: string, limit: number, remedy: string): void {
      if (value <= limit) return;
      const problem = `its ${what} is ${figure(value, 10)}, and the most is ${figure(limit, 10)}; ${remedy}`;
      throw unrepresentable(format, time, problem, 'flow');
    }
    check(size, 'size in bytes', most.bytes, 'give `maxSize` 2GB');
    check(Math.max(source, destination), 'host', most.host, 'give fewer `hosts`');
    check(before.rows + row + 1, 'number', most.flows, 'give a shorter `duration`');
    check(time, 'start in seconds', most.seconds, 'give a shorter `duration` or an earlier `start`');
    if (size === 0 || source === destination)
      throw unrepresentable(format, time, 'a flow needs one byte or more, and two different hosts', 'flow');
  });
}

/** For a format that counts time forwards: the packet is out of order, or more than `longest` s after `since`. */
export function mistimed(format: string, time: number, previous: number, since: number, longest: number): SelfsimError {
  const origin = since === previous ? `${since} s` : `the start at ${since} s`;
  const problem =
    time >= previous
      ? `it is ${figure(time - since, 10)} s after ${origin}, and the most is ${figure(longest, 10)} s`
      : `it follows ${previous} s, and times must be in order`;
  return unrepresentable(format, time, problem);
}

/** The footer of a format whose consumer rejects a trace, or hangs on it, unless it is long `enough`. */
export function refuseShort(format: string, needed: string, enough: (totals: Totals) => boolean): Writer['footer'] {
  return (totals) => {
    if (enough(totals)) return new Uint8Array();
    throw new SelfsimError('UNREPRESENTABLE', {
      says: `the trace is too short for ${format}, which needs ${needed}`,
      cause: 'too-short',
    });
  };
}

export function refuseEmpty(format: string): Writer['footer'] {
  return refuseShort(format, 'at least one packet', ({ rows }) => rows > 0);
}
