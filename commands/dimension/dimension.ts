import * as v from 'valibot';
import { GeneratedTrace } from '../../coordinator/run/trace.js';
import { invalidOption } from '../../src/base/errors.js';
import { published } from '../../src/base/notes.js';
import { callbackField, signalField } from '../../src/base/options/call-options.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { randomSeed } from '../../src/base/random/key.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { deferErrors, openSource, type Source } from '../../src/io/source.js';
import { SCORE_TOLERANCE } from '../../src/queue/link-score.js';
import { asksForServers } from '../../src/queue/server-settings.js';
import type { DimensionSummary, LeastServersSummary } from '../../src/queue/summary.js';
import { type Target, targetSchema, targetsOf, waitSchema, waitTargets } from '../../src/queue/targets.js';
import { fitTraffic } from '../fit/fit.js';
import { type Given, type OpenSettings, settingsIn, type TrafficOrModel } from '../open/inputs.js';
import { runModel } from '../open/model.js';
import { isRepeatable, open } from '../open/open.js';
import { increaseIn, queueInputSchema } from '../queue/queue.js';
import { callEach } from '../threads.js';
import { atBusyHour, countersSchema } from './busy-hour.js';
import { measure, type Measurement, type MeasureRequest } from './measure.js';
import {
  checkInput,
  checkRatesScore,
  floorNotes,
  forScoring,
  ranked,
  unscaled,
  laterRuns,
  replicationSchema,
  type RunSettings,
} from './runs.js';
import { type ServersStudy, studyServers } from './servers.js';
import { type DimensionStudy, summarize } from './summarize.js';

const MAX_PIPED_BYTES = 2 ** 30;

const schema = v.strictObject({
  ...targetSchema.entries,
  ...waitSchema.entries,
  ...countersSchema.entries,
  ...queueInputSchema.entries,
  ...replicationSchema.entries,
  signal: signalField,
  onProgress: callbackField<{ done: number; replications: number }>(),
});

export type DimensionOptions = v.InferInput<typeof schema>;

/** The traffic as it is, or the bytes of a pipe or a stream, so that it can be read twice. */
async function rereadable(traffic: TrafficOrModel, signal?: AbortSignal): Promise<TrafficOrModel> {
  if (await isRepeatable(traffic)) return traffic;
  const source = await openSource(traffic as Source, signal);
  const chunks = [];
  let bytes = 0;
  try {
    for await (const chunk of source.chunks) {
      if ((bytes += chunk.length) > MAX_PIPED_BYTES) {
        throw invalidOption(
          'a trace that is scaled is read again, and up to 1 GiB of a stream is held for that: give a file',
        );
      }
      chunks.push(Buffer.from(chunk));
    }
  } finally {
    await source.close();
  }
  return Buffer.concat(chunks);
}

async function studyLink(
  traffic: TrafficOrModel,
  settings: OpenSettings,
  targets: Target[],
  runSettings: RunSettings,
  withCurves: boolean,
): Promise<DimensionStudy> {
  const opening = { length: settings.duration, settings, needsSizes: true, fit: fitTraffic };
  const input = await open(traffic, { as: 'offered', ...opening });
  await checkInput(input, settings, runSettings);
  const curves = withCurves ? 'plan' : [];
  if (!input.run) return summarize([await measure(input.traffic, settings, { targets, curves })], targets);

  const { seed, workers, signal } = runSettings;
  const reading = { ...settings, seed: traffic instanceof GeneratedTrace ? undefined : seed };
  const run = { ...input.run, inMemory: true };
  /** The score of a fit is for other buffers and losses. A twin that fails there may still be right for these targets. */
  async function holdsUp(): Promise<boolean> {
    const request = { targets, curves: [] };
    const own = await measure(traffic as Traffic, { ...reading, growth: undefined }, request);
    const tasks = laterRuns({ ...request, run: unscaled(run) }, own.totals.packets, forScoring(runSettings));
    const twins = await callEach('replicate', ...tasks);
    return own.solutions.every(({ value }, index) => {
      const { median } = ranked(
        twins.map(({ solutions }) => solutions[index].value),
        Number,
      );
      return Math.abs(median / value - 1) <= SCORE_TOLERANCE.rate;
    });
  }
  if (!runSettings.acceptPoor) await checkRatesScore(input, input.isFitted ? holdsUp : undefined);
  const measureFloor = async (request: MeasureRequest): Promise<Measurement | undefined> =>
    input.isFitted && Number(settings.scale) > 1 ? measure(traffic as Traffic, reading, request) : undefined;
  const floors = (await measureFloor({ targets, curves: [] }))?.solutions.map(({ value }) => value);
  // The first run is made here, since it decides how many follow and where a report's curves lie.
  const firstRun = await runModel(run, { seed: `${seed}-1`, workers, signal }, false);
  const first = await measure(...firstRun, { targets, floors, curves });
  const plans = first.curves.map(({ plan }) => plan);
  const task = { targets, floors, run, curves: plans };
  const runs = [first, ...(await callEach('replicate', ...laterRuns(task, first.totals.packets, runSettings)))];
  const study = summarize(runs, targets, withCurves ? await measureFloor({ targets: [], curves: plans }) : undefined);
  const answers = study.summary.results.map((result) => result[result.sought]);
  const notes = [...input.notes, ...study.summary.notes, ...floorNotes(answers, floors)];
  return { ...study, summary: { ...study.summary, read: input.read, seed, replications: runs.length, notes } };
}

/** `dimension`, and with `withCurves` what its report draws. */
export async function studyDimensions(
  given: Given,
  options: DimensionOptions,
  withCurves: boolean,
): Promise<DimensionStudy | ServersStudy> {
  deferErrors(given);
  deferErrors(options?.counters);
  const awaited = await given;
  const parsed = parseOptions(schema, options ?? {});
  const { service, wait = [], percentile, counters, scale = 1, seed = randomSeed(), signal } = parsed;
  const isForServers = asksForServers(parsed, 'wait', Object.keys(v.omit(targetSchema, ['percentile']).entries));
  const [targets, waits] = isForServers ? [[], waitTargets(wait, percentile)] : [targetsOf(parsed), []];
  const traffic = scale > 1 || counters ? await rereadable(awaited, signal) : awaited;
  const stated = settingsIn(queueInputSchema, parsed);
  const { settings, notes, ...assumed } = counters
    ? await atBusyHour(traffic, await counters, stated)
    : { settings: stated, notes: [] };
  const study = await (service
    ? studyServers(traffic, settings, { service, targets: waits }, { ...parsed, seed }, withCurves)
    : studyLink(traffic, settings, targets, { ...parsed, seed }, withCurves));
  Object.assign(study.summary, assumed, increaseIn(stated), { notes: [...notes, ...study.summary.notes] });
  return study;
}

/**
 * Finds the least servers that begin to serve requests within a wait.
 *
 * @example
 * const { results } = await dimension('requests.csv', { service: '25ms*GeneratedTokens', wait: '2s' });
 */
export function dimension(
  traffic: Given,
  options: DimensionOptions & { service: string | number },
): Promise<LeastServersSummary>;
/**
 * Finds the least link rate that meets a loss or delay target with a given buffer, or the least buffer for a given link.
 *
 * @example
 * const { results } = await dimension('capture.pcap', { buffer: '256KiB', loss: '0.1%' });
 */
export function dimension(traffic: Given, options: DimensionOptions): Promise<DimensionSummary>;
export async function dimension(traffic: Given, options: DimensionOptions): Promise<object> {
  return published((await studyDimensions(traffic, options, false)).summary);
}
