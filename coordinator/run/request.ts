// A checked call of `generate`: what it is planned with, and what a summary records so that it can be made again.
import { stat } from 'node:fs/promises';
import { restated } from '../../src/base/errors.js';
import { parseOptions } from '../../src/base/options/parse.js';
import type { Extent } from '../../src/base/options/quantity.js';
import { randomSeed } from '../../src/base/random/key.js';
import { checkUnchanged, optionsFromFiles, withDigests } from '../../src/models/digests.js';
import type { PlanContext } from '../../src/models/model.js';
import { resolveModel, MODEL_VERSION, type ResolvedModel } from '../../src/models/resolve.js';
import { type Timeline, timelineOf } from './timeline.js';
import { generateSchema, type GenerateOptions, type TraceOptions } from './trace-options.js';

// What a summary records so that its trace can be made again.

/** A checked call of `generate`. */
export interface Request {
  resolved: ResolvedModel;
  options: TraceOptions;
  timeline: Timeline;
  seed: string;
  /** Generate on the calling thread, which is itself a worker. */
  inline: boolean;
  isResumed?: boolean;
}

export function parseRequest(model: unknown, given: unknown, inline: boolean): Request {
  const resolved = resolveModel(model);
  const options = parseOptions(generateSchema, given);
  const { seed = randomSeed() } = options;
  return { resolved, options, timeline: timelineOf(resolved.shape, options), seed, inline };
}

/** The options that say how a trace is made, and not which trace it is. */
type RunOption = 'slice' | 'workers' | 'logLevel' | 'signal' | 'onProgress';

export type RepeatOptions = Omit<GenerateOptions, RunOption>;

/** An option's value as JSON, in a form that `generate` takes. */
export function asGiven(value: unknown): unknown {
  const { amount, isTime } = Object(value) as Partial<Extent>;
  if (isTime === undefined) return structuredClone(value);
  return isTime ? `${amount}s` : amount;
}

/** The seed, length and conversion of a call, as they could be given again. */
export function optionsToRepeat({ resolved, options, seed }: Request, kind = resolved.shape.kind): RepeatOptions {
  const { slice, workers, logLevel, signal, onProgress, ...own } = options;
  // A format such as pcap turns a trace into packets with no option that says so.
  const implied = (kind === 'packets' || kind === 'flows') &&
    resolved.shape.kind !== kind &&
    !options.interval && { kind };
  const given = Object.entries({ ...own, ...implied, seed }).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, asGiven(value)]));
}

/** The model as summaries, manifests and headers record it. `planned` are the options of its plan. */
export function recordedModel(
  { resolved, options: { interval, sizes } }: Request,
  planned?: object,
): Record<string, unknown> {
  const { type, options, digests } = resolved;
  // A twin has an `interval` and `sizes` of its own. The trace's options of those names replace them.
  const overrides = Object.entries({ interval, sizes }).filter(
    ([name, value]) => value !== undefined && name in resolved.model.schema.entries,
  );
  const model = { version: MODEL_VERSION, type, ...planned, ...Object.fromEntries(overrides) };
  checkUnchanged(model, digests);
  return withDigests(model, [...optionsFromFiles(options), ...Object.keys(digests)]);
}

/** A planner's context that generates nothing: each trial of `calibrate` meets its aim. */
export function contextWithoutTrials({ window, ticksPerSecond }: Timeline): PlanContext {
  const held = new Map<string, Uint8Array>();
  /** A pipe or a device may never end, and can be read only once, where a table is read once for each column. */
  async function sourceOf(path: string): Promise<string | Uint8Array> {
    const stats = await stat(path).catch(() => undefined);
    if (!held.has(path) && (path === '-' || stats?.isFIFO() || stats?.isCharacterDevice())) {
      const { readWholeFile } = await import('../../src/io/json-file.js');
      held.set(path, (await readWholeFile(path, "a model's table from a pipe or a device")).bytes);
    }
    return held.get(path) ?? path;
  }
  return {
    window,
    ticksPerSecond,
    measureLoad: async ({ load }) => Number(load?.requested),
    measureMean: async ({ mean }) => Number(mean),
    async readSeries(path, rule, column) {
      const { readSeries } = await import('../../src/io/input/series.js');
      // A reader's advice to use its own options cannot be followed here, so the option's rule replaces it.
      const reading = readSeries(await sourceOf(path), column ? { column, input: 'series' } : {}, []);
      return (await reading.catch((error) => Promise.reject(restated(error, { remedy: rule })))).values;
    },
  };
}
