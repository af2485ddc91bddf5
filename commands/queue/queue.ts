import * as v from 'valibot';
import { invalidOption, SelfsimError } from '../../src/base/errors.js';
import { deferErrors } from '../../src/io/source.js';
import { signalField } from '../../src/base/options/call-options.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { checkServers, needsSizes, serverSchema } from '../../src/queue/options.js';
import type { NamedStudy, QueueComparison, QueueStudy, QueueSummary } from '../../src/queue/summary.js';
import { randomSeed } from '../../src/base/random/key.js';
import { inputSettingsOf, queueInputSchema } from '../open/arrivals.js';
import type { InputSettings } from '../open/arrivals.js';
import { checkInputOptions, type ModelInput, modelInputOf } from './model-input.js';
import { pathIn, runModel, type TrafficOrModel } from '../open/model.js';
import { serversFor, type StudyRequest, studyTrace } from './study.js';
import type { Traffic } from '../open/traffic.js';

const schema = v.strictObject({ ...serverSchema.entries, ...queueInputSchema.entries, signal: signalField });

export type QueueOptions = v.InferInput<typeof schema>;

type Given = TrafficOrModel | PromiseLike<TrafficOrModel>;

async function studyModel(
  { run, read, warnings, hasSizes }: ModelInput,
  settings: InputSettings,
  request: StudyRequest,
): Promise<QueueStudy> {
  const { seed = randomSeed(), signal } = settings;
  const servers = serversFor(request.servers, hasSizes);
  const study = await studyTrace(...(await runModel(run, { seed, signal }, false)), { ...request, servers });
  return { ...study, summary: { ...study.summary, read, seed, warnings: [...warnings, ...study.summary.warnings] } };
}

/** A message that says which input it is about. A reader names only a file, and a queue names nothing. */
function named(name: string, message: string): string {
  return message.startsWith(name) ? message : `${name}: ${message.replace(/^the (trace|input): /, '')}`;
}

/** Feeds each input in turn to the same queues. `withCurves` also measures what a report draws. */
export async function studyQueues(
  given: readonly Given[],
  options: QueueOptions,
  withCurves: boolean,
): Promise<NamedStudy[]> {
  given.forEach(deferErrors);
  const inputs = await Promise.all(given);
  const servers = parseOptions(schema, options ?? {});
  checkServers(servers);
  if (inputs.filter((input) => input === '-').length > 1) throw invalidOption('standard input can be read only once');
  const settings = inputSettingsOf(servers);
  const models = [];
  for (const input of inputs) models.push(await modelInputOf(input, settings, needsSizes(servers)));
  checkInputOptions(settings, models);

  const request = { servers, withCurves };
  const studies = [];
  for (const [index, input] of inputs.entries()) {
    const model = models[index];
    const name = input === '-' ? 'standard input' : (pathIn(input) ?? `trace ${index + 1}`);
    try {
      const study = model ? studyModel(model, settings, request) : studyTrace(input as Traffic, settings, request);
      studies.push({ name, ...(await study) });
    } catch (error) {
      if (inputs.length === 1 || !(error instanceof SelfsimError)) throw error;
      throw new SelfsimError(error.code, named(name, error.message), { cause: error });
    }
  }
  return studies;
}

export function comparisonOf(studies: readonly NamedStudy[]): QueueComparison {
  return {
    results: studies.flatMap(({ name, summary }) => summary.results.map((result) => ({ trace: name, ...result }))),
    traces: studies.map(({ name, summary: { results, warnings, ...facts } }) => ({ name, ...facts })),
    warnings: studies.flatMap(({ name, summary }) => summary.warnings.map((warning) => named(name, warning))),
  };
}

/** An array of numbers is one series. A list of anything else is several inputs, unless it is numbers written as text. */
function isSeveral(given: unknown): given is Given[] {
  const isInput = (item: unknown): boolean =>
    typeof item === 'string' ? Number.isNaN(Number(item)) : typeof item === 'object' && item !== null;
  return Array.isArray(given) && isInput(given[0]);
}

/**
 * Feeds a trace or a model to a first-come, first-served queue, at each speed, capacity and buffer.
 *
 * @example
 * const { results } = await simulateQueue('capture.pcap', { link: '100Mbps', buffer: ['64KiB', '1MiB'] });
 */
export function simulateQueue(traffic: Given, options: QueueOptions): Promise<QueueSummary>;
/** Feeds each of several traces or models to the same queues. */
export function simulateQueue(traffic: readonly Given[], options: QueueOptions): Promise<QueueComparison>;
// `ReturnType` and `Parameters` see only the last signature, which must stay that of one input.
/** @hidden */
// eslint-disable-next-line @typescript-eslint/unified-signatures
export function simulateQueue(traffic: Given, options: QueueOptions): Promise<QueueSummary>;
export async function simulateQueue(
  traffic: Given | readonly Given[],
  options: QueueOptions,
): Promise<QueueSummary | QueueComparison> {
  if (isSeveral(traffic)) return comparisonOf(await studyQueues(traffic, options, false));
  return (await studyQueues([traffic as Given], options, false))[0].summary;
}
