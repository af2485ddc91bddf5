// A model in a comparison: how its traces are made and measured, on one thread.
import { createTrace } from '../../coordinator/run/trace.js';
import { invalidOption, aborted } from '../../src/base/errors.js';
import { resolveModel } from '../../src/models/resolve.js';
import { asOffered } from '../../src/models/table.js';
import { FLOW_MARKS } from '../../src/trace/flows.js';
import type { PacketsSlice } from '../../src/trace/slice.js';
import { countFactor } from '../../src/twin/scorecard/bins.js';
import { type Count, type Part, type PartLimits, summaryOf, takePackets } from '../../src/twin/scorecard/part.js';
import type { ModelRun } from '../open/inputs.js';
import type { TwinFields } from '../open/model.js';
import { measure, type Measurement, type Reference } from './measure.js';
import type { CompareSettings } from './settings.js';

/** How to generate a model's traces. It is plain data, so it can go to a thread. */
export interface ModelRecipe {
  model: object;
  start?: ModelRun['start'];
  limits: PartLimits;
  /** The model's own series is used, with this meaning. Otherwise its packets are. `factor` turns a rate into an amount. */
  series?: { interval?: number; count?: Count; factor?: number };
  /** The model without its own link, if it has one. These packets go on the comparison's links. */
  offered?: object;
  /** The time of one sample of a model whose packets are made from a series. */
  sample?: number;
  /** It is a twin whose flows are to be measured. */
  hasFlows?: boolean;
}

type Given = Pick<CompareSettings, 'interval' | 'bin' | 'count'>;

/** A series model that has no time scale, such as fgn, takes that of the options or of the real series. */
function timelessSeries(name: string, { interval, bin, count }: Given, real?: Part): ModelRecipe['series'] {
  if (real?.kind === 'series') {
    // `bin` adds up the real values, and a model that was fitted to those sums makes sums.
    return { interval: real.interval, count: real.count };
  }
  const seconds = interval ?? bin?.amount;
  if (real && seconds === undefined) {
    throw invalidOption(`${name}: this series has no time scale, and the real trace has one: give \`interval\``);
  }
  return { interval: seconds, count: count ?? (seconds === undefined ? undefined : 'packets') };
}

/** Without `real`, the model itself stands for the real trace. */
export function recipeFor(
  name: string,
  { spec: model, start }: ModelRun,
  given: Given,
  limits: PartLimits,
  real?: Part,
): ModelRecipe {
  const { kind, interval } = createTrace(model, { seed: 0 }, true).info;
  const { arrivals } = resolveModel(model).shape;
  const count: Count = arrivals?.count ?? 'packets';
  const factor = arrivals?.factor;
  // A twin of a series, standing for the real trace, is a series as long as that one was.
  const { bins, packets } = (model as TwinFields).fitted ?? {};
  if (!real && interval && bins && packets === undefined) {
    const seconds = limits.seconds ?? bins * interval;
    return { model, start, limits: { ...limits, seconds }, series: { interval, count, factor } };
  }
  const used = real && summaryOf(real);
  const asLong = { ...limits, seconds: used?.seconds ?? limits.seconds };
  if (kind === 'series') {
    const isPlainSeries = real?.kind === 'series' && countFactor(count, real.count) !== undefined;
    const hasFlows = Boolean(arrivals?.twin?.options.flows && (!real || (real.kind === 'packets' && real.flows)));
    if (interval !== undefined && !isPlainSeries) return { model, start, limits: asLong, sample: interval, hasFlows };
    const series = interval === undefined ? timelessSeries(name, given, real) : { interval, count, factor };
    return { model, start, limits: used && used.seconds === undefined ? { rows: used.rows } : asLong, series };
  }
  if (used && used.seconds === undefined) {
    throw invalidOption(`${name} makes packets, and the real series has no time scale: give its \`interval\``);
  }
  const hidesBursts = asOffered(model) !== model && !('offered' in model && model.offered !== undefined);
  return { model, start, limits: asLong, offered: hidesBursts ? asOffered(model) : undefined };
}

/** Generates on the calling thread. `onProgress` may throw, to stop it. */
async function generatePart(recipe: ModelRecipe, seed: number, onProgress: () => void): Promise<Part> {
  const { model, start, limits, series, sample, hasFlows } = recipe;
  const { rows, seconds } = limits;
  if (series) {
    const { factor = 1, ...meaning } = series;
    const wanted = seconds && series.interval ? Math.max(1, Math.round(seconds / series.interval)) : rows;
    const samples = Math.min(wanted, rows);
    const values = (await createTrace(model, { start, samples, seed, onProgress }, true).toArray()) as Float64Array;
    return { kind: 'series', values: values.map((value) => value * factor), ...meaning, isCut: samples < wanted };
  }
  // A series' packets come in whole samples, so the last sample is generated whole and then cut.
  const length = seconds === undefined ? {} : sample ? { samples: Math.ceil(seconds / sample) } : { duration: seconds };
  const marks = hasFlows ? FLOW_MARKS : undefined;
  const trace = createTrace(model, { ...length, start, marks, kind: 'packets', seed, onProgress }, true);
  const part = await takePackets(trace as AsyncIterable<PacketsSlice>, limits, trace.info.start, hasFlows);
  const isShort = seconds === undefined || (part.isCut && part.seconds < seconds);
  return isShort ? part : { ...part, seconds, isCut: false };
}

/** `offered` is the same traffic before the model's own link, which would hide its bursts from any other. */
export async function modelParts(
  recipe: ModelRecipe,
  seed: number,
  onProgress: () => void,
): Promise<{ part: Part; offered?: Part }> {
  const part = await generatePart(recipe, seed, onProgress);
  return {
    part,
    offered: recipe.offered && (await generatePart({ ...recipe, model: recipe.offered }, seed, onProgress)),
  };
}

/** Generates and measures some of a model's traces on this thread. Only the views of `picturedSeed` are returned. */
export async function measureSeeds(
  task: { recipe: ModelRecipe; reference: Reference; seeds: number[]; picturedSeed: number },
  throwIfStopped: () => void,
): Promise<Measurement[]> {
  const measurements = [];
  for (const seed of task.seeds) {
    const { part, offered } = await modelParts(task.recipe, seed, throwIfStopped);
    const measured = await measure(part, task.reference, seed, offered);
    measurements.push(seed === task.picturedSeed ? measured : { ...measured, views: undefined });
    throwIfStopped();
  }
  return measurements;
}

/** A function that throws once the signal is aborted. */
export function abortCheck(signal?: AbortSignal): () => void {
  return () => {
    if (signal?.aborted) throw aborted(signal);
  };
}
