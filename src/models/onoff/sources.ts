import { shapeFor } from '../link/fields.js';
import { exponentialWithMean, paretoWithMean } from '../link/distribution.js';
import type { Population } from '../link/population.js';
import type { BurstOptions } from './options.js';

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
