import { ByteSink } from '../../../src/base/bytes.js';
import { planMginf } from '../../../src/models/mginf/plan.js';
import { createProducer } from '../../../src/models/mginf/producer.js';
import { createHandOver } from '../../../src/models/mginf/hand-over.js';
import { chiSquareScore, sum } from '../../support/statistics.js';

export const METHODS = ['mcm', 'scm', 'direct'];

export const keyOf = (seed) => Uint32Array.of(seed, 1, 2, 3);

/** A model's queue. With a `grid` of short blocks, a short trace crosses many edges. */
export async function queueOf(model, grid = {}) {
  return { ...(await planMginf({ method: 'mcm', ...model }, {})).parameters.queue, ...grid };
}

const out = new ByteSink();

/** Takes the slices from `from` up to `to` through the stages, as the coordinator does. */
export function occupancy(queue, seed, { from = 0, to, slice }, values = new Float64Array(to - from)) {
  const producer = createProducer({ queue }, keyOf(seed));
  const handOver = createHandOver();
  for (let start = from; start < to; start += slice) {
    const span = { from: start, to: Math.min(to, start + slice) };
    out.length = 0;
    const { initial } = handOver.next(span, producer.merge({ span }, out));
    values.set(producer.fixup({ span, wanted: span, merged: out.written(), initial }).block.value, start - from);
  }
  return values;
}

/** Stirling's series from 30 on. */
function logFactorial(n) {
  if (n < 30) return n < 2 ? 0 : Math.log(n) + logFactorial(n - 1);
  return (n + 0.5) * Math.log(n) - n + Math.log(2 * Math.PI) / 2 + 1 / (12 * n) - 1 / (360 * n ** 3);
}

export const poissonDistribution = (mean) => ({
  mean,
  probability: (k) => Math.exp(k * Math.log(mean) - mean - logFactorial(k)),
});

export const binomialDistribution = (n, p) => ({
  mean: n * p,
  probability(k) {
    if (k > n) return 0;
    const ways = logFactorial(n) - logFactorial(k) - logFactorial(n - k);
    return Math.exp(ways + k * Math.log(p) + (n - k) * Math.log1p(-p));
  },
});

/** The χ² score of whole numbers against a distribution, in about 50 cells. A value that cannot occur gives Infinity. */
export function countScore(values, { mean, probability }) {
  const reach = 8 * Math.sqrt(mean) + 12;
  const least = Math.max(0, Math.floor(mean - reach));
  const width = Math.ceil(Math.sqrt(mean) / 8);
  const cell = (k) => Math.floor((k - least) / width);
  const expected = new Float64Array(cell(mean + reach) + 1);
  for (let k = least; cell(k) < expected.length; k++) expected[cell(k)] += values.length * probability(k);
  const observed = new Float64Array(expected.length);
  for (let at = 0; at < values.length; at++) observed[cell(values[at])]++;
  const isPossible = sum(observed) === values.length && observed.every((seen, at) => !seen || expected[at] > 0);
  return isPossible ? chiSquareScore(observed, expected) : Infinity;
}

/** Whole numbers from `first` on that grow by `ratio`, up to `last`, and then Infinity. */
export function widening(first, last, ratio) {
  const edges = [];
  for (let edge = first; edge < last; edge = Math.max(edge + 1, Math.floor(edge * ratio))) edges.push(edge);
  return [...edges, Infinity];
}

/** The χ² score of [time, count] pairs in the cells between `edges`, of which `from(time)` are expected from a time on. */
export function tailScore(pairs, edges, from) {
  const observed = new Float64Array(edges.length - 1);
  let cell = 0;
  for (const [time, count] of pairs.sort((one, other) => one[0] - other[0])) {
    if (time < edges[0]) return Infinity;
    while (time >= edges[cell + 1]) cell++;
    observed[cell] += count;
  }
  const atEdges = edges.map((edge) => (edge < Infinity ? from(edge) : 0));
  return chiSquareScore(
    observed,
    observed.map((_, at) => atEdges[at] - atEdges[at + 1]),
  );
}
