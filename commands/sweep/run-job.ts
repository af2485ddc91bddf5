// One whole run of a sweep, on one thread.
import { join } from 'node:path';
import type { Trace } from '../../coordinator/run/trace.js';
import { analyzeSeries } from '../../src/analysis/analyze.js';
import { autocorrelation } from '../../src/analysis/autocorrelation.js';
import { moments } from '../../src/analysis/descriptive.js';
import { analyzeSchema } from '../../src/analysis/settings.js';
import type { Verdict } from '../../src/analysis/verdict.js';
import { type ErrorCode, SelfsimError } from '../../src/base/errors.js';
import { published, type Note, note } from '../../src/base/notes.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { parseNumber } from '../../src/base/options/quantity.js';
import { resolveModel } from '../../src/models/resolve.js';
import type { DelayPercentiles } from '../../src/queue/delay-histogram.js';
import { answerNotes, upstreamNotes, whyUnreachable } from '../../src/queue/notes.js';
import { solve } from '../../src/queue/search.js';
import type { ServerSettings } from '../../src/queue/server-settings.js';
import type { Target } from '../../src/queue/targets.js';
import { keepPackets, packetWorkload } from '../../src/queue/workload.js';
import { hasBurstsInBins } from '../open/arrivals.js';
import { studyTrace } from '../queue/study.js';
import { type Job, type Outcome, keptName, methodOf, SERIES_GROUPS, tracesOf, wants } from './job.js';
import { membersOf } from './measures.js';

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
  notes: Note[];
  throwIfStopped(): void;
}

/** A model may show its H only at scales beyond the trace's, and then every seed gives the same wrong estimate. */
function missedHurstNotes({ hurst }: Job['model'], { ci }: Verdict): Note[] {
  const asked = parseNumber(hurst);
  if (!ci || !(asked < ci[0] - NEAR_HURST || asked > ci[1] + NEAR_HURST)) return [];
  return [note('hurst-missed', `the model's H is ${asked}, which this trace does not show at these scales`)];
}

function measureHurst(values: Float64Array, { job, found, notes }: Run): void {
  const [estimators, ofVerdict] = [membersOf(job.measure, 'hurst'), membersOf(job.measure, 'verdict')];
  if (estimators.length + ofVerdict.length === 0) return;
  // The verdict, and the check that fGn fits, rest on both of Whittle's estimators.
  const options = { ...job.analyze, estimators: [...estimators, 'whittle', 'localWhittle'] as const, lags: 0 };
  const { hurst, verdict, notes: cautions } = analyzeSeries(values, parseOptions(analyzeSchema, options), {});
  for (const name of estimators) {
    const estimate = hurst[name];
    if ('skipped' in estimate) notes.push(note('skipped', estimate.skipped as string, { about: name }));
    else found.set(`hurst.${name}`, [estimate.h]);
  }
  const { kind, text, h, ci } = verdict;
  const numbers = { h, low: ci?.[0], high: ci?.[1], longRange: Number(kind === 'long-range-dependent') };
  for (const name of ofVerdict) if (numbers[name] !== undefined) found.set(`verdict.${name}`, [numbers[name]]);
  const doubts = [...cautions, ...missedHurstNotes(job.model, verdict)];
  if (doubts.length === 0 && kind !== 'inconclusive' && kind !== 'non-stationary') return;
  notes.push(...doubts, note('verdict', text, { about: "analyze's verdict" }));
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
  const { results, notes } = (await studyTrace(packets, {}, { servers, withCurves: false })).summary;
  run.notes.push(...notes);
  record('queue', results, run);
}

async function measureDimensions(packets: Trace<'packets'>, targets: Target[], run: Run): Promise<void> {
  const workload = packetWorkload(await keepPackets(packets, false), packets.info);
  // A row's notes are those of its own trace, however many replications there are.
  const isReplicated = false;
  const results = targets.map((target) => {
    run.throwIfStopped();
    const solution = solve(workload, target);
    if (solution) run.notes.push(...answerNotes(target, solution, workload.totals, isReplicated));
    else run.notes.push(note('unreachable', whyUnreachable(target, workload.totals)));
    return solution?.result;
  });
  const solved = results.flatMap((result) => result ?? []);
  run.notes.push(...upstreamNotes({ stated: packets.info.link }, solved, workload.totals));
  if (resolveModel(run.job.model).shape.kind === 'series' && !hasBurstsInBins(run.job.model)) {
    run.notes.push(
      note('at-least', 'a series shows no bursts shorter than its interval, so real packets need at least this much'),
    );
  }
  record('dimension', results, run);
}

/** The notes as one cell of plain sentences, in which an option is neither a flag nor quoted. */
function noteCell(notes: Note[]): string {
  const sentences = published({ notes }).warnings.map((text) => text.replace(/\.$/, ''));
  return sentences.join('. ').replaceAll('`', '');
}

export async function runJob({ job, traces }: Task, throwIfStopped: () => void): Promise<Outcome> {
  const method = methodOf(job);
  const { columns, queue, targets, encoding } = method;
  const { trace, packets } = tracesOf(job, method, throwIfStopped);
  const run: Run = { job, found: new Map(), notes: [], throwIfStopped };
  const { found, notes } = run;
  const noteError = (error: unknown): void => {
    if (!(error instanceof SelfsimError && NOTED_ERRORS.includes(error.code))) throw error;
    notes.push(note('failed', error.message));
  };
  async function measureLoad(): Promise<void> {
    if (!trace.summary) for await (const slice of trace) void slice;
    found.set('load.achieved', [Number(trace.summary?.load?.achieved)]);
  }

  if (wants(job, ...SERIES_GROUPS)) await measureSeries(trace, run).catch(noteError);
  if (queue) await measureQueues(packets as Trace<'packets'>, queue, run).catch(noteError);
  if (targets) await measureDimensions(packets as Trace<'packets'>, targets, run).catch(noteError);
  if (encoding && traces !== undefined) {
    const { options, ...format } = encoding;
    await trace.toFile(join(traces, keptName(job.seed, encoding)), { ...format, ...options }).catch(noteError);
  }
  if (job.measure.includes('load.achieved')) await measureLoad().catch(noteError);
  notes.push(...trace.notes, ...(packets?.notes ?? []));

  const values = columns.map(({ name, measure }) => {
    const value = found.get(measure)?.shift() ?? NaN;
    if (found.has(measure) && !Number.isFinite(value))
      notes.push(note('undefined', `${name} is not defined for this trace`));
    // Adding 0 turns −0 into 0, as JSON and the CSV would.
    return Number.isFinite(value) ? value + 0 : null;
  });
  return { values, note: noteCell(notes) };
}
