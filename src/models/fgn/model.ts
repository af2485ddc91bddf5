import { invalidOption } from '../../base/errors.js';
import type { Model } from '../model.js';
import { checkMarginal, schema } from './options.js';

export const fgn: Model<typeof schema> = {
  about: 'fractional Gaussian noise, or a series with any autocorrelation and any marginal',
  examples: [
    'selfsim generate fgn --hurst 0.9 --samples 1e6 -o noise.npy',
    'selfsim generate fgn --hurst 0.7 --cumulative --start 1e12 --samples 10',
    'selfsim generate fgn --lags 256 --marginal lognormal --mean 117 --sd 80 --samples 7200 -o counts.csv',
  ],
  schema,
  shape(options) {
    if (options.hurst !== undefined && options.acf !== undefined)
      throw invalidOption('give `hurst` or `acf`, not both');
    checkMarginal(options);
    return { kind: 'series' };
  },
  plan: async (options, context) => (await import('./plan.js')).planFgn(options, context),
};
