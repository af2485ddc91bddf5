// Parts a series into a cycle's mean profile and what varies about it.
import { levelAt, spreadAt } from '../../models/twin/cycle.js';
import type { CycleTable } from '../../models/twin/tables.js';
import { sumOf } from '../../base/numeric/sum.js';
import { digits, sharedRounding } from './digits.js';

/** A week of ten minutes. A longer period has fewer points than bins, with at least this many values behind each. */
const MAX_POINTS = 1008;
const MIN_VALUES_PER_POINT = 16;
const MIN_POINTS = 48;
/** Independent users make the spread grow as the root of the mean, and a common cause makes it grow as the mean. */
const EXPONENTS = [0.5, 0.6, 0.7, 0.8, 0.9, 1];
/** Cutting the load off at 0 may raise the trough by this share. */
const MAX_CLIPPED = 0.02;
/** Below this share of the mean level, a bin says little of the spread at other levels. */
const FAINT_LEVEL = 0.1;

export interface Deseasonalized {
  cycle: CycleTable;
  /** The values as they would have been at the mean level. */
  rest: Float64Array;
  /** Those of them that are fit for a marginal. */
  reliable: Float64Array;
}

function profileOf(values: Float64Array, period: number): number[] {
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

export function removeCycle(values: Float64Array, period: number): Deseasonalized {
  const round = sharedRounding(values);
  const profile = profileOf(values, period).map(round);
  const mean = sumOf(values) / values.length;
  const ceiling = round(values.reduce((largest, value) => Math.max(largest, value)));
  const levels = values.map((_, at) => levelAt({ period, profile }, at));
  if (values.some((value) => value < 0)) {
    const rest = values.map((value, at) => mean + value - levels[at]);
    return { cycle: { period, exponent: 0, ceiling, profile }, rest, reliable: rest };
  }
  const isReliable = (_: number, at: number): boolean => levels[at] >= FAINT_LEVEL * mean;
  const trough = Math.max(FAINT_LEVEL * mean, Math.min(...profile));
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
  const bounded = (value: number): number => digits(Math.max(0, Math.min(most, value)), 7);
  return { cycle: { period, exponent, ceiling, profile }, rest: rest.map(bounded), reliable: reliable.map(bounded) };
}
