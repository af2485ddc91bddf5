// Any input as one series in memory: its own values, a column that is derived from it, or its counts in bins.
import { restated } from '../../base/errors.js';
import type { Note } from '../../base/notes.js';
import { sumOf } from '../../base/numeric/sum.js';
import { parseOptions } from '../../base/options/parse.js';
import type { Extent } from '../../base/options/quantity.js';
import { alternatives, counted, figure, quote } from '../../base/text.js';
import { type InputOptions, inputSchema, type InputSettings } from '../../formats/read-options.js';
import type { TraceInfo } from '../../trace/info.js';
import type { CompactRuns, PacketsSlice, SeriesSlice } from '../../trace/slice.js';
import { wordsField } from '../../trace/words.js';
import { asAmounts } from './amounts.js';
import { binPackets, binRuns, type Found, partialBin, Values } from './bins.js';
import { type Input, type PacketsInput, rowsCalled, type RunsInput, unlessSeries } from './input.js';
import { seriesInMemory, type Traffic } from './memory.js';
import { withTraffic } from './open.js';
import { ordered } from './time-order.js';

export interface Series extends Omit<Found, 'reading'> {
  /** The file, as messages name it. */
  name: string;
  /** One line that says how the file was read. */
  read: string;
  notes: Note[];
}

interface SeriesRequest {
  /** In place of the option, for packets or runs whose bin the caller has chosen. */
  bin?: Extent;
  /** Where nothing else is asked for, packets become their gaps, and runs their busy periods: what has a tail. */
  unbinned?: boolean;
}

/** The relative error of an interval that was measured on a clock. */
const MEASURED_ERROR = 0.005;
const DERIVED = { packets: ['gap', 'size'], runs: ['busy', 'idle', 'duration'], series: ['value'] };

/** The column of packets or runs that `column` asks for, if it does. */
function derivedColumn({ kind, reading, table }: Input): string | undefined {
  const { column } = reading.options;
  if (column === undefined || table?.columnFound) return undefined;
  if (DERIVED[kind].includes(column)) return kind === 'series' ? undefined : column;
  const remedy = `\`column\` takes ${alternatives(DERIVED[kind])}`;
  throw restated(reading.error(`there is no column ${quote(column)}`, undefined, remedy), { cause: 'no-such-column' });
}

/** Whether the options ask for a series of this input, or it is one that they change. */
export function asksForSeries(input: Input): boolean {
  const { bin, count, input: form } = input.reading.options;
  if ((derivedColumn(input) ?? bin) !== undefined) return true;
  return input.kind !== 'series' && (count !== undefined || form === 'series');
}

const hasClock = (input: Input): boolean => input.kind === 'series' && input.clock !== undefined;

/** The values that a bin of a series adds up. */
function valuesPerBin({ amount, isTime }: Extent, input: Input, interval?: number): number {
  const { reading } = input;
  const count = isTime ? amount / (interval ?? amount) : amount;
  // The interval of readings that come a little late is measured, and is then no round number.
  const isMeasured =
    isTime && hasClock(input) && !reading.options.interval && Number(interval?.toPrecision(3)) !== interval;
  const tolerance = isMeasured ? MEASURED_ERROR * count : 1e-6;
  if (Math.round(count) >= 1 && Math.abs(count - Math.round(count)) < tolerance) return Math.round(count);
  throw reading.error(`\`bin\` must be a whole number of values of the series, not ${figure(count)}`);
}

/** Gathers a column, and adds it up by `bin`. */
async function gather<Rows>(
  input: Input & { blocks: AsyncIterable<Rows> },
  valuesOf: (block: Rows) => Float64Array,
  bin?: Extent,
): Promise<Found> {
  const { reading, info } = input;
  const { interval } = info;
  if (reading.options.count && info.kind !== 'series')
    throw reading.error('`count` is for bins, and these are plain values');
  const width = bin ? valuesPerBin(bin, input, interval) : 1;
  const values = new Values(reading);
  if (info.kind === 'series' && info.end !== undefined) values.check((info.end - info.start) / width);
  let [sum, summed] = [0, 0];
  for await (const block of input.blocks as AsyncIterable<Rows>) {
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
  const longestFill = Number(reading.found('rows-filled')?.facts?.longestOfZeros ?? 0);
  if (summed > 0 && width - summed <= Math.min(width / 4, longestFill)) {
    values.append(Float64Array.of(sum));
    const says = `read 0 for ${counted(width - summed, 'row')} after the last, which completes the last bin`;
    reading.report({ code: 'last-bin', says });
  } else reading.report(partialBin(summed, 'value'));
  if (!bin?.isTime) return { values: values.finished(), interval: interval && interval * width };
  if (interval === undefined) {
    if (hasClock(input) || !values.all().every((value) => Number.isInteger(value) && value >= 0)) {
      const ofArrivals = '`input` times, with `sizeColumn` and `count` bytes to add a column up over time';
      const remedy = `give its \`interval\`, or ${hasClock(input) ? ofArrivals : '`input` times or gaps'}`;
      throw reading.error('`bin` is a time, and this is a series with no interval', undefined, remedy);
    }
    const says = `read each value as the count of a bin of ${figure(bin.amount)} s; it is not a list of times or gaps`;
    reading.report({ code: 'interval-taken', says });
  }
  return { values: values.finished(), interval: bin.amount };
}

async function columnOfPackets(input: PacketsInput, column: string, bin?: Extent): Promise<Found> {
  const { reading, info } = input;
  if (column === 'size' && info.sizeless)
    throw reading.error(`these ${reading.words.arrival}s have no sizes; \`sizeColumn\` names their column`);
  const totals = { packets: 0, bytes: 0, ...wordsField(reading.words) };
  let before = NaN;
  function valuesOf({ time, size }: PacketsSlice): Float64Array {
    totals.packets += time.length;
    totals.bytes += sumOf(size);
    if (column === 'size') return new Float64Array(size);
    const gaps = time.map((each, packet) => each - (packet > 0 ? time[packet - 1] : before));
    before = time[time.length - 1];
    return totals.packets === time.length ? gaps.subarray(1) : gaps;
  }
  reading.need(column === 'gap' ? 'order' : 'sizes');
  const found = await gather(await ordered(input, column === 'gap' ? undefined : 'as written'), valuesOf, bin);
  return { ...found, column, input: totals };
}

async function columnOfRuns(input: RunsInput, column: string, bin?: Extent): Promise<Found> {
  function valuesOf({ duration, firstState }: CompactRuns): Float64Array {
    const isWanted = (run: number): boolean => ((firstState + run) % 2 === 1) === (column === 'busy');
    return new Float64Array(duration).filter((_, run) => column === 'duration' || isWanted(run));
  }
  return { ...(await gather(input, valuesOf, bin)), column };
}

/** Whether rising numbers thin out as the upper half of a sorted sample does. Arrivals keep their pace. */
function isSortedSample(values: Float64Array): boolean {
  const tenth = (which: number): number => values[Math.floor((which * (values.length - 1)) / 10)];
  const spans = [5, 6, 7, 8, 9].map((which) => tenth(which + 1) - tenth(which));
  return values.length >= 100 && spans[4] > 4 * spans[0] && spans.every((span, at) => !(span < spans[at - 1]));
}

/** A bare list that rises, where a sample is wanted: its values if they are a sorted sample, and otherwise its gaps. */
async function sampleOrGaps(input: PacketsInput): Promise<Found> {
  const { reading, info } = input;
  const { values } = await gather(await ordered(input, 'as written'), ({ time }: PacketsSlice) => time);
  if (!info.epoch && isSortedSample(values)) {
    const says = 'read the rising numbers as a sorted sample, since they thin out as one does';
    reading.describe('taken as a sorted sample after all');
    reading.report({ code: 'sorted-sample', says, remedy: '`input` times takes their gaps' });
    return { values };
  }
  reading.need('order');
  reading.describe('their gaps (`input` series takes the numbers themselves)');
  for (let row = 1; row < values.length; row++) values[row - 1] = values[row] - values[row - 1];
  return { values: values.subarray(0, -1), column: 'gap', input: { packets: values.length, bytes: 0 } };
}

async function find(input: Input, { bin = input.reading.options.bin, unbinned }: SeriesRequest): Promise<Found> {
  const { kind, info, reading } = input;
  const { from, to } = reading.options;
  if (bin) reading.need('order');
  if ((reading.options.bin ?? from ?? to) !== undefined) reading.need('seconds');
  const isSample = unbinned && !bin && kind !== 'series';
  const column = derivedColumn(input) ?? (isSample ? DERIVED[kind][0] : undefined);
  if (input.kind === 'series') {
    const found = await gather(input, ({ value }: SeriesSlice) => value, bin);
    return {
      ...found,
      column: input.column,
      count: info.count,
      startsAt: input.startsAt ?? info.startsAt,
      scaled: input.scaled,
      placeOf: bin ? undefined : input.placeOf,
    };
  }
  if (column && bin?.isTime) throw reading.error(`\`bin\` must be a number of values for \`column\` ${column}`);
  const { timeUnit, packetSize, count } = reading.options;
  const isOpen = (reading.options.column ?? timeUnit ?? packetSize ?? count) === undefined;
  if (input.kind === 'packets' && isSample && input.table?.mayBeSample && isOpen) return sampleOrGaps(input);
  if (column) return input.kind === 'packets' ? columnOfPackets(input, column, bin) : columnOfRuns(input, column, bin);
  if (!bin) {
    const purpose = kind === 'packets' ? 'count them, such as 10ms' : 'count their cells, such as 1000';
    const remedy = `give \`bin\` to ${purpose}${unlessSeries(input)}`;
    throw reading.error(`this file holds ${rowsCalled(input, reading)}`, undefined, remedy);
  }
  const counts =
    count && count !== 'packets' ? { column: count, count } : { column: kind === 'runs' ? 'cells' : 'packets' };
  return { ...counts, ...(await (input.kind === 'packets' ? binPackets(input, bin.amount) : binRuns(input, bin))) };
}

/** A series as it is, or packets and runs counted by `bin`. It may be empty. */
export async function seriesOf(input: Input, request: SeriesRequest = {}): Promise<Series> {
  const { reading = input.reading, ...found } = await find(input, request);
  return { ...found, name: reading.name, read: reading.description, notes: reading.notes };
}

export async function readSeries(
  source: Traffic,
  options: InputOptions = {},
  needs?: InputSettings['needs'],
): Promise<Series> {
  return withTraffic(
    source,
    { ...parseOptions(inputSchema, options), needs },
    (input) => seriesOf(input),
    'as written',
  );
}

/** The trace that the options make of an input: its own, with packets in order, or a series of its bins or of a column. */
export async function viewOf(given: Input): Promise<Input> {
  if (!asksForSeries(given)) return ordered(given, 'as written');
  // A sum of rates is in no unit.
  const input = given.kind === 'series' && given.unit?.per ? asAmounts(given, given.reading) : given;
  const unit = input.kind === 'series' ? input.unit : undefined;
  if (unit?.per) throw input.reading.error('`bin` adds up amounts, and these are rates: give their `interval`');
  const { values, interval, column, count, startsAt, reading = input.reading } = await find(input, {});
  const series = seriesInMemory(values);
  const info: TraceInfo = { ...series.info, ...(interval && { interval }), ...(count && { count }) };
  if (unit) info.headings = input.info.headings;
  return { ...input, ...series, info, column, startsAt, reading };
}
