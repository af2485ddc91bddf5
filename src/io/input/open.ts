// One pass over a user's traffic: its source is opened, a reader makes contents of it, and those are checked.
import { parseNumber } from '../../base/options/quantity.js';
import { detectReader } from '../../formats/detect.js';
import { COLUMN_OPTIONS } from '../../formats/format.js';
import type { InputSettings, ReadSettings } from '../../formats/read-options.js';
import type { Contents, PacketContents, Reading, RunContents } from '../../formats/reader.js';
import type { Words } from '../../trace/info.js';
import { wordsFor, wordsInHeadings } from '../../trace/words.js';
import { folderNamedBy, type Source } from '../source.js';
import { asAmounts, withUnit } from './amounts.js';
import { openFile, type Opening } from './file.js';
import { type Input, rowsCalled, unlessSeries } from './input.js';
import { openInMemory, type Traffic } from './memory.js';
import { asArrivals, checkedPackets } from './packets.js';
import { type CheckedSeries, checkedSeries } from './series-rows.js';
import { cutRuns, describeStretch } from './stretch.js';

const ATM_CELL = 53;

function wordsForPackets({ info }: PacketContents, { columns }: Reading): Words {
  const headings = columns.map(({ name }) => name ?? '');
  const size = headings[columns.findIndex(({ role }) => role === 'size')];
  return wordsFor({ words: wordsInHeadings(headings, size), ...info });
}

function refuseUselessOptions(contents: Contents, reading: Reading): void {
  const { options } = reading;
  const { kind, start, sizeless } = contents.info;
  function refuse(isUseless: boolean, purpose: string, ...names: (keyof typeof options)[]): void {
    const given = names.find((name) => options[name] !== undefined && options[name] !== false);
    if (!isUseless || !given) return;
    const holds = `this file holds ${kind === 'series' ? 'a series' : rowsCalled(contents, reading)}${unlessSeries(contents)}`;
    throw reading.error(`\`${(given === 'marks' && options.marksFor) || given}\` is for ${purpose}, and ${holds}`);
  }
  const isCapture = contents.kind === 'packets' && contents.areFrames;
  const isOfValues = options.input === 'counter' || options.input === 'rates';
  refuse(kind === 'runs' ? options.input !== 'series' : kind === 'packets' && isOfValues, 'lists of numbers', 'input');
  refuse(kind !== 'series', 'a series', 'interval', 'repeated');
  refuse(kind !== 'runs', 'runs', 'link', 'cell');
  refuse(kind !== 'packets' && parseNumber(options.origin) !== start, 'packets', 'origin');
  refuse(kind !== 'packets', 'packets', 'spread', 'segment', 'marks');
  refuse(kind === 'runs', 'rows with times', 'backward');
  refuse(!sizeless, 'times or gaps without sizes', 'packetSize');
  refuse(!contents.table && !isCapture, 'a table or a capture', 'where');
  refuse(!reading.format, 'the columns of a file', ...COLUMN_OPTIONS);
  if (options.segment && sizeless && !options.packetSize) {
    throw reading.error('`segment` needs the sizes of the packets: give `sizeColumn`');
  }
}

function withLink(runs: RunContents, { link, cell: given }: ReadSettings): RunContents {
  if ((link ?? given) === undefined) return runs;
  const cell = given ?? runs.info.cell ?? ATM_CELL;
  const slotsPerSecond = link === undefined ? runs.info.slotsPerSecond : link / (8 * cell);
  return { ...runs, info: { ...runs.info, cell, slotsPerSecond } };
}

/** Refuses the options that cannot apply, adds what the others say, and checks the clock and the values. */
async function checked(given: Contents, reading: Reading): Promise<PacketContents | CheckedSeries | RunContents> {
  if (given.kind === 'series' && given.paths) return given;
  const { input } = reading.options;
  const isList = given.kind === 'series' && (input === 'times' || input === 'gaps');
  const contents = isList ? asArrivals(given, input, reading) : given;
  if (contents.kind === 'packets') reading.words = wordsForPackets(contents, reading);
  const lengths = contents.kind === 'packets' && contents.areFrames ? ', with their original lengths' : '';
  // A table's reader has said what it holds, and why.
  if (!contents.table) reading.describe(rowsCalled(contents, reading) + lengths);
  refuseUselessOptions(contents, reading);
  describeStretch(reading);
  if (contents.kind === 'packets') return checkedPackets(contents, reading);
  if (contents.kind === 'series') return withUnit(await checkedSeries(contents, reading), reading);
  return cutRuns(withLink(contents, reading.options), reading);
}

async function openPath(source: Source, settings: InputSettings): Promise<Opening> {
  const folder = await folderNamedBy(source);
  if (folder === undefined) return openFile(source, settings, detectReader);
  return (await import('./folder.js')).openFolder(folder, settings);
}

/** `onReading` gets the `Reading` at once, so that a caller can see how far a refused file was understood. */
export async function openTraffic(
  given: Traffic | PromiseLike<Traffic>,
  settings: InputSettings,
  onReading?: (reading: Reading) => void,
): Promise<Input> {
  // What readTrace returns can be used without await.
  const traffic = await given;
  const { read, ...opened } = openInMemory(traffic, settings) ?? (await openPath(traffic as Source, settings));
  onReading?.(opened.reading);
  const reopen = (options: ReadSettings): Promise<Input> => openTraffic(traffic, { ...settings, ...options });
  try {
    return { ...(await checked(await read(), opened.reading)), ...opened, reopen };
  } catch (error) {
    await opened.close();
    throw error;
  }
}

/**
 * Runs `use` on one pass over the traffic. A series in a unit such as Mbit/s comes as the amounts of each interval,
 * unless its `values` are wanted as written.
 */
export async function withTraffic<Result>(
  given: Traffic | PromiseLike<Traffic>,
  settings: InputSettings,
  use: (input: Input) => Promise<Result>,
  values: 'as amounts' | 'as written' = 'as amounts',
): Promise<Result> {
  const input = await openTraffic(given, settings);
  try {
    return await use(values === 'as amounts' && input.kind === 'series' ? asAmounts(input, input.reading) : input);
  } finally {
    await input.close();
  }
}
