// `from` and `to`: the stretch of a file that is read.
import { parseExtent } from '../../base/options/quantity.js';
import { DAY, LATEST_SECONDS, unitSince1970 } from '../../formats/columns/clock.js';
import { instantOfDate, isDate } from '../../formats/columns/dates.js';
import { UNIT_DIGITS } from '../../formats/columns/headings.js';
import { secondsAfter } from '../../formats/columns/numerals.js';
import type { Reading, RunContents, SeriesContents, SeriesRows } from '../../formats/reader.js';
import { firstTickFrom } from '../../trace/bins.js';
import type { TraceInfo } from '../../trace/info.js';
import type { CompactRuns } from '../../trace/slice.js';

/** A clock past this many seconds counts from 1970, and a time below it is no date. */
const FIRST_DATE = 1e8;
/** The sum of a decimal time and an offset may be rounded to just above a row's own time. */
const ROUNDING = 4 * Number.EPSILON;
const NOTHING_BETWEEN = 'nothing lies between `from` and `to`';

export function hasStretch({ options }: Reading): boolean {
  return (options.from ?? options.to) !== undefined;
}

/** A time as `from` and `to` take it, in whole seconds. */
export function boundText(time: number, epoch: number): string {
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
  if (hasStretch(reading))
    reading.describe(`only ${[from && `from ${from}`, to && `up to ${to}`].filter(Boolean).join(' ')}`);
}

/** The rows whose times lie in the stretch. `pick` makes a block of some rows of another. */
export async function* cutByTime<Rows extends { time: Float64Array }>(
  blocks: AsyncIterable<Rows>,
  pick: (block: Rows, rows: number[]) => Rows,
  noun: string,
  epoch: number,
  reading: Reading,
): AsyncGenerator<Rows> {
  let [from, to, first] = [Infinity, Infinity, NaN];
  let [isKept, isEmpty] = [false, true];
  for await (const block of blocks) {
    const { time } = block;
    const known = Number.isNaN(first) ? time.filter(Number.isFinite) : undefined;
    if (known?.length) [from, to, first] = [...boundsOf(known, epoch, reading), known[0]];
    const rows: number[] = [];
    for (let row = 0; row < time.length; row++) {
      // A row with no time goes with the row before it.
      if (!Number.isNaN(time[row])) isKept = time[row] >= from && time[row] < to;
      if (isKept) rows.push(row);
    }
    isEmpty &&= rows.length === 0;
    if (rows.length > 0) yield rows.length === time.length ? block : pick(block, rows);
  }
  if (isEmpty) throw reading.error(`${NOTHING_BETWEEN}: the first ${noun} is at ${boundText(first, epoch)}`);
}

/** The part of a block from position `from` up to `to`, if any, and the position at which the block ends. */
type Cut<Rows> = (block: Rows, from: number, to: number) => [part: Rows | undefined, end: number];

/** The stretch of runs, or of a series that has no clock. A bare number counts slots or values. */
function cutByPosition<Rows>(
  { info, blocks: all }: { info: TraceInfo; blocks: AsyncIterable<Rows> },
  reading: Reading,
  cut: Cut<Rows>,
): { info: TraceInfo; blocks: AsyncIterable<Rows> } {
  if (!hasStretch(reading)) return { info, blocks: all };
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
  async function* blocks(): AsyncGenerator<Rows> {
    let [end, isEmpty] = [info.start, true];
    for await (const block of all) {
      const [part, blockEnd] = cut(block, from, to);
      [end, isEmpty] = [blockEnd, isEmpty && !part];
      if (part) yield part;
    }
    if (isEmpty) throw reading.error(`${NOTHING_BETWEEN}: the file ends after ${end} ${noun}`);
  }
  // The model and seed would make the whole trace again, and not this stretch of it.
  const { model, seed, end, ...rest } = info;
  const offset = info.kind === 'series' ? from : 0;
  const ending = end !== undefined && { end: Math.max(from, Math.min(end, to)) - offset };
  return { info: { ...rest, start: from - offset, ...ending }, blocks: blocks() };
}

export function cutSeries(series: SeriesContents, reading: Reading): SeriesContents {
  const cut: Cut<SeriesRows> = ({ start, value: all, lineOf }, from, to) => {
    const first = Math.max(0, from - start);
    const value = all.subarray(first, Math.max(0, to - start));
    const part: SeriesRows = {
      kind: 'series',
      start: start + first - from,
      value,
      lineOf: lineOf && ((row) => lineOf(row + first)),
    };
    return [value.length > 0 ? part : undefined, start + all.length];
  };
  return { ...series, ...cutByPosition(series, reading, cut) };
}

export function cutRuns(runs: RunContents, reading: Reading): RunContents {
  const cut: Cut<CompactRuns> = (block, from, to) => {
    let end = block.start;
    const clip = (slots: number): number => Math.min(to, (end += slots)) - Math.max(from, end - slots);
    const clipped = Float64Array.from(block.duration, clip);
    const firstState = (block.firstState + clipped.findIndex((slots) => slots > 0)) % 2;
    const duration = clipped.filter((slots) => slots > 0);
    const start = Math.max(from, block.start);
    return [duration.length > 0 ? { kind: 'runs', start, firstState, duration } : undefined, end];
  };
  return { ...runs, ...cutByPosition(runs, reading, cut) };
}
