// The `period` option: which cycle to remove, and how a period is written for people.
import { timeOption } from '../base/units.js';
import { invalidOption } from '../base/errors.js';
import type { Extent } from '../base/options/quantity.js';
import { counted, figure } from '../base/text.js';

/** With fewer repeats, a mean profile is mostly the noise that it was meant to leave. */
export const MIN_REMOVED_REPEATS = 3;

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
