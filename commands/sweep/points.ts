// The points of a sweep: each of its models, at each combination of the varied options that the model has.
import { invalidOption } from '../../src/base/errors.js';
import { modelCalled } from '../../src/models/model-file.js';
import { isPath } from '../../src/models/named-file.js';
import { modelOfType } from '../../src/models/resolve.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { checkRunCount, gridOf, settingOf } from './grid.js';
import { MODEL_COLUMN, type Setting } from './results.js';
import { alternatives, quote } from '../../src/base/text.js';
import { isObject, modelEntrySchema, type Options, type Spec, sweptTraceSchema } from './spec.js';
import { placed, unreadable } from './within.js';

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

async function entryOf(spec: Spec, given: unknown, name?: string): Promise<Entry> {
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

async function entriesOf(spec: Spec): Promise<Entry[]> {
  if (!spec.models) return [await entryOf(spec, { model: spec.model })];
  const entries = [];
  for (const [name, given] of Object.entries(spec.models)) {
    if (name.trim() === '') throw invalidOption('each of `models` needs a name');
    entries.push(await entryOf(spec, given, name).catch((error) => Promise.reject(placed(placeOf(name), error))));
  }
  if (entries.length === 0) throw invalidOption('`models` must have a model or more');
  return entries;
}

function placeOf(name?: string): string {
  return name === undefined ? '' : `in ${quote(name)} of \`models\``;
}

/** `interval` is an option of some models and of the trace. It goes to the trace, as it does in `generate`. */
function modelOptionsOf(type: unknown): string[] {
  return ['type', ...Object.keys(modelOfType(type).schema.entries).filter((name) => name !== 'interval')];
}

/** Adds to `known` the options that the entry's points have. */
function pointsOf(entry: Entry, varied: string[], replications: number, known: Set<string>): Point[] {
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
  const entries = await entriesOf(spec);
  const varied = [...new Set(entries.flatMap(({ vary }) => Object.keys(vary)))];
  const knownToAny = new Set<string>();
  let points: Point[] = [];
  for (const entry of entries) {
    const known = new Set<string>();
    try {
      points = points.concat(pointsOf(entry, varied, spec.replications, known));
      checkVaried(
        Object.keys(entry.vary).filter((option) => entry.vary[option] !== spec.vary[option]),
        known,
      );
    } catch (error) {
      throw placed(placeOf(entry.name), error);
    }
    checkRunCount(points.length * spec.replications);
    for (const option of known) knownToAny.add(option);
  }
  checkVaried(Object.keys(spec.vary), knownToAny);
  return { points, files: entries.flatMap(({ file }) => file ?? []) };
}
