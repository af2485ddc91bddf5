import * as v from 'valibot';
import { invalidOption, type SelfsimError, restated } from '../../src/base/errors.js';
import { deferErrors } from '../../src/io/source.js';
import { signalField } from '../../src/base/options/call-options.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { checkServers, needsSizes, serverSchema } from '../../src/queue/server-settings.js';
import type { QueueComparison, QueueSummary } from '../../src/queue/summary.js';
import { type QueueStudy, serversFor, type StudyRequest, studyTrace } from './study.js';
import { randomSeed } from '../../src/base/random/key.js';
import { runModel, refuseUnusedOptions } from '../open/model.js';
import { about, published } from '../../src/base/notes.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { fitTraffic } from '../fit/fit.js';
import { arrivalsSchema, type Given, type Opened, type OpenSettings, settingsIn } from '../open/inputs.js';
import { open } from '../open/open.js';
import { PACKET_WORDS } from '../../src/trace/words.js';
import type { Words } from '../../src/trace/info.js';

/** The input options that a queue has a use for. `link` is the server's here. */
export const queueInputSchema = v.strictObject({
  ...v.omit(readOptionsSchema, ['bin', 'origin', 'link', 'cell', 'marks']).entries,
  ...arrivalsSchema.entries,
});

const schema = v.strictObject({ ...serverSchema.entries, ...queueInputSchema.entries, signal: signalField });

export type QueueOptions = v.InferInput<typeof schema>;

export type NamedStudy = QueueStudy & { name: string };

async function studyInput(input: Opened, settings: OpenSettings, request: StudyRequest): Promise<QueueStudy> {
  if (!input.run) return studyTrace(input.traffic, settings, request);
  const { run, read, notes, hasSizes = true } = input;
  const { seed = randomSeed(), signal } = settings;
  const servers = serversFor(request.servers, hasSizes);
  const study = await studyTrace(...(await runModel(run, { seed, signal }, false)), { ...request, servers });
  return { ...study, summary: { ...study.summary, read, seed, notes: [...notes, ...study.summary.notes] } };
}

/** Feeds each input in turn to the same queues. `withCurves` also measures what a report draws. */
export async function studyQueues(
  given: readonly Given[],
  options: QueueOptions,
  withCurves: boolean,
): Promise<NamedStudy[]> {
  given.forEach(deferErrors);
  const awaited = await Promise.all(given);
  const servers = parseOptions(schema, options ?? {});
  checkServers(servers);
  if (awaited.filter((each) => each === '-').length > 1) throw invalidOption('standard input can be read only once');
  const settings = settingsIn(queueInputSchema, servers);
  const opening = { length: settings.duration, settings, needsSizes: needsSizes(servers), fit: fitTraffic };
  const inputs = [];
  for (const each of awaited) inputs.push(await open(each, { as: 'offered', ...opening }));
  refuseUnusedOptions(inputs, settings);

  const studies = [];
  for (const [index, input] of inputs.entries()) {
    const name = input.name ?? `trace ${index + 1}`;
    const study = await studyInput(input, settings, { servers, withCurves }).catch((error: SelfsimError) => {
      // The error of a file names it already.
      const isNamed = inputs.length === 1 || (input.name && !input.run && error.problem?.about);
      throw isNamed ? error : restated(error, { about: name });
    });
    studies.push({ name, ...study });
  }
  return studies;
}

function comparison(studies: readonly NamedStudy[]): QueueComparison {
  return published({
    results: studies.flatMap(({ name, summary }) => summary.results.map((result) => ({ trace: name, ...result }))),
    traces: studies.map(({ name, summary: { results, notes, ...facts } }) => ({ name, ...facts })),
    notes: studies.flatMap(({ name, summary }) => about(name, summary.notes)),
  });
}

/** The summary of one input, or the comparison of several. */
export function combined(studies: readonly NamedStudy[]): QueueSummary | QueueComparison {
  return studies.length > 1 ? comparison(studies) : published(studies[0].summary);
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
export async function simulateQueue(
  traffic: Given | readonly Given[],
  options: QueueOptions,
): Promise<QueueSummary | QueueComparison> {
  if (isSeveral(traffic)) return comparison(await studyQueues(traffic, options, false));
  return combined(await studyQueues([traffic as Given], options, false));
}

/** The words for tables and charts that show all the traces: their own if they agree, or else those of packets. */
export function sharedWords(studies: readonly NamedStudy[]): Words {
  const [first, ...others] = studies.map(({ summary }) => summary.input.words ?? PACKET_WORDS);
  return others.every(({ arrival, size }) => arrival === first.arrival && size === first.size) ? first : PACKET_WORDS;
}
