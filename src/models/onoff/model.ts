import * as v from 'valibot';
import { invalidOption } from '../../errors.js';
import { calibrateField, hurstField, LOAD_REMEDY, loadField, sourcesField } from '../../link/fields.js';
import { bitRate, choice, integer, real } from '../../options/fields.js';
import { MAX_PACKET_SIZE } from '../../trace/size-mix.js';
import type { Model } from '../model.js';
import { burstSources } from './sources.js';

/** The options of the sources, apart from those of their link. */
export const burstsSchema = v.strictObject({
  hurst: v.optional(hurstField('the Hurst parameter H; periods are Pareto of shape 3 − 2H'), 0.8),
  load: v.optional(loadField, 0.2),
  burst: v.optional(real('the mean burst, in cells', { min: 1, max: 1e9 }), 10),
  sources: v.optional(sourcesField, 500),
  off: v.optional(choice('the law of the OFF periods', ['pareto', 'exponential']), 'pareto'),
  maxBurst: v.optional(integer('the longest burst, in cells; `burst` and `load` still hold', { min: 1 })),
});

export type BurstOptions = v.InferOutput<typeof burstsSchema>;

export const cellLinkSchema = v.strictObject({
  link: v.optional(bitRate('the rate of the link'), '155Mbps'),
  cell: v.optional(integer('the bytes in a cell, which takes one slot', { min: 1, max: MAX_PACKET_SIZE }), 53),
});

export function checkBursts(options: BurstOptions): BurstOptions {
  const { burst, maxBurst } = options;
  if (maxBurst !== undefined && maxBurst < burst) {
    throw invalidOption(`\`maxBurst\` must be at least the mean \`burst\`, ${burst}, not ${maxBurst}`);
  }
  return options;
}

export function cellShape({ link, cell }: v.InferOutput<typeof cellLinkSchema>): {
  kind: 'runs';
  ticksPerSecond: number;
  cell: number;
} {
  return { kind: 'runs', ticksPerSecond: link / (8 * cell), cell };
}

const schema = v.strictObject({ ...burstsSchema.entries, ...cellLinkSchema.entries, calibrate: calibrateField });

export const onoff: Model<typeof schema> = {
  about: 'Pareto ON/OFF sources multiplexed onto one slotted link (Nikolaidis et al.)',
  examples: [
    'selfsim generate onoff --hurst 0.8 --load 0.2 --slots 1e9 --seed 1 --bin 1000 -o counts.npy',
    'selfsim generate onoff --link 10Gbps --duration 1s --calibrate -o runs.msgpack',
  ],
  schema,
  shape(options) {
    checkBursts(options);
    return cellShape(options);
  },
  async plan(options, context) {
    const { planLink } = await import('../../link/plan.js');
    const { load, calibrate } = options;
    const { ticksPerSecond } = cellShape(options);
    const populations = burstSources.bind(null, options);
    return planLink(
      { kind: 'runs', ticksPerSecond, options, populations, load, calibrate, remedy: LOAD_REMEDY },
      context,
    );
  },
};
