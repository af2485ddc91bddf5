import type { TraceInfo } from '../../trace/info.js';
import { TRACE_KINDS } from '../../trace/slice.js';
import { type Format, withTime } from '../format.js';

const options = { withTime };

export const csv: Format<'csv', typeof options> = {
  name: 'csv',
  extensions: ['csv'],
  kinds: [...TRACE_KINDS, 'flows'],
  holdsMarks: true,
  options,
  startOfPackets: /^time,size\n/,
  open: async (info) => (await import('./writer.js')).csvWriter(info),
};

export const txt: Format<'txt'> = {
  name: 'txt',
  extensions: ['txt'],
  kinds: TRACE_KINDS,
  lacksHeadings: true,
  // A line of numbers, with which the simulators' plain files begin too.
  startOfPackets: /^[\d. \t]+\n/,
  open: async (info: TraceInfo) => (await import('./writer.js')).txtWriter(info),
};
