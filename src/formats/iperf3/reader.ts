// The output of iperf3's --json and --json-stream: the bytes of all its streams in each interval, as a series.
import { counted, figure, quote } from '../../base/text.js';
import type { ByteReader } from '../byte-reader.js';
import { readRows, type Cell, type ParsedRows, type RowField } from '../columns/records.js';
import { JSON_LINES } from '../jsonl/reader.js';
import type { Reader, Reading } from '../reader.js';
import { isObject, type JsonObject, readDocument } from '../row-stream/json.js';
import { rowsOfLines } from '../row-stream/lines.js';

interface Interval {
  sum: JsonObject & { start: number; seconds: number };
  /** The other direction of a test with --bidir. */
  sum_bidir_reverse?: JsonObject;
}

const MEASURES = ['bytes', 'bits_per_second', 'packets', 'retransmits', 'lost_packets', 'jitter_ms'];
/** iperf3's timer is late by up to this share of an interval, even when all is well. */
const TIMER_JITTER = 0.05;
const ONE_TEST = 'keep one test in a file';

function reportError(message: unknown, intervals: number, reading: Reading): void {
  const problem = `iperf3 reports the error ${quote(message)}`;
  if (intervals === 0) throw reading.error(problem);
  reading.report({ code: 'tool-remark', says: problem });
}

async function* intervalsOfDocument(input: ByteReader, reading: Reading): AsyncGenerator<unknown[]> {
  const advice = { tooLarge: 'run iperf3 with --json-stream, which may have any length', several: ONE_TEST };
  const { intervals, error } = await readDocument(input, reading, advice);
  const list: unknown[] = Array.isArray(intervals) ? intervals : [];
  if (error !== undefined) reportError(error, list.length, reading);
  yield list;
}

async function* intervalsOfEvents(input: ByteReader, reading: Reading): AsyncGenerator<unknown[]> {
  let intervals = 0;
  for await (const { rows, lines } of rowsOfLines(input, reading, JSON_LINES)) {
    const batch: unknown[] = [];
    rows.forEach(({ event, data }, row) => {
      if (event === 'start' && intervals > 0)
        throw reading.error(`a second test begins: ${ONE_TEST}`, `line ${lines?.[row]}`);
      if (event === 'error') reportError(data, intervals, reading);
      if (event !== 'interval') return;
      batch.push(data);
      intervals++;
    });
    yield batch;
  }
}

function isInterval(value: unknown): value is Interval {
  return (
    isObject(value) && isObject(value.sum) && Number.isFinite(value.sum.start) && Number.isFinite(value.sum.seconds)
  );
}

function fromZero({ end, bytes }: JsonObject): JsonObject {
  return { start: 0, seconds: end, bits_per_second: (8 * Number(bytes)) / Number(end) };
}

/** Leaves out the intervals that --omit marks, and a last one that is short, which would look like a fall in traffic. */
async function* wholeIntervals(
  batches: AsyncIterable<unknown[]>,
  reading: Reading,
): AsyncGenerator<ParsedRows<Interval>> {
  let [seen, omitted, usualSeconds] = [0, 0, 0];
  let latest: Interval | undefined;
  for await (const batch of batches) {
    const rows: Interval[] = [];
    for (const interval of batch) {
      seen++;
      if (!isInterval(interval))
        throw reading.error('it has no "sum" with "start" and "seconds"', `interval ${figure(seen)}`);
      if (interval.sum.omitted) {
        omitted++;
        continue;
      }
      // The first interval after those that --omit leaves out has the start and the length of two.
      if (omitted > 0 && !latest && Number(interval.sum.end) > 0) Object.assign(interval.sum, fromZero(interval.sum));
      if (latest) {
        rows.push(latest);
        usualSeconds = Math.min(usualSeconds || Infinity, latest.sum.seconds);
      }
      latest = interval;
    }
    yield { rows };
  }
  if (omitted > 0) reading.describe(`without ${counted(omitted, 'interval')} that iperf3 marks as omitted`);
  if (!latest) return;
  const { seconds } = latest.sum;
  if (seconds >= (1 - 2 * TIMER_JITTER) * usualSeconds) yield { rows: [latest] };
  else reading.describe(`without the last interval, which lasts only ${figure(seconds)} s`);
}

/** The --interval of the test, which the output does not state. */
function nominalSeconds(intervals: Interval[]): number {
  const lengths = Float64Array.from(intervals, ({ sum }) => sum.seconds).sort();
  const median = lengths[(lengths.length - 1) >> 1];
  return (
    [1, 2]
      .map((digits) => Number(median.toPrecision(digits)))
      .find((round) => Math.abs(round - median) < 0.005 * median) ?? median
  );
}

function measure(value: unknown): Cell {
  return typeof value === 'number' || typeof value === 'string' ? value : undefined;
}

function fieldsOf(intervals: Interval[]): RowField<Interval>[] {
  const [first] = intervals;
  const step = nominalSeconds(intervals);
  function time({ sum: { start } }: Interval): number {
    const onGrid = Math.round(start / step) * step;
    return Math.abs(start - onGrid) <= TIMER_JITTER * step ? onGrid : start;
  }
  const fields: RowField<Interval>[] = [{ name: 'time', timeUnit: 's', cell: time }];
  for (const name of MEASURES) if (name in first.sum) fields.push({ name, cell: ({ sum }) => measure(sum[name]) });
  if (first.sum_bidir_reverse)
    fields.push({ name: 'reverse_bytes', cell: (interval) => measure(interval.sum_bidir_reverse?.bytes) });
  return fields;
}

export const read: Reader = (input, reading) => {
  const isEvents = /^\s*\{\s*"event"/.test(input.bytes.toString('latin1', 0, 64));
  const intervals = wholeIntervals((isEvents ? intervalsOfEvents : intervalsOfDocument)(input, reading), reading);
  return readRows(intervals, reading, (first) => {
    if (first.length === 0) throw reading.error('the test has no intervals: run iperf3 with an --interval above 0');
    return { fields: fieldsOf(first), holds: 'series', valueField: 'bytes' };
  });
};
