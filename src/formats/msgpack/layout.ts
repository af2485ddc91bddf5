// The native format: a header, a record for each slice and a closing record, one msgpack map after another.
import type { TraceInfo } from '../../trace/info.js';

export const FORMAT_NAME = 'selfsim';
export const FORMAT_VERSION = 1;

export interface HeaderRecord extends TraceInfo {
  format: typeof FORMAT_NAME;
  version: number;
}

/** `start` is as in a Slice, and `count` is the number of rows. Binary columns are little-endian. */
export type SliceRecord = { start: number; count: number } & (
  | { /** That of the first run; the rest alternate. */ state: number; duration: number[] }
  | {
      /** Doubles. */ time: Uint8Array;
      /** Unsigned, of 1, 2 or 4 bytes: length / count. */ size: Uint8Array;
      source: Uint8Array;
    }
  | { /** Doubles. */ value: Uint8Array }
);

/** A file without it was cut off. */
export interface ClosingRecord {
  end: true;
  rows: number;
}
