// The table of a load: its quantile function in a few points, its spectrum and its cycle.
import { MAX_LAGS } from '../../models/fgn/options.js';
import type { QuantileTable } from '../../models/marginal/field.js';
import type { LoadTable } from '../../models/twin/tables.js';
import { matchedSpectrum, scoreSpectrum } from './correlation.js';
import { removeCycle } from './cycle.js';
import { decimals, sharedRounding } from './digits.js';

/** A sample of up to half as many different values is given exactly, as steps. */
const MAX_POINTS = 48;
/** Queues grow in the rare busy bins, so an error counts for more where less probability lies above it. */
const TAIL_WEIGHT = 0.5;

interface Chord {
  from: number;
  to: number;
  /** The weighted squared error of the chord, and the point that is farthest from it. */
  error: number;
  worst: number;
  /** What it adds to the mean by lying above the staircase. */
  excess: number;
}

/** The staircase of the sorted values: a step for each different one, given by its two ends. */
function staircase(sorted: Float64Array): { probability: Float64Array; value: Float64Array } {
  const [probability, value] = [0, 1].map(() => new Float64Array(2 * sorted.length));
  let points = 0;
  for (let first = 0, end = 1; end <= sorted.length; end++) {
    if (sorted[end] === sorted[first]) continue;
    probability[points] = first / sorted.length;
    probability[points + 1] = end / sorted.length;
    value.fill(sorted[first], points, (points += 2));
    first = end;
  }
  return { probability: probability.subarray(0, points), value: value.subarray(0, points) };
}

/**
 * The chords of a long tail all lie above it, which would raise a twin's load. Each chord returns its excess by
 * moving one of its ends inwards, where there is always room; the probabilities 0 and 1 stay, so there the other end moves.
 */
function restoreMean({ probabilities, quantiles }: QuantileTable, chords: Chord[]): void {
  chords.forEach(({ excess }, index) => {
    const end = Math.max(1, Math.min(chords.length - 1, excess > 0 ? index : index + 1));
    const rise = quantiles[end + 1] - quantiles[end - 1];
    if (rise === 0) return;
    const moved = probabilities[end] + (2 * excess) / rise;
    probabilities[end] = Math.max(probabilities[end - 1], Math.min(probabilities[end + 1], moved));
  });
}

/** Keeps the ends of the staircase, and splits the worst chord at its farthest corner until the table is full. */
export function fitMarginal(values: Float64Array, most = MAX_POINTS): QuantileTable {
  const { probability, value } = staircase(values.toSorted());
  if (value.length <= most) return { probabilities: Array.from(probability), quantiles: Array.from(value) };
  function chord(from: number, to: number): Chord {
    const slope = (value[to] - value[from]) / (probability[to] - probability[from]);
    let [error, worst, farthest] = [0, from, -1];
    let excess = ((value[to] - value[from]) * (probability[to] - probability[from])) / 2;
    for (let point = from + 1; point < to; point++) {
      const miss = (value[from] + slope * (probability[point] - probability[from]) - value[point]) ** 2;
      const step = point & ~1;
      error += (miss * (probability[step + 1] - probability[step])) / (1 - probability[step]) ** TAIL_WEIGHT;
      excess -= (value[point] - value[from]) * (probability[point + 1] - probability[point]);
      if (miss > farthest) [worst, farthest] = [point, miss];
    }
    return { from, to, error, worst, excess };
  }
  const chords = [chord(0, value.length - 1)];
  while (chords.length < most - 1) {
    const place = chords.reduce((best, { error }, index) => (error > chords[best].error ? index : best), 0);
    const { from, to, worst } = chords[place];
    chords.splice(place, 1, chord(from, worst), chord(worst, to));
  }
  const points = [0, ...chords.map(({ to }) => to)];
  const table = { probabilities: points.map((at) => probability[at]), quantiles: points.map((at) => value[at]) };
  restoreMean(table, chords);
  return table;
}

/** With no more digits in its probabilities than the number of values calls for. Only a table of all the values keeps them exact. */
export function storedMarginal(values: Float64Array, most?: number): QuantileTable {
  const { probabilities, quantiles } = fitMarginal(
    most === Infinity ? values : values.map(sharedRounding(values)),
    most,
  );
  return { probabilities: probabilities.map((value) => decimals(value, 2 + String(values.length).length)), quantiles };
}

/** How far a measured spectrum reaches by default: a quarter of the trace. */
export function defaultLags(bins: number): number {
  return Math.min(MAX_LAGS, Math.floor(bins / 4));
}

interface LoadRequest {
  /** In values. */
  period?: number;
  /** Whose spectrum the twin is to have: that of the values, or of their normal scores. */
  keep?: 'values' | 'scores';
  /** The most points of the marginal. */
  points?: number;
}

export function fitLoad(values: Float64Array, { period, keep = 'values', points }: LoadRequest = {}): LoadTable {
  const { cycle, rest = values, reliable = values } = period ? removeCycle(values, period) : {};
  return {
    marginal: storedMarginal(reliable, points),
    spectrum: keep === 'values' ? matchedSpectrum(rest, defaultLags(rest.length)) : scoreSpectrum(rest),
    ...(cycle && { cycle }),
  };
}
