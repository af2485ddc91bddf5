import * as v from 'valibot';
import { choice, integer, toggle } from '../base/options/fields.js';

/** The options of single formats. */
export const writeOptionsSchema = v.strictObject({
  snaplen: v.optional(integer('pcap: keep only this many bytes of each frame', { min: 1, max: 262_144 })),
  precision: v.optional(choice('pcap: the unit of its timestamps (default: ns)', ['us', 'ns'])),
  stripFcs: v.optional(toggle('pcap: sizes count the 4-byte Ethernet checksum, so write frames 4 bytes shorter')),
  timestampUnit: v.optional(choice('mooncake: ms for AIPerf, or s for guidellm (default: ms)', ['ms', 's'])),
});

export type WriteOptions = v.InferOutput<typeof writeOptionsSchema>;
