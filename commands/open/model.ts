// A model as an input: how long it is run, what is said of it, and one run of it as arrivals.
import * as v from 'valibot';
import { createTrace, type Trace } from '../../coordinator/run/trace.js';
import { invalidInput, invalidOption } from '../../src/base/errors.js';
import { type Note, note } from '../../src/base/notes.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import { inFile, parseOptions } from '../../src/base/options/parse.js';
import { figure } from '../../src/base/text.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { resolveModel } from '../../src/models/resolve.js';
import { asOffered } from '../../src/models/table.js';
import { type TwinOptions, countMoments, upgraded } from '../../src/models/twin/options.js';
import { MAX_PACKETS } from '../../src/queue/workload.js';
import { type ArrivalSpec, packetsPerValue } from '../../src/trace/arrival-spec.js';
import { meanSize } from '../../src/trace/size-mix.js';
import { hasBurstsInBins, MAX_SERIES_PACKETS, type ArrivalSettings, checkFlows } from './arrivals.js';
import {
  arrivalsSchema,
  type FoundModel,
  type Opened,
  type OpenModel,
  type OpenOptions,
  type OpenSettings,
  type OpenTrace,
  settingsIn,
  type ModelRun,
} from './inputs.js';

/** Without a `duration`, a model that is no twin runs for about this many packets. */
const DEFAULT_PACKETS = 1e6;
/** Its rate is measured on a trial trace, which grows until it has this many. */
const TRIAL_PACKETS = 5000;
const TRIAL_GROWTH = 8;
/** With heavy tails, the rate of so short a trace can be off by about this factor. */
const TRIAL_ERROR = 2;
const MAX_TRIALS = 12;
const MAX_TRIAL_SAMPLES = 1e7;

/** What is read here of a twin's file. */
export interface TwinFields {
  scale?: number | string;
  sizeless?: boolean;
  sizes?: unknown;
  values?: { heading?: string };
  interval?: number | string;
  words?: { arrival: string };
  classes?: { ticks?: number };
  fitted?: { bins?: number; packets?: number; mean?: number; score?: { rate: number[] }; warnings?: string[] };
}

interface RunOptions {
  seed: string;
  workers?: number;
  signal?: AbortSignal;
  onProgress?(): void;
}

/** The bytes that a value stands for in a steady flow. Undefined if the model must run as packets, however many they are. */
function flowBytesPerValue({ spec, sizes, inMemory }: ModelRun, arrivals: ArrivalSpec): number | undefined {
  if (createTrace(spec, { samples: 1 }, true).info.count === 'bytes') return 1;
  if (packetsPerValue(arrivals) !== 1) return packetsPerValue(arrivals) * meanSize(arrivals.sizes);
  return inMemory && !hasBurstsInBins(spec) ? meanSize(sizes ?? arrivals.sizes) : undefined;
}

/**
 * One run of a model, with the options that read it. That is its packets, or else the bytes in each interval if it is a
 * twin of a series that stands for too many. With `inline` it is made on the calling thread.
 */
export async function runModel(
  run: ModelRun,
  options: RunOptions,
  inline: boolean,
): Promise<[Traffic, ArrivalSettings]> {
  const { spec, start, duration, interval, sizes, growth = 1 } = run;
  const { kind, arrivals } = resolveModel(spec).shape;
  const { signal } = options;
  const bytesPerValue = arrivals && flowBytesPerValue(run, arrivals);
  if (arrivals && bytesPerValue) {
    const series = { interval: interval ?? arrivals.interval, sizes: sizes ?? arrivals.sizes };
    const samples = Math.max(1, Math.floor(duration / series.interval + 1e-9));
    const values = (await createTrace(spec, { ...options, start, samples }, inline).toArray()) as Float64Array;
    const bytes = values.map((value) => Math.max(0, value) * bytesPerValue);
    if ((growth * sumOf(bytes)) / meanSize(series.sizes) > MAX_SERIES_PACKETS)
      return [bytes, { ...series, count: 'bytes', growth, signal }];
  }
  const asPackets = { kind: 'packets', ...(kind === 'series' && { interval, sizes }) };
  return [createTrace(spec, { ...options, start, duration, ...asPackets }, inline), { growth, signal }];
}

/** The packets a second of a trial trace. Undefined if one of `longest` seconds has too few to tell. */
async function trialRate(
  run: Omit<ModelRun, 'duration'>,
  longest: number,
  signal?: AbortSignal,
): Promise<number | undefined> {
  const { shape, options } = resolveModel(run.spec);
  const interval = shape.kind === 'series' ? (run.interval ?? shape.arrivals?.interval) : undefined;
  // A trial is too short to be calibrated.
  const spec = options.calibrate ? { ...run.spec, calibrate: false } : run.spec;
  const asPackets = { kind: 'packets', seed: 'trial', signal, ...(shape.kind === 'series' && { interval }) };
  for (let trial = 0, duration = interval ?? 1e-4; trial < MAX_TRIALS; trial++, duration *= TRIAL_GROWTH) {
    if (duration > longest || (interval && duration / interval > MAX_TRIAL_SAMPLES)) break;
    let packets = 0;
    const trace = createTrace(spec, { ...asPackets, duration }, true) as Trace<'packets'>;
    for await (const { time } of trace) packets += time.length;
    if (packets >= TRIAL_PACKETS) return packets / duration;
  }
  return undefined;
}

/** The length of the trace that a twin was fitted to, or else a round time in which about a million packets come. */
async function defaultDuration(run: Omit<ModelRun, 'duration'>, signal?: AbortSignal): Promise<number> {
  const interval = run.interval ?? resolveModel(run.spec).shape.arrivals?.interval;
  const { fitted } = run.spec as TwinFields;
  if (interval && fitted?.bins) return fitted.bins * interval;
  const rate = await trialRate(run, Infinity, signal);
  if (!rate) throw invalidInput('the model sends too few packets to choose a length for its trace: give a `duration`');
  return Math.max(interval ?? 0, Number((DEFAULT_PACKETS / rate).toPrecision(1)));
}

/** Refuses, before it is made, a run whose packets a search could not hold. A steady flow has none to hold. */
export async function checkRunFits(run: ModelRun, signal?: AbortSignal): Promise<void> {
  const { shape, options } = resolveModel(run.spec);
  const { arrivals } = shape;
  if (arrivals && flowBytesPerValue(run, arrivals)) return;
  const { scale = 1 } = options as TwinOptions;
  // A twin states its rate. A trial of it could be vast, since it makes a whole bin of all the users.
  const rate = arrivals
    ? (scale * countMoments(upgraded(options as TwinOptions)).mean) / (run.interval ?? arrivals.interval)
    : ((await trialRate(run, run.duration / TRIAL_GROWTH, signal)) ?? 0);
  const expected = rate * run.duration * (run.growth ?? 1);
  if (expected <= MAX_PACKETS * (arrivals ? 1 : TRIAL_ERROR)) return;
  const packets = figure(Number(expected.toPrecision(2)));
  const problem = `a run would have about ${packets} packets, and the search holds up to ${figure(MAX_PACKETS)} in memory`;
  throw invalidOption(`${problem}: give a shorter \`duration\`${scale > 1 ? ', or a smaller `scale`' : ''}`);
}

/** With this many packets in a tick, on average, many of them share one. */
const CROWDED_TICK = 0.1;

function* twinNotes({ interval, classes, fitted, words }: TwinFields): Generator<Note> {
  for (const warning of fitted?.warnings ?? []) yield note('when-fitted', `when the twin was fitted: ${warning}`);
  // A twin has the ties of its trace's clock, which a queue takes for bursts.
  const ticks = Number(classes?.ticks);
  if (!(Number(fitted?.mean) / ticks >= CROWDED_TICK)) return;
  const grid = `the twin keeps its trace's clock, which ticks every ${figure(Number(interval) / ticks)} s`;
  const remedy = 'If the real ones did not, fit it with `spread`';
  yield note('twin-keeps-ticks', `${grid}, so the ${words?.arrival ?? 'packet'}s of a tick arrive together.`, {
    remedy,
  });
}

export function asItself({ spec, name, summaryOptions = {} }: FoundModel, { start }: OpenSettings): OpenModel {
  // The start matters if the load changes with time.
  const says = `its trace began at ${summaryOptions.start}, and here its model is run from time 0 (\`start\` sets it)`;
  return {
    name,
    run: { spec, start: start && (start.isTime ? `${start.amount}s` : start.amount), duration: Infinity },
    read: `a model: ${resolveModel(spec).type}`,
    notes: summaryOptions.start && !start ? [note('start-unused', says, { about: name })] : [],
  };
}

export async function asArrivals(found: FoundModel, options: OpenOptions, isFitted = false): Promise<OpenModel> {
  const { as, settings = {}, length, needsSizes } = options;
  const { name, run, read, notes } = asItself(found, settings);
  const model = found.spec as TwinFields;
  const { type, shape } = resolveModel(model);
  const lent = v.strictObject({
    ...v.omit(arrivalsSchema, ['start']).entries,
    interval: readOptionsSchema.entries.interval,
  });
  const own = inFile(String(name), () => parseOptions(lent, settingsIn(lent, found.summaryOptions ?? {})));
  const { interval = own.interval, sizes = own.sizes, scale = 1, signal } = settings;
  if (shape.kind === 'series' && !interval && !shape.arrivals) {
    throw invalidOption(`${type} makes a series: give \`interval\`, the time that each of its counts stands for`);
  }
  if (scale !== 1 && type !== 'twin') {
    throw invalidOption(`\`scale\` is for a trace or a twin: for ${type}, change the load or the sources`);
  }
  if (model.values?.heading === 'value') {
    const remedy = `give \`count\` bytes, bits or packets${isFitted ? '' : ' to "selfsim fit"'}`;
    throw invalidInput({ about: name, says: 'the series that was fitted does not say what its values count', remedy });
  }
  const isSizeless = model.sizeless || (model.fitted?.packets !== undefined && model.sizes === undefined);
  if (needsSizes && isSizeless && !sizes) {
    const remedy = isFitted
      ? 'the trace has none: give `sizeColumn` or `packetSize`'
      : 'this twin has none: give `sizes`';
    throw invalidOption(`service by size needs the sizes of the packets, and ${remedy}`);
  }
  const hasOwnSizes = !isSizeless && (shape.kind !== 'series' || Boolean(model.sizes ?? shape.arrivals?.count));
  const scaled = scale === 1 ? model : { ...model, scale: scale * Number(model.scale ?? 1) };
  const spec = as === 'offered' ? asOffered(scaled) : scaled;
  const duration = length ?? own.duration ?? (await defaultDuration({ spec, interval }, signal));
  const clauses = [
    isFitted ? 'a twin that was fitted to it' : read,
    resolveModel(spec).options.offered && 'as it is offered to its link',
    scale !== 1 && `${figure(scale)} times the users`,
    duration < Infinity && `run for ${figure(duration)} s${length === undefined ? ' (`duration` sets it)' : ''}`,
  ];
  return {
    name,
    run: { ...run, spec, duration, interval, sizes, growth: settings.growth },
    read: clauses.filter(Boolean).join(', '),
    notes: [...twinNotes(model), ...notes],
    isFitted,
    hasSizes: Boolean(sizes) || hasOwnSizes,
  };
}

/** More users of a trace are made by its twin. */
export async function asTwin({ name, traffic }: OpenTrace, options: OpenOptions): Promise<OpenModel> {
  const { fit, settings = {} } = options as Required<OpenOptions>;
  const twin = await fit(traffic, settingsIn(readOptionsSchema, settings), checkFlows);
  const opened = await asArrivals({ spec: twin.model, name, files: [] }, options, true);
  return { ...opened, notes: [...twin.notes, ...opened.notes] };
}

/** Refuses an option that none of the inputs would use. */
export function refuseUnusedOptions(inputs: readonly Opened[], settings: OpenSettings): void {
  const given = (name: string): boolean => settings[name as keyof OpenSettings] !== undefined;
  const forModels = inputs.some(({ run }) => run) ? undefined : ['duration', 'start'].find(given);
  if (forModels) throw invalidOption(`\`${forModels}\` is for a model; \`from\` chooses where a trace is read from`);
  if (inputs.some((input) => !input.run || input.isFitted)) return;
  const models = inputs.map(({ run }) => resolveModel(run?.spec));
  const used = models.some(({ shape }) => shape.kind === 'series') ? ['interval', 'sizes'] : [];
  const unused = [...Object.keys(readOptionsSchema.entries), 'sizes'].find(
    (name) => given(name) && !used.includes(name),
  );
  if (unused) throw invalidOption(`\`${unused}\` does not apply to ${models[0].type}: a model has its own options`);
}
