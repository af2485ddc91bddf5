import { invalidOption } from '../../base/errors.js';
import { isStationary } from '../../base/numeric/stationarity.js';
import { checkMarginal } from '../fgn/options.js';
import type { Model } from '../model.js';
import { checkD, schema } from './options.js';

export const arfima: Model<typeof schema> = {
  about: 'ARFIMA(p, d, q): long-range dependence with chosen short-range correlation, and any marginal',
  examples: [
    'selfsim generate arfima --d 0.3 --ar 0.5,0.1 --samples 1e6 -o series.npy',
    'selfsim generate arfima --hurst 0.9 --ma -0.4 --marginal gamma --mean 200 --sd 80 --samples 7200 -o counts.csv',
  ],
  schema,
  shape(options) {
    checkD(options);
    if (!isStationary(options.ar ?? [])) {
      throw invalidOption(
        '`ar` makes the series non-stationary: 1 − ar₁·z − ar₂·z² − … has a root on or inside the unit circle',
      );
    }
    checkMarginal(options);
    return { kind: 'series' };
  },
  plan: async (options, context) => (await import('./plan.js')).planArfima(options, context),
};
