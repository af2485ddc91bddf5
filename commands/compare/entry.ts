// What `compare` takes for each trace: traffic or a model, alone or with a name and reading options of its own.
import * as v from 'valibot';
import { type ReadOptions, readOptionsSchema, type InputSettings } from '../../src/formats/read-options.js';
import { deferErrors } from '../../src/io/source.js';
import { text } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { modelOf, pathIn, type TrafficOrModel, unusedStartNotes } from '../open/model.js';
import type { Traffic } from '../open/traffic.js';

type Labelled = { traffic: TrafficOrModel | PromiseLike<TrafficOrModel>; name?: string } & ReadOptions;

export type Compared = TrafficOrModel | Labelled | PromiseLike<TrafficOrModel | Labelled>;

export type Entry = { name: string } & (
  { model: object; warnings?: string[] } | { traffic: Traffic; options: Partial<InputSettings> }
);

const labelSchema = v.strictObject({ name: v.optional(text('')), ...readOptionsSchema.entries });

function isLabelled(given: unknown): given is Labelled {
  return typeof given === 'object' && given !== null && 'traffic' in given;
}

export function trafficIn(given: Compared): unknown {
  return isLabelled(given) ? given.traffic : given;
}

/** Keeps a stream or a promise that fails before its turn from ending the process. Using it throws the same error later. */
export function deferFailure(given: Compared): void {
  const traffic = trafficIn(given);
  deferErrors(traffic);
  if (typeof (traffic as PromiseLike<unknown>)?.then === 'function') Promise.resolve(traffic).catch(() => undefined);
}

/** `fallback` names a trace that has no path. */
export async function entryOf(pending: Compared, fallback: string): Promise<Entry> {
  const given = await pending;
  const { traffic: inner, ...label }: Labelled = isLabelled(given) ? given : { traffic: given };
  const traffic = await inner;
  const path = traffic === '-' ? 'standard input' : pathIn(traffic);
  const { name = path ?? fallback, ...options } = parseOptions(labelSchema, label);
  const model = await modelOf(traffic);
  return model
    ? { name, model, warnings: await unusedStartNotes(traffic) }
    : { name, traffic: traffic as Traffic, options };
}
