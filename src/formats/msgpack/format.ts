import type { TraceInfo } from '../../trace/info.js';
import { TRACE_KINDS } from '../../trace/slice.js';
import { COLUMN_OPTIONS, type Format } from '../format.js';

export const msgpack: Format<'msgpack'> = {
  name: 'msgpack',
  extensions: ['msgpack'],
  kinds: TRACE_KINDS,
  binary: true,
  holdsMarks: true,
  // A map in which "format" is "selfsim".
  signature: /^(8.|de|df)(..)*?a6666f726d6174a773656c6673696d/,
  refuses: COLUMN_OPTIONS,
  reader: () => import('./reader.js'),
  open: async (info: TraceInfo) => (await import('./writer.js')).msgpackWriter(info),
};
