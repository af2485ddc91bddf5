import { type Note, note, type Noted } from '../../base/notes.js';
import { figure } from '../../base/text.js';
import type { Point } from '../hurst/estimate.js';
import { estimateTail, type TailEstimates, type TailSettings } from './estimates.js';
import { hillCurve } from './hill.js';
import { logGrid, OrderStatistics, countAbove } from './order-statistics.js';

/** P(X ≥ x) among all `n` values, at positive values x that thin out away from the largest; x rises. */
function ccdf({ values, count }: OrderStatistics, n: number): Point[] {
  const points: Point[] = [];
  let reached = 0;
  for (const rank of logGrid(1, count)) {
    if (rank <= reached) continue;
    reached = rank;
    while (values[reached] === values[rank - 1]) reached++;
    points.push({ x: values[rank - 1], y: reached / n });
  }
  return points.reverse();
}

/** In standard errors. */
const CLEAR = 3;
/** The far tail, for a second opinion, is the top √k values but at least this many. */
const MIN_FAR_K = 30;
const FEW_VALUES = 30;
const CAP_TIES = 5;
/** The largest value is suspect if it is this many times the next, and at most this share of the values equal it. */
const SUSPECT_RATIO = 10;
const SUSPECT_SHARE = 0.05;

interface TailVerdict {
  /** `heavy` is α < 2, so an infinite variance; `light` is any thinner tail. */
  kind: 'heavy' | 'light' | 'inconclusive';
  text: string;
}

/** Whether values pile up at the largest, as they do at a limit. */
function isCapped({ values, count }: OrderStatistics): boolean {
  return count > FEW_VALUES && values[0] === values[CAP_TIES - 1] && values[0] > values[count - 1];
}

function atFaceValue({ hill }: TailEstimates, order: OrderStatistics): TailVerdict {
  if (isCapped(order))
    return { kind: 'light', text: `Not heavy-tailed: the values stop at ${figure(order.values[0])}.` };
  if (hill.skipped !== undefined) return { kind: 'inconclusive', text: `No verdict: ${hill.skipped}.` };
  const { alpha, ci } = hill;
  const estimate = `α = ${figure(alpha, 3)} (95% interval ${figure(ci[0], 3)} to ${figure(ci[1], 3)})`;
  if (ci[0] > 2) return { kind: 'light', text: `Not heavy-tailed: ${estimate} is above 2, so the variance is finite.` };
  if (ci[1] >= 2) return { kind: 'inconclusive', text: `Inconclusive: ${estimate} may lie on either side of 2.` };
  const meaning =
    alpha > 1
      ? `the variance is infinite, and such bursts give traffic with H = ${((3 - alpha) / 2).toFixed(2)}.`
      : 'the mean and the variance are infinite.';
  return { kind: 'heavy', text: `Heavy-tailed, with ${estimate}. If the power law goes on, ${meaning}` };
}

/** A firm verdict must also hold without a largest value that stands far from the rest, as an error code does. */
function judgeTail(estimates: TailEstimates, order: OrderStatistics, { k, ...settings }: TailSettings): TailVerdict {
  const verdict = atFaceValue(estimates, order);
  const { values, count } = order;
  const ties = countAbove(values, values[0] * (1 - Number.EPSILON));
  const isSuspect = ties <= Math.max(1, SUSPECT_SHARE * count) && values[0] >= SUSPECT_RATIO * values[ties];
  if (!isSuspect || verdict.kind === 'inconclusive') return verdict;
  const rest = new OrderStatistics(values.subarray(ties));
  const without = estimateTail(rest, { ...settings, k: k && Math.min(k, rest.count - 1) });
  if (atFaceValue(without, rest).kind === verdict.kind) return verdict;
  const largest = `${figure(values[0])}${ties > 1 ? ` (${figure(ties)} times)` : ''}`;
  const alpha = without.hill.skipped === undefined ? ` Without it, α = ${figure(without.hill.alpha, 3)}.` : '';
  return {
    kind: 'inconclusive',
    text: `Inconclusive: the verdict would rest on the largest value, ${largest}, while the next is ${figure(values[ties])}.${alpha} Check that it is a real measurement.`,
  };
}

function* tailNotes({ hill, altHill }: TailEstimates, order: OrderStatistics, n: number): Generator<Note> {
  if (order.count < n) {
    const says = `${figure(n - order.count)} of the ${figure(n)} values are 0 or less, and are not part of the tail.`;
    yield note('not-positive', says);
  }
  if (isCapped(order)) {
    yield note('capped', 'The largest values are equal, as at a limit. An α describes only those below it.');
  }
  if (hill.skipped !== undefined) return;
  const { k, alpha, se, threshold } = hill;
  if (altHill.skipped === undefined && Math.abs(altHill.alpha - alpha) > CLEAR * Math.hypot(se, altHill.se)) {
    const says = `No single power law fits: α is ${figure(alpha, 3)} for the largest ${figure(k)} values, and ${figure(altHill.alpha, 3)} for the largest ${figure(altHill.k)}.`;
    yield note('no-power-law', says, { remedy: 'Look at the plots, and choose `k`.' });
  }
  if (k < FEW_VALUES) {
    yield note('few-values', `Only the largest ${k} values are used, so the estimates and their intervals are rough.`);
  }
  // As k passes through a run of ties, 1/α moves by the step between the levels.
  const above = order.values[countAbove(order.values, threshold) - 1] ?? threshold;
  if (alpha * Math.log(above / threshold) > CLEAR / Math.sqrt(k)) {
    const says = `The values step from ${figure(threshold)} to ${figure(above)} at the threshold, which makes α swing with \`k\`: look at the plots.`;
    yield note('stepped', says);
  }
  const farK = Math.max(MIN_FAR_K, Math.round(Math.sqrt(k)));
  if (farK < k && Math.abs(hillCurve(order).inverseAlpha(farK) * alpha - 1) > CLEAR / Math.sqrt(farK)) {
    const says = `The largest ${figure(farK)} values do not follow the power law of the largest ${figure(k)}: the tail bends or is cut off.`;
    yield note('bent-tail', says);
  }
}

export interface TailAnalysis extends TailEstimates {
  n: number;
  /** How many values are above 0. The estimators see only those. */
  positive: number;
  ccdf: Point[];
  verdict: TailVerdict;
  warnings: string[];
}

/** Estimates the index α of the right tail of finite values. It sorts `sample` in place, to save a copy. */
export function analyzeTail(sample: Float64Array, settings: TailSettings): Noted<TailAnalysis> {
  const order = OrderStatistics.of(sample);
  const [n, positive] = [sample.length, order.count];
  const estimates = estimateTail(order, settings);
  const verdict = judgeTail(estimates, order, settings);
  return { n, positive, ...estimates, ccdf: ccdf(order, n), verdict, notes: [...tailNotes(estimates, order, n)] };
}
