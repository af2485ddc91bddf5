import { TRACE_KINDS } from '../../trace/slice.js';
import { LAYOUT_OPTIONS, type Format, precision, withTime } from '../format.js';

const options = { precision, withTime };

export const parquet: Format<'parquet', typeof options> = {
  name: 'parquet',
  extensions: ['parquet'],
  kinds: [...TRACE_KINDS, 'flows'],
  binary: true,
  holdsMarks: true,
  sequential: true,
  options,
  // "PAR1" could be a heading, but not before the first byte of a page or of the metadata.
  signature: /^50415231(15|$)/,
  refuses: LAYOUT_OPTIONS,
  reader: () => import('./reader.js'),
  open: async (info, settings) => (await import('./writer.js')).parquetWriter(info, settings.precision),
};
