import * as v from 'valibot';
import { callbackField, runSchema, signalField } from '../../src/base/options/call-options.js';
import { choice, extent, integer, seconds, seedField, text } from '../../src/base/options/fields.js';
import { outputSchema } from '../../src/formats/choose.js';
import { columns } from '../../src/formats/read-options.js';
import { conversionSchema } from '../../src/trace/conversion-plan.js';
import { FLOW_MARKS } from '../../src/trace/flows.js';
import { TRACE_KINDS } from '../../src/trace/slice.js';

export interface Progress {
  /** How far the trace has come, and where it ends, in `unit`. */
  position: number;
  end?: number;
  unit: 'slots' | 'samples' | 'seconds';
  /** The share of the work that is done, from 0 to 1; absent for an endless trace. */
  fraction?: number;
  /** Set while the parts of a split trace are held up. */
  waitingFor?: 'workers' | 'redis';
}

/** The options of a trace that are data, and so are flags too. */
export const traceSchema = v.strictObject({
  slots: v.optional(integer('the length of a trace of runs; with no length a trace is endless', { min: 1 })),
  samples: v.optional(integer('the length of a series', { min: 1 })),
  duration: v.optional(seconds('the length as a time')),
  start: v.optional(extent('the same trace, from this slot, sample or time on', { min: 0 })),
  seed: seedField,
  slice: v.optional(extent('slice length in slots, samples or time; never changes the trace')),
  ...conversionSchema.entries,
  kind: v.optional(choice(conversionSchema.entries.kind.wrapped.info.help, [...TRACE_KINDS, 'flows'])),
  marks: v.optional(columns(`of a twin with flows: columns for its packets, out of ${FLOW_MARKS.join(', ')}`)),
  ...runSchema.entries,
});

export const generateSchema = v.strictObject({
  ...traceSchema.entries,
  signal: signalField,
  onProgress: callbackField<Progress>(),
});

export type GenerateOptions = v.InferInput<typeof generateSchema>;
export type TraceOptions = v.InferOutput<typeof generateSchema>;

export const pathsSchema = v.strictObject({
  paths: v.optional(
    integer('this many independent paths of a series, as the rows of one npy matrix', { min: 1, max: 1e9 }),
  ),
});

export type PathsOptions = GenerateOptions & { paths: number | string };

export const splitSchema = v.strictObject({
  split: extent('write numbered files of this length into the folder `output`; the same command resumes it'),
  redis: v.optional(text('with `split`: have "selfsim worker"s make the parts, through this Redis', 'url')),
});

export const folderSchema = v.strictObject({ ...splitSchema.entries, ...outputSchema.entries });

export type FolderOptions = v.InferInput<typeof folderSchema>;
