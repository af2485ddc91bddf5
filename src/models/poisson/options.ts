import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { real } from '../../base/options/fields.js';
import { sizeMix } from '../../trace/size-mix.js';

const DEFAULT_LOAD = 0.5;

/** The options that a Poisson population of `mix` has too. */
export const poissonSchema = v.strictObject({
  rate: v.optional(real('packets a second', { min: 1e-9, max: 1e11 })),
  load: v.optional(
    real(`in place of \`rate\`: the share of \`link\` that the packets fill (default: ${DEFAULT_LOAD})`, {
      min: 1e-12,
      max: 100,
    }),
  ),
  sizes: v.optional(sizeMix('packet sizes in bytes: imix, one size, or size:share,… by packets'), 'imix'),
});

export type PoissonOptions = v.InferOutput<typeof poissonSchema>;

/** Checks the options, and returns them with exactly one of `rate` and `load`. */
export function resolvePoisson<Options extends PoissonOptions>(options: Options): Options {
  if (options.rate === undefined) return { ...options, load: options.load ?? DEFAULT_LOAD };
  if (options.load !== undefined) throw invalidOption('`rate` and `load` both set the rate: give one of them');
  return options;
}
