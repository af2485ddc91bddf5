import * as v from 'valibot';
import { integer, real } from '../../base/options/fields.js';

export const tailSchema = v.strictObject({
  k: v.optional(integer('how many of the largest values to use (default: chosen from the data)', { min: 2 })),
  theta: v.optional(
    real('the alternative Hill estimators use the largest n^x values (default: `k`, or their flattest stretch)', {
      above: 0,
      below: 1,
    }),
  ),
  smoothing: v.optional(integer('smoothed Hill averages from k to this many times k', { min: 2, max: 10 }), 2),
});

export type TailOptions = v.InferInput<typeof tailSchema>;
export type TailSettings = v.InferOutput<typeof tailSchema>;
