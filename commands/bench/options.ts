import * as v from 'valibot';
import { outputSchema } from '../../src/formats/choose.js';
import { callbackField, signalField } from '../../src/base/options/call-options.js';
import { field, integer, list, seed } from '../../src/base/options/fields.js';
import { parseExtent, parseNumber } from '../../src/base/options/quantity.js';
import { traceSchema } from '../../coordinator/run/options.js';

type Item = number | string;

const whole = (item: unknown): number => (Number.isInteger(parseNumber(item)) ? parseNumber(item) : NaN);

/** The options that say which trace is made. They go to `generate` as they are given. */
export const workloadSchema = v.pick(traceSchema, ['slots', 'samples', 'duration', 'bin', 'count', 'interval', 'kind']);

export const settingsSchema = v.strictObject({
  workers: v.optional(
    list(
      {
        help: 'the worker counts to try (default: 1, 2, 4 and so on, up to the cores)',
        accepts: 'whole numbers from 1 to 1024, such as 1,2,4',
        placeholder: 'n,…',
      },
      { min: 1, max: 1024 },
      whole,
    ),
  ),
  slices: v.optional(
    field<Item | readonly Item[], Item[]>(
      {
        help: "the slice lengths to try (default: the model's own)",
        accepts: 'numbers or times above 0, such as 1e6,1e7',
        placeholder: 'n|time,…',
      },
      (value) => {
        const items = (typeof value === 'string' ? value.split(',') : [value].flat()) as Item[];
        return items.length > 0 && items.every((item) => parseExtent(item).amount > 0) ? items : undefined;
      },
    ),
  ),
  repeats: v.optional(integer('the timed runs of each setting; figures are their medians', { min: 1, max: 1000 }), 3),
  seed: v.optional(seed('any integer or text'), 1),
  format: v.optional(
    {
      ...outputSchema.entries.format.wrapped,
      info: { ...outputSchema.entries.format.wrapped.info, help: 'the format that is encoded' },
    },
    'msgpack',
  ),
});

export interface BenchProgress {
  done: number;
  runs: number;
}

export const benchSchema = v.strictObject({
  ...workloadSchema.entries,
  ...settingsSchema.entries,
  signal: signalField,
  onProgress: callbackField<BenchProgress>(),
});

export type BenchOptions = v.InferInput<typeof benchSchema>;
