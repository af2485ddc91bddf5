// A sweep's spec: its fields, and errors that say in which of them a mistake lies.
import * as v from 'valibot';
import { traceSchema } from '../../coordinator/run/trace-options.js';
import type { AnalyzeOptions } from '../../src/analysis/settings.js';
import { invalidOption, SelfsimError, type ErrorCode } from '../../src/base/errors.js';
import { type Field, field, integer, real, fixedSeedField } from '../../src/base/options/fields.js';
import { checkNesting } from '../../src/base/options/nesting.js';
import { parseOptions, checkVersion } from '../../src/base/options/parse.js';
import { quote } from '../../src/base/text.js';
import type { OutputOptions } from '../../src/formats/choose.js';
import type { ModelSpec } from '../../src/models/resolve.js';
import type { serverSchema } from '../../src/queue/server-settings.js';
import type { targetSchema } from '../../src/queue/targets.js';
import { measuresOf, type MeasureWords } from './measures.js';
import { SWEEP_VERSION } from './results.js';

/** The rows are held in memory, and a spreadsheet has about this many. */
export const MAX_RUNS = 1e6;

export const rangeSchema = v.strictObject({ from: real(''), to: real(''), step: real('', { above: 0 }) });

/** The values of one option: a list, or a range with both its ends. */
type Values = readonly unknown[] | v.InferInput<typeof rangeSchema>;

export type Options = Record<string, unknown>;

/** The options that determine a trace, except its seed. */
export const sweptTraceSchema = v.omit(traceSchema, ['seed', 'slice', 'marks', 'workers', 'logLevel']);

export function isObject(value: unknown): value is Options {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object whose fields are checked later, by the schema that they belong to. */
export function objectField<Input = Options>(example: string): Field<Input, Options> {
  return field({ help: '', accepts: `an object such as ${example}` }, (value) => (isObject(value) ? value : undefined));
}

function objectOrText<Input>(accepts: string): Field<Input | string, Options | string> {
  return field({ help: '', accepts }, (value) =>
    isObject(value) || (typeof value === 'string' && value !== '') ? value : undefined,
  );
}

/** What is done with each trace. A spec and a job share these fields. */
export const methodEntries = {
  measure: v.optional(
    v.pipe(
      v.custom<MeasureWords>(() => true),
      v.transform(measuresOf),
    ),
    [],
  ),
  analyze: v.optional(objectField<Omit<AnalyzeOptions, 'estimators' | 'lags'>>('{ "octaves": "3:12" }'), {}),
  queue: v.optional(objectField<v.InferInput<typeof serverSchema>>('{ "utilization": 0.5 }'), {}),
  // No default: when it is absent, stamps are those that results of version 1 hold.
  dimension: v.optional(objectField<v.InferInput<typeof targetSchema>>('{ "buffer": "256KiB", "loss": "0.1%" }')),
  keep: v.optional(objectOrText<OutputOptions>('a format such as "npy" or "csv.gz", or an object of output options')),
};

/** A model with its trace and its varied options. A spec is one of these, and so is each of its `models`. */
export const modelEntrySchema = v.strictObject({
  model: objectOrText<ModelSpec>('an object such as { "type": "onoff" }, or the name of a model or of a model file'),
  trace: v.optional(objectField<v.InferInput<typeof sweptTraceSchema>>('{ "slots": 1e7, "bin": 1000 }'), {}),
  vary: v.optional(objectField<Record<string, Values>>('{ "hurst": [0.6, 0.8] }'), {}),
});

type NamedModels = Record<string, ModelSpec | string | v.InferInput<typeof modelEntrySchema>>;

const { model, ...sharedEntries } = modelEntrySchema.entries;

const specSchema = v.strictObject({
  version: v.optional(v.number()),
  model: v.optional(model),
  models: v.optional(objectField<NamedModels>('{ "bursty": { "type": "trains" }, "real": "twin.json" }')),
  ...sharedEntries,
  replications: v.optional(integer('', { min: 1, max: MAX_RUNS }), 1),
  seed: fixedSeedField,
  ...methodEntries,
});

type SpecFields = Omit<v.InferInput<typeof specSchema>, 'model' | 'models'>;

/** A sweep of one model. */
export type SweepSpec = SpecFields & { model: ModelSpec | string };
/** A sweep of several models side by side, each under a name of your choice. */
export type ModelsSweepSpec = SpecFields & { models: NamedModels };
export type Spec = v.InferOutput<typeof specSchema>;

export function parseSpec(given: unknown): Spec {
  if (!isObject(given)) throw invalidOption(`a sweep's spec must be an object, not ${quote(given)}`);
  checkNesting(given);
  checkVersion('`version`', given.version, SWEEP_VERSION);
  const spec = parseOptions(specSchema, given);
  if (!spec.model && !spec.models) throw invalidOption('`model` is missing: give one, or several as `models`');
  if (spec.model && spec.models) throw invalidOption('give `model` or `models`, not both');
  return spec;
}

/** Adds to an error of this `code` the part of the spec that it is in, such as "in `queue`". */
export function placed(place: string, error: unknown, code: ErrorCode = 'INVALID_OPTION'): unknown {
  if (!(error instanceof SelfsimError) || error.code !== code || place === '') return error;
  return invalidOption({ ...error.problem, about: [place, error.problem.about].filter(Boolean).join(', ') });
}

export function within<Result>(place: string, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw placed(place, error);
  }
}

/** Returns a `catch` handler that names the field whose file could not be read. */
export function unreadable(field: string): (error: unknown) => never {
  return (error) => {
    throw placed(`in \`${field}\``, error, 'INVALID_INPUT');
  };
}
