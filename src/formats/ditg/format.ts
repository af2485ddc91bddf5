import type { TraceInfo } from '../../trace/info.js';
import type { Format } from '../format.js';
import { headlessTable, isNamedColumn } from '../text-table/format.js';

export const ditg: Format<'ditg'> = {
  name: 'ditg',
  extensions: ['ditg'],
  kinds: ['packets'],
  restartsClock: true,
  partOptions: () => ({}),
  resembles: isNamedColumn,
  reader: headlessTable({ headings: ['gap (ms)'], holds: 'gaps' }),
  open: async (info: TraceInfo) => (await import('./writer.js')).ditgGapsWriter(info),
};

export const ditgSizes: Format<'ditg-sizes'> = {
  name: 'ditg-sizes',
  extensions: ['ditg-sizes'],
  kinds: ['packets'],
  partOptions: () => ({}),
  resembles: isNamedColumn,
  reader: headlessTable({ headings: ['size'], holds: 'series' }),
  open: async () => (await import('./writer.js')).ditgSizesWriter(),
};
