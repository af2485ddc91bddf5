import { openThreads } from '../threads.js';
import * as v from 'valibot';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import { untilAborted } from '../../src/base/abort.js';
import { invalidOption } from '../../src/base/errors.js';
import { deferErrors, folderNamedBy, openSource, type Source } from '../../src/io/source.js';
import { isUrl } from '../../src/io/path.js';
import { openLog } from '../../src/base/log.js';
import { callbackField, runSchema, signalField } from '../../src/base/options/call-options.js';
import { integer, toggle } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import type { DimensionStudy, DimensionSummary } from '../../src/queue/summary.js';
import { targetSchema, targetsOf } from '../../src/queue/targets.js';
import { randomSeed } from '../../src/base/random/key.js';
import { measure, type Measurement, type MeasureRequest } from './measure.js';
import type { Replication } from './replication.js';
import { summarize } from './summarize.js';
import { GeneratedTrace } from '../../coordinator/run/trace.js';
import { inputSettingsOf, queueInputSchema } from '../open/arrivals.js';
import { checkInputOptions, checkRatesScore, modelInputOf } from '../queue/model-input.js';
import { checkRunFits, type ModelRun, runModel, type TrafficOrModel } from '../open/model.js';
import type { Traffic } from '../open/traffic.js';

/** By default the runs of a model come to about this many packets, within these counts. */
const PACKET_BUDGET = 4e7;
const MIN_REPLICATIONS = 20;
const MAX_REPLICATIONS = 100;
/** The runs in progress hold no more packets than this between them, at 16 bytes each. */
const MAX_HELD_PACKETS = 2 ** 27;

const MAX_PIPED_BYTES = 2 ** 30;

export const replicationSchema = v.strictObject({
  replications: v.optional(
    integer(`runs of a model (default: ${MAX_REPLICATIONS}, or down to ${MIN_REPLICATIONS} long ones)`, {
      min: 1,
      max: 10_000,
    }),
  ),
  acceptPoor: v.optional(toggle('size a link from a twin whose own score says that its rates are poor')),
  ...runSchema.entries,
});

const schema = v.strictObject({
  ...targetSchema.entries,
  ...queueInputSchema.entries,
  ...replicationSchema.entries,
  signal: signalField,
  onProgress: callbackField<{ done: number; replications: number }>(),
});

export type DimensionOptions = v.InferInput<typeof schema>;
type Settings = v.InferOutput<typeof schema>;

/** The first run is made here, since it decides how many follow and where a report's curves lie. */
async function runReplications(
  run: ModelRun,
  seed: string,
  request: MeasureRequest,
  settings: Settings,
): Promise<Measurement[]> {
  const { signal, onProgress, workers = availableWorkers() } = settings;
  const first = await measure(
    ...(await runModel(run, { seed: `${seed}-1`, workers: settings.workers, signal }, false)),
    request,
  );
  const { packets } = first.totals;
  const affordable = Math.max(MIN_REPLICATIONS, Math.min(MAX_REPLICATIONS, Math.floor(PACKET_BUDGET / packets)));
  const { replications = affordable } = settings;
  const runs = [first];
  if (replications === 1) return runs;

  const threads = Math.min(workers, replications - 1, Math.ceil(MAX_HELD_PACKETS / packets));
  const calls = await openThreads(threads, await openLog(settings.logLevel));
  const shared = { ...request, run, curves: first.curves.map(({ plan }) => plan) };
  let [started, done] = [1, 1];
  async function takeRuns(): Promise<void> {
    while (started < replications) {
      const index = started++;
      const replication: Replication = { ...shared, seed: `${seed}-${index + 1}` };
      runs[index] = await calls.run('replicate', replication);
      onProgress?.({ done: ++done, replications });
    }
  }
  await untilAborted(Promise.all(Array.from({ length: threads }, takeRuns)), signal).finally(() => calls.close());
  return runs;
}

/** The traffic as it is, or the bytes of a pipe or a stream, so that it can be read twice. */
async function rereadable(traffic: TrafficOrModel, signal?: AbortSignal): Promise<TrafficOrModel> {
  const isStream = Symbol.asyncIterator in Object(traffic) && !('info' in Object(traffic));
  if (!(isStream || typeof traffic === 'string' || isUrl(traffic)) || (await folderNamedBy(traffic as Source)))
    return traffic;
  const source = await openSource(traffic as Source, signal);
  try {
    if (source.repeatable) return traffic;
    const chunks = [];
    let bytes = 0;
    for await (const chunk of source.chunks) {
      if ((bytes += chunk.length) > MAX_PIPED_BYTES) {
        throw invalidOption('`scale` reads the trace twice, and holds up to 1 GiB of a stream for that: give a file');
      }
      chunks.push(Buffer.from(chunk));
    }
    return Buffer.concat(chunks);
  } finally {
    await source.close();
  }
}

/** `dimension`, and with `withCurves` what its report draws. */
export async function studyDimensions(
  given: TrafficOrModel | PromiseLike<TrafficOrModel>,
  options: DimensionOptions,
  withCurves: boolean,
): Promise<DimensionStudy> {
  deferErrors(given);
  const awaited = await given;
  const settings = parseOptions(schema, options ?? {});
  const targets = targetsOf(settings);
  const request: MeasureRequest = { targets, curves: withCurves ? 'plan' : [] };
  const input = inputSettingsOf(settings);
  const { scale = 1, seed = randomSeed(), signal } = settings;
  const traffic = scale > 1 ? await rereadable(awaited, signal) : awaited;
  const model = await modelInputOf(traffic, input, true);
  checkInputOptions(input, [model]);
  if (!model) {
    if (settings.replications !== undefined) {
      throw invalidOption('`replications` is for a model: "selfsim fit" makes one of a trace');
    }
    return summarize([await measure(traffic as Traffic, input, request)], targets, false);
  }
  if (!settings.acceptPoor) checkRatesScore(model);
  const run = { ...model.run, inMemory: true };
  await checkRunFits(run, signal);
  if (model.isFitted && scale > 1) {
    // More users never need less, but a twin may lack the very burst that set its trace's need.
    const reading = { ...input, seed: traffic instanceof GeneratedTrace ? undefined : seed };
    const own = await measure(traffic as Traffic, reading, { targets, curves: [] });
    request.floors = own.solutions.map(({ value }) => value);
  }
  const runs = await runReplications(run, seed, request, settings);
  const { summary, curves } = summarize(runs, targets, runs.length > 1);
  const warnings = [...model.warnings, ...summary.warnings];
  if (summary.results.some((result, index) => result[result.sought] === request.floors?.[index])) {
    warnings.push('where the twin needs less than the trace itself does, the answer is what the trace needs');
  }
  return { summary: { ...summary, read: model.read, seed, replications: runs.length, warnings }, curves };
}

/**
 * Finds the least link rate that meets a loss or delay target with a given buffer, or the least buffer for a given link.
 *
 * @example
 * const { results } = await dimension('capture.pcap', { buffer: '256KiB', loss: '0.1%' });
 */
export async function dimension(
  traffic: TrafficOrModel | PromiseLike<TrafficOrModel>,
  options: DimensionOptions,
): Promise<DimensionSummary> {
  return (await studyDimensions(traffic, options, false)).summary;
}
