import { availableParallelism, cpus, devNull } from 'node:os';
import * as v from 'valibot';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import { traceSchema } from '../../coordinator/run/trace-options.js';
import { createTrace } from '../../coordinator/run/trace.js';
import { moments } from '../../src/analysis/descriptive.js';
import { SelfsimError } from '../../src/base/errors.js';
import { type Note, notesWhere, published } from '../../src/base/notes.js';
import { quantile } from '../../src/base/numeric/quantile.js';
import { marginOfMean } from '../../src/base/numeric/student.js';
import { callbackField, signalField } from '../../src/base/options/call-options.js';
import { field, integer, list, fixedSeedField } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { parseExtent, parseNumber } from '../../src/base/options/quantity.js';
import { counted, figure } from '../../src/base/text.js';
import { outputSchema, type FormatName } from '../../src/formats/choose.js';
import { type ModelSpec, resolveModel } from '../../src/models/resolve.js';
import type { BenchResult, BenchSummary } from './results.js';
import { runTrial, type Trial, type TrialResult } from './trial.js';

type Item = number | string;

const whole = (item: unknown): number => (Number.isInteger(parseNumber(item)) ? parseNumber(item) : NaN);

/** The options that say which trace is made. They go to `generate` as they are given. */
export const workloadSchema = v.pick(traceSchema, ['slots', 'samples', 'duration', 'bin', 'count', 'interval', 'kind']);

export const settingsSchema = v.strictObject({
  workers: v.optional(
    list(
      {
        help: 'the worker counts to try (default: 1, 2, 4 and so on, up to the cores)',
        accepts: 'whole numbers from 1 to 1024, such as 1,2,4',
        placeholder: 'n,…',
      },
      { min: 1, max: 1024 },
      whole,
    ),
  ),
  slices: v.optional(
    field<Item | readonly Item[], Item[]>(
      {
        help: "the slice lengths to try (default: the model's own)",
        accepts: 'numbers or times above 0, such as 1e6,1e7',
        placeholder: 'n|time,…',
      },
      (value) => {
        const items = (typeof value === 'string' ? value.split(',') : [value].flat()) as Item[];
        return items.length > 0 && items.every((item) => parseExtent(item).amount > 0) ? items : undefined;
      },
    ),
  ),
  repeats: v.optional(integer('the timed runs of each setting; figures are their medians', { min: 1, max: 1000 }), 3),
  seed: fixedSeedField,
  format: v.optional(
    {
      ...outputSchema.entries.format.wrapped,
      info: { ...outputSchema.entries.format.wrapped.info, help: 'the format that is encoded' },
    },
    'msgpack',
  ),
});

export interface BenchProgress {
  done: number;
  runs: number;
}

const benchSchema = v.strictObject({
  ...workloadSchema.entries,
  ...settingsSchema.entries,
  signal: signalField,
  onProgress: callbackField<BenchProgress>(),
});

export type BenchOptions = v.InferInput<typeof benchSchema>;

/** A default trace has this many default slices for each worker, and at least the minimum. It is never set by a clock. */
const SLICES_PER_WORKER = 32;
const MIN_SLICES = 256;
/** Below this, starting the workers is a large part of a run. */
const SHORT_SECONDS = 0.5;

type Setting = { workers: number; slice?: number | string };

function doublingsUpTo(limit: number): number[] {
  return [...Array.from({ length: Math.ceil(Math.log2(limit)) }, (_, power) => 2 ** power), limit];
}

/** The length option for so many of the model's default slices, whose length a trace of one tick reports. */
async function lengthForSlices(slices: number, model: object, format: FormatName): Promise<object> {
  const { kind, ticksPerSecond = NaN } = resolveModel(model).shape;
  const name = kind === 'runs' ? 'slots' : kind === 'series' ? 'samples' : 'duration';
  const probe = { [name]: name === 'duration' ? 1 / ticksPerSecond : 1, seed: 1 };
  const { slice } = await createTrace(model, probe, true).toFile(devNull, { format });
  return { [name]: slices * slice };
}

function median(runs: TrialResult[], valueOf: (run: TrialResult) => number): number {
  return quantile(Float64Array.from(runs, valueOf).sort(), 0.5);
}

function summarizeRuns({ workers }: Setting, runs: TrialResult[], base: Setting, baseRuns: TrialResult[]): BenchResult {
  const [seconds, baseSeconds] = [runs, baseRuns].map((each) => median(each, ({ summary }) => summary.seconds));
  const { slice, phases, realTimeFactor } = runs[0].summary;
  const medianPhase = (phase: string): [string, number] => [
    phase,
    median(runs, ({ summary }) => summary.phases[phase as keyof typeof phases]),
  ];
  return {
    workers,
    slice,
    seconds,
    margin: runs.length > 1 ? marginOfMean(moments(runs.map(({ summary }) => summary.seconds))) : null,
    speedUp: baseSeconds / seconds,
    efficiency: (baseSeconds * base.workers) / (seconds * workers),
    phases: Object.fromEntries(Object.keys(phases).map(medianPhase)) as BenchResult['phases'],
    megabytes: median(runs, ({ megabytes }) => megabytes),
    ...(realTimeFactor && { realTimeFactor: median(runs, ({ summary }) => Number(summary.realTimeFactor)) }),
  };
}

function benchNotes(results: BenchResult[], runs: TrialResult[][]): Note[] {
  const shortest = Math.min(...results.map(({ seconds }) => seconds));
  return notesWhere({
    'too-many-workers':
      results.some(({ workers }) => workers > availableWorkers()) &&
      `this machine suits ${counted(availableWorkers(), 'worker')}, so more than that cannot run at once`,
    'one-slice':
      results.some(({ workers }, index) => runs[index][0].summary.workers < workers) &&
      'the trace is one slice, which runs on one thread: make it longer',
    'short-run':
      shortest < SHORT_SECONDS &&
      `the shortest run took ${figure(shortest, 2)} s, much of which is start-up: a longer trace shows more speed-up`,
  });
}

/**
 * Times a model at each worker count and slice length, and checks that all of them make the same trace.
 *
 * @example
 * const { results } = await bench({ type: 'trains' }, { workers: [1, 2, 4], duration: '10min' });
 */
export async function bench(model: ModelSpec = { type: 'onoff' }, options: BenchOptions = {}): Promise<BenchSummary> {
  const {
    workers = doublingsUpTo(availableWorkers()),
    slices = [undefined],
    repeats,
    seed,
    format,
    signal,
    onProgress,
  } = parseOptions(benchSchema, options);
  const counts = [...new Set(workers)].sort((a, b) => a - b);
  const workload = {
    ...Object.fromEntries(Object.entries(options).filter(([name]) => name in workloadSchema.entries)),
    seed,
  };
  const settings = slices.flatMap((slice) => counts.map((count): Setting => ({ workers: count, slice })));
  // A bad option shows before the first run, and not after the last.
  const [{ info }] = settings.map((setting) => createTrace(model, { ...workload, ...setting }, true));
  const length =
    info.end === undefined &&
    (await lengthForSlices(Math.max(MIN_SLICES, SLICES_PER_WORKER * Math.max(...counts)), model, format));

  let done = 0;
  /** The settings take turns, so that a change in the machine's speed falls on all alike. */
  async function runEach(own: Pick<Trial, 'format'>): Promise<TrialResult[]> {
    const results = [];
    for (const setting of settings) {
      results.push(await runTrial({ model, options: { ...workload, ...length, ...setting }, ...own }, signal));
      onProgress?.({ done: ++done, runs: (repeats + 1) * settings.length });
    }
    return results;
  }
  const rounds: TrialResult[][] = [];
  while (rounds.length < repeats) rounds.push(await runEach({ format }));
  const digests = (await runEach({})).map(({ digest }) => String(digest));
  const odd = settings.find((_, index) => digests[index] !== digests[0]);
  if (odd)
    throw new SelfsimError(
      'WORKER_FAILED',
      `${JSON.stringify(odd)} made another trace than ${JSON.stringify(settings[0])}, which is a fault in selfsim`,
    );

  const runs = settings.map((_, index) => rounds.map((round) => round[index]));
  const results = settings.map((setting, index) => {
    const base = index - (index % counts.length);
    return summarizeRuns(setting, runs[index], settings[base], runs[base]);
  });
  const [[{ summary }]] = runs;
  return published({
    model: summary.model,
    seed,
    length: summary.length,
    unit: summary.unit,
    rows: summary.rows,
    format,
    repeats,
    machine: { cpu: cpus()[0]?.model ?? 'unknown', cores: availableParallelism(), node: process.version },
    results,
    digest: digests[0],
    notes: benchNotes(results, runs),
  });
}
