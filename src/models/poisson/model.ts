import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { bitRate, toggle } from '../../base/options/fields.js';
import { meanSize } from '../../trace/size-mix.js';
import type { Model } from '../model.js';
import { checkProfile, profileEntries } from '../profile/fields.js';
import { poissonSchema, resolvePoisson } from './options.js';

const DEFAULT_LINK = 1e9;

const schema = v.strictObject({
  ...poissonSchema.entries,
  link: v.optional(bitRate('the rate that `load` is a share of (default: 1Gbps)')),
  ...profileEntries,
  calibrate: v.optional(toggle("bring this very trace's `rate` or `load` within 0.1% of the request"), false),
});

type Options = v.InferOutput<typeof schema>;

function resolve(given: Options): { options: Options; rate: number; ticksPerSecond: number } {
  checkProfile(given);
  const options = resolvePoisson(given.rate === undefined ? { ...given, link: given.link ?? DEFAULT_LINK } : given);
  const { load = NaN, link, sizes } = options;
  if (options.rate && link)
    throw invalidOption('`link` goes with `load`: a Poisson trace is the arrivals before any link');
  const rate = options.rate ?? (load * Number(link)) / (8 * meanSize(sizes));
  // Ticks only mark the edges of slices and of the trace. The packets' times are not rounded to them.
  const exponent = Math.min(12, Math.max(6, Math.ceil(Math.log10(10 * rate) - 1e-9)));
  return { options, rate, ticksPerSecond: Number(`1e${exponent}`) };
}

export const poisson: Model<typeof schema, 'packets'> = {
  about: 'Poisson arrivals, which have no memory: the yardstick for every other model',
  kind: 'packets',
  examples: [
    'selfsim generate poisson --load 0.5 --link 100Mbps --duration 10s -o poisson.msgpack',
    'selfsim generate poisson --rate 100 --sizes 500 --profile 0s:0.2,10min:1,20min:0.2 --duration 20min -o ramp.csv',
  ],
  schema,
  shape: (options) => ({ kind: 'packets', ticksPerSecond: resolve(options).ticksPerSecond }),
  plan: async (options, context) => (await import('./plan.js')).planPoisson(resolve(options), context),
};
