import * as v from 'valibot';
import { type ReadOptions, readOptionsSchema } from '../../src/formats/read-options.js';
import { field } from '../../src/options/fields.js';

export const signalField = v.optional(
  field<AbortSignal, AbortSignal>({ help: '', accepts: 'an AbortSignal' }, (value) =>
    value instanceof AbortSignal ? value : undefined,
  ),
);

export const inputSchema = v.strictObject({ ...readOptionsSchema.entries, signal: signalField });

export type InputOptions = ReadOptions & { signal?: AbortSignal };
export type InputSettings = v.InferOutput<typeof inputSchema>;
