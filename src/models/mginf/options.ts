import * as v from 'valibot';
import { choice, real, toggle } from '../../base/options/fields.js';
import { hurstField } from '../link/fields.js';
import type { Moments } from '../marginal/distribution.js';
import { marginalField, approximateField, calibrateMeanField } from '../marginal/field.js';

/** Limits memory: departures far in the future are stored one by one, in 16 bytes each. */
const MAX_MEAN = 1e7;
/** Limits memory: no service time is much below (1 − H)/(1 − r1) samples, and a block's arrays must cover that. */
export const MAX_R1 = 0.9999;
export const DEFAULT_R1 = 0.5;

export const schema = v.strictObject({
  mean: v.optional(real('mean number of customers, which is also their variance', { above: 0, max: MAX_MEAN }), 1024),
  hurst: v.optional(hurstField('Hurst parameter'), 0.8),
  r1: v.optional(real(`autocorrelation at lag 1 (default: ${DEFAULT_R1})`, { above: 0, max: MAX_R1 })),
  method: v.optional(
    choice('mixed or simple composition, or a draw for each customer', ['mcm', 'scm', 'direct']),
    'mcm',
  ),
  marginal: v.optional(marginalField()),
  compensate: v.optional(toggle('raise the correlation of the counts, so that the values of `marginal` have `r1`')),
  calibrate: calibrateMeanField,
  approximate: approximateField,
});

export type MginfOptions = v.InferOutput<typeof schema>;

/** The moments of the Poisson counts, which are the defaults of a `marginal`. */
export function momentsOf(mean: number): Moments {
  return { mean, sd: Math.sqrt(mean) };
}
