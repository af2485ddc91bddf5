// The points of a sweep: each of its models, at each combination of the varied options that the model has.
import * as v from 'valibot';
import { invalidOption } from '../../src/base/errors.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { figure, quote, alternatives } from '../../src/base/text.js';
import { isPath } from '../../src/models/digests.js';
import { modelOfType } from '../../src/models/resolve.js';
import { modelCalled } from '../open/model-file.js';
import { canonical, type Setting, MODEL_COLUMN } from './results.js';
import {
  MAX_RUNS,
  rangeSchema,
  isObject,
  modelEntrySchema,
  type Options,
  type Spec,
  sweptTraceSchema,
  placed,
  unreadable,
} from './spec.js';

export function settingOf(value: unknown): Setting {
  const plain = canonical(value) ?? null;
  return typeof plain === 'object' && plain !== null ? JSON.stringify(plain) : (plain as Setting);
}

function expandRange(name: string, given: object): number[] {
  const nested = v.strictObject({ vary: v.strictObject({ [name]: rangeSchema }) });
  const { from, to, step } = parseOptions(nested, { vary: { [name]: given } }).vary[name];
  const length = Math.floor((to - from) / step + 1e-9) + 1;
  if (!(length >= 1 && length <= MAX_RUNS)) {
    throw invalidOption(`\`vary.${name}\` must rise from "from" to "to" in at most ${figure(MAX_RUNS)} steps`);
  }
  // Rounded at the 15th digit of the larger end, 1.1 + 2 × 0.1 is 1.3, and −0.3 + 3 × 0.1 is 0.
  const decimals = 14 - Math.floor(Math.log10(Math.max(Math.abs(from), Math.abs(to), step)));
  return Array.from({ length }, (_, index) => +(from + index * step).toFixed(Math.min(Math.max(decimals, 0), 100)) + 0);
}

function listValues(name: string, given: unknown): unknown[] {
  if (typeof given !== 'object' || given === null) {
    throw invalidOption(
      `\`vary.${name}\` must be a list such as [0.6, 0.8] or a range such as { "from": 0.6, "to": 0.9, "step": 0.1 }, not ${quote(given)}`,
    );
  }
  const values: unknown[] = Array.isArray(given) ? given : expandRange(name, given);
  if (values.length === 0) throw invalidOption(`\`vary.${name}\` must have a value or more`);
  const seen = new Set<Setting>();
  for (const setting of values.map(settingOf)) {
    if (seen.has(setting)) throw invalidOption(`\`vary.${name}\` has ${quote(setting)} twice`);
    seen.add(setting);
  }
  return values;
}

function checkRunCount(runs: number): void {
  if (runs <= MAX_RUNS) return;
  throw invalidOption(
    `\`vary\` and \`replications\` make ${figure(runs)} runs, and a sweep may have ${figure(MAX_RUNS)}`,
  );
}

/** Every combination of the varied options. The first changes slowest. */
export function gridOf(vary: Record<string, unknown>, replications: number): Record<string, unknown>[] {
  const axes = Object.entries(vary).map(([name, given]) => ({ name, values: listValues(name, given) }));
  checkRunCount(axes.reduce((count, { values }) => count * values.length, replications));
  return axes.reduce<Record<string, unknown>[]>(
    (points, { name, values }) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}],
  );
}

const TRACE_OPTIONS = Object.keys(sweptTraceSchema.entries);

export interface Point {
  /** What its rows show: the model's name if there are several, and every varied option. */
  settings: Record<string, Setting>;
  model: Options;
  trace: Options;
}

/** One model of the sweep, with the spec's `trace` and `vary` merged into its own. */
interface Entry {
  name?: string;
  model: Options;
  trace: Options;
  vary: Options;
  /** The model file, if it has one. */
  file?: string;
}

async function readEntry(spec: Spec, given: unknown, name?: string): Promise<Entry> {
  const own = parseOptions(modelEntrySchema, isObject(given) && 'model' in given ? given : { model: given });
  const model = typeof own.model === 'string' ? await modelCalled(own.model).catch(unreadable('model')) : own.model;
  const trace = Object.entries({ ...spec.trace, ...own.trace }).filter(([option]) => own.trace[option] !== null);
  return {
    name,
    model: { ...model },
    trace: Object.fromEntries(trace),
    vary: { ...spec.vary, ...own.vary },
    file: isPath(own.model) ? own.model : undefined,
  };
}

async function readEntries(spec: Spec): Promise<Entry[]> {
  if (!spec.models) return [await readEntry(spec, { model: spec.model })];
  const entries = [];
  for (const [name, given] of Object.entries(spec.models)) {
    if (name.trim() === '') throw invalidOption('each of `models` needs a name');
    entries.push(
      await readEntry(spec, given, name).catch((error) => Promise.reject(placed(placeInModels(name), error))),
    );
  }
  if (entries.length === 0) throw invalidOption('`models` must have a model or more');
  return entries;
}

function placeInModels(name?: string): string {
  return name === undefined ? '' : `in ${quote(name)} of \`models\``;
}

/** `interval` is an option of some models and of the trace. It goes to the trace, as it does in `generate`. */
function modelOptionsOf(type: unknown): string[] {
  return ['type', ...Object.keys(modelOfType(type).schema.entries).filter((name) => name !== 'interval')];
}

/** Adds to `known` the options that the entry's points have. */
function combineOptions(entry: Entry, varied: string[], replications: number, known: Set<string>): Point[] {
  // Points that differ only in an option that their model lacks are one point.
  const points = new Map<string, Point>();
  for (const values of gridOf(entry.vary, replications)) {
    const [model, trace] = [{ ...entry.model }, { ...entry.trace }];
    const modelOptions = modelOptionsOf(values.type ?? model.type);
    for (const option of [...modelOptions, ...TRACE_OPTIONS]) known.add(option);
    const settings: Point['settings'] = entry.name === undefined ? {} : { [MODEL_COLUMN]: entry.name };
    for (const option of varied) {
      const owner = modelOptions.includes(option) ? model : TRACE_OPTIONS.includes(option) ? trace : undefined;
      if (owner && Object.hasOwn(values, option)) owner[option] = values[option] ?? undefined;
      // A model that does not vary this option may still have a fixed value for it.
      settings[option] = settingOf(owner?.[option]);
    }
    points.set(JSON.stringify(settings), { settings, model, trace });
  }
  return [...points.values()];
}

function checkVaried(varied: string[], known: Set<string>): void {
  const unknown = varied.find((option) => !known.has(option));
  if (unknown === undefined) return;
  const advice = unknown === 'model' ? 'set models side by side with `models`' : `use ${alternatives([...known])}`;
  throw invalidOption(`\`vary.${unknown}\` is not an option of the model or of its trace: ${advice}`);
}

/** Returns the points in the order of their rows, and the model files that were read. */
export async function layOut(spec: Spec): Promise<{ points: Point[]; files: string[] }> {
  const entries = await readEntries(spec);
  const varied = [...new Set(entries.flatMap(({ vary }) => Object.keys(vary)))];
  const knownToAny = new Set<string>();
  let points: Point[] = [];
  for (const entry of entries) {
    const known = new Set<string>();
    try {
      points = points.concat(combineOptions(entry, varied, spec.replications, known));
      checkVaried(
        Object.keys(entry.vary).filter((option) => entry.vary[option] !== spec.vary[option]),
        known,
      );
    } catch (error) {
      throw placed(placeInModels(entry.name), error);
    }
    checkRunCount(points.length * spec.replications);
    for (const option of known) knownToAny.add(option);
  }
  checkVaried(Object.keys(spec.vary), knownToAny);
  return { points, files: entries.flatMap(({ file }) => file ?? []) };
}
