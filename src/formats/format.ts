import type { ByteSink } from '../base/bytes.js';
import type { CountWarning } from '../base/warning-counts.js';
import type { TraceInfo } from '../trace/info.js';
import type { Block, FlowsSlice, GeneratedKind } from '../trace/slice.js';
import type { WriteOptions } from './write-options.js';

/** What came before a block in its file, or the whole of a file. */
export interface Totals {
  rows: number;
  /** Packets: the sum of their sizes, and the last one's time (the trace's start if there is none). */
  bytes: number;
  lastTime: number;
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
  /** About how many bytes a row takes, given the mean packet size. Slices are sized by it. */
  bytesPerRow(meanPacketSize: number): number;
}

export interface Format {
  /** Without the dot. */
  extensions: readonly string[];
  kinds: readonly GeneratedKind[];
  binary?: boolean;
  /** It writes a trace's marks, or itself warns of those that it leaves out. It needs no sizes. */
  holdsMarks?: boolean;
  /** Its writer keeps state between blocks, so the main thread encodes all of them, in order. */
  sequential?: boolean;
  /** The header holds the number of rows. Its length does not depend on that number, so a file's is rewritten last. */
  statesRows?: boolean;
  /** The options that only this format takes. */
  options?: readonly (keyof WriteOptions)[];
  open(info: TraceInfo<GeneratedKind>, options: WriteOptions): Promise<Writer>;
}
