import * as v from 'valibot';
import { invalidOption } from '../../base/errors.js';
import { choice, field, integer, real, toggle } from '../../base/options/fields.js';
import {
  type Moments,
  needsPositiveMean,
  MAX_MOMENT,
  momentsSetBy,
  readDistribution,
} from '../marginal/distribution.js';
import {
  type MarginalSpec,
  finiteNumbers,
  marginalField,
  approximateField,
  calibrateMeanField,
} from '../marginal/field.js';

export const DEFAULT_HURST = 0.8;
/** Half of a filter's `MAX_REACH`. */
export const MAX_LAGS = 2 ** 15;

export function momentsOf({ mean, sd = 1, marginal }: Partial<Moments> & { marginal?: MarginalSpec }): Moments {
  return { mean: mean ?? (marginal !== undefined && needsPositiveMean(marginal) ? 1 : 0), sd };
}

const acf = field<string | ArrayLike<number>, string | number[]>(
  {
    help: 'file with the autocorrelation to use instead of `hurst`, from lag 0 or 1 on (AcK)',
    accepts: 'the name of a file, or a list of finite numbers',
    placeholder: 'file',
  },
  (value) => (typeof value === 'string' ? value || undefined : finiteNumbers(value)),
);

/** The options that arfima has too. The planner fills in `mean` and `sd`, so that a check can tell if they were given. */
export const gaussianEntries = {
  mean: v.optional(real('mean (default: 0, or 1 for a positive `marginal`)', { min: -MAX_MOMENT, max: MAX_MOMENT })),
  sd: v.optional(real('standard deviation (default: 1)', { above: 0, max: MAX_MOMENT })),
  marginal: v.optional(marginalField()),
  compensate: v.optional(toggle('do not compensate for the correlation that `marginal` removes'), true),
  calibrate: calibrateMeanField,
  approximate: approximateField,
};

export const schema = v.strictObject({
  hurst: v.optional(real(`Hurst parameter (default: ${DEFAULT_HURST})`, { above: 0, below: 1 })),
  method: v.optional(
    choice('stream is endless and parallel; davies-harte (exact) and paxson make the whole series at once', [
      'stream',
      'davies-harte',
      'paxson',
    ]),
    'stream',
  ),
  lags: v.optional(
    integer('keep the autocorrelation up to this lag, and make it 0 beyond (GnK)', { min: 0, max: MAX_LAGS }),
  ),
  acf: v.optional(acf),
  ...gaussianEntries,
  cumulative: v.optional(toggle('output the running sum: fractional Brownian motion')),
});

export type FgnOptions = v.InferOutput<typeof schema>;

export function checkMarginal(options: Pick<FgnOptions, 'mean' | 'sd' | 'marginal'>): void {
  const { marginal } = options;
  if (marginal === undefined) return;
  const twice = momentsSetBy(marginal).find((moment) => options[moment] !== undefined);
  if (twice) throw invalidOption(`this \`marginal\` has its own ${twice}, so leave out \`${twice}\``);
  readDistribution(marginal, momentsOf(options));
}
