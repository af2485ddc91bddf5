import * as v from 'valibot';
import { callbackField, runSchema, signalField } from '../../src/base/options/call-options.js';
import { text, toggle } from '../../src/base/options/fields.js';

export interface SweepProgress {
  /** Runs, counting those that were `resumed` from the output file. */
  done: number;
  total: number;
  resumed: number;
  /** On Redis: what holds the sweep up, if anything does. */
  waitingFor?: 'workers' | 'redis';
}

/** The options of a sweep that are data, and so are flags too. */
export const sweepFlagsSchema = v.strictObject({
  output: v.optional(text('the CSV file; the runs that it has already are not made again', 'file')),
  means: v.optional(text('a tidy CSV of the means and their intervals, a row for each point and measure', 'file')),
  restart: v.optional(toggle('overwrite the output instead of resuming it')),
  traces: v.optional(text('the folder for the traces, if the spec says "keep" (default: traces)', 'folder')),
  redis: v.optional(text('send the runs to the workers of this Redis, such as redis://host:6379', 'url')),
  ...runSchema.entries,
});

export const sweepSchema = v.strictObject({
  ...sweepFlagsSchema.entries,
  signal: signalField,
  onProgress: callbackField<SweepProgress>(),
});

export type SweepOptions = v.InferInput<typeof sweepSchema>;
export type SweepSettings = v.InferOutput<typeof sweepSchema>;
