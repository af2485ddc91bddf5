// The least servers for a log, or for all the runs of a model, with the answer for Poisson arrivals beside it.
import { invalidInput } from '../../src/base/errors.js';
import { note, type Note, type Noted } from '../../src/base/notes.js';
import { counted, figure } from '../../src/base/text.js';
import { SCORE_TOLERANCE } from '../../src/queue/link-score.js';
import { poolNotes, tooShortNotes } from '../../src/queue/notes.js';
import {
  chartedServers,
  fewestStable,
  leastServers,
  poissonRequests,
  type Requests,
  waitCurves,
} from '../../src/queue/server-pool.js';
import { marksNamed, type Service } from '../../src/queue/service.js';
import type { LeastServers, LeastServersSummary } from '../../src/queue/summary.js';
import { lateShareOf, type WaitTarget, waitText } from '../../src/queue/targets.js';
import type { ChartPoint } from '../../src/report/chart.js';
import type { ModelRun, OpenModel, OpenSettings, TrafficOrModel } from '../open/inputs.js';
import { runModel, type TwinFields } from '../open/model.js';
import { readRequests } from '../open/requests.js';
import { openRequests } from '../queue/servers.js';
import { callEach } from '../threads.js';
import { measureServers, type ServersMeasurement } from './measure.js';
import {
  checkInput,
  checkRatesScore,
  commonNotes,
  floorNotes,
  forScoring,
  unscaled,
  laterRuns,
  ranked,
  type RunSettings,
} from './runs.js';

const MAX_CURVES = 4;

export interface ServersStudy {
  summary: Noted<LeastServersSummary>;
  /** The wait against the servers, at each of the first few percentiles. */
  curves: { percentile: number; points: ChartPoint[]; poisson: ChartPoint[] }[];
}

export function isOfServers(study: { summary: { input: object } }): study is ServersStudy {
  return 'requests' in study.summary.input;
}

/** Several runs are those of a model. No curve falls below that of `floor`. */
function chartWaits(
  runs: readonly ServersMeasurement[],
  { targets, counts }: { targets: WaitTarget[]; counts: number[] },
  poisson: Requests,
  floor?: ServersMeasurement,
): ServersStudy['curves'] {
  const percentiles = [...new Set(targets.map(({ percentile }) => percentile))].slice(0, MAX_CURVES);
  // The simulation's length would decide the wait of too few servers.
  const stable = counts.filter((servers) => servers >= fewestStable(poisson.totals));
  return waitCurves(poisson, stable, percentiles).map((waits, curve) => {
    const percentile = percentiles[curve];
    const index = targets.findIndex((target) => target.percentile === percentile);
    const points = counts.map((x, point) => {
      const least = floor?.curves[index][point] ?? 0;
      const { median, range } = ranked(
        runs.map(({ curves }) => Math.max(least, curves[index][point])),
        Number,
      );
      return { x, y: median, ...(runs.length > 1 && { low: range[0], high: range[1] }) };
    });
    return { percentile, points, poisson: stable.map((x, point) => ({ x, y: waits[point] })) };
  });
}

/**
 * Scores a fitted twin on the question itself: with the log's own users, it must need what the log does. The score
 * that `fit` gives is for one fast link, and says little of many slow servers.
 */
async function scoreTwin(
  run: ModelRun,
  log: Requests,
  question: { service: Service; targets: WaitTarget[] },
  settings: RunSettings,
): Promise<NonNullable<LeastServers['score']>[]> {
  const tasks = laterRuns({ ...question, run: unscaled(run), counts: [] }, log.totals.requests, forScoring(settings));
  const twins = await callEach('replicateServers', ...tasks);
  return question.targets.map((target, index) => {
    const needs = twins.map(({ results }) => results[index].servers);
    const score = { log: leastServers(log, target), twin: ranked(needs, Number).median };
    if (settings.acceptPoor || Math.abs(score.twin - score.log) <= Math.max(1, SCORE_TOLERANCE.rate * score.log))
      return score;
    const says = `the twin that more users need is a poor fit: for a ${waitText(target)} it asks for ${counted(score.twin, 'server')} where the log needs ${figure(score.log)}`;
    throw invalidInput(
      `${says}. Take a longer or steadier log, or \`growth\`, which needs no twin; \`acceptPoor\` takes this one all the same`,
    );
  });
}

/** A twin that was fitted here is scored here, so what its fit said of a link does not apply. */
function modelNotes({ run, isFitted, notes }: OpenModel, service: Service): Note[] {
  if (isFitted) return notes.filter(({ code }) => code !== 'when-fitted');
  if (!(run.spec as TwinFields).fitted || marksNamed(service).length === 0) return notes;
  const says = 'a twin keeps the bursts of its sizes, and those of this service time may be larger';
  return [
    ...notes,
    note('twin-of-sizes', says, { remedy: 'give the log itself with `scale`, which fits a twin to that time' }),
  ];
}

export async function studyServers(
  given: TrafficOrModel,
  settings: OpenSettings,
  { targets, ...asked }: { service: Service; targets: WaitTarget[] },
  runSettings: RunSettings,
  withCurves: boolean,
): Promise<ServersStudy> {
  const { input, service, log } = await openRequests(given, settings, asked.service);
  await checkInput(input, settings, runSettings);
  if (input.run && !log && !runSettings.acceptPoor) await checkRatesScore(input);
  const { seed, workers, signal } = runSettings;
  const { growth, scale = 1 } = settings;
  const scores =
    log &&
    input.run &&
    (await scoreTwin(
      input.run,
      await readRequests(log.packets, { spread: false }, service),
      { service, targets },
      runSettings,
    ));
  const own =
    log && scale > 1 ? await readRequests(log.packets, { spread: false, growth, signal }, service) : undefined;
  const floors = own && targets.map((target) => leastServers(own, target));

  // The first run is made here, since it decides how many follow and where a report's curves lie.
  const [traffic, reading] = input.run
    ? await runModel(input.run, { seed: `${seed}-1`, workers, signal }, false)
    : [input.traffic, settings];
  const first = await readRequests(traffic, reading, service);
  const needs = withCurves ? targets.map((target, index) => leastServers(first, target, floors?.[index])) : [];
  const request = { targets, floors, counts: withCurves ? chartedServers(first.totals, needs) : [] };
  const runs = [await measureServers(first, request, signal)];
  if (input.run) {
    const task = { ...request, run: input.run, service };
    runs.push(...(await callEach('replicateServers', ...laterRuns(task, first.totals.requests, runSettings))));
  }

  const { totals } = ranked(runs, (run) => run.totals.load).median;
  const poisson = poissonRequests(first, totals.load, targets);
  const shortestBurst = log?.shortestBurst ?? first.shortestBurst ?? 0;
  const results = targets.map((target, index): LeastServers => {
    const { median, range } = ranked(runs, (run) => run.results[index].servers);
    return {
      target,
      ...(totals.meanService + target.wait < shortestBurst && { atLeast: true }),
      ...median.results[index],
      ...(runs.length > 1 && { range }),
      ...(scores && { score: scores[index] }),
      poisson: { servers: leastServers(poisson, target, fewestStable(totals)) },
    };
  });
  const size = {
    packets: totals.requests,
    seconds: totals.seconds,
    words: { arrival: 'request', size: 'byte' },
  } as const;
  const notes = [
    ...(input.run ? modelNotes(input, service) : []),
    ...commonNotes(runs),
    ...targets.flatMap((target) => tooShortNotes(waitText(target), lateShareOf(target), size)),
    ...poolNotes(results, totals),
    ...floorNotes(
      results.map(({ servers }) => servers),
      floors,
    ),
  ];
  const origin = input.run
    ? { read: input.read, seed, replications: runs.length }
    : { read: first.read, ...(first.seed && { seed: first.seed }) };
  return {
    summary: { results, input: totals, ...origin, notes },
    curves: withCurves ? chartWaits(runs, request, poisson, own && (await measureServers(own, request, signal))) : [],
  };
}
