import { arrivalsSchema } from '../open/open.js';
import * as v from 'valibot';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { callbackField, runSchema, signalField } from '../../src/base/options/call-options.js';
import { choice, extent, integer, seconds } from '../../src/base/options/fields.js';

export interface CompareProgress {
  /** The model whose traces are being measured. */
  name: string;
  done: number;
  seeds: number;
}

/** The options that are the comparison's own. */
export const comparisonSchema = v.strictObject({
  bin: v.optional(extent('the width of the bins: a time, or a number of values or slots (default: chosen)')),
  count: v.optional(
    choice('what a bin, or a value of a series, counts (default: bytes, if there are sizes)', [
      'packets',
      'bytes',
      'bits',
    ]),
  ),
  duration: v.optional(seconds('compare only this much of the beginning of each trace')),
  start: arrivalsSchema.entries.start,
  limit: v.optional(
    integer('the most packets or values to use of the real trace', { min: 64, max: 2 ** 26 }),
    2_000_000,
  ),
  seeds: v.optional(
    integer('traces of each model (default: 100, and down to 5 for a long trace)', { min: 1, max: 10_000 }),
  ),
  seed: v.optional(integer('the first of those seeds', { min: 0, max: 2 ** 48 }), 1),
  ...runSchema.entries,
});

export const compareSchema = v.strictObject({
  ...readOptionsSchema.entries,
  ...comparisonSchema.entries,
  signal: signalField,
  onProgress: callbackField<CompareProgress>(),
});

export type CompareOptions = v.InferInput<typeof compareSchema>;
export type CompareSettings = v.InferOutput<typeof compareSchema>;
