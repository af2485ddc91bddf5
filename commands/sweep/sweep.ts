import * as v from 'valibot';
import { text, toggle } from '../../src/base/options/fields.js';
import { callbackField, runSchema, signalField } from '../../src/base/options/call-options.js';
import { parseOptions } from '../../src/base/options/parse.js';
import type { SweepResult } from './results.js';
import type { ModelsSweepSpec, SweepSpec } from './spec.js';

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

/**
 * Runs a model, or several side by side, at every combination of the varied options, and measures each trace. `spec` is
 * an object, or the path of its JSON. With `output`, a sweep that was interrupted resumes where it stopped.
 *
 * @example
 * const { rows, means } = await sweep({
 *   model: { type: 'onoff' },
 *   trace: { slots: 1e7, bin: 1000 },
 *   vary: { hurst: [0.6, 0.8] },
 *   replications: 20,
 *   measure: ['load', 'verdict'],
 * });
 */
export async function sweep(
  spec: SweepSpec | ModelsSweepSpec | string,
  options: SweepOptions = {},
): Promise<SweepResult> {
  const settings = parseOptions(sweepSchema, options);
  const [{ openStudy }, { runStudy }] = await Promise.all([import('./study.js'), import('./run-study.js')]);
  return runStudy(await openStudy(spec, settings.signal), settings);
}
