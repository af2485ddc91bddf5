import * as v from 'valibot';
import { invalidOption, type SelfsimError, restated } from '../../src/base/errors.js';
import { about, published } from '../../src/base/notes.js';
import { signalField } from '../../src/base/options/call-options.js';
import { real } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { randomSeed } from '../../src/base/random/key.js';
import { readOptionsSchema } from '../../src/formats/read-options.js';
import { deferErrors } from '../../src/io/source.js';
import { asksForServers, checkServers, needsSizes, poolSchema, serverSchema } from '../../src/queue/server-settings.js';
import type { Origin, QueueComparison, QueueSummary, ServersSummary } from '../../src/queue/summary.js';
import type { Words } from '../../src/trace/info.js';
import { PACKET_WORDS } from '../../src/trace/words.js';
import { fitTraffic } from '../fit/fit.js';
import { arrivalsSchema, type Given, type Opened, type OpenSettings, settingsIn } from '../open/inputs.js';
import { runModel, refuseUnusedOptions } from '../open/model.js';
import { open } from '../open/open.js';
import { openRequests, type PoolStudy, studyPools } from './servers.js';
import { type QueueStudy, serversFor, type StudyRequest, studyTrace } from './study.js';

/** The input options that a queue has a use for. `link` is the server's here. */
export const queueInputSchema = v.strictObject({
  ...v.omit(readOptionsSchema, ['bin', 'origin', 'link', 'cell', 'marks']).entries,
  ...arrivalsSchema.entries,
  growth: v.optional(real('the same users send this many times as much, in every burst', { min: 1e-3, max: 1000 })),
});

const schema = v.strictObject({
  ...serverSchema.entries,
  ...poolSchema.entries,
  ...queueInputSchema.entries,
  signal: signalField,
});

export type QueueOptions = v.InferInput<typeof schema>;

export type NamedStudy<Study = QueueStudy> = Study & { name: string };
type AnyStudy = QueueStudy | PoolStudy;
type ForServers = { service: string | number };

async function studyInput(input: Opened, settings: OpenSettings, request: StudyRequest): Promise<QueueStudy> {
  if (!input.run) return studyTrace(input.traffic, settings, request);
  const { run, read, notes, hasSizes = true } = input;
  const { seed = randomSeed(), signal } = settings;
  const servers = serversFor(request.servers, hasSizes);
  const study = await studyTrace(...(await runModel(run, { seed, signal }, false)), { ...request, servers });
  return { ...study, summary: { ...study.summary, read, seed, notes: [...notes, ...study.summary.notes] } };
}

/** What a summary repeats of the options, so that it says which kind of increase was meant. */
export function increaseIn({ scale = 1, growth = 1 }: OpenSettings): Pick<Origin, 'scale' | 'growth'> {
  return { ...(scale !== 1 && { scale }), ...(growth !== 1 && { growth }) };
}

/** Opens all the inputs, so that a wrong one is refused before any long work, and then studies each in turn. */
async function studyEach<Each extends { input: Opened }, Study extends AnyStudy>(
  given: readonly Given[],
  settings: OpenSettings,
  openOne: (each: Given) => Promise<Each>,
  studyOne: (each: Each) => Promise<Study>,
): Promise<NamedStudy<Study>[]> {
  const awaited = await Promise.all(given);
  if (awaited.filter((each) => each === '-').length > 1) throw invalidOption('standard input can be read only once');
  const opened = [];
  for (const each of awaited) opened.push(await openOne(each));
  const inputs = opened.map(({ input }) => input);
  refuseUnusedOptions(inputs, settings);

  const studies: NamedStudy<Study>[] = [];
  for (const [index, input] of inputs.entries()) {
    const name = input.name ?? `trace ${index + 1}`;
    const study: Study = await studyOne(opened[index]).catch((error: SelfsimError) => {
      // The error of a file names it already.
      const isNamed = inputs.length === 1 || (input.name && !input.run && error.problem?.about);
      throw isNamed ? error : restated(error, { about: name });
    });
    Object.assign(study.summary, increaseIn(settings));
    studies.push({ name, ...study });
  }
  return studies;
}

/** Feeds each input in turn to the same queues. `withCurves` also measures what a report draws. */
export async function studyQueues(
  given: readonly Given[],
  options: QueueOptions,
  withCurves: boolean,
): Promise<NamedStudy[] | NamedStudy<PoolStudy>[]> {
  given.forEach(deferErrors);
  const parsed = parseOptions(schema, options ?? {});
  const settings = settingsIn(queueInputSchema, parsed);
  if (asksForServers(options ?? {}, 'servers', Object.keys(serverSchema.entries))) {
    const { service, servers } = parsed as Required<typeof parsed>;
    return studyEach(
      given,
      settings,
      (each) => openRequests(each, settings, service),
      (opened) => studyPools(opened, settings, servers, withCurves),
    );
  }
  checkServers(parsed);
  const opening = { length: settings.duration, settings, needsSizes: needsSizes(parsed), fit: fitTraffic };
  return studyEach(
    given,
    settings,
    async (each) => ({ input: await open(each, { as: 'offered', ...opening }) }),
    ({ input }) => studyInput(input, settings, { servers: parsed, withCurves }),
  );
}

export function arePools(studies: readonly AnyStudy[]): studies is NamedStudy<PoolStudy>[] {
  return 'requests' in studies[0].summary.input;
}

/** The results of all the inputs, each named by its `trace` if there are several. */
export function allResults<Study extends AnyStudy>(
  studies: readonly NamedStudy<Study>[],
  isNamed = studies.length > 1,
): (Study['summary']['results'][number] & { trace?: string })[] {
  return studies.flatMap(({ name, summary }) =>
    summary.results.map((result) => ({ ...(isNamed && { trace: name }), ...result })),
  );
}

/** The summary of one input, or the comparison of several. */
export function combined(
  studies: readonly NamedStudy<AnyStudy>[],
  isComparison = studies.length > 1,
): { warnings: string[] } {
  if (!isComparison) return published(studies[0].summary);
  return published({
    results: allResults(studies, true),
    traces: studies.map(({ name, summary: { results, notes, ...facts } }) => ({ name, ...facts })),
    notes: studies.flatMap(({ name, summary }) => about(name, summary.notes)),
  });
}

/** An array of numbers is one series. A list of anything else is several inputs, unless it is numbers written as text. */
function isSeveral(given: unknown): given is Given[] {
  const isInput = (item: unknown): boolean =>
    typeof item === 'string' ? Number.isNaN(Number(item)) : typeof item === 'object' && item !== null;
  return Array.isArray(given) && isInput(given[0]);
}

/**
 * Feeds requests to one first-come, first-served queue before each number of servers.
 *
 * @example
 * const { results } = await simulateQueue('requests.csv', { service: '25ms*GeneratedTokens', servers: [36, 42] });
 */
export function simulateQueue(traffic: Given, options: QueueOptions & ForServers): Promise<ServersSummary>;
export function simulateQueue(
  traffic: readonly Given[],
  options: QueueOptions & ForServers,
): Promise<QueueComparison<ServersSummary>>;
/**
 * Feeds a trace or a model to a first-come, first-served queue, at each speed, capacity and buffer.
 *
 * @example
 * const { results } = await simulateQueue('capture.pcap', { link: '100Mbps', buffer: ['64KiB', '1MiB'] });
 */
export function simulateQueue(traffic: Given, options: QueueOptions): Promise<QueueSummary>;
/** Feeds each of several traces or models to the same queues. */
export function simulateQueue(traffic: readonly Given[], options: QueueOptions): Promise<QueueComparison>;
export async function simulateQueue(traffic: Given | readonly Given[], options: QueueOptions): Promise<object> {
  const inputs = isSeveral(traffic) ? traffic : [traffic as Given];
  return combined(await studyQueues(inputs, options, false), isSeveral(traffic));
}

/** The words for tables and charts that show all the traces: their own if they agree, or else those of packets. */
export function sharedWords(studies: readonly NamedStudy[]): Words {
  const [first, ...others] = studies.map(({ summary }) => summary.input.words ?? PACKET_WORDS);
  return others.every(({ arrival, size }) => arrival === first.arrival && size === first.size) ? first : PACKET_WORDS;
}
