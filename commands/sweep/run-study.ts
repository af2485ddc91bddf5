import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import { aborted, invalidOption } from '../../src/base/errors.js';
import { inertText } from './csv.js';
import { meansOf } from './means.js';
import { describeSettings, type SweepResult, type SweepRow } from './results.js';
import { counted, quote } from '../../src/base/text.js';
import { untilAborted } from '../../src/base/abort.js';
import { openLog } from '../../src/base/log.js';
import { refuseOtherKind } from '../../src/io/output/other-kind.js';
import { refuseSameFile } from '../../src/io/output/same-file.js';
import type { Outcome } from './job.js';
import { keptName } from './method.js';
import type { SweepProgress, SweepSettings } from './options.js';
import { backUp, type Earlier, openResultsFile, readEarlier, type ResultsFile } from './results-file.js';
import type { Runner } from './runner.js';
import type { Study, StudyRun } from './study.js';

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

function rowOf({ columns }: Study, { options, replication, seed }: StudyRun, outcome: Outcome): SweepRow {
  const values = Object.fromEntries(columns.map(({ name }, column) => [name, outcome.values[column]]));
  return { options, replication, seed, values, note: inertText(outcome.note) };
}

/** The rows that need no run, by seed. A run whose trace should be in `traces`, and is not, is made again. */
function knownRows(study: Study, earlier: Earlier, traces?: string): Map<string, SweepRow> {
  const saved = new Map(earlier.rows.map((row) => [row.seed, row]));
  const { encoding } = study;
  const lacksTrace = (seed: string): boolean =>
    encoding !== undefined && traces !== undefined && !existsSync(join(traces, keptName(seed, encoding)));
  const known = new Map<string, SweepRow>();
  for (const run of study.runs) {
    const outcome = saved.get(run.seed);
    if (outcome && !lacksTrace(run.seed)) known.set(run.seed, rowOf(study, run, outcome));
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
function noteWarnings({ rows, means }: Pick<SweepResult, 'rows' | 'means'>): string[] {
  const replications = rows.length / means.length;
  const warnings = means.flatMap(({ options, noted }, point) => {
    const first = rows.slice(point * replications, (point + 1) * replications).find(({ note }) => note !== '');
    const place = describeSettings(options) && `at ${inertText(describeSettings(options))}, `;
    return first
      ? `${place}there is a note on ${counted(noted, 'run')} of ${replications}; the first says: ${first.note}`
      : [];
  });
  const more = warnings.splice(QUOTED_POINTS).length;
  return more > 0 ? [...warnings, `the rows have notes at ${counted(more, 'more point')}`] : warnings;
}

export async function runStudy(study: Study, settings: SweepSettings): Promise<SweepResult> {
  checkSettings(study, settings);
  const { output, restart, redis, workers = availableWorkers(), signal, onProgress } = settings;
  if (restart) await refuseOtherKind('`output`', output, "a sweep's results");
  const traces = study.encoding && redis === undefined ? (settings.traces ?? DEFAULT_TRACES) : undefined;
  const log = await openLog(settings.logLevel);
  const earlier: Earlier = output === undefined || restart ? { rows: [] } : await readEarlier(output, study);
  // A spec that states no version goes on as its results began, so that rows of two meanings are never mixed.
  if (earlier.version && earlier.version !== study.version) study = await study.atVersion(earlier.version);
  const known = knownRows(study, earlier, traces);
  const pending = study.runs.filter(({ seed }) => !known.has(seed));
  const warnings = [...study.warnings];
  const resumed = known.size;
  const report = (waitingFor?: SweepProgress['waitingFor']): void =>
    onProgress?.({ done: known.size, total: study.runs.length, resumed, waitingFor });

  async function openRunner(): Promise<Runner> {
    if (redis === undefined) return (await import('./local-runner.js')).openLocalRunner(workers, traces, log);
    return (await import('./redis-runner.js')).openRedisRunner(redis, study, { onWait: report, log, signal });
  }

  if (signal?.aborted) throw aborted(signal);
  // Opened before the file, so that a sweep that cannot start leaves the file as it was.
  const runner = pending.length > 0 ? await openRunner() : undefined;
  warnings.push(...(runner?.warnings ?? []));
  let file: ResultsFile | undefined;
  try {
    if (output !== undefined && earlier.original) {
      const copy = await backUp(output, earlier.original);
      warnings.push(`${output} had lines or columns that this sweep does not write, so it was copied to ${copy}`);
    }
    if (output !== undefined) file = await openResultsFile(output, study, [...known.values()], signal);
    log.info({ runs: study.runs.length, resumed }, 'sweeping');
    report();
    const record = (run: StudyRun, outcome: Outcome): void => {
      const row = rowOf(study, run, outcome);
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
  return { rows, means, resumed, warnings: [...warnings, ...noteWarnings({ rows, means })] };
}
