import * as v from 'valibot';
import { integer, toggle } from '../../base/options/fields.js';
import type { TraceInfo } from '../../trace/info.js';
import { COLUMN_OPTIONS, type Format, precision } from '../format.js';

const options = {
  snaplen: v.optional(integer('pcap: keep only this many bytes of each frame', { min: 1, max: 262_144 })),
  precision,
  stripFcs: v.optional(toggle('pcap: sizes count the 4-byte Ethernet checksum, so write frames 4 bytes shorter')),
};

export const pcap: Format<'pcap', typeof options> = {
  name: 'pcap',
  extensions: ['pcap', 'cap'],
  kinds: ['packets'],
  binary: true,
  addressesFlows: true,
  options,
  defaults: { current: { precision: 'ns' }, former: { precision: 'us' } },
  signature: /^(a1b2c3d4|d4c3b2a1|a1b23c4d|4d3cb2a1|a1b2cd34|34cdb2a1)/,
  refuses: COLUMN_OPTIONS,
  reader: () => import('./reader.js'),
  open: async (info: TraceInfo, settings) => (await import('./writer.js')).pcapWriter(info, settings),
};
