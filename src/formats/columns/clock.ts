// Which column is a clock, and in what unit it counts.
import { parseSeconds } from '../../base/options/quantity.js';
import type { Reading } from '../reader.js';
import { longUnitOf, speaksOfCounts, speaksOfTime, type TimeUnit, UNIT_DIGITS, unitOf, wordsOf } from './headings.js';
import { MIN_TIMES, regularStep, spacingOf, stepsOf } from './steps.js';
import { type Column, means } from './table.js';

export const HOUR = 3600;
export const DAY = 86_400;
/** Seconds since 1970 reach this in the year 5138, and milliseconds did in 1973. */
export const LATEST_SECONDS = 1e11;
/** The years 1995 to 2049, in seconds since 1970. They span less than a factor of 1000, so they fix a unit. */
const PRESENT = { from: 7.9e8, to: 2.5e9 };
/** The years 1995 to 2050 as spreadsheets store them, in days since 1900. */
const SERIAL_DAYS = { from: 34_700, to: 54_800 };

/** Whether a local time is in the small hours of a Sunday in spring or autumn, when summer time begins or ends. */
export function isNightOfTimeChange(seconds: number): boolean {
  const date = new Date(1000 * seconds);
  return date.getUTCDay() === 0 && date.getUTCHours() < 5 && [2, 3, 8, 9, 10].includes(date.getUTCMonth());
}

/** The unit in which this number is a time of our era, counted from 1970. */
export function unitSince1970(time: number): TimeUnit | undefined {
  return (Object.keys(UNIT_DIGITS) as TimeUnit[]).find((unit) => {
    const seconds = time / 10 ** UNIT_DIGITS[unit];
    return seconds >= PRESENT.from && seconds < PRESENT.to;
  });
}

/** The same for nine in ten of a column's numbers, so that a stray time does not hide it. One number is no evidence. */
function epochUnit({ type, sample }: Column): TimeUnit | undefined {
  const unit = type === 'number' && sample.length > 1 ? unitSince1970(sample[sample.length >> 1]) : undefined;
  return unit && sample.filter((time) => unitSince1970(time) === unit).length >= 0.9 * sample.length ? unit : undefined;
}

/** Windows and .NET count ticks of 100 ns. Each has its first year, and the seconds from then to 1970. */
const TICK_CLOCKS = [
  { year: 1601, offset: 11_644_473_600 },
  { year: 1, offset: 62_135_596_800 },
];
const TICK_DIGITS = 7;

interface ClockUnit {
  /** The numbers are divided by 10^`shift`, or multiplied by `factor`, to make seconds. */
  shift: number;
  factor?: number;
  /** The seconds from the start of its count to 1970. */
  offset?: number;
  why: string;
  /** Nothing states it. */
  isAssumed?: boolean;
}

export function timeUnitOf(column: Column, { options }: Reading): ClockUnit {
  const { type, headings, sample } = column;
  if (type === 'date') return { shift: 0, why: 'dates' };
  if (column.unit?.of === 'seconds') return { shift: 0, why: 'the units in its cells' };
  // nginx's $msec is in seconds, with the milliseconds as their fraction.
  const isNginxTime = !options.timeUnit && headings[0] === 'msec' && epochUnit(column) === 's';
  if (isNginxTime) return { shift: 0, why: 's since 1970, as nginx writes msec' };
  const stated = options.timeUnit ?? column.timeUnit ?? headings.map(unitOf).find(Boolean);
  if (stated) return { shift: UNIT_DIGITS[stated], why: stated };
  const long = headings.map(longUnitOf).find(Boolean);
  if (long) return { shift: 0, factor: parseSeconds(`1${long}`), why: long === 'd' ? 'days' : long };
  const unit = epochUnit(column);
  if (unit) return { shift: UNIT_DIGITS[unit], why: `${unit} since 1970, by their size` };
  const ticks = TICK_CLOCKS.find(({ offset }) => {
    return sample.length > 1 && sample.every((time) => unitSince1970(time / 10 ** TICK_DIGITS - offset) === 's');
  });
  if (numbersBins(column)) return { shift: 0, why: 'the numbers of bins', isAssumed: true };
  if (!ticks) return { shift: 0, why: 's, assumed', isAssumed: true };
  return { shift: TICK_DIGITS, offset: ticks.offset, why: `100 ns since the year ${ticks.year}, by their size` };
}

/** The column that holds the fraction of a second of whole times, as "ts_usec" does beside "ts_sec". */
export function fractionOf(time: Column, columns: Column[]): [column: Column, seconds: number] | undefined {
  const next = columns[time.index + 1];
  const [own, unit] = [time, next].map((column) => unitOf(column?.headings[0] ?? ''));
  if (own !== 's' || !unit || unit === 's' || next.type !== 'number') return undefined;
  const perSecond = 10 ** UNIT_DIGITS[unit];
  const [stem, nextStem] = [time, next].map(({ headings }) =>
    wordsOf(headings[0]).trim().split(' ').slice(0, -1).join(),
  );
  const isFraction = next.sample.every((count) => Number.isInteger(count) && count >= 0 && count < perSecond);
  return stem === nextStem && isFraction && time.sample.every(Number.isInteger) ? [next, 1 / perSecond] : undefined;
}

/** Whether it numbers the bins of a series and leaves some out. It is then a clock with no unit. */
export function numbersBins({ headings: [heading = ''], sample }: Column): boolean {
  const steps = /^(bin|slot|bucket)$/i.test(heading) ? stepsOf(sample) : [];
  return steps.includes(1) && steps.some((step) => step > 1) && steps.every((step) => step > 0 && step % 1 === 0);
}

/** Whether nothing says what its numbers are, and they are no seconds: bins, or times thousands of years from now. */
export function lacksUnit(column: Column, reading: Reading): boolean {
  return timeUnitOf(column, reading).isAssumed === true && (column.sample[0] >= LATEST_SECONDS || numbersBins(column));
}

/** Whether it holds a spreadsheet's days: its step is then whole seconds, and as seconds it would be an odd fraction. */
export function countsDays(column: Column, reading: Reading): boolean {
  const isWhole = (count: number): boolean => count > 0.5 && Math.abs(count - Math.round(count)) < 0.01;
  const [first] = column.sample;
  if (!timeUnitOf(column, reading).isAssumed || !(first >= SERIAL_DAYS.from && first < SERIAL_DAYS.to)) return false;
  const step = regularStep(column.sample.toSorted((a, b) => a - b)) ?? NaN;
  return isWhole(step * DAY) && !isWhole(step * 1e4);
}

/** Whether it holds dates, as text or as times since 1970. */
export function holdsDates(column: Column): boolean {
  const mayBeTime = column.headings.length === 0 ? column.index === 0 : column.headings.some(speaksOfTime);
  return column.type === 'date' || column.timeUnit !== undefined || (mayBeTime && epochUnit(column) !== undefined);
}

const BOUND_WORDS = { start: /\b(start|first|begin)\b/, end: /\b(end|last|stop)\b/ };

/** The column of the times when each row's flow or request starts, or ends. */
export function boundOf(columns: Column[], bound: 'start' | 'end'): Column | undefined {
  const isWorded = ({ headings: [heading = ''] }: Column): boolean => BOUND_WORDS[bound].test(wordsOf(heading));
  return (
    columns.find((column) => column.type !== 'text' && means(column, bound)) ??
    columns.find((column) => isWorded(column) && holdsDates(column) && varies(column))
  );
}

/** An export may repeat the bounds of its query on each row. */
function varies({ sample }: Column): boolean {
  return sample.some((time) => time !== sample[0]);
}

/** Under any other heading, a clock shows by its grid, with times since 1970 or a unit of time, as "offset_ms" has. */
function ticksEvenly(column: Column): boolean {
  const { headings, sample } = column;
  if (sample.length < MIN_TIMES || means(column, 'label') || headings.some(speaksOfCounts)) return false;
  const hasUnit = headings.some((heading) => unitOf(heading) && /\b(elapsed|offset)\b/.test(wordsOf(heading)));
  return (hasUnit || epochUnit(column) !== undefined) && ['regular', 'sparse'].includes(spacingOf(sample));
}

export function findClock(columns: Column[]): Column | undefined {
  const typed = columns.filter(({ type }) => type !== 'text');
  const named = typed.filter((column) => column.type === 'date' || means(column, 'time'));
  const dated = typed.filter(holdsDates);
  return named.find(varies) ?? named[0] ?? boundOf(dated, 'start') ?? dated[0] ?? typed.find(ticksEvenly);
}
