import { SelfsimError } from '../../src/base/errors.js';
import { sentence } from '../../src/base/notes.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { counted } from '../../src/base/text.js';
import { laterParts } from '../../src/formats/columns/arrivals.js';
import { type InputOptions, inputSchema } from '../../src/formats/read-options.js';
import type { ColumnReport, Reading } from '../../src/formats/reader.js';
import type { Input } from '../../src/io/input/input.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { openTraffic } from '../../src/io/input/open.js';
import { asksForSeries, viewOf } from '../../src/io/input/series.js';
import { hasCoarseClock } from '../../src/io/input/time-order.js';
import { deferErrors } from '../../src/io/source.js';
import type { Words } from '../../src/trace/info.js';
import { type Slice, rowsOf } from '../../src/trace/slice.js';
import { wordsField } from '../../src/trace/words.js';

export interface Inspection {
  /** Such as "table" or "pcap". Null for traffic in memory. */
  format: string | null;
  /** Null, as `rows` is, for a table that is refused as it stands. */
  kind: Slice['kind'] | null;
  /** Its packets, runs or values. */
  rows: number | null;
  /** How long it lasts, if that is known. */
  seconds: number | null;
  /** Of packets that have sizes. */
  bytes?: number;
  /** What the packets and their bytes stand for, if they are requests, flows or tokens. */
  words?: Words;
  /** The time of the first packet or row, if its clock counts from 1970. */
  start?: string;
  /** The seconds that a value of a series stands for. */
  interval?: number;
  /** The step in seconds of the grid on which the times of packets lie. */
  resolution?: number;
  /** Each column of a table, and how it is read. */
  columns: ColumnReport[];
  /** One line that says how it was read. */
  read: string;
  /** Why other commands refuse the table. It is also the last of the warnings. */
  error?: string;
  /** What it lacks, without which `queue` or `dimension` stop. */
  lacks?: string;
  /** What was done to it, and then what it leaves open, at which some commands stop. */
  warnings: string[];
}

type Extent = Pick<Inspection, 'kind' | 'rows' | 'seconds' | 'bytes' | 'start' | 'interval' | 'resolution' | 'lacks'>;

function lackOf(input: Input): string | undefined {
  const { kind, info, reading } = input;
  const roles = reading.columns.map(({ role }) => role);
  const hasLength = roles.some((role) => role === 'duration' || role === 'end' || role === 'sampling');
  if (info.areFlows || (roles.includes('bytes') && !hasLength)) return 'the lengths of its flows';
  if (kind === 'runs') return info.slotsPerSecond ? undefined : 'a `link`';
  if (kind === 'packets') return info.sizeless ? 'sizes, from `sizeColumn` or `packetSize`' : undefined;
  if (input.unit?.of === 'percent' || input.unit?.of === 'seconds') return 'amounts of traffic';
  return info.interval ? undefined : 'an `interval`';
}

/** Takes packets in any order, so that it can describe a file that is too far out of order for other commands. */
async function measure(input: Input): Promise<Extent> {
  const { info, blocks, reading } = input;
  let [rows, slots, bytes, late] = [0, 0, 0, 0];
  let [earliest, latest] = [Infinity, -Infinity];
  for await (const block of blocks) {
    rows += rowsOf(block);
    if (block.kind === 'runs') slots += sumOf(block.duration);
    if (block.kind !== 'packets') continue;
    rows -= laterParts(block, reading).size;
    bytes += sumOf(block.size);
    for (const time of block.time) {
      if (time < latest) late++;
      else latest = time;
      earliest = Math.min(earliest, time);
    }
  }
  if (late > 0)
    reading.report({
      code: 'sorted',
      says: `${counted(late, reading.words.arrival)} out of order will be sorted by time`,
    });
  if (input.kind === 'packets' && hasCoarseClock(input)) {
    const says = `many ${reading.words.arrival}s share a time, and will be spread within each tick`;
    reading.report({ code: 'spread', says });
  }
  const { kind, interval, slotsPerSecond = NaN, epoch, end } = info;
  const length =
    kind === 'series' ? rows * Number(interval) : kind === 'runs' ? slots / slotsPerSecond : latest - earliest;
  const seconds = kind === 'packets' && end !== undefined ? end - info.start : length;
  const start = new Date(
    1000 * (epoch ? epoch + earliest : input.kind === 'series' ? Number(input.startsAt) : NaN),
  ).toJSON();
  const resolution = reading.tick?.seconds;
  return {
    kind,
    rows,
    seconds: Number.isFinite(seconds) ? seconds : null,
    ...(kind === 'packets' && !info.sizeless && { bytes }),
    ...(start && { start }),
    ...(interval && { interval }),
    ...(resolution && { resolution }),
    ...(lackOf(input) && { lacks: lackOf(input) }),
  };
}

function report(reading: Reading, extent: Extent, error?: string): Inspection {
  const { format = null, columns, description } = reading;
  const warnings = [...reading.notes, ...reading.doubts].map(sentence);
  const refusal = error === undefined ? { warnings } : { error, warnings: [...warnings, error] };
  return { format, ...extent, ...wordsField(reading.words), columns, read: description, ...refusal };
}

/**
 * Reads a file to its end, and says how it is read and what looks wrong. A table that other calls would refuse is
 * described as far as it can be, with the reason in `error`.
 *
 * @example
 * const { kind, columns, warnings } = await inspect('export.csv');
 */
export async function inspect(given: Traffic | PromiseLike<Traffic>, options: InputOptions = {}): Promise<Inspection> {
  deferErrors(given);
  const settings = parseOptions(inputSchema, options);
  let reading: Reading | undefined;
  let input: Input | undefined;
  let extent: Extent = { kind: null, rows: null, seconds: null };
  try {
    input = await openTraffic(given, { ...settings, needs: [] }, (begun) => (reading = begun));
    const view = asksForSeries(input) ? await viewOf(input) : input;
    extent = await measure(view);
    // Nearly every answer depends on it.
    view.reading.need('order');
    return report(view.reading, extent);
  } catch (error) {
    const isRefusal = error instanceof SelfsimError && error.code === 'INVALID_INPUT';
    if (!isRefusal || !reading || !(extent.kind ?? reading.columns.length)) throw error;
    return report(reading, extent, error.message);
  } finally {
    await input?.close();
  }
}
