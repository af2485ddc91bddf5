import { availableParallelism, cpus, devNull } from 'node:os';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import { moments } from '../../src/analysis/descriptive.js';
import { quantile } from '../../src/base/numeric/quantile.js';
import type { BenchResult, BenchSummary } from './results.js';
import { SelfsimError } from '../../src/base/errors.js';
import type { FormatName } from '../../src/formats/choose.js';
import { type ModelSpec, resolveModel } from '../../src/models/resolve.js';
import { marginOfMean } from '../../src/base/numeric/student.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { counted, figure } from '../../src/base/text.js';
import { type BenchOptions, benchSchema, workloadSchema } from './options.js';
import { runTrial, type Trial, type TrialResult } from './trial.js';
import { createTrace } from '../../coordinator/run/create-trace.js';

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
async function lengthOf(slices: number, model: object, format: FormatName): Promise<object> {
  const { kind, ticksPerSecond = NaN } = resolveModel(model).shape;
  const name = kind === 'runs' ? 'slots' : kind === 'series' ? 'samples' : 'duration';
  const probe = { [name]: name === 'duration' ? 1 / ticksPerSecond : 1, seed: 1 };
  const { slice } = await createTrace(model, probe, true).toFile(devNull, { format });
  return { [name]: slices * slice };
}

function median(runs: TrialResult[], valueOf: (run: TrialResult) => number): number {
  return quantile(Float64Array.from(runs, valueOf).sort(), 0.5);
}

function resultOf({ workers }: Setting, runs: TrialResult[], base: Setting, baseRuns: TrialResult[]): BenchResult {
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

function warningsFor(results: BenchResult[], runs: TrialResult[][]): string[] {
  const shortest = Math.min(...results.map(({ seconds }) => seconds));
  return [
    results.some(({ workers }) => workers > availableWorkers()) &&
      `this machine suits ${counted(availableWorkers(), 'worker')}, so more than that cannot run at once`,
    results.some(({ workers }, index) => runs[index][0].summary.workers < workers) &&
      'the trace is one slice, which runs on one thread: make it longer',
    shortest < SHORT_SECONDS &&
      `the shortest run took ${figure(shortest, 2)} s, much of which is start-up: a longer trace shows more speed-up`,
  ].filter((warning) => warning !== false);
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
    (await lengthOf(Math.max(MIN_SLICES, SLICES_PER_WORKER * Math.max(...counts)), model, format));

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
    return resultOf(setting, runs[index], settings[base], runs[base]);
  });
  const [[{ summary }]] = runs;
  return {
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
    warnings: warningsFor(results, runs),
  };
}
