// The `period` option: which cycle to remove, and how a period is written for people.
import { invalidOption } from '../base/errors.js';
import type { Extent } from '../base/options/quantity.js';
import { counted, figure } from '../base/text.js';

/** With fewer repeats, a mean profile is mostly the noise that it was meant to leave. */
export const MIN_REMOVED_REPEATS = 3;

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
  ['ms', 1e-3],
  ['us', 1e-6],
  ['ns', 1e-9],
] as const;

/** Takes away the rounding error of a product or a quotient of decimal numbers. */
export function tidied(value: number): number {
  return Number(value.toPrecision(12));
}

/** A time as an option takes it, in the largest unit that keeps it whole: "7d", "90min", "16.667ms". */
export function timeOption(seconds: number, digits = 9): string {
  const fitting = UNITS.filter(([, size]) => tidied(seconds / size) >= 1);
  const whole = fitting.find(([, size]) => size >= 1 && Number.isInteger(tidied(seconds / size)));
  const [unit, size] = whole ?? fitting.find(([, each]) => each <= 1) ?? UNITS[UNITS.length - 1];
  return `${whole ? tidied(seconds / size) : Number((seconds / size).toPrecision(digits))}${unit}`;
}

/** "336 samples (7d)". */
export function describePeriod(period: number, interval?: number): string {
  return `${figure(period, 3)} samples${interval ? ` (${timeOption(period * interval, 3)})` : ''}`;
}

/** The value of `period` that removes this cycle. It needs many digits to stay in phase over a long series. */
export function periodOption(period: number, interval?: number): string {
  return interval ? timeOption(period * interval) : String(Number(period.toPrecision(9)));
}

/** The `period` that the user gave, in samples of a series of `n`. */
export function samplesOfPeriod({ amount, isTime }: Extent, n: number, interval?: number): number {
  if (isTime && !interval) {
    throw invalidOption('`period` is a time, and the series has no times: give `interval`, or `period` in samples');
  }
  const exact = isTime && interval ? amount / interval : amount;
  const period = Math.abs(exact / Math.round(exact) - 1) < 1e-8 ? Math.round(exact) : exact;
  if (period < 2) {
    throw invalidOption(
      `\`period\` must be 2 samples or more, not ${figure(period)}: a shorter cycle needs a narrower \`bin\``,
    );
  }
  if (n < MIN_REMOVED_REPEATS * period) {
    throw invalidOption(
      `\`period\` is ${figure(period)} samples, and must fit ${MIN_REMOVED_REPEATS} times into the series, which has ${counted(n, 'sample')}`,
    );
  }
  return period;
}
