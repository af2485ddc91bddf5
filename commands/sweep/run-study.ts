// Runs a study: skips the runs that its file has, makes the others here or through Redis, and records each.
import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import * as v from 'valibot';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import type { WaitingFor } from '../../coordinator/redis/client.js';
import { untilAborted } from '../../src/base/abort.js';
import { aborted, invalidOption } from '../../src/base/errors.js';
import { type Log, openLog } from '../../src/base/log.js';
import { type Note, note, published } from '../../src/base/notes.js';
import { counted, quote } from '../../src/base/text.js';
import { openOutput, STANDARD_OUTPUT } from '../../src/io/output/file.js';
import { completing } from '../../src/io/output/output.js';
import { refuseOtherKind, refuseSameFile } from '../../src/io/overwrite.js';
import { openThreads } from '../threads.js';
import { type Job, type Outcome, JOB_NAME, outcomeSchema, keptName, createTracesFolder } from './job.js';
import { backUp, type Earlier, openResultsFile, readEarlier, type ResultsFile } from './results-file.js';
import { inertText, meansOf, describeSettings, type SweepResult, type SweepRow } from './results.js';
import type { SweepProgress, SweepSettings } from './settings.js';
import type { Study, StudyRun } from './study.js';
import { tidyCsv, tidyMeans } from './tidy-means.js';

/** Executes the runs of a sweep, on this machine or on others. */
interface Runner {
  /** How many runs it should have at a time to stay busy. */
  capacity: number;
  notes?: Note[];
  run(job: Job): Promise<Outcome>;
  /** Cancels the runs that have not finished. */
  close(): Promise<void>;
}

async function openLocalRunner(workers: number, traces: string | undefined, log: Log): Promise<Runner> {
  await createTracesFolder(traces);
  const calls = await openThreads(workers, log);
  return {
    capacity: 2 * workers,
    run: (job) => calls.run('runSweepJob', { job, traces }),
    close: () => calls.close(),
  };
}

/** The most runs in the queue at a time: enough for a large cluster, in little of Redis's memory. */
const MAX_JOBS = 4096;
const MIN_JOBS = 64;
const MAX_BYTES = 2 ** 26;

interface Hooks {
  onWait(waitingFor?: WaitingFor): void;
  log: Log;
  signal?: AbortSignal;
}

/** Sends each run to a `selfsim worker`. */
async function openRedisRunner(url: string, study: Study, { onWait, log, signal }: Hooks): Promise<Runner> {
  const points = [...new Set(study.runs.map(({ point }) => point))];
  const largestJob = points.reduce((most, point) => Math.max(most, JSON.stringify(point).length), 0);
  const { connect } = await import('../../coordinator/redis/connection.js');
  const { JobClient } = await import('../../coordinator/redis/client.js');
  const connection = await connect(url, signal);
  const client = new JobClient(connection, onWait, log);
  function parseResult(value: unknown): Outcome | undefined {
    const { success, output } = v.safeParse(outcomeSchema, value);
    return success && output.values.length === study.columns.length ? output : undefined;
  }
  return {
    capacity: Math.max(MIN_JOBS, Math.min(Math.floor(MAX_BYTES / largestJob), MAX_JOBS)),
    notes: connection.notes,
    run: (job) => client.run({ name: JOB_NAME, data: job, title: `the run with seed ${job.seed}`, parseResult }),
    close: () => client.close(),
  };
}

const DEFAULT_TRACES = 'traces';
/** The notes of so many points are quoted among the warnings. */
const QUOTED_POINTS = 6;

function checkSettings({ encoding, files }: Study, { output = '', traces, redis, workers }: SweepSettings): void {
  refuseSameFile(files, { '`output`': output, '`traces`': traces });
  if (!['', '.csv', '.txt'].includes(extname(output).toLowerCase())) {
    throw invalidOption(`\`output\` must be a .csv file, not ${quote(output)}`);
  }
  if (traces !== undefined && !encoding) throw invalidOption('`traces` needs a spec that says "keep", such as "npy"');
  if (redis !== undefined && (traces !== undefined || workers !== undefined)) {
    const name = traces === undefined ? 'workers' : 'traces';
    throw invalidOption(`with \`redis\` no run is made here: give \`${name}\` to each selfsim worker`);
  }
}

function makeRow({ columns }: Study, { options, replication, seed }: StudyRun, outcome: Outcome): SweepRow {
  const values = Object.fromEntries(columns.map(({ name }, column) => [name, outcome.values[column]]));
  return { options, replication, seed, values, note: inertText(outcome.note) };
}

/** The rows that need no run, by seed. A run whose trace should be in `traces`, and is not, is made again. */
function knownRows(study: Study, earlier: Earlier, traces?: string): Map<string, SweepRow> {
  const { encoding } = study;
  const lacksTrace = (seed: string): boolean =>
    encoding !== undefined && traces !== undefined && !existsSync(join(traces, keptName(seed, encoding)));
  const known = new Map<string, SweepRow>();
  for (const run of study.runs) {
    const outcome = earlier.outcomes?.get(run.seed);
    if (outcome && !lacksTrace(run.seed)) known.set(run.seed, makeRow(study, run, outcome));
  }
  return known;
}

/** Keeps the runner at its capacity. After the first failure, no more runs are started or recorded. */
async function runAll(
  runner: Runner,
  runs: StudyRun[],
  record: (run: StudyRun, outcome: Outcome) => void,
  signal?: AbortSignal,
): Promise<void> {
  let next = 0;
  let stopped = false;
  async function runInTurn(): Promise<void> {
    while (next < runs.length && !stopped) {
      const run = runs[next++];
      const outcome = await runner.run({ ...run.point, seed: run.seed });
      if (!stopped) record(run, outcome);
    }
  }
  try {
    await untilAborted(Promise.all(Array.from({ length: runner.capacity }, runInTurn)), signal);
  } finally {
    stopped = true;
  }
}

/** Quotes the first note of each point that has one. */
function notesOnRows(rows: SweepRow[], means: SweepResult['means']): Note[] {
  const replications = rows.length / means.length;
  const notes = means.flatMap(({ options, noted }, point) => {
    const first = rows.slice(point * replications, (point + 1) * replications).find((row) => row.note !== '');
    const about = describeSettings(options) && `at ${inertText(describeSettings(options))}`;
    const says = `there is a note on ${counted(noted, 'run')} of ${replications}; the first says: ${first?.note}`;
    return first ? note('noted-runs', says, { about }) : [];
  });
  const more = notes.splice(QUOTED_POINTS).length;
  return more > 0 ? [...notes, note('noted-runs', `the rows have notes at ${counted(more, 'more point')}`)] : notes;
}

async function runOrResume(study: Study, settings: SweepSettings): Promise<SweepResult> {
  const { output, restart, redis, workers = availableWorkers(), signal, onProgress } = settings;
  if (restart) await refuseOtherKind('`output`', output, "a sweep's results");
  const traces = study.encoding && redis === undefined ? (settings.traces ?? DEFAULT_TRACES) : undefined;
  const log = await openLog(settings.logLevel);
  const earlier: Earlier = output === undefined || restart ? {} : await readEarlier(output, study);
  // A spec that states no version goes on as its results began, so that rows of two meanings are never mixed.
  if (earlier.version && earlier.version !== study.version) study = await study.atVersion(earlier.version);
  const known = knownRows(study, earlier, traces);
  const pending = study.runs.filter(({ seed }) => !known.has(seed));
  const resumed = known.size;
  const report = (waitingFor?: SweepProgress['waitingFor']): void =>
    onProgress?.({ done: known.size, total: study.runs.length, resumed, waitingFor });

  const openRunner = (): Promise<Runner> =>
    redis === undefined
      ? openLocalRunner(workers, traces, log)
      : openRedisRunner(redis, study, { onWait: report, log, signal });

  if (signal?.aborted) throw aborted(signal);
  // Opened before the file, so that a sweep that cannot start leaves the file as it was.
  const runner = pending.length > 0 ? await openRunner() : undefined;
  const notes = [...study.notes, ...(runner?.notes ?? [])];
  let file: ResultsFile | undefined;
  try {
    if (output !== undefined && earlier.contentsIfEdited) {
      const copy = await backUp(output, earlier.contentsIfEdited);
      const says = `${output} had lines or columns that this sweep does not write, so it was copied to ${copy}`;
      notes.push(note('results-copied', says));
    }
    if (output !== undefined) file = await openResultsFile(output, study, [...known.values()], signal);
    log.info({ runs: study.runs.length, resumed }, 'sweeping');
    report();
    const record = (run: StudyRun, outcome: Outcome): void => {
      const row = makeRow(study, run, outcome);
      file?.add(row);
      known.set(run.seed, row);
      log.debug(row, 'run');
      report();
    };
    if (runner) await runAll(runner, pending, record, signal);
  } catch (error) {
    await file?.abandon();
    throw error;
  } finally {
    await runner?.close();
  }
  const rows = study.runs.map(({ seed }) => known.get(seed) as SweepRow);
  await file?.finish(rows);
  const means = meansOf(rows, study.spec.replications);
  return published({ rows, means, resumed, notes: [...notes, ...notesOnRows(rows, means)] });
}

export async function runStudy(study: Study, settings: SweepSettings): Promise<SweepResult> {
  checkSettings(study, settings);
  const { output, means, signal } = settings;
  if (means === undefined) return runOrResume(study, settings);
  if (means === STANDARD_OUTPUT) throw invalidOption('`means` must name a file');
  refuseSameFile(study.files, { '`output`': output, '`means`': means });
  await refuseOtherKind('`means`', means, "a sweep's means");
  // Opened first, so that a bad path shows before a long sweep and not after it.
  const file = await openOutput(means, signal);
  return completing(file, async () => {
    const result = await runOrResume(study, settings);
    await file.write(Buffer.from(tidyCsv(tidyMeans(result.means, study.columns))));
    return result;
  });
}
