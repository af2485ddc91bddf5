import * as v from 'valibot';
import { bitRate, integer } from '../../base/options/fields.js';
import { MAX_PACKET_SIZE } from '../../trace/size-mix.js';
import { calibrateField, offeredField } from '../link/fields.js';
import type { SharedLink } from '../link/plan.js';
import type { Model } from '../model.js';
import { burstsSchema, checkBursts, burstSources } from './sources.js';

export const cellLinkSchema = v.strictObject({
  link: v.optional(bitRate('the rate of the link'), '155Mbps'),
  cell: v.optional(integer('the bytes in a cell, which takes one slot', { min: 1, max: MAX_PACKET_SIZE }), 53),
});

/** Runs cannot overlap, so offered cells are packets. A tick is a slot in both, and a cell takes one, whatever its bytes. */
export function cellLink({ link, cell }: v.InferOutput<typeof cellLinkSchema>, offered?: boolean): SharedLink {
  const ticks = { kind: offered ? 'packets' : 'runs', ticksPerSecond: link / (8 * cell) } as const;
  if (offered) return { ...ticks, shape: { ...ticks, cell }, offered: { overhead: 1 - cell } };
  return { ...ticks, shape: { ...ticks, cell, link } };
}

const schema = v.strictObject({
  ...burstsSchema.entries,
  ...cellLinkSchema.entries,
  offered: offeredField,
  calibrate: calibrateField,
});

export const onoff: Model<typeof schema, 'runs'> = {
  about: 'Pareto ON/OFF sources multiplexed onto one slotted link (Nikolaidis et al.)',
  kind: 'runs',
  examples: [
    'selfsim generate onoff --hurst 0.8 --load 0.2 --slots 1e9 --seed 1 --bin 1000 -o counts.npy',
    'selfsim generate onoff --link 10Gbps --duration 1s --calibrate -o runs.msgpack',
  ],
  schema,
  shape(options) {
    checkBursts(options);
    return cellLink(options, options.offered).shape;
  },
  async plan(options, context) {
    const { planLink } = await import('../link/plan.js');
    const { load, calibrate, cell, offered } = options;
    const populations = burstSources.bind(null, options, offered ? cell : undefined);
    return planLink({ ...cellLink(options, offered), options, populations, load, calibrate }, context);
  },
};
