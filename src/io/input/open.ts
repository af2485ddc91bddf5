import { ByteReader } from '../../formats/byte-reader.js';
import { packetBlocks } from '../../formats/columns/blocks.js';
import type { RowBatch } from '../../formats/columns/table.js';
import { detectReader } from '../../formats/detect.js';
import { peek, Reading } from '../../formats/reader.js';
import { type Contents, loose } from './loose.js';
import { parseNumber } from '../../base/options/quantity.js';
import { alternatives, figure, quote } from '../../base/text.js';
import type { Block, PacketsSlice, SeriesSlice } from '../../trace/slice.js';
import { withUnit } from './amounts.js';
import { checkedPackets } from './checks/packets.js';
import { checkedSeries } from './checks/series.js';
import { cutByPosition, hasStretch } from './checks/stretch.js';
import { inflated } from './gunzip.js';
import type { InputSettings } from '../../formats/read-options.js';
import { folderNamedBy, openSource, type Source } from '../source.js';
import { inTimeOrder, shifted } from './time-order.js';

/** A file that is open, with its header read. Whoever opens it closes it. */
export interface Input extends Contents {
  reading: Reading;
  repeatable: boolean;
  close(): Promise<void>;
}

const ATM_CELL = 53;

/** Ends a message that may be due to a wrong guess. */
export function unlessSeries({ guessed }: Contents): string {
  return guessed ? ', or `input` series to read a column as plain values' : '';
}

/** The values of a msgpack series as times or gaps. Tables and arrays see to `input` themselves. */
function asArrivals({ blocks }: Contents, form: 'times' | 'gaps', reading: Reading): Contents {
  async function* batches(): AsyncGenerator<RowBatch> {
    for await (const { value, start } of blocks as AsyncIterable<SeriesSlice>) {
      yield { length: value.length, values: [value], lineOf: (row) => start + row + 1 };
    }
  }
  const error = (problem: string, row: number): Error => reading.error(problem, `row ${row}`);
  const packets = packetBlocks({ batches: batches(), rowName: 'row', error }, { form }, [], reading);
  return { info: { kind: 'packets', start: 0 }, blocks: packets, rowName: 'row', sizeless: true };
}

async function* withSize(blocks: AsyncIterable<Block>, size: number): AsyncGenerator<Block> {
  for await (const block of blocks as AsyncIterable<PacketsSlice>)
    yield { ...block, size: new Uint32Array(block.size.length).fill(size) };
}

/** A trace that has marks of its own keeps only those that `marks` names. */
function withMarks(contents: Contents, names: string[], reading: Reading): Contents {
  const own = contents.info.marks ?? [];
  const marks = names.map((name) => {
    const mark = own.find((each) => each.name === name);
    if (mark) return mark;
    const others = own.length > 0 ? `takes ${alternatives(own.map((each) => quote(each.name)))}` : 'is for tables';
    throw reading.error(`there is no mark ${quote(name)}; \`marks\` ${others}`);
  });
  async function* blocks(): AsyncGenerator<Block> {
    for await (const block of contents.blocks as AsyncIterable<Required<PacketsSlice>>) {
      yield { ...block, marks: Object.fromEntries(names.map((name) => [name, block.marks[name]])) };
    }
  }
  return { ...contents, info: { ...contents.info, marks }, blocks: blocks() };
}

function refuseUselessOptions(contents: Contents, reading: Reading): void {
  const { options } = reading;
  const { kind, start } = contents.info;
  function refuse(isUseless: boolean, purpose: string, ...names: (keyof typeof options)[]): void {
    const given = names.find((name) => options[name] !== undefined && options[name] !== false);
    if (!isUseless || !given) return;
    const holds = `this file holds ${kind === 'series' ? 'a series' : kind}${unlessSeries(contents)}`;
    throw reading.error(`\`${given}\` is for ${purpose}, and ${holds}`);
  }
  const isOfValues = options.input === 'counter' || options.input === 'rates';
  refuse(kind === 'runs' ? options.input !== 'series' : kind === 'packets' && isOfValues, 'lists of numbers', 'input');
  refuse(kind !== 'series', 'a series', 'interval', 'repeated');
  refuse(kind !== 'runs', 'runs', 'link', 'cell');
  refuse(kind !== 'packets' && parseNumber(options.origin) !== start, 'packets', 'origin');
  refuse(kind !== 'packets', 'packets', 'spread', 'segment', 'marks');
  refuse(kind === 'runs', 'rows with times', 'backward');
  refuse(!contents.sizeless, 'times or gaps without sizes', 'packetSize');
  refuse(reading.columns.length === 0, 'the rows of a table', 'where');
  if (options.segment && contents.sizeless && !options.packetSize) {
    throw reading.error('`segment` needs the sizes of the packets: give `sizeColumn`');
  }
}

function completedRuns(contents: Contents, reading: Reading): Contents {
  const { link, cell } = reading.options;
  let { info } = contents;
  if ((link ?? cell) !== undefined) {
    const bytes = cell ?? info.cell ?? ATM_CELL;
    info = { ...info, cell: bytes, slotsPerSecond: link === undefined ? info.slotsPerSecond : link / (8 * bytes) };
  }
  return hasStretch(reading) ? cutByPosition({ ...contents, info }, reading) : { ...contents, info };
}

function completedPackets(contents: Contents, reading: Reading): Promise<Contents> {
  const { marks, packetSize = contents.sizeless ? contents.defaultSize : undefined } = reading.options;
  if (marks && reading.columns.length === 0) contents = withMarks(contents, marks, reading);
  if (packetSize !== undefined) {
    const { sizeless, ...info } = contents.info;
    contents = { ...contents, info, sizeless: false, blocks: withSize(contents.blocks, packetSize) };
  }
  return checkedPackets(contents, reading);
}

async function completedSeries(contents: Contents, reading: Reading): Promise<Contents> {
  const { interval } = reading.options;
  const series = await checkedSeries(
    interval ? { ...contents, info: { ...contents.info, interval } } : contents,
    reading,
  );
  if (series.info.interval) reading.describe(`values ${figure(series.info.interval)} s apart`);
  return withUnit(series, reading);
}

/** Adds what the options say and the file does not, refuses those that cannot apply, and checks the clock and the values. */
export async function completed(given: Contents, reading: Reading): Promise<Contents> {
  const { input } = reading.options;
  const isList = given.info.kind === 'series' && (input === 'times' || input === 'gaps');
  const contents = isList
    ? asArrivals(given, input, reading)
    : { ...given, sizeless: given.sizeless || given.info.sizeless };
  const { kind } = contents.info;
  if (!reading.description.includes(kind) && reading.columns.length === 0) reading.describe(kind);
  refuseUselessOptions(contents, reading);
  return { runs: completedRuns, packets: completedPackets, series: completedSeries }[kind](contents, reading);
}

async function openSplitTrace(
  folder: string,
  settings: InputSettings,
  onReading?: (reading: Reading) => void,
): Promise<Input> {
  const reading = new Reading(folder, settings);
  onReading?.(reading);
  const { contents, close } = await (await import('./folder.js')).openFolder(folder, reading, settings.signal);
  try {
    return { ...(await completed(contents, reading)), reading, repeatable: true, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** `onReading` gets the `Reading` at once, so that a caller can see how far a refused file was understood. */
export async function openInput(
  source: Source,
  settings: InputSettings,
  onReading?: (reading: Reading) => void,
): Promise<Input> {
  const folder = await folderNamedBy(source);
  if (folder !== undefined) return openSplitTrace(folder, settings, onReading);
  const { name, chunks, repeatable, close, file } = await openSource(source, settings.signal);
  try {
    const reading = new Reading(name, settings);
    onReading?.(reading);
    const stored = new ByteReader(chunks, file);
    const bytes = await inflated(stored, reading);
    const read = await detectReader(bytes, reading);
    return { ...(await completed(loose(await read(bytes, reading)), reading)), reading, repeatable, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** The same input with its packets, if it has any, in the order of time. A capture starts with its first packet. */
export async function ordered(input: Input): Promise<Input> {
  const { info, reading } = input;
  if (info.kind !== 'packets') return input;
  const [first, blocks] = await peek(inTimeOrder(input.blocks as AsyncIterable<PacketsSlice>, reading));
  if (!first) return { ...input, blocks };
  const [earliest] = first.time;
  if (!info.epoch) return { ...input, blocks, info: { ...info, start: Math.min(info.start, earliest) } };
  if (earliest >= 0) return { ...input, blocks, info: { ...info, start: info.start || earliest } };
  const seconds = Math.ceil(-earliest);
  return {
    ...input,
    blocks: shifted(blocks, seconds),
    info: { ...info, start: earliest + seconds, epoch: info.epoch - seconds },
  };
}
