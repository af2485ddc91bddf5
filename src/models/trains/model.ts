import * as v from 'valibot';
import { bitRate, integer } from '../../base/options/fields.js';
import { calibrateField, offeredField } from '../link/fields.js';
import type { SharedLink } from '../link/plan.js';
import type { Model } from '../model.js';
import { resolveTrains, trainsSchema, trainSources } from './sources.js';

export const frameLinkSchema = v.strictObject({
  link: v.optional(bitRate('the rate of the link'), '1Gbps'),
  gap: v.optional(
    integer('bytes of preamble and gap after each frame; they count towards `load`', { min: 0, max: 1e6 }),
    20,
  ),
});

/** A tick is the time of one byte on the link. */
export function frameLink({ link, gap }: v.InferOutput<typeof frameLinkSchema>, offered?: boolean): SharedLink {
  const ticks = { kind: 'packets', ticksPerSecond: link / 8 } as const;
  return offered ? { ...ticks, shape: ticks, offered: { overhead: gap } } : { ...ticks, shape: { ...ticks, link } };
}

const schema = v.strictObject({
  ...trainsSchema.entries,
  ...frameLinkSchema.entries,
  offered: offeredField,
  calibrate: calibrateField,
});

export const trains: Model<typeof schema, 'packets'> = {
  about: 'Pareto packet trains of mixed sizes, serialised on one link (Kramer)',
  kind: 'packets',
  examples: [
    'selfsim generate trains --load 0.5 --link 1Gbps --duration 100ms -o trace.pcap',
    'selfsim generate trains --hurst 0.9 --sizes 64:0.6,576:0.25,1518:0.15 --duration 1s -o packets.csv',
  ],
  schema,
  shape: (options) => frameLink(resolveTrains(options), options.offered).shape,
  async plan(given, context) {
    const { planLink } = await import('../link/plan.js');
    const options = resolveTrains(given);
    const { load, calibrate, gap, offered } = options;
    const populations = trainSources.bind(null, options, gap);
    return planLink({ ...frameLink(options, offered), options, populations, load, calibrate }, context);
  },
};
