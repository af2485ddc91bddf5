// One run of a model as arrivals, and how long to make it.
import { invalidInput, invalidOption } from '../../src/base/errors.js';
import { resolveModel } from '../../src/models/resolve.js';
import type { TwinOptions } from '../../src/models/twin/options.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import { MAX_PACKETS } from '../../src/queue/workload.js';
import { figure } from '../../src/base/text.js';
import { type ArrivalSpec, packetsPerValue } from '../../src/trace/arrival-spec.js';
import { meanSize, type SizeMix } from '../../src/trace/size-mix.js';
import { createTrace, type Trace } from '../../coordinator/run/trace.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { hasBurstsInBins, MAX_SERIES_PACKETS, type ArrivalSettings } from './arrivals.js';
import { countMoments, upgraded } from '../../src/models/twin/options.js';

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
  interval?: number | string;
  classes?: { ticks?: number };
  fitted?: { bins?: number; packets?: number; mean?: number; score?: { rate: number[] }; warnings?: string[] };
}

/** All that a thread needs, besides a seed, to make one trace of a model. */
export interface ModelRun {
  spec: object;
  /** As `generate` takes it. */
  start?: number | string;
  duration: number;
  /** These two turn a series into packets. */
  interval?: number;
  sizes?: SizeMix;
  /** The packets are to be held in memory, so a long series of packet counts becomes a flow too. */
  inMemory?: boolean;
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
  const { spec, start, duration, interval, sizes } = run;
  const { kind, arrivals } = resolveModel(spec).shape;
  const { signal } = options;
  const bytesPerValue = arrivals && flowBytesPerValue(run, arrivals);
  if (arrivals && bytesPerValue) {
    const series = { interval: interval ?? arrivals.interval, sizes: sizes ?? arrivals.sizes };
    const samples = Math.max(1, Math.floor(duration / series.interval + 1e-9));
    const values = (await createTrace(spec, { ...options, start, samples }, inline).toArray()) as Float64Array;
    const bytes = values.map((value) => Math.max(0, value) * bytesPerValue);
    if (sumOf(bytes) / meanSize(series.sizes) > MAX_SERIES_PACKETS)
      return [bytes, { ...series, count: 'bytes', signal }];
  }
  const asPackets = { kind: 'packets', ...(kind === 'series' && { interval, sizes }) };
  return [createTrace(spec, { ...options, start, duration, ...asPackets }, inline), { signal }];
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
export async function defaultDuration(run: Omit<ModelRun, 'duration'>, signal?: AbortSignal): Promise<number> {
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
  if (rate * run.duration <= MAX_PACKETS * (arrivals ? 1 : TRIAL_ERROR)) return;
  const packets = figure(Number((rate * run.duration).toPrecision(2)));
  const problem = `a run would have about ${packets} packets, and the search holds up to ${figure(MAX_PACKETS)} in memory`;
  throw invalidOption(`${problem}: give a shorter \`duration\`${scale > 1 ? ', or a smaller `scale`' : ''}`);
}
