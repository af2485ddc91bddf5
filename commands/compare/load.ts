// Reads the part of each trace that is compared, and settles how each model's traces are to be made.
import * as v from 'valibot';
import { SelfsimError, invalidOption } from '../../src/base/errors.js';
import { about, type Note, note } from '../../src/base/notes.js';
import { text } from '../../src/base/options/fields.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { secondsAfter } from '../../src/formats/columns/numerals.js';
import { type InputSettings, type ReadOptions, readOptionsSchema } from '../../src/formats/read-options.js';
import type { Input } from '../../src/io/input/input.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { withTraffic } from '../../src/io/input/open.js';
import { type Series, seriesOf } from '../../src/io/input/series.js';
import { ordered } from '../../src/io/input/time-order.js';
import { deferErrors } from '../../src/io/source.js';
import { resolveModel } from '../../src/models/resolve.js';
import type { Words } from '../../src/trace/info.js';
import { type Block, type PacketsSlice, rowsOf } from '../../src/trace/slice.js';
import { PACKET_WORDS, wordsField } from '../../src/trace/words.js';
import {
  type Count,
  cutSeries,
  type Part,
  type PartLimits,
  takePackets,
  summaryOf,
} from '../../src/twin/scorecard/part.js';
import { converted } from '../open/as-packets.js';
import { type Given, settingsIn, type TrafficOrModel } from '../open/inputs.js';
import { isRepeatable, open } from '../open/open.js';
import { OTHER_ROWS_FACTOR } from './measure.js';
import { abortCheck, modelParts, type ModelRecipe, recipeFor } from './model.js';
import type { CompareSettings } from './settings.js';

type Labelled = { traffic: Given; name?: string } & ReadOptions;

/** Traffic or a model, alone or with a name and reading options of its own. */
export type Compared = TrafficOrModel | Labelled | PromiseLike<TrafficOrModel | Labelled>;

const labelSchema = v.strictObject({ name: v.optional(text('')), ...readOptionsSchema.entries });

export interface ReadPart {
  part: Part;
  /** For a model that stands for the real trace: its traffic before its own link. */
  offered?: Part;
  read: string;
  notes: Note[];
  isModel?: boolean;
  words?: Words;
  /** For runs that became packets: the slots in a second. */
  slotsPerSecond?: number;
  /** The options that this trace was read without, and the error that they caused. */
  misfit?: { options: string[]; error: SelfsimError };
}

const FOR_ONE_KIND = ['interval', 'packetSize', 'link', 'cell', 'origin'];
/** The options that are left out for a file that they do not fit. A column that the real trace lacks is a mistake. */
const SELECTIVE_OPTIONS = { real: FOR_ONE_KIND, other: [...FOR_ONE_KIND, 'sizeColumn', 'column', 'where', 'marks'] };

async function readPackets(input: Input, limits: PartLimits): Promise<Part> {
  const { origin } = input.reading.options;
  const isRuns = input.info.kind === 'runs';
  const { info, blocks } = isRuns ? await converted(input, { kind: 'packets' }) : await ordered(input);
  const start = isRuns || origin === undefined ? undefined : secondsAfter(info.epoch ?? 0, origin);
  const part = await takePackets(blocks as AsyncIterable<PacketsSlice>, limits, start, info.hasFlows);
  return info.sizeless ? { ...part, size: undefined } : part;
}

/** What the values of a series count. Those with no time scale, or below 0, are plain values unless the file says more. */
function whatIsCounted(input: Input, { count, interval, values }: Series): Count | undefined {
  const { info, reading } = input;
  if (info.kind !== 'series' && reading.options.column !== undefined) return undefined;
  const said = reading.options.count ?? count ?? info.count;
  if (said || (input.kind === 'series' && input.unit)) return said;
  return interval === undefined || values.some((value) => value < 0) ? undefined : 'packets';
}

async function readSeriesPart(input: Input, limits: PartLimits): Promise<Part> {
  let isCut = false;
  // Whole blocks are taken, so up to one block more than the limit is held.
  async function* first(): AsyncGenerator<Block> {
    let rows = 0;
    for await (const block of input.blocks) {
      if ((isCut = rows >= limits.rows)) return;
      rows += rowsOf(block);
      yield block;
    }
  }
  const bounded = { ...input, info: { ...input.info, end: undefined }, blocks: first() };
  const series = await seriesOf(bounded as Input);
  const { values, interval } = series;
  if (limits.seconds !== undefined && interval === undefined) {
    throw input.reading.error('this series has no time scale, and the comparison has one: give its `interval`');
  }
  isCut ||= values.length > limits.rows;
  const count = whatIsCounted(input, series);
  return cutSeries({ kind: 'series', values: values.subarray(0, limits.rows), interval, count, isCut }, limits.seconds);
}

function readOnce(
  traffic: Traffic,
  settings: InputSettings,
  limits: PartLimits,
  onOpen: () => void,
): Promise<ReadPart> {
  return withTraffic(traffic, settings, async (input) => {
    const { info, reading, table } = input;
    const isDerived = settings.column !== undefined && !table?.columnFound;
    const hasPackets = !isDerived && (info.kind === 'packets' || (info.kind === 'runs' && !!info.slotsPerSecond));
    // A `column` that the file lacks shows only when its values are asked for.
    if (!isDerived) onOpen();
    const part = await (hasPackets ? readPackets(input, limits) : readSeriesPart(input, limits));
    if ((part.kind === 'packets' ? part.time : part.values).length === 0) throw reading.error('it holds no traffic');
    const slotsPerSecond = hasPackets ? info.slotsPerSecond : undefined;
    return { part, read: reading.description, notes: reading.notes, slotsPerSecond, ...wordsField(reading.words) };
  });
}

/** Every subset but the empty one, the smallest first. */
function subsets(names: string[]): string[][] {
  const all = names.reduce<string[][]>((sets, name) => [...sets, ...sets.map((set) => [...set, name])], [[]]);
  return all.slice(1).sort((a, b) => a.length - b.length);
}

/**
 * Reads with all the options. The files of one comparison often differ in their columns or their kind, so one that
 * cannot be opened with them is read without as few of the `shared` ones as it takes.
 */
async function readPart(
  role: keyof typeof SELECTIVE_OPTIONS,
  traffic: Traffic,
  shared: InputSettings,
  own: Partial<InputSettings>,
  limits: PartLimits,
): Promise<ReadPart> {
  const given = SELECTIVE_OPTIONS[role].filter((name) => name in shared && !(name in own));
  let firstError: SelfsimError | undefined;
  for (const options of [[], ...((await isRepeatable(traffic)) ? subsets(given) : [])] as string[][]) {
    const kept = Object.entries(shared).filter(([name]) => !options.includes(name));
    let isOpen = false;
    try {
      const found = await readOnce(traffic, { ...Object.fromEntries(kept), ...own }, limits, () => (isOpen = true));
      return firstError ? { ...found, misfit: { options, error: firstError } } : found;
    } catch (error) {
      if (isOpen || !(error instanceof SelfsimError) || shared.signal?.aborted) throw error;
      firstError ??= error;
    }
  }
  throw firstError;
}

export type Loaded = { name: string; read: string; notes: Note[] } & (ReadPart | { recipe: ModelRecipe });

function labelled(given: Compared): Labelled {
  return typeof given === 'object' && given !== null && 'traffic' in given ? given : { traffic: given as Given };
}

/** Without `real`, this is the real trace. `fallback` names a trace that has no path. */
async function load(given: Compared, fallback: string, settings: CompareSettings, real?: Part): Promise<Loaded> {
  const { traffic, ...label } = labelled(await given);
  const input = await open(traffic, { as: 'itself', settings: { start: settings.start } });
  const { name = input.name ?? fallback, ...own } = parseOptions(labelSchema, label);
  const limits: PartLimits = { rows: (real ? OTHER_ROWS_FACTOR : 1) * settings.limit, seconds: settings.duration };
  if (input.run) {
    const recipe = recipeFor(name, input.run, settings, limits, real);
    const { arrival } = resolveModel(recipe.model).shape.arrivals?.words ?? PACKET_WORDS;
    const packets = `its ${arrival}s${recipe.offered ? ', and on the links its offered traffic' : ''}`;
    const read = `a model of type ${(recipe.model as { type: string }).type}: ${recipe.series ? 'its series' : packets}`;
    if (real) return { name, recipe, read, notes: input.notes };
    // The seed before the others', so that a model which is compared with itself meets none of its own traces.
    const seed = settings.seed - 1;
    const parts = await modelParts(recipe, seed, abortCheck(settings.signal));
    return { name, ...parts, read: `${read}, of seed ${seed}`, notes: input.notes, isModel: true };
  }
  const withFlows = !real || (real.kind === 'packets' && real.flows !== undefined);
  const shared = { ...settingsIn(readOptionsSchema, settings), withFlows };
  if (!real) return { name, ...(await readPart('real', input.traffic, shared, own, limits)) };
  // Where the real trace is cut, the others are cut too. A time limit, even an endless one, asks a series for its interval.
  const { seconds, rows } = summaryOf(real);
  const alike =
    seconds === undefined
      ? { rows: real.isCut ? rows : limits.rows }
      : { ...limits, seconds: real.isCut ? seconds : (limits.seconds ?? Infinity) };
  const found = await readPart('other', input.traffic, shared, own, alike);
  if (seconds === undefined && found.part.kind === 'packets') {
    throw invalidOption(`${name} holds packets, and the real series has no time scale: give its \`interval\``);
  }
  return { name, ...found };
}

/** An option that was left out for every file is a mistake. One that was left out for some is noted. */
function misfitNotes(traces: Loaded[]): Note[] {
  const files = traces.filter((trace) => 'part' in trace);
  const takesInterval = traces.some((trace) => 'recipe' in trace && trace.recipe.series);
  return files.flatMap(({ name, misfit }) => {
    if (!misfit) return [];
    const fitsNone = (option: string): boolean =>
      !(option === 'interval' && takesInterval) && files.every((file) => file.misfit?.options.includes(option));
    if (misfit.options.some(fitsNone)) throw misfit.error;
    const options = misfit.options.map((option) => `\`${option}\``).join(' and ');
    const says = `read without ${options}, which ${misfit.options.length > 1 ? 'do' : 'does'} not fit it`;
    return note('options-left-out', says, { about: name });
  });
}

/** Keeps a stream or a promise that fails before its turn from ending the process. Using it throws the same error later. */
export function deferFailure(given: Compared): void {
  const { traffic } = labelled(given);
  deferErrors(traffic);
  if ('then' in Object(traffic)) Promise.resolve(traffic).catch(() => undefined);
}

/** The `settings` that it returns have `bin` as a time if the real trace is packets. */
export async function loadTraces(
  realGiven: Compared,
  othersGiven: readonly Compared[],
  settings: CompareSettings,
): Promise<{ real: Loaded & ReadPart; others: Loaded[]; notes: Note[]; settings: CompareSettings }> {
  if (othersGiven.length === 0) throw invalidOption('there is nothing to compare the real trace with');
  if ([realGiven, ...othersGiven].filter((given) => labelled(given).traffic === '-').length > 1) {
    throw invalidOption('standard input can be only one of the traces');
  }
  const real = (await load(realGiven, 'the real trace', settings)) as Loaded & ReadPart;
  if (real.part.kind === 'packets') {
    if (!(real.part.seconds > 0))
      throw invalidOption(`${real.name}: its ${real.words?.arrival ?? 'packet'}s all have one time, so it has no rate`);
    // From here on a bin is a time, as it must be for the other traces.
    const { bin } = settings;
    if (bin && !bin.isTime)
      settings = { ...settings, bin: { amount: bin.amount / (real.slotsPerSecond ?? 1), isTime: true } };
  }
  const others: Loaded[] = [];
  for (const [index, given] of othersGiven.entries()) {
    others.push(await load(given, `trace ${index + 1}`, settings, real.part));
  }
  const traces = [real, ...others];
  if (settings.start && !real.isModel && others.every((other) => 'part' in other)) {
    throw invalidOption('`start` is for a model; `from` chooses where a trace is read from');
  }
  // The page shows these, so they call a file by its name in the comparison, which has no folder.
  const notes = traces.flatMap(({ name, notes }) => notes.flatMap((each) => (each.about ? about(name, [each]) : each)));
  return { real, others, notes: [...notes, ...misfitNotes(traces)], settings };
}
