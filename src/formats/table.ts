import { TRACE_KINDS } from '../trace/slice.js';
import type { Format } from './format.js';

/** Every format that can be written. A writer's code is loaded when it is opened. */
export const FORMATS = {
  csv: {
    extensions: ['csv'],
    kinds: TRACE_KINDS,
    open: async (info) => (await import('./text/writer.js')).textWriter('csv', info),
  },
  txt: {
    extensions: ['txt'],
    kinds: TRACE_KINDS,
    open: async (info) => (await import('./text/writer.js')).textWriter('txt', info),
  },
  npy: {
    extensions: ['npy'],
    kinds: TRACE_KINDS,
    statesRows: true,
    open: async (info) => (await import('./npy/writer.js')).npyWriter(info),
  },
  msgpack: {
    extensions: ['msgpack'],
    kinds: TRACE_KINDS,
    open: async (info) => (await import('./msgpack/writer.js')).createWriter(info),
  },
  pcap: {
    extensions: ['pcap', 'cap'],
    kinds: ['packets'],
    options: ['snaplen', 'precision', 'stripFcs'],
    open: async (info, options) => (await import('./pcap/writer.js')).pcapWriter(info, options),
  },
  ns2: {
    extensions: ['ns2'],
    kinds: ['packets'],
    open: async (info) => (await import('./ns2/writer.js')).ns2Writer(info),
  },
  ns3: {
    extensions: ['ns3'],
    kinds: ['packets'],
    open: async (info) => (await import('./ns3/writer.js')).ns3Writer(info),
  },
  mahimahi: {
    extensions: ['mahimahi'],
    kinds: ['packets'],
    open: async (info) => (await import('./mahimahi/writer.js')).mahimahiWriter(info),
  },
  ditg: {
    extensions: ['ditg'],
    kinds: ['packets'],
    open: async (info) => (await import('./ditg/writer.js')).ditgGapsWriter(info),
  },
  'ditg-sizes': {
    extensions: ['ditg-sizes'],
    kinds: ['packets'],
    open: async () => (await import('./ditg/writer.js')).ditgSizesWriter(),
  },
  bellcore: {
    extensions: ['bellcore', 'tl'],
    kinds: ['packets'],
    open: async (info) => (await import('./bellcore/writer.js')).bellcoreWriter(info),
  },
} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
