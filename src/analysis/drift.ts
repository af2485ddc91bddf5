// Long memory makes trends and shifts of its own, so a test that assumes independence finds them everywhere. Here a
// drift is measured against the fGn that fits the rest of the series.
import { fgnAutocorrelation } from '../base/numeric/fgn.js';
import { fitLine } from '../base/numeric/regression.js';
import { figure } from '../base/text.js';
import { blockMeans } from './descriptive.js';
import { Series } from './hurst/series.js';
import { whittle } from './hurst/whittle.js';

/** A drift is slow: the series is first averaged down to between this many values and twice as many. */
const BLOCKS = 128;
/** A shift leaves at least this share of the series on each side. */
const SHORTEST_LEVEL = 0.1;
/** In standard errors. Both allow for an estimated H, and a shift's also for the search over its places. */
const THRESHOLDS = { trend: 5, shift: 6 };

export interface Drift {
  kind: keyof typeof THRESHOLDS;
  /** The change of the mean, from start to end. */
  change: number;
  /** The index of a shift. */
  at: number;
  /** Whittle's estimate on the block means without the drift, if anything is left of them. */
  rest?: { h: number; se: number };
}

/** The index that best splits values of mean 0 into two levels. */
function bestSplit(deviations: Float64Array): number {
  const n = deviations.length;
  let best = { index: n >> 1, explained: 0 };
  let sum = 0;
  for (let index = 1; index <= (1 - SHORTEST_LEVEL) * n; index++) {
    sum += deviations[index - 1];
    const explained = (sum * sum) / (index * (n - index));
    if (index >= SHORTEST_LEVEL * n && explained > best.explained) best = { index, explained };
  }
  return best.index;
}

/** The standard error of the coefficient of `shape`, if `residuals` are fGn. */
function standardError(shape: Float64Array, residuals: Float64Array, hurst: number): number {
  const correlation = shape.map((_, lag) => fgnAutocorrelation(hurst, lag));
  // The sample variance falls short under long memory; that of the differences does not.
  const steps = residuals.subarray(1).reduce((sum, value, i) => sum + (value - residuals[i]) ** 2, 0);
  const variance = steps / (residuals.length - 1) / (2 * (1 - correlation[1]));
  const weights = new Series(shape).deviations;
  let form = 0;
  for (let i = 0; i < weights.length; i++) {
    for (let j = 0; j < weights.length; j++) form += weights[i] * weights[j] * correlation[Math.abs(i - j)];
  }
  return Math.sqrt(variance * form) / weights.reduce((sum, weight) => sum + weight * weight, 0);
}

/** A linear trend or one shift of level, whichever fits better, if it is more than long memory would explain. */
export function findDrift(series: Series): Drift | undefined {
  const size = Math.max(1, Math.floor(series.n / BLOCKS));
  const means = new Series(blockMeans(series.deviations, size)).deviations;
  const split = bestSplit(means);
  const ramp = means.map((_, index) => index / means.length);
  const step = means.map((_, index) => (index < split ? 0 : 1));
  const isTrend = fitLine(ramp, means).residual <= fitLine(step, means).residual;
  const shape = isTrend ? ramp : step;
  const { slope: change, intercept } = fitLine(shape, means);
  const residuals = means.map((value, index) => value - intercept - change * shape[index]);
  const kind = isTrend ? 'trend' : 'shift';
  const drift: Drift = { kind, change, at: split * size };
  if (Math.abs(change) <= series.noiseFloor) return undefined;
  if (residuals.every((value) => Math.abs(value) <= series.noiseFloor)) return drift;
  const rest = whittle(new Series(residuals));
  if (rest.skipped !== undefined) return drift;
  // A series that wanders more than any fGn, as a random walk does, has no standard error to measure a drift by.
  if (rest.atBound && rest.h > 0.5) return undefined;
  return Math.abs(change) > THRESHOLDS[kind] * standardError(shape, residuals, rest.h) ? { ...drift, rest } : undefined;
}

/** "rises by 2.5". */
export function describeChange({ change }: Drift): string {
  return `${change > 0 ? 'rises' : 'falls'} by ${figure(Math.abs(change), 3)}`;
}
