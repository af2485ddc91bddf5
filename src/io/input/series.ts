// Any input as one series in memory: what analyze, tail and fit work on.

import type { ClockFindings, Contents } from './loose.js';
import { sumOf } from '../../base/numeric/sum.js';
import { parseOptions } from '../../base/options/parse.js';
import type { Extent } from '../../base/options/quantity.js';
import { alternatives, counted, figure, quote } from '../../base/text.js';
import type { Block, CompactRuns, PacketsSlice, SeriesSlice } from '../../trace/slice.js';
import { binPackets, type PacketTotals } from './bin-packets.js';
import { binRuns } from './bin-runs.js';
import { warnCoarseClock } from './checks/resolution.js';
import { type Input, ordered, unlessSeries } from './open.js';
import { type InputOptions, inputSchema, type InputSettings } from '../../formats/read-options.js';
import { type Traffic, withTraffic } from './traffic.js';
import { Values } from './values.js';

export interface Series {
  values: Float64Array;
  /** The file, as messages name it. */
  name: string;
  /** What the values are: a column's heading, or packets, cells, bytes, size, gap, busy or idle. */
  column?: string;
  /** The seconds that a value stands for, where that is known. */
  interval?: number;
  /** Set if the values are known to be volumes. */
  count?: 'bytes' | 'bits';
  /** Set if the file's values were multiplied by `factor` to make amounts. */
  scaled?: Contents['scaled'];
  /** Where a value stands in the file, such as "line 7", if it is one row of a table. */
  placeOf?: Contents['placeOf'];
  /** Of a file of packets: all that it holds, also those outside the bins. */
  input?: PacketTotals;
  /** One line that says how the file was read. */
  read: string;
  clock: ClockFindings;
  warnings: string[];
}

type Found = Omit<Series, 'name' | 'read' | 'clock' | 'warnings'> & { betterOrigin?: string };

/** The relative error of an interval that was measured on a clock. */
const MEASURED_ERROR = 0.005;
const DERIVED = { packets: ['gap', 'size'], runs: ['busy', 'idle', 'duration'], series: ['value'] };

/** The column of packets or runs that `column` asks for, if it does. */
function derivedColumn({ info, reading, columnFound }: Input): string | undefined {
  const { column } = reading.options;
  if (column === undefined || columnFound) return undefined;
  if (DERIVED[info.kind].includes(column)) return info.kind === 'series' ? undefined : column;
  throw reading.error(`there is no column ${quote(column)}; \`column\` takes ${alternatives(DERIVED[info.kind])}`);
}

/** Whether the options ask for a series of this input, or it is one that they change. */
export function asksForSeries(input: Input): boolean {
  const { bin, count, input: form } = input.reading.options;
  if ((derivedColumn(input) ?? bin) !== undefined) return true;
  return input.info.kind !== 'series' && (count !== undefined || form === 'series');
}

/** The values that a bin of a series adds up. */
function valuesPerBin({ amount, isTime }: Extent, { reading, clock }: Input, interval?: number): number {
  const count = isTime ? amount / (interval ?? amount) : amount;
  // The interval of readings that come a little late is measured, and is then no round number.
  const isMeasured = isTime && clock && !reading.options.interval && Number(interval?.toPrecision(3)) !== interval;
  const tolerance = isMeasured ? MEASURED_ERROR * count : 1e-6;
  if (Math.round(count) >= 1 && Math.abs(count - Math.round(count)) < tolerance) return Math.round(count);
  throw reading.error(`\`bin\` must be a whole number of values of the series, not ${figure(count)}`);
}

/** Gathers a column, and adds it up by `bin`. */
async function gather(input: Input, valuesOf: (block: Block) => Float64Array, interval?: number): Promise<Found> {
  const { reading, info } = input;
  const { bin, count } = reading.options;
  if (count && info.kind !== 'series') throw reading.error('`count` is for bins, and these are plain values');
  const width = bin ? valuesPerBin(bin, input, interval) : 1;
  const values = new Values(reading);
  if (info.kind === 'series' && info.end !== undefined) values.check((info.end - info.start) / width);
  let [sum, summed] = [0, 0];
  for await (const block of input.blocks) {
    const part = valuesOf(block);
    let bins = width === 1 ? part.length : 0;
    for (let row = bins; row < part.length; row++) {
      sum += part[row];
      if (++summed < width) continue;
      part[bins++] = sum;
      sum = summed = 0;
    }
    values.append(part.subarray(0, bins));
  }
  // Where rows of 0 are left out, the last few of the file may be too.
  if (summed > 0 && width - summed <= Math.min(width / 4, input.clock?.longestFill ?? 0)) {
    values.append(Float64Array.of(sum));
    reading.warn(`read 0 for ${counted(width - summed, 'row')} after the last, which completes the last bin`);
  } else if (summed > 0) reading.warn(`left out the last bin, which is partial, with ${counted(summed, 'value')}`);
  if (!bin?.isTime) return { values: values.finished(), interval: interval && interval * width };
  if (interval === undefined) {
    if (!values.all().every((value) => Number.isInteger(value) && value >= 0)) {
      throw reading.error('`bin` is a time, and this is a series: give its `interval`, or `input` times or gaps');
    }
    reading.warn(`read each value as the count of a bin of ${figure(bin.amount)} s; it is not a list of times or gaps`);
    if (input.clock && input.columnFound) {
      const options = '`sizeColumn` in place of `column`, with `input` times and `count` bytes';
      reading.warn(`if each row is an arrival, ${options}, adds its values up over time`);
    }
  }
  return { values: values.finished(), interval: bin.amount };
}

async function ofPackets(input: Input, column?: string): Promise<Found> {
  const { reading, sizeless } = input;
  const { bin, count = 'packets' } = reading.options;
  if (!column) {
    if (!bin)
      throw reading.error(`this file holds packets: give \`bin\` to count them, such as 10ms${unlessSeries(input)}`);
    const { values, totals, betterOrigin } = await binPackets(input, bin.amount);
    return {
      values,
      column: count,
      ...(count !== 'packets' && { count }),
      interval: bin.amount,
      input: totals,
      betterOrigin,
    };
  }
  if (column === 'size' && sizeless)
    throw reading.error('these packets have no sizes; `sizeColumn` names their column');
  const totals = { packets: 0, bytes: 0 };
  let before = NaN;
  const found = await gather(await ordered(input), (block) => {
    const { time, size } = block as PacketsSlice;
    totals.packets += time.length;
    totals.bytes += sumOf(size);
    if (column === 'size') return new Float64Array(size);
    const gaps = time.map((each, packet) => each - (packet > 0 ? time[packet - 1] : before));
    before = time[time.length - 1];
    return totals.packets === time.length ? gaps.subarray(1) : gaps;
  });
  if (column === 'gap') {
    warnCoarseClock(reading, sumOf(found.values) / found.values.length, 'mean gap');
  }
  return { ...found, column, input: totals };
}

/** Whether rising numbers thin out as the upper half of a sorted sample does. Arrivals keep their pace. */
function isSortedSample(values: Float64Array): boolean {
  const tenth = (which: number): number => values[Math.floor((which * (values.length - 1)) / 10)];
  const spans = [5, 6, 7, 8, 9].map((which) => tenth(which + 1) - tenth(which));
  return values.length >= 100 && spans[4] > 4 * spans[0] && spans.every((span, at) => !(span < spans[at - 1]));
}

/** A bare list that rises, where a sample is wanted: its values if they are a sorted sample, and otherwise its gaps. */
async function ofRisingList(input: Input): Promise<Found> {
  const { reading, info } = input;
  const { values } = await gather(await ordered(input), (block) => (block as PacketsSlice).time);
  if (!info.epoch && isSortedSample(values)) {
    // What was noted of a clock does not apply.
    reading.findings.length = 0;
    reading.clock.broken = undefined;
    reading.describe('taken as a sorted sample after all');
    reading.warn(
      'read the rising numbers as a sorted sample, since they thin out as one does; `input` times takes their gaps',
    );
    return { values };
  }
  reading.describe('their gaps (`input` series takes the numbers themselves)');
  for (let row = 1; row < values.length; row++) values[row - 1] = values[row] - values[row - 1];
  return { values: values.subarray(0, -1), column: 'gap', input: { packets: values.length, bytes: 0 } };
}

async function ofRuns(input: Input, column?: string): Promise<Found> {
  const { reading } = input;
  const { bin, count } = reading.options;
  if (!column && bin)
    return {
      ...(await binRuns(input)),
      ...(count && count !== 'packets' ? { column: count, count } : { column: 'cells' }),
    };
  if (!column)
    throw reading.error(`this file holds runs: give \`bin\` to count their cells, such as 1000${unlessSeries(input)}`);
  const found = await gather(input, (block) => {
    const { duration, firstState } = block as CompactRuns;
    const wanted = (run: number): boolean =>
      column === 'duration' || ((firstState + run) % 2 === 1) === (column === 'busy');
    return new Float64Array(duration).filter((_, run) => wanted(run));
  });
  return { ...found, column };
}

/** `unbinned` makes packets their gaps, and runs their busy periods, where the options ask for nothing else. */
async function find(input: Input, unbinned: boolean): Promise<Found> {
  const { info, reading } = input;
  const plain = unbinned && !reading.options.bin && info.kind !== 'series';
  const column = derivedColumn(input) ?? (plain ? DERIVED[info.kind][0] : undefined);
  if (column && reading.options.bin?.isTime)
    throw reading.error(`\`bin\` must be a number of values for \`column\` ${column}`);
  const { timeUnit, packetSize, count } = reading.options;
  const isOpen = (reading.options.column ?? timeUnit ?? packetSize ?? count) === undefined;
  if (plain && input.mayBeSample && isOpen) return ofRisingList(input);
  if (info.kind === 'packets') return ofPackets(input, column);
  if (info.kind === 'runs') return ofRuns(input, column);
  const found = await gather(input, (block) => (block as SeriesSlice).value, info.interval);
  const placeOf = reading.options.bin ? undefined : input.placeOf;
  return { ...found, column: input.column, count: info.count, scaled: input.scaled, placeOf };
}

/** The series of an input that is open. It reads `source` again if it learns of the earliest packet too late. */
export async function seriesOf(
  input: Input,
  source: Traffic,
  settings: InputSettings,
  unbinned = false,
): Promise<Series> {
  const { reading } = input;
  const { betterOrigin, ...found } = await find(input, unbinned);
  if (betterOrigin === undefined)
    return {
      ...found,
      name: reading.name,
      read: reading.description,
      clock: reading.clock,
      warnings: reading.warnings,
    };
  if (!input.repeatable) {
    throw reading.error(
      `its earliest packet is far from its beginning: give \`origin\` ${betterOrigin}, or read it from a file`,
    );
  }
  const again = await load(source, { ...settings, origin: betterOrigin }, unbinned);
  reading.findings.splice(0, Infinity, ...again.warnings.map((says) => ({ code: 'note', says, about: '' })));
  return { ...again, warnings: reading.warnings };
}

function load(source: Traffic, settings: InputSettings, unbinned: boolean): Promise<Series> {
  return withTraffic(source, settings, (input) => seriesOf(input, source, settings, unbinned), 'as written');
}

/** A series as it is, or packets and runs counted by `bin`. It may be empty. */
export async function readSeries(source: Traffic, options: InputOptions = {}): Promise<Series> {
  return load(source, parseOptions(inputSchema, options), false);
}

/** As `readSeries`, but with no `bin` packets become their gaps, and runs their busy periods: what has a tail. */
export async function readSample(source: Traffic, options: InputOptions = {}): Promise<Series> {
  return load(source, parseOptions(inputSchema, options), true);
}
