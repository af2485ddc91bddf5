import * as v from 'valibot';
import { callbackField, runSchema, signalField } from '../../src/base/options/call-options.js';
import { choice, extent, fixedSeedField, integer, seconds } from '../../src/base/options/fields.js';
import { parseNumber } from '../../src/base/options/quantity.js';
import { deriveKey } from '../../src/base/random/key.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { arrivalsSchema } from '../open/inputs.js';

export interface CompareProgress {
  /** The model whose traces are being measured. */
  name: string;
  done: number;
  seeds: number;
}

/** A model's seeds count up from a number. Any other seed stands for a number that is derived from it. */
function firstSeed(seed: string): number {
  const number = parseNumber(seed);
  return Number.isInteger(number) && number >= 0 && number <= 2 ** 48 ? number : deriveKey(seed)[0];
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
  seed: v.optional({ ...v.pipe(fixedSeedField.wrapped, v.transform(firstSeed)), info: fixedSeedField.wrapped.info }, 1),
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
