// `from` and `to`: the stretch of a file that is read.
import { DAY, LATEST_SECONDS, UNIT_DIGITS, unitSince1970 } from '../../../formats/columns/clock.js';
import type { Reading } from '../../../formats/reader.js';
import type { Contents, ReadBlock } from '../loose.js';
import { secondsAfter } from '../../../formats/text-table/cells.js';
import { instantOfDate, isDate } from '../../../formats/text-table/dates.js';
import { parseExtent } from '../../../base/options/quantity.js';
import { firstTickFrom } from '../../../trace/bins.js';
import type { CompactRuns, SeriesSlice } from '../../../trace/slice.js';

/** A clock past this many seconds counts from 1970, and a time below it is no date. */
const FIRST_DATE = 1e8;
/** The sum of a decimal time and an offset may be rounded to just above a row's own time. */
const ROUNDING = 4 * Number.EPSILON;

export function hasStretch({ options }: Reading): boolean {
  return (options.from ?? options.to) !== undefined;
}

/** A time as `from` and `to` take it, in whole seconds. */
export function timeText(time: number, epoch: number): string {
  const seconds = epoch + Math.floor(time);
  if (!(seconds >= FIRST_DATE && seconds < LATEST_SECONDS)) return String(seconds);
  return `${new Date(1000 * seconds).toISOString().slice(0, 19)}Z`;
}

/** The bounds in seconds after `epoch`. `times` are the first of the file's. */
export function boundsOf(times: Float64Array, epoch: number, reading: Reading): [from: number, to: number] {
  const isDated = epoch + times[0] >= FIRST_DATE;
  const first = times.reduce((least, time) => (time < least && epoch + time >= FIRST_DATE ? time : least), times[0]);
  function secondsOf(text: string): number {
    const instant = isDated || isDate(text) ? instantOfDate(text) : undefined;
    if (instant) {
      const [whole, fraction] = instant;
      return (whole < DAY && isDated ? DAY * Math.floor((epoch + first) / DAY) : 0) + whole - epoch + fraction;
    }
    const { amount } = parseExtent(text);
    const unit = amount >= LATEST_SECONDS && unitSince1970(amount);
    if (unit) return (amount - epoch * 10 ** UNIT_DIGITS[unit]) / 10 ** UNIT_DIGITS[unit];
    return isDated && amount < FIRST_DATE ? first + amount : secondsAfter(epoch, text);
  }
  const bound = (text: string): number => secondsOf(text) - ROUNDING * Math.abs(secondsOf(text));
  const { from, to } = reading.options;
  return [from === undefined ? -Infinity : bound(from), to === undefined ? Infinity : bound(to)];
}

export function describeStretch(reading: Reading): void {
  const { from, to } = reading.options;
  reading.describe(`only ${[from && `from ${from}`, to && `up to ${to}`].filter(Boolean).join(' ')}`);
}

/** `extent` says where the file's rows are. */
export function emptyStretch(reading: Reading, extent: string): Error {
  return reading.error(`nothing lies between \`from\` and \`to\`: ${extent}`);
}

/** The part of a block from position `from` up to `to`, if any, and the position at which the block ends. */
function cut(
  block: ReadBlock & (SeriesSlice | CompactRuns),
  from: number,
  to: number,
): [ReadBlock | undefined, number] {
  const start = Math.max(from, block.start);
  if (block.kind === 'series') {
    const first = start - block.start;
    const value = block.value.subarray(first, Math.max(0, to - block.start));
    const lineOf = block.lineOf && ((row: number): number => block.lineOf?.(row + first) as number);
    const part = { ...block, start: start - from, value, lineOf };
    return [value.length > 0 ? part : undefined, block.start + block.value.length];
  }
  let end = block.start;
  const clipped = Float64Array.from(
    block.duration,
    (slots) => Math.min(to, (end += slots)) - Math.max(from, end - slots),
  );
  const firstState = (block.firstState + clipped.findIndex((slots) => slots > 0)) % 2;
  const duration = clipped.filter((slots) => slots > 0);
  return [duration.length > 0 ? { kind: 'runs', start, firstState, duration } : undefined, end];
}

/** The stretch of runs, or of a series that has no clock. A bare number counts slots or values. */
export function cutByPosition(contents: Contents, reading: Reading): Contents {
  const { info } = contents;
  const [noun, option] = info.kind === 'runs' ? ['slots', '`link`'] : ['values', '`interval`'];
  function positionOf(name: 'from' | 'to', otherwise: number): number {
    const text = reading.options[name];
    if (text === undefined) return otherwise;
    const { amount, isTime } = parseExtent(text);
    const position = isTime ? amount * (info.slotsPerSecond ?? 1 / (info.interval ?? NaN)) : amount;
    if (position >= 0) return Math.max(info.start, firstTickFrom(position));
    throw reading.error(`the file has no clock, so \`${name}\` must be a number of ${noun}, or a time with ${option}`);
  }
  const [from, to] = [positionOf('from', info.start), positionOf('to', Infinity)];
  async function* blocks(): AsyncGenerator<ReadBlock> {
    let [end, isEmpty] = [info.start, true];
    for await (const block of contents.blocks as AsyncIterable<SeriesSlice | CompactRuns>) {
      const [part, blockEnd] = cut(block, from, to);
      [end, isEmpty] = [blockEnd, isEmpty && !part];
      if (part) yield part;
    }
    if (isEmpty) throw emptyStretch(reading, `the file ends after ${end} ${noun}`);
  }
  describeStretch(reading);
  // The model and seed would make the whole trace again, and not this stretch of it.
  const { model, seed, end, ...rest } = info;
  const offset = info.kind === 'series' ? from : 0;
  const ending = end !== undefined && { end: Math.max(from, Math.min(end, to)) - offset };
  return { ...contents, info: { ...rest, start: from - offset, ...ending }, blocks: blocks() };
}
