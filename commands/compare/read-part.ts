// Reads the beginning of a file, a stream, a trace or arrays, as packets or as a series.
import { stat } from 'node:fs/promises';
import { type Count, cutSeries, type Part, type PartLimits, takePackets } from '../../src/twin/scorecard/part.js';
import { SelfsimError } from '../../src/base/errors.js';
import { secondsAfter } from '../../src/formats/text-table/cells.js';
import { converted } from '../open/as-packets.js';
import type { Input } from '../../src/io/input/open.js';
import { ordered } from '../../src/io/input/time-order.js';
import type { InputSettings } from '../../src/formats/read-options.js';
import { type Series, seriesOf } from '../../src/io/input/series.js';
import { type Block, type PacketsSlice, rowsOf } from '../../src/trace/slice.js';
import { type Traffic, withTraffic } from '../open/traffic.js';

export interface ReadPart {
  part: Part;
  /** For a model that stands for the real trace: its traffic before its own link. */
  offered?: Part;
  read: string;
  warnings: string[];
  /** For runs that became packets: the slots in a second. */
  slotsPerSecond?: number;
  /** The options that this trace was read without, and the error that they caused. */
  misfit?: { options: string[]; error: SelfsimError };
}

const FOR_ONE_KIND = ['interval', 'packetSize', 'link', 'cell', 'origin'];
/** The options that are left out for a file that they do not fit. A column that the real trace lacks is a mistake. */
const SELECTIVE_OPTIONS = { real: FOR_ONE_KIND, other: [...FOR_ONE_KIND, 'sizeColumn', 'column', 'where', 'marks'] };

async function packetsOf(input: Input, limits: PartLimits): Promise<Part> {
  const { origin } = input.reading.options;
  const isRuns = input.info.kind === 'runs';
  const { info, blocks } = isRuns ? await converted(input, { kind: 'packets' }) : await ordered(input);
  const start = isRuns || origin === undefined ? undefined : secondsAfter(info.epoch ?? 0, origin);
  const part = await takePackets(blocks as AsyncIterable<PacketsSlice>, limits, start);
  return info.sizeless ? { ...part, size: undefined } : part;
}

/** What the values of a series count. Those with no time scale, or below 0, are plain values unless the file says more. */
function countOf(input: Input, { count, interval, values }: Series): Count | undefined {
  const { info, reading } = input;
  if (info.kind !== 'series' && reading.options.column !== undefined) return undefined;
  const said = reading.options.count ?? count ?? info.count;
  if (said || (input.kind === 'series' && input.unit)) return said;
  return interval === undefined || values.some((value) => value < 0) ? undefined : 'packets';
}

async function seriesPartOf(input: Input, limits: PartLimits): Promise<Part> {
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
  const count = countOf(input, series);
  return cutSeries({ kind: 'series', values: values.subarray(0, limits.rows), interval, count, isCut }, limits.seconds);
}

function readOnce(
  traffic: Traffic,
  settings: InputSettings,
  limits: PartLimits,
  onOpen: () => void,
): Promise<ReadPart> {
  return withTraffic(traffic, { ...settings }, async (input) => {
    const { info, reading, table } = input;
    const isDerived = settings.column !== undefined && !table?.columnFound;
    const hasPackets = !isDerived && (info.kind === 'packets' || (info.kind === 'runs' && !!info.slotsPerSecond));
    // A `column` that the file lacks shows only when its values are asked for.
    if (!isDerived) onOpen();
    const part = await (hasPackets ? packetsOf(input, limits) : seriesPartOf(input, limits));
    if ((part.kind === 'packets' ? part.time : part.values).length === 0) throw reading.error('it holds no traffic');
    const slotsPerSecond = hasPackets ? info.slotsPerSecond : undefined;
    return { part, read: reading.description, warnings: reading.warnings, slotsPerSecond };
  });
}

/** Whether reading the traffic a second time reads the same again, as it does not from a pipe. */
export async function isRepeatable(traffic: Traffic): Promise<boolean> {
  if (traffic === '-') return false;
  if (typeof traffic === 'string' || 'href' in Object(traffic)) {
    return (await stat(traffic as string | URL).catch(() => undefined))?.isFile() ?? true;
  }
  return 'info' in Object(traffic) || !(Symbol.asyncIterator in Object(traffic));
}

/** Every subset but the empty one, the smallest first. */
function subsetsOf(names: string[]): string[][] {
  const all = names.reduce<string[][]>((sets, name) => [...sets, ...sets.map((set) => [...set, name])], [[]]);
  return all.slice(1).sort((a, b) => a.length - b.length);
}

/**
 * Reads with all the options. The files of one comparison often differ in their columns or their kind, so one that
 * cannot be opened with them is read without as few of the `shared` ones as it takes.
 */
export async function readPart(
  role: keyof typeof SELECTIVE_OPTIONS,
  traffic: Traffic,
  shared: InputSettings,
  own: Partial<InputSettings>,
  limits: PartLimits,
): Promise<ReadPart> {
  const given = SELECTIVE_OPTIONS[role].filter((name) => name in shared && !(name in own));
  let firstError: SelfsimError | undefined;
  for (const options of [[], ...((await isRepeatable(traffic)) ? subsetsOf(given) : [])] as string[][]) {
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
