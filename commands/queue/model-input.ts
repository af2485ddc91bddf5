// Decides whether an input is run as a model, and with what length and scale.
import { invalidInput, invalidOption } from '../../src/base/errors.js';
import { describeWorst, isPoor } from '../../src/twin/fit/verdict.js';
import { readModelFile } from '../../src/models/model-file.js';
import { resolveModel } from '../../src/models/resolve.js';
import { asOffered } from '../../src/models/table.js';
import { inFile, parseOptions } from '../../src/base/options/parse.js';
import { figure } from '../../src/base/text.js';
import { fitTraffic } from '../fit/fit.js';
import type { Traffic } from '../open/traffic.js';
import { checkFlows, type InputSettings, queueInputSchema } from '../open/arrivals.js';
import {
  defaultDuration,
  modelOf,
  type ModelRun,
  pathIn,
  type TrafficOrModel,
  unusedStartNotes,
} from '../open/model.js';

export interface ModelInput {
  run: ModelRun;
  /** The line that says what was run. */
  read: string;
  warnings: string[];
  /** The input was a trace, and the model is its twin. */
  isFitted: boolean;
  /** False if its packets have only a size by default. */
  hasSizes: boolean;
}

/** What is read here of a twin's file. */
interface TwinFields {
  type?: unknown;
  scale?: number | string;
  sizeless?: boolean;
  sizes?: unknown;
  interval?: number | string;
  classes?: { ticks?: number };
  fitted?: { packets?: number; mean?: number; score?: { rate: number[] }; warnings?: string[] };
}

/** With this many packets in a tick, on average, many of them share one. */
const CROWDED_TICK = 0.1;

/** A twin has the ties of its trace's clock, which a queue takes for bursts. */
function* gridNotes({ interval, classes, fitted }: TwinFields): Generator<string> {
  const ticks = Number(classes?.ticks);
  if (!(Number(fitted?.mean) / ticks >= CROWDED_TICK)) return;
  const grid = `the twin keeps its trace's clock, which ticks every ${figure(Number(interval) / ticks)} s`;
  yield `${grid}, so the packets of a tick arrive together. If the real ones did not, fit it with \`spread\``;
}

/** The options that say how a file is read. */
function readOptionsOf({ duration, scale, seed, sizes, ...options }: InputSettings): Omit<InputSettings, 'sizes'> {
  return options;
}

/** A summary of `generate` is a model file that also says how its trace was made. */
async function summaryOptionsOf(model: unknown): Promise<Partial<ModelRun>> {
  const path = pathIn(model);
  if (path === undefined) return {};
  const { duration, interval, sizes } = (await readModelFile(path)).summaryOptions ?? {};
  return inFile(path, () => parseOptions(queueInputSchema, { duration, interval, sizes }));
}

/** Undefined if `given` is a trace that is queued as it is. More users of a trace are made by its twin. */
export async function modelInputOf(
  given: TrafficOrModel,
  settings: InputSettings,
  needsSizes: boolean,
): Promise<ModelInput | undefined> {
  const { scale = 1, signal } = settings;
  const saved = await modelOf(given);
  if (!saved && scale === 1) return undefined;
  const twin = saved ? undefined : await fitTraffic(given as Traffic, readOptionsOf(settings), checkFlows);
  const model = (saved ?? twin?.model) as TwinFields;
  const { type, shape } = resolveModel(model);
  const own = await summaryOptionsOf(saved && given);
  const { interval = own.interval, sizes = own.sizes } = settings;
  if (shape.kind === 'series' && !interval && !shape.arrivals) {
    throw invalidOption(`${type} makes a series: give \`interval\`, the time that each of its counts stands for`);
  }
  if (scale !== 1 && type !== 'twin') {
    throw invalidOption(
      `\`scale\` is for a trace or a twin: for ${type}, change the load or the sources in the model's file`,
    );
  }
  const isSizeless = model.sizeless || (model.fitted?.packets !== undefined && model.sizes === undefined);
  if (needsSizes && isSizeless && !sizes) {
    const remedy = saved ? 'this twin has none: give `sizes`' : 'the trace has none: give `sizeColumn` or `packetSize`';
    throw invalidOption(`service by size needs the sizes of the packets, and ${remedy}`);
  }
  const hasSizes =
    Boolean(sizes) || (!isSizeless && (shape.kind !== 'series' || Boolean(model.sizes ?? shape.arrivals?.count)));
  const spec = scale === 1 ? asOffered(model) : { ...model, scale: scale * Number(model.scale ?? 1) };
  const duration = settings.duration ?? own.duration ?? (await defaultDuration({ spec, interval }, signal));
  const clauses = [
    saved ? `a model: ${type}` : 'a twin that was fitted to it',
    ...(resolveModel(spec).options.offered ? ['as it is offered to its link'] : []),
    ...(scale === 1 ? [] : [`${figure(scale)} times the users`]),
    `run for ${figure(duration)} s${settings.duration === undefined ? ' (`duration` sets it)' : ''}`,
  ];
  const warnings = (model.fitted?.warnings ?? []).map((warning) => `when the twin was fitted: ${warning}`);
  warnings.push(...(twin?.notes ?? []), ...gridNotes(model), ...(await unusedStartNotes(saved && given)));
  return { run: { spec, duration, interval, sizes }, read: clauses.join(', '), warnings, isFitted: !saved, hasSizes };
}

/** Refuses a twin that, by its own score, does not need the rates that its trace does. */
export function checkRatesScore({ run, isFitted }: ModelInput): void {
  const score = { rate: (run.spec as TwinFields).fitted?.score?.rate ?? [0], delay: [] };
  if (!isPoor(score)) return;
  const problem = `${isFitted ? 'the twin that `scale` needs' : 'this twin'} is a poor fit: beside its trace it ${describeWorst(score)}`;
  const remedy = 'Size the link from the trace itself, or from a better twin, as "selfsim fit" advises';
  throw invalidInput(`${problem}. ${remedy}; \`acceptPoor\` takes this one all the same`);
}

/** Refuses an option that none of the inputs would use. */
export function checkInputOptions(settings: InputSettings, models: readonly (ModelInput | undefined)[]): void {
  if (settings.duration !== undefined && !models.some(Boolean)) {
    throw invalidOption('`duration` is for a model; `from` and `to` choose a part of a trace');
  }
  if (models.some((model) => !model || model.isFitted)) return;
  const hasSeries = models.some((model) => resolveModel(model?.run.spec).shape.kind === 'series');
  const { signal, interval, ...forFiles } = readOptionsOf(settings);
  const options = hasSeries ? forFiles : { ...forFiles, interval, sizes: settings.sizes };
  const [unused] = Object.entries(options).find(([, value]) => value !== undefined) ?? [];
  if (unused) throw invalidOption(`\`${unused}\` does not apply to this model: its options are in its file`);
}
