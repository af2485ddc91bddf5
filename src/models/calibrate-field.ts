import * as v from 'valibot';
import { toggle } from '../base/options/fields.js';

/** The option of a series model that `calibrateMean` serves. It has no default, so summaries list it only when it is on. */
export const calibrateMeanField = v.optional(toggle("bring this trace's own mean within 0.1% of the model's"));

/** Plans leave it out of their `options`: a summary's model states its version, which implies it. */
export const approximateField = v.optional(
  toggle('accept a correlation or a mean that misses the one asked for, instead of stopping'),
);
