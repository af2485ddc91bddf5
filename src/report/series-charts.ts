// Pictures of a series itself, as points that any report can lay beside those of another series.
import { autocorrelation } from '../analysis/autocorrelation.js';
import { blockMeans } from '../analysis/descriptive.js';
import type { Point } from '../analysis/hurst/estimate.js';
import { logGrid } from '../analysis/tail/order-statistics.js';
import { quantile } from '../base/numeric/quantile.js';
import { figure } from '../base/text.js';
import { timeText } from '../base/units.js';
import type { Chart } from './chart.js';
import { type Source, valueName } from './tables.js';

const TRACE_POINTS = 500;
const TIME_SCALES = 4;
const HISTOGRAM_BINS = 60;
/** The histogram leaves out this share at each end, so that one outlier cannot squeeze it into a bar. */
const OUTLIER_SHARE = 0.001;
const LONGEST_LAG = 10_000;
const LONG_UNITS = [
  ['days', 86_400],
  ['hours', 3600],
] as const;

/** The first long unit of which `duration` has at least three, or else seconds. */
export function timeUnitFor(duration: number): readonly [name: string, seconds: number] {
  return LONG_UNITS.find(([, seconds]) => duration >= 3 * seconds) ?? ['s', 1];
}

/** The whole series, then ever shorter stretches from its middle: self-similar traffic stays bursty in all of them. */
export function traceCharts(values: Float64Array, source: Source): Chart[] {
  const { interval } = source;
  const duration = values.length * (interval ?? 0);
  const [unit, worth] = timeUnitFor(duration);
  const step = (interval ?? 1) / worth;
  const coarsest = Math.ceil(values.length / TRACE_POINTS);
  const steps = Array.from({ length: TIME_SCALES }, (_, scale) => 1 - scale / (TIME_SCALES - 1));
  const sizes = new Set((coarsest < TIME_SCALES ? [1, 0] : steps).map((power) => Math.round(coarsest ** power)));
  const views = [...sizes].map((size) => {
    const length = Math.min(values.length, size * TRACE_POINTS);
    const start = Math.floor((values.length - length) / 2);
    const means = blockMeans(values.subarray(start, start + length), size);
    return { size, points: Array.from(means, (y, index) => ({ x: (start + index * size) * step, y })) };
  });
  // On one scale, so that the eye can see how little averaging smooths.
  const heights = views.flatMap(({ points }) => points.map(({ y }) => y));
  const domain: [number, number] = [Math.min(...heights), Math.max(...heights)];
  return views.map(({ size, points }) => {
    const each = size === 1 ? 'Single samples' : `Means of ${figure(size)} samples`;
    return {
      title: interval ? `${each} (${timeText(size * interval)})` : each,
      x: { label: interval ? `time (${unit})` : 'sample' },
      y: { label: valueName(source), domain },
      layers: [{ mark: 'line', points }],
      height: 200,
    };
  });
}

/** The density of `values`, for a `bars` layer, in bins that suit `sorted`. Whole numbers get bins of a whole width. */
export function histogramPoints(sorted: Float64Array, values = sorted): Point[] {
  let [low, high] = [OUTLIER_SHARE, 1 - OUTLIER_SHARE].map((share) => quantile(sorted, share));
  if (low === high || sorted.length < 1 / OUTLIER_SHARE) [low, high] = [sorted[0], sorted[sorted.length - 1]];
  const wanted = Math.min(HISTOGRAM_BINS, Math.ceil(2 * Math.cbrt(sorted.length)));
  const isWhole = sorted.every(Number.isInteger);
  const width = isWhole ? Math.ceil((high - low + 1) / wanted) : (high - low) / (wanted - 1) || 1;
  const edge = isWhole ? Math.floor(low) - 0.5 : low - width / 2;
  const counts = new Float64Array(Math.floor((high - edge) / width) + 1);
  for (const value of values) {
    const bin = Math.floor((value - edge) / width);
    if (bin >= 0 && bin < counts.length) counts[bin]++;
  }
  return [...counts, 0].map((count, bin) => ({ x: edge + bin * width, y: count / values.length / width }));
}

/** The autocorrelation at lags spread evenly on a logarithmic axis, up to a quarter of the series. */
export function autocorrelationPoints(values: Float64Array): Point[] {
  const last = Math.min(LONGEST_LAG, Math.ceil(values.length / 4));
  const correlation = autocorrelation(values, last);
  return logGrid(1, last).map((lag) => ({ x: lag, y: correlation[lag] }));
}
