import { readDistribution } from '../marginal/distribution.js';
import type { Model } from '../model.js';
import { momentsOf, schema } from './options.js';

export const mginf: Model<typeof schema> = {
  about: 'the occupancy of an M/G/∞ queue: counts with a chosen mean, Hurst parameter and lag-1 correlation',
  examples: [
    'selfsim generate mginf --mean 16384 --hurst 0.9 --r1 0.9 --samples 1e6 -o counts.npy',
    'selfsim generate mginf --mean 16384 --marginal lognormal:mean=5000,sd=3000 --samples 1e5 -o frames.csv',
  ],
  schema,
  shape({ mean, marginal }) {
    if (marginal !== undefined) readDistribution(marginal, momentsOf(mean));
    return { kind: 'series' };
  },
  plan: async (options, context) => (await import('./plan.js')).planMginf(options, context),
};
