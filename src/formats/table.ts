import { TRACE_KINDS } from '../trace/slice.js';
import type { Format } from './format.js';

/** Every format that can be written. A writer's code is loaded when it is opened. */
export const FORMATS = {
  csv: {
    extensions: ['csv'],
    kinds: TRACE_KINDS,
    open: async (info) => (await import('./text/writer.js')).csvWriter(info),
  },
  txt: {
    extensions: ['txt'],
    kinds: TRACE_KINDS,
    open: async (info) => (await import('./text/writer.js')).txtWriter(info),
  },
  npy: {
    extensions: ['npy'],
    kinds: TRACE_KINDS,
    statesRows: true,
    open: async (info) => (await import('./npy/writer.js')).npyWriter(info),
  },
} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
