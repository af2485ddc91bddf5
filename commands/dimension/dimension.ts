import * as v from 'valibot';
import { availableWorkers } from '../../coordinator/pool/worker-count.js';
import { GeneratedTrace } from '../../coordinator/run/trace.js';
import { invalidInput, invalidOption } from '../../src/base/errors.js';
import { note, published } from '../../src/base/notes.js';
import { callbackField, runSchema, signalField } from '../../src/base/options/call-options.js';
import { integer, toggle } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { randomSeed } from '../../src/base/random/key.js';
import { deferErrors, openSource, type Source } from '../../src/io/source.js';
import type { Traffic } from '../../src/io/input/memory.js';
import type { DimensionSummary } from '../../src/queue/summary.js';
import { targetSchema, targetsOf } from '../../src/queue/targets.js';
import { describeWorst, isPoor } from '../../src/twin/fit/score.js';
import { fitTraffic } from '../fit/fit.js';
import { checkRunFits, runModel, type TwinFields, refuseUnusedOptions } from '../open/model.js';
import { type ModelRun, type Given, type OpenModel, settingsIn, type TrafficOrModel } from '../open/inputs.js';
import { isRepeatable, open } from '../open/open.js';
import { queueInputSchema } from '../queue/queue.js';
import { callEach } from '../threads.js';
import { measure, type Measurement, type MeasureRequest } from './measure.js';
import { type DimensionStudy, summarize } from './summarize.js';
import type { TwinModel } from '../../src/twin/fit/twin-file.js';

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
async function runReplications(run: ModelRun, request: MeasureRequest, settings: Settings): Promise<Measurement[]> {
  const { seed, signal, onProgress, workers } = settings;
  const first = await measure(...(await runModel(run, { seed: `${seed}-1`, workers, signal }, false)), request);
  const { packets } = first.totals;
  const affordable = Math.max(MIN_REPLICATIONS, Math.min(MAX_REPLICATIONS, Math.floor(PACKET_BUDGET / packets)));
  const { replications = affordable } = settings;
  const shared = { ...request, run, curves: first.curves.map(({ plan }) => plan) };
  const tasks = Array.from({ length: replications - 1 }, (_, index) => ({ ...shared, seed: `${seed}-${index + 2}` }));
  const threads = Math.min(workers ?? availableWorkers(), Math.ceil(MAX_HELD_PACKETS / packets));
  let done = 1;
  const onDone = (): void => onProgress?.({ done: ++done, replications });
  return [first, ...(await callEach('replicate', tasks, { ...settings, workers: threads }, onDone))];
}

/** The traffic as it is, or the bytes of a pipe or a stream, so that it can be read twice. */
async function rereadable(traffic: TrafficOrModel, signal?: AbortSignal): Promise<TrafficOrModel> {
  if (await isRepeatable(traffic)) return traffic;
  const source = await openSource(traffic as Source, signal);
  const chunks = [];
  let bytes = 0;
  try {
    for await (const chunk of source.chunks) {
      if ((bytes += chunk.length) > MAX_PIPED_BYTES) {
        throw invalidOption('`scale` reads the trace twice, and holds up to 1 GiB of a stream for that: give a file');
      }
      chunks.push(Buffer.from(chunk));
    }
  } finally {
    await source.close();
  }
  return Buffer.concat(chunks);
}

/** Refuses a twin that, by its own score, does not need the rates that its trace does. */
function checkRatesScore({ run, isFitted }: OpenModel): void {
  const score = { rate: (run.spec as TwinFields).fitted?.score?.rate ?? [0], delay: [] };
  if (!isPoor(score)) return;
  const problem = `${isFitted ? 'the twin that `scale` needs' : 'this twin'} is a poor fit: beside its trace it ${describeWorst(score, (run.spec as Partial<TwinModel>).words)}`;
  const remedy = 'Size the link from the trace itself, or from a better twin, as "selfsim fit" advises';
  throw invalidInput(`${problem}. ${remedy}; \`acceptPoor\` takes this one all the same`);
}

/** `dimension`, and with `withCurves` what its report draws. */
export async function studyDimensions(
  given: Given,
  options: DimensionOptions,
  withCurves: boolean,
): Promise<DimensionStudy> {
  deferErrors(given);
  const awaited = await given;
  const parsed = parseOptions(schema, options ?? {});
  const targets = targetsOf(parsed);
  const request: MeasureRequest = { targets, curves: withCurves ? 'plan' : [] };
  const settings = settingsIn(queueInputSchema, parsed);
  const { scale = 1, seed = randomSeed(), signal } = settings;
  const traffic = scale > 1 ? await rereadable(awaited, signal) : awaited;
  const input = await open(traffic, {
    as: 'offered',
    length: settings.duration,
    settings,
    needsSizes: true,
    fit: fitTraffic,
  });
  refuseUnusedOptions([input], settings);
  if (!input.run) {
    if (parsed.replications) throw invalidOption('`replications` is for a model: "selfsim fit" makes one of a trace');
    return summarize([await measure(input.traffic, settings, request)], targets);
  }
  if (!parsed.acceptPoor) checkRatesScore(input);
  const run = { ...input.run, inMemory: true };
  await checkRunFits(run, signal);
  if (input.isFitted && scale > 1) {
    // More users never need less, but a twin may lack the very burst that set its trace's need.
    const reading = { ...settings, seed: traffic instanceof GeneratedTrace ? undefined : seed };
    const own = await measure(traffic as Traffic, reading, { targets, curves: [] });
    request.floors = own.solutions.map(({ value }) => value);
  }
  const runs = await runReplications(run, request, { ...parsed, seed });
  const { summary, curves } = summarize(runs, targets);
  const notes = [...input.notes, ...summary.notes];
  if (summary.results.some((result, index) => result[result.sought] === request.floors?.[index])) {
    notes.push(
      note('at-floor', 'where the twin needs less than the trace itself does, the answer is what the trace needs'),
    );
  }
  return { summary: { ...summary, read: input.read, seed, replications: runs.length, notes }, curves };
}

/**
 * Finds the least link rate that meets a loss or delay target with a given buffer, or the least buffer for a given link.
 *
 * @example
 * const { results } = await dimension('capture.pcap', { buffer: '256KiB', loss: '0.1%' });
 */
export async function dimension(traffic: Given, options: DimensionOptions): Promise<DimensionSummary> {
  return published((await studyDimensions(traffic, options, false)).summary);
}
