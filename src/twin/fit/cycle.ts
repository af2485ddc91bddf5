// Chooses the cycle that a twin keeps, and parts a series into that cycle's mean profile and what varies about it.
import { findCycle } from '../../analysis/cycle.js';
import { Series } from '../../analysis/hurst/series.js';
import { invalidOption } from '../../base/errors.js';
import { sumOf } from '../../base/numeric/sum.js';
import { figure } from '../../base/text.js';
import { levelAt, spreadAt } from '../../models/twin/load.js';
import type { CycleTable } from '../../models/twin/tables.js';
import { runningSums } from './class-bins.js';
import { digits, sharedRounding } from './digits.js';
import type { FitSettings } from './settings.js';

export const DAY = 86_400;
/** With one period alone, the profile would be the trace itself. */
const MIN_REPEATS = 1.95;
/** A period is taken as whole if that moves its phase by less than this many values over the trace. */
const MAX_DRIFT = 0.5;
/** A week of ten minutes. A longer period has fewer points than bins, with at least this many values behind each. */
const MAX_POINTS = 1008;
const MIN_VALUES_PER_POINT = 16;
const MIN_POINTS = 48;
/** A cycle as long as the trace has up to this many steps, and this many values or more for each on average. */
const STEPS = { most: 32, valuesForEach: 8 };
/** Independent users make the spread grow as the root of the mean, and a common cause makes it grow as the mean. */
const EXPONENTS = [0.5, 0.6, 0.7, 0.8, 0.9, 1];
/** Cutting the load off at 0 may raise the trough by this share. */
const MAX_CLIPPED = 0.02;
/** Below this share of the mean level, a bin says little of the spread at other levels. */
const FAINT_LEVEL = 0.1;

export function isCalendar(seconds: number): boolean {
  return [DAY, 7 * DAY].some((length) => Math.abs(seconds / length - 1) < 1e-6);
}

/** The period in values, if there is one to keep. `interval` is the seconds that a value stands for. */
export function choosePeriod(
  values: Float64Array,
  asked: FitSettings['period'],
  interval?: number,
): number | undefined {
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

interface Deseasonalized {
  cycle: CycleTable;
  /** The values as they would have been at the mean level. */
  rest: Float64Array;
  /** Those of them that are fit for a marginal. */
  reliable: Float64Array;
}

function phaseMeans(values: Float64Array, period: number): number[] {
  const affordable = Math.max(MIN_POINTS, Math.min(MAX_POINTS, Math.floor(values.length / MIN_VALUES_PER_POINT)));
  const points = Number.isInteger(period) && period <= MAX_POINTS ? period : Math.min(Math.floor(period), affordable);
  const [sums, counts] = [new Float64Array(points), new Float64Array(points)];
  for (let at = 0; at < values.length; at++) {
    const point = Math.round((at * points) / period) % points;
    sums[point] += values[at];
    counts[point]++;
  }
  return Array.from(sums, (sum, point) => sum / counts[point]);
}

/**
 * The slow profile as steps, by binary segmentation: each cut is the one that most raises Poisson's likelihood. Unlike
 * evenly spaced points, steps keep a sudden change of regime, and the height of a brief peak.
 */
function slowProfile(values: Float64Array): { starts: number[]; profile: number[] } {
  const sums = runningSums(values);
  const level = (from: number, to: number): number => (sums[to] - sums[from]) / (to - from);
  const likelihood = (from: number, to: number): number => (sums[to] - sums[from]) * Math.log(level(from, to)) || 0;
  function step(from: number, to: number): { from: number; to: number; cut: number; gain: number } {
    const whole = likelihood(from, to);
    let [cut, gain] = [from, 0];
    for (let at = from + 1; at < to; at++) {
      const own = likelihood(from, at) + likelihood(at, to) - whole;
      if (own > gain) [cut, gain] = [at, own];
    }
    return { from, to, cut, gain };
  }
  const steps = [step(0, values.length)];
  while (steps.length < Math.min(STEPS.most, values.length / STEPS.valuesForEach)) {
    const place = steps.reduce((best, { gain }, index) => (gain > steps[best].gain ? index : best), 0);
    const { from, to, cut, gain } = steps[place];
    if (gain === 0) break;
    steps.splice(place, 1, step(from, cut), step(cut, to));
  }
  return { starts: steps.map(({ from }) => from), profile: steps.map(({ from, to }) => level(from, to)) };
}

/** A `period` of all the values keeps their slow profile. */
export function removeCycle(values: Float64Array, period: number): Deseasonalized {
  const round = sharedRounding(values);
  const measured = period === values.length ? slowProfile(values) : { profile: phaseMeans(values, period) };
  const shape = { ...measured, profile: measured.profile.map(round) };
  const mean = sumOf(values) / values.length;
  const ceiling = round(values.reduce((largest, value) => Math.max(largest, value)));
  const levels = values.map((_, at) => levelAt({ period, ...shape }, at));
  if (values.some((value) => value < 0)) {
    const rest = values.map((value, at) => mean + value - levels[at]);
    return { cycle: { period, exponent: 0, ceiling, ...shape }, rest, reliable: rest };
  }
  const isReliable = (_: number, at: number): boolean => levels[at] >= FAINT_LEVEL * mean;
  const trough = Math.max(FAINT_LEVEL * mean, Math.min(...shape.profile));
  const reliableLevels = levels.filter(isReliable);
  const meanLogLevel = sumOf(reliableLevels.map(Math.log)) / reliableLevels.length;
  const fits = EXPONENTS.map((exponent) => {
    const rest = values.map((value, at) =>
      levels[at] > 0 ? mean + (value - levels[at]) / (levels[at] / mean) ** exponent : mean,
    );
    const reliable = rest.filter(isReliable);
    const shortfall = (level: number, spread: number): number =>
      sumOf(reliable.map((value) => Math.max(0, -level - (value - mean) * spread))) / reliable.length / level;
    const clipped = Math.max(shortfall(mean, 1), shortfall(trough, spreadAt(trough, mean, exponent)));
    // The negative log-likelihood of Laplace deviations, which outliers sway less than they would a normal one.
    const cost =
      Math.log(sumOf(reliable.map((value) => Math.abs(value - mean)))) +
      exponent * meanLogLevel -
      exponent * Math.log(mean);
    return { exponent, rest, reliable, cost, isAllowed: exponent === 1 || clipped <= MAX_CLIPPED };
  });
  const { exponent, rest, reliable } = fits
    .filter(({ isAllowed }) => isAllowed)
    .reduce((best, fit) => (fit.cost < best.cost ? fit : best));
  const most = reliable.reduce((largest, value) => Math.max(largest, value), 0);
  // Values that differ only by the rounding of the arithmetic above become equal again.
  const tidy = sharedRounding(reliable, 7);
  const bounded = (value: number): number => tidy(Math.max(0, Math.min(most, value)));
  return { cycle: { period, exponent, ceiling, ...shape }, rest: rest.map(bounded), reliable: reliable.map(bounded) };
}
