// Which cycle a twin keeps.
import { findCycle } from '../../analysis/cycle.js';
import { Series } from '../../analysis/hurst/series.js';
import { invalidOption } from '../../base/errors.js';
import { figure } from '../../base/text.js';
import { digits } from './digits.js';
import type { FitSettings } from './options.js';

const DAY = 86_400;
/** With one period alone, the profile would be the trace itself. */
const MIN_REPEATS = 1.95;
/** A period is taken as whole if that moves its phase by less than this many values over the trace. */
const MAX_DRIFT = 0.5;

export function isCalendar(seconds: number): boolean {
  return [DAY, 7 * DAY].some((length) => Math.abs(seconds / length - 1) < 1e-6);
}

/** The period in values, if there is one to keep. `interval` is the seconds that a value stands for. */
export function periodOf(values: Float64Array, asked: FitSettings['period'], interval?: number): number | undefined {
  if (asked === 'none') return undefined;
  if (asked === 'auto') {
    const series = new Series(values);
    const period = series.variance > 0 ? findCycle(series, interval)?.period : undefined;
    if (!(period && period >= 2 && values.length >= MIN_REPEATS * period)) return undefined;
    const drift = Math.abs(period - Math.round(period)) * (values.length / period);
    return drift < MAX_DRIFT && !isCalendar(period * Number(interval)) ? Math.round(period) : digits(period, 12);
  }
  if (asked.isTime && interval === undefined) {
    throw invalidOption('`period` is a time, and this series has none: give it in values, or give `interval`');
  }
  const period = digits(asked.isTime ? asked.amount / Number(interval) : asked.amount, 12);
  if (period < 2) throw invalidOption(`\`period\` must be 2 bins or more, not ${figure(period, 3)}`);
  if (values.length < MIN_REPEATS * period) {
    throw invalidOption(
      `\`period\` must fit twice into the trace, which lasts ${figure(values.length / period, 2)} of them`,
    );
  }
  return period;
}

/** A day or a week needs no word, but any other cycle is a guess that the user may want to undo. */
export function* guessedCycleWarning(period: number, interval?: number, noun = 'bins'): Generator<string> {
  if (interval !== undefined && isCalendar(period * interval)) return;
  const seconds = interval === undefined ? '' : ` (${figure(period * interval, 3)} s)`;
  yield `the trace has a cycle of about ${figure(period, 3)} ${noun}${seconds}, which the twin keeps: \`period\` none leaves it out`;
}
