import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { choice, integer, real } from '../../base/options/fields.js';
import { exponentialWithMean, paretoWithMean } from '../link/distribution.js';
import { hurstField, loadField, sourcesField, shapeFor } from '../link/fields.js';
import type { Population } from '../link/population.js';

/** The options of the sources, apart from those of their link. */
export const burstsSchema = v.strictObject({
  hurst: v.optional(hurstField('the Hurst parameter H; periods are Pareto of shape 3 − 2H'), 0.8),
  load: v.optional(loadField, 0.2),
  burst: v.optional(real('the mean burst, in cells', { min: 1, max: 1e9 }), 10),
  sources: v.optional(sourcesField, 500),
  off: v.optional(choice('the distribution of the OFF periods', ['pareto', 'exponential']), 'pareto'),
  maxBurst: v.optional(integer('the longest burst, in cells; `burst` and `load` still hold', { min: 1 })),
});

type BurstOptions = v.InferOutput<typeof burstsSchema>;

export function checkBursts(options: BurstOptions): BurstOptions {
  const { burst, maxBurst } = options;
  if (maxBurst !== undefined && maxBurst < burst) {
    throw invalidOption(`\`maxBurst\` must be at least the mean \`burst\`, ${burst}, not ${maxBurst}`);
  }
  return options;
}

/** Nikolaidis et al., §2.1, whose N, U and B are `sources`, `load` and `burst`. With `packetSize`, each cell is a packet. */
export function burstSources(
  { hurst, load, burst, sources, off, maxBurst }: BurstOptions,
  packetSize: number | undefined,
  stretch: number,
): Population[] {
  const shape = shapeFor(hurst);
  // The paper prints E[ON]·(1 − U/N), which would load each source to a half.
  const meanOff = stretch * burst * (sources / load - 1);
  return [
    {
      count: sources,
      on: paretoWithMean(shape, burst, maxBurst),
      off: off === 'pareto' ? paretoWithMean(shape, meanOff) : exponentialWithMean(meanOff),
      onShare: load / sources,
      spacing: 1,
      work: 1,
      size: packetSize ?? 0,
      rate: (packetSize ? burst : 1) / (burst + meanOff),
    },
  ];
}
