import type { TraceInfo } from '../../trace/info.js';
import { TRACE_KINDS } from '../../trace/slice.js';
import { TABLE_OPTIONS, type Format } from '../format.js';

export const npy: Format<'npy'> = {
  name: 'npy',
  extensions: ['npy'],
  kinds: TRACE_KINDS,
  binary: true,
  statesRows: true,
  signature: /^934e554d5059/,
  refuses: TABLE_OPTIONS,
  reader: () => import('./reader.js'),
  open: async (info: TraceInfo) => (await import('./writer.js')).npyWriter(info),
};
