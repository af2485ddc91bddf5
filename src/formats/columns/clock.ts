// What the first rows of a column say about it as a clock: its unit, its direction and its step.
import { figure } from '../../text.js';
import type { Reading } from '../reader.js';
import { type Column, means, nameOf } from './column.js';
import { type TimeUnit, unitOf } from './names.js';

export const UNIT_DIGITS: Record<TimeUnit, number> = { s: 0, ms: 3, us: 6, ns: 9 };
/** Seconds since 1970 reach this in the year 5138, and milliseconds did in 1973. */
const LATEST_SECONDS = 1e11;
const DAY = 86_400;
/** In shortest steps. Months differ in length by a tenth; a row that is missing doubles a step. */
export const LONGEST_STEP = 1.5;
/** The years 1995 to 2050 as spreadsheets store them, in days since 1900. */
const SERIAL_DAYS = { from: 34_700, to: 54_800 };

export function timeUnitOf(column: Column, reading: Reading): TimeUnit {
  return column.type === 'date' ? 's' : (reading.options.timeUnit ?? column.headings.map(unitOf).find(Boolean) ?? 's');
}

/** Whether its times would be thousands of years from now if they were seconds, and nothing says what they are. */
export function lacksUnit({ type, headings, sample }: Column, reading: Reading): boolean {
  return type === 'number' && !reading.options.timeUnit && !headings.some(unitOf) && sample[0] >= LATEST_SECONDS;
}

export function stepsOf({ sample }: Column): number[] {
  return sample.slice(1).map((value, row) => value - sample[row]);
}

/** The step of a column that counts up evenly, as an index or a clock does. */
export function evenStep(column: Column): number | undefined {
  const steps = stepsOf(column);
  const step = (column.sample[steps.length] - column.sample[0]) / steps.length;
  return steps.length >= 2 && step > 0 && steps.every((each) => Math.abs(each - step) <= step / 100) ? step : undefined;
}

/** Whether it rises as arrival times do, a few of which may be out of order. */
export function rises(column: Column): boolean {
  const steps = stepsOf(column);
  return 10 * steps.filter((step) => step < 0).length < Math.max(1, steps.filter((step) => step > 0).length);
}

/** The same backwards, as in an export that has its newest row first. */
export function falls(column: Column): boolean {
  return !rises(column) && rises({ ...column, sample: column.sample.toReversed() });
}

/** The step of readings that are taken at intervals, though some come late and a few are missing. */
export function usualStep(column: Column): number | undefined {
  const steps = stepsOf(column).sort((a, b) => a - b);
  const median = steps[steps.length >> 1];
  const near = steps.filter((step) => Math.abs(step - median) <= median / 10).length;
  return median > 0 && steps.length >= 4 && 4 * near >= 3 * steps.length ? median : undefined;
}

/** Whether its step is whole seconds if it counts days, and an odd fraction if it counts seconds. */
function countsDays({ type, headings, sample }: Column, step: number, reading: Reading): boolean {
  const isWhole = (count: number): boolean => count > 0.5 && Math.abs(count - Math.round(count)) < 0.01;
  if (type !== 'number' || reading.options.timeUnit || headings.some(unitOf)) return false;
  return sample[0] >= SERIAL_DAYS.from && sample[0] < SERIAL_DAYS.to && isWhole(step * DAY) && !isWhole(step * 1e4);
}

/** A column of times that is even in its first rows, by `step` of its own unit, and is to be watched in the rest. */
export interface Clock {
  column: Column;
  step: number;
}

export function warnUneven(clock: Column, reading: Reading, place?: string): void {
  const where = `column ${nameOf(clock)}${place ? `, first at ${place}` : ''}`;
  reading.warn(
    `the rows are not evenly spaced in ${where}, and are read as if they were; \`input\` times reads them as packets`,
  );
}

function secondsOf(clock: Column, step: number, reading: Reading): number {
  if (countsDays(clock, step, reading)) {
    const interval = Math.round(step * DAY);
    const name = `column ${nameOf(clock)}`;
    reading.warn(`read ${name} as a spreadsheet's days, ${figure(interval)} s apart; \`timeUnit\` overrules that`);
    return interval;
  }
  // Rounding hides in the last digits of a difference of times.
  return Number((step / 10 ** UNIT_DIGITS[timeUnitOf(clock, reading)]).toPrecision(7));
}

/** The seconds between the values of `main`, if another column tells. Notes what is amiss with that column. */
export function timingOf(columns: Column[], main: Column, reading: Reading): { interval?: number; clock?: Clock } {
  const others = columns.filter((column) => column !== main && column.type !== 'text');
  const clock = others.find((column) => column.type === 'date' || means(column, 'time'));
  if (!clock) return {};
  if (falls(clock)) {
    reading.warn(`the rows go back in time in column ${nameOf(clock)}, and are read in the order of the file`);
  }
  const steps = stepsOf(clock).sort((a, b) => a - b);
  const isUneven = steps[steps.length - 1] > LONGEST_STEP * steps[0];
  if (rises(clock) && isUneven && !means(main, 'size')) warnUneven(clock, reading);
  const step = evenStep(clock) ?? usualStep(clock);
  if (!step) return {};
  return {
    interval: lacksUnit(clock, reading) ? undefined : secondsOf(clock, step, reading),
    clock: isUneven || means(main, 'size') ? undefined : { column: clock, step },
  };
}
