// The native format: a header, a record for each slice and a closing record, one msgpack map after another.
// docs/formats.md lists their fields.
import type { TraceInfo } from '../../trace/info.js';

export const FORMAT_NAME = 'selfsim';
export const FORMAT_VERSION = 1;

export interface HeaderRecord extends TraceInfo {
  format: typeof FORMAT_NAME;
  version: number;
}

/** A file without it was cut off. */
export interface ClosingRecord {
  end: true;
  rows: number;
}
