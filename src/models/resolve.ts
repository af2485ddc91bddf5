import type * as v from 'valibot';
import { invalidOption } from '../base/errors.js';
import { parseOptions, checkVersion } from '../base/options/parse.js';
import { alternatives, quote } from '../base/text.js';
import { checkNoneMissing, type Digests } from './digests.js';
import type { Model, TraceShape } from './model.js';
import { MODELS } from './table.js';
import { TWIN_VERSION } from './twin/options.js';

/** The version of model files, which are model objects as JSON. Twins have a newer one as well. */
export const MODEL_VERSION = 1;

export type ModelType = keyof typeof MODELS;

/** A model as users give it: its `type`, and any of that type's options, which the reference lists. */
export type ModelSpec = {
  [Type in ModelType]: { type: Type; version?: number; digests?: Digests } & v.InferInput<
    (typeof MODELS)[Type]['schema']
  >;
}[ModelType];

export interface ResolvedModel {
  type: ModelType;
  model: Model;
  options: Record<string, unknown>;
  shape: TraceShape;
  /** If the model is a summary's: what its measured data must be. */
  digests: Digests;
}

export function modelOfType(type: unknown): Model {
  if (typeof type === 'string' && Object.hasOwn(MODELS, type)) return MODELS[type as ModelType] as Model;
  const types = alternatives(Object.keys(MODELS));
  throw invalidOption(
    type === undefined
      ? `the model needs a "type": ${types}`
      : `the model's "type" must be ${types}, not ${quote(type)}`,
  );
}

/** Checks a model object, and fills in its defaults. */
export function resolveModel(spec: unknown): ResolvedModel {
  if (typeof spec !== 'object' || spec === null || Array.isArray(spec)) {
    throw invalidOption(`a model must be an object such as { "type": "onoff" }, not ${quote(spec)}`);
  }
  const { type, version, digests, ...given } = spec as Record<string, unknown>;
  checkVersion(`the model's "version"`, version, type === 'twin' ? TWIN_VERSION : MODEL_VERSION);
  const model = modelOfType(type);
  checkNoneMissing(spec as Record<string, unknown>);
  const options = parseOptions(model.schema, given);
  const resolved = { type: type as ModelType, model, options, shape: model.shape(options), digests: Object(digests) };
  return version === undefined ? resolved : asStored(resolved);
}

/** A model that states its version, or that a folder holds, must give its trace again whatever that misses. */
export function asStored(resolved: ResolvedModel): ResolvedModel {
  const { model, options } = resolved;
  return 'approximate' in model.schema.entries ? { ...resolved, options: { approximate: true, ...options } } : resolved;
}
