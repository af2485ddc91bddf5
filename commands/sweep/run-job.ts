// One whole run of a sweep, on one thread.
import { sentence } from '../../src/base/notes.js';
import { published } from '../../src/base/notes.js';
import { join } from 'node:path';
import { analyze } from '../../src/analysis/analyze.js';
import { autocorrelation } from '../../src/analysis/autocorrelation.js';
import { moments } from '../../src/analysis/descriptive.js';
import type { Verdict } from '../../src/analysis/verdict.js';
import { type ErrorCode, SelfsimError } from '../../src/base/errors.js';
import { resolveModel } from '../../src/models/resolve.js';
import { parseNumber } from '../../src/base/options/quantity.js';
import type { DelayPercentiles } from '../../src/queue/delay-histogram.js';
import { answerNotes, upstreamNotes, whyUnreachable } from '../../src/queue/notes.js';
import type { ServerSettings } from '../../src/queue/server-settings.js';
import { solve } from '../../src/queue/search.js';
import type { Target } from '../../src/queue/targets.js';
import { keepPackets, packetWorkload } from '../../src/queue/workload.js';
import { membersOf } from './measures.js';
import type { Trace } from '../../coordinator/run/trace.js';
import { hasBurstsInBins } from '../open/arrivals.js';
import { studyTrace } from '../queue/study.js';
import { type Job, type Outcome, keptName, methodOf, SERIES_GROUPS, tracesOf, wants } from './job.js';

/** Errors that one run's random numbers can cause. A retry would fail too, so they become a note on the row. */
const NOTED_ERRORS: readonly ErrorCode[] = ['CALIBRATION_FAILED', 'INVALID_INPUT', 'UNREPRESENTABLE'];
/** A verdict whose interval comes this near the model's H agrees with the model. */
const NEAR_HURST = 0.02;

export interface Task {
  job: Job;
  /** The folder for a kept trace. */
  traces?: string;
}

interface Run {
  job: Job;
  /** By measure: a value for each of its columns. */
  found: Map<string, number[]>;
  notes: Set<string>;
  throwIfStopped(): void;
}

/** A model may show its H only at scales beyond the trace's, and then every seed gives the same wrong estimate. */
function missedHurstNotes({ hurst }: Job['model'], { ci }: Verdict): string[] {
  const asked = parseNumber(hurst);
  if (!ci || !(asked < ci[0] - NEAR_HURST || asked > ci[1] + NEAR_HURST)) return [];
  return [`the model's H is ${asked}, which this trace does not show at these scales`];
}

function measureHurst(values: Float64Array, { job, found, notes }: Run): void {
  const [estimators, ofVerdict] = [membersOf(job.measure, 'hurst'), membersOf(job.measure, 'verdict')];
  if (estimators.length + ofVerdict.length === 0) return;
  // The verdict, and the check that fGn fits, rest on both of Whittle's estimators.
  const options = { ...job.analyze, estimators: [...estimators, 'whittle', 'localWhittle'] as const, lags: 0 };
  const { hurst, verdict, warnings } = analyze(values, options);
  for (const name of estimators) {
    const estimate = hurst[name];
    if ('skipped' in estimate) notes.add(`${name}: ${estimate.skipped}`);
    else found.set(`hurst.${name}`, [estimate.h]);
  }
  const { kind, text, h, ci } = verdict;
  const numbers = { h, low: ci?.[0], high: ci?.[1], longRange: Number(kind === 'long-range-dependent') };
  for (const name of ofVerdict) if (numbers[name] !== undefined) found.set(`verdict.${name}`, [numbers[name]]);
  const doubts = [...warnings, ...missedHurstNotes(job.model, verdict)];
  if (doubts.length === 0 && kind !== 'inconclusive' && kind !== 'non-stationary') return;
  for (const note of [...doubts, `analyze's verdict: ${text}`]) notes.add(note);
}

async function measureSeries(trace: Trace, run: Run): Promise<void> {
  const { job, found } = run;
  const statistics = membersOf(job.measure, 'series');
  const values = (await trace.toArray()) as Float64Array;
  if (statistics.length > 0) {
    const summary = moments(values);
    const r1 = summary.sd > 0 ? autocorrelation(values, 1)[1] : NaN;
    for (const name of statistics) found.set(`series.${name}`, [{ ...summary, r1 }[name]]);
  }
  measureHurst(values, run);
}

/** Records the group's measures from its results, of which there is one for each column. */
function record(group: 'queue' | 'dimension', results: ({ delay: DelayPercentiles } | undefined)[], run: Run): void {
  const fields = results.map((result): Record<string, unknown> => {
    const delays = Object.entries(result?.delay ?? {}).map(([name, seconds]) => [`delay.${name}`, seconds]);
    return { ...result, ...Object.fromEntries(delays) };
  });
  for (const name of membersOf(run.job.measure, group)) {
    const values = fields.map((result) => Number(result[name] ?? NaN));
    run.found.set(`${group}.${name}`, values);
  }
}

async function measureQueues(packets: Trace<'packets'>, queue: ServerSettings, run: Run): Promise<void> {
  const servers =
    run.job.specVersion === 1 ? { ...queue, bySize: Boolean(queue.link ?? queue.buffer ?? queue.bySize) } : queue;
  const { results, warnings } = published((await studyTrace(packets, {}, { servers, withCurves: false })).summary);
  for (const warning of warnings) run.notes.add(warning);
  record('queue', results, run);
}

async function measureDimensions(packets: Trace<'packets'>, targets: Target[], run: Run): Promise<void> {
  const workload = packetWorkload(await keepPackets(packets, false), packets.info);
  // A row's notes are those of its own trace, however many replications there are.
  const isReplicated = false;
  const results = targets.map((target) => {
    run.throwIfStopped();
    const solution = solve(workload, target);
    if (!solution) run.notes.add(whyUnreachable(target, workload.totals));
    else for (const note of answerNotes(target, solution, workload.totals, isReplicated)) run.notes.add(sentence(note));
    return solution?.result;
  });
  const solved = results.flatMap((result) => result ?? []);
  for (const note of upstreamNotes({ stated: packets.info.link }, solved, workload.totals))
    run.notes.add(sentence(note));
  if (resolveModel(run.job.model).shape.kind === 'series' && !hasBurstsInBins(run.job.model)) {
    run.notes.add('a series shows no bursts shorter than its interval, so real packets need at least this much');
  }
  record('dimension', results, run);
}

export async function runJob({ job, traces }: Task, throwIfStopped: () => void): Promise<Outcome> {
  const method = methodOf(job);
  const { columns, queue, targets, encoding } = method;
  const { trace, packets } = tracesOf(job, method, throwIfStopped);
  const run: Run = { job, found: new Map(), notes: new Set(), throwIfStopped };
  const { found, notes } = run;
  const note = (error: unknown): void => {
    if (!(error instanceof SelfsimError && NOTED_ERRORS.includes(error.code))) throw error;
    notes.add(error.message);
  };
  async function measureLoad(): Promise<void> {
    if (!trace.summary) for await (const slice of trace) void slice;
    found.set('load.achieved', [Number(trace.summary?.load?.achieved)]);
  }

  if (wants(job, ...SERIES_GROUPS)) await measureSeries(trace, run).catch(note);
  if (queue) await measureQueues(packets as Trace<'packets'>, queue, run).catch(note);
  if (targets) await measureDimensions(packets as Trace<'packets'>, targets, run).catch(note);
  if (encoding && traces !== undefined) {
    const { options, ...format } = encoding;
    await trace.toFile(join(traces, keptName(job.seed, encoding)), { ...format, ...options }).catch(note);
  }
  if (job.measure.includes('load.achieved')) await measureLoad().catch(note);
  for (const warning of [trace, packets].flatMap((used) => used?.summary?.warnings ?? [])) notes.add(warning);

  const values = columns.map(({ name, measure }) => {
    const value = found.get(measure)?.shift() ?? NaN;
    if (found.has(measure) && !Number.isFinite(value)) notes.add(`${name} is not defined for this trace`);
    // Adding 0 turns −0 into 0, as JSON and the CSV would.
    return Number.isFinite(value) ? value + 0 : null;
  });
  return {
    values,
    note: [...notes]
      .map((text) => text.replace(/\.$/, ''))
      .join('. ')
      .replaceAll('`', ''),
  };
}
