// A sample's quantile function as a short table.
import type { QuantileTable } from '../marginal/field.js';

const MOST_POINTS = 48;
/** A sample of so few different values is given exactly, as steps. */
const MOST_STEPS = MOST_POINTS / 2;
/** Queues grow in the rare busy bins, so an error counts for more where less probability lies above it. */
const TAIL_WEIGHT = 0.5;

interface Chord {
  from: number;
  to: number;
  /** The weighted squared error of the chord, and the point that is farthest from it. */
  error: number;
  worst: number;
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

/** Keeps the ends of the staircase, and splits the worst chord at its farthest corner until the table is full. */
export function fitMarginal(values: Float64Array): QuantileTable {
  const { probability, value } = staircase(values.toSorted());
  function chord(from: number, to: number): Chord {
    const slope = (value[to] - value[from]) / (probability[to] - probability[from]);
    let [error, worst, farthest] = [0, from, 0];
    for (let point = from + 1; point < to; point++) {
      const miss = (value[from] + slope * (probability[point] - probability[from]) - value[point]) ** 2;
      const step = point & ~1;
      error += (miss * (probability[step + 1] - probability[step])) / (1 - probability[step]) ** TAIL_WEIGHT;
      if (miss > farthest) [worst, farthest] = [point, miss];
    }
    return { from, to, error, worst };
  }
  let points = Array.from({ length: Math.min(value.length, MOST_POINTS) }, (_, point) => point);
  if (value.length > 2 * MOST_STEPS) {
    const chords = [chord(0, value.length - 1)];
    while (chords.length < MOST_POINTS - 1) {
      const place = chords.reduce((best, { error }, index) => (error > chords[best].error ? index : best), 0);
      const { from, to, worst } = chords[place];
      chords.splice(place, 1, chord(from, worst), chord(worst, to));
    }
    points = [0, ...chords.map(({ to }) => to)];
  }
  return { probabilities: points.map((point) => probability[point]), quantiles: points.map((point) => value[point]) };
}
