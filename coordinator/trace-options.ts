import * as v from 'valibot';
import { choice, extent, field, integer, seconds, seed } from '../src/options/fields.js';
import { conversionSchema } from '../src/trace/conversion-plan.js';
import { LOG_LEVELS } from './log.js';

export const MAX_WORKERS = 1024;

export interface Progress {
  /** How far the trace has come, and where it ends, in `unit`. */
  position: number;
  end?: number;
  unit: 'slots' | 'samples' | 'seconds';
  /** The share of the work that is done, from 0 to 1; absent for an endless trace. */
  fraction?: number;
}

/** Options that every long-running call has. */
export const runSchema = v.strictObject({
  workers: v.optional(
    integer('worker threads; never changes the result (default: the cores)', { min: 1, max: MAX_WORKERS }),
  ),
  logLevel: v.optional(choice(`JSON logs on standard error: ${LOG_LEVELS.join(', ')}`, LOG_LEVELS), 'silent'),
});

/** The options of a trace that are data, and so are flags too. */
export const traceSchema = v.strictObject({
  slots: v.optional(integer('the length of a trace of runs; with no length a trace is endless', { min: 1 })),
  samples: v.optional(integer('the length of a series', { min: 1 })),
  duration: v.optional(seconds('the length as a time')),
  start: v.optional(extent('the same trace, from this slot, sample or time on', { min: 0 })),
  seed: v.optional(seed('any integer or text (default: drawn at random, and reported)')),
  slice: v.optional(extent('slice length in slots, samples or time; never changes the trace')),
  ...conversionSchema.entries,
  ...runSchema.entries,
});

export const signalField = v.optional(
  field<AbortSignal, AbortSignal>({ help: '', accepts: 'an AbortSignal' }, (value) =>
    value instanceof AbortSignal ? value : undefined,
  ),
);

export function callbackField<Argument>(): v.OptionalSchema<v.GenericSchema<(argument: Argument) => void>, undefined> {
  type Callback = (argument: Argument) => void;
  const read = (value: unknown): Callback | undefined =>
    typeof value === 'function' ? (value as Callback) : undefined;
  return v.optional(field<Callback, Callback>({ help: '', accepts: 'a function' }, read));
}

export const generateSchema = v.strictObject({
  ...traceSchema.entries,
  signal: signalField,
  onProgress: callbackField<Progress>(),
});

export type GenerateOptions = v.InferInput<typeof generateSchema>;
export type TraceOptions = v.InferOutput<typeof generateSchema>;
