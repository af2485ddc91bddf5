// The answers of one trace, or of all the runs of a model, with the two textbook answers beside them.
import type { Noted } from '../../src/base/notes.js';
import { targetAt } from '../../src/queue/curves.js';
import { norrosNeed, type TrafficStatistics } from '../../src/queue/norros.js';
import { answerNotes } from '../../src/queue/notes.js';
import { PoissonBaseline } from '../../src/queue/poisson.js';
import type { Solution } from '../../src/queue/search.js';
import type { DimensionResult, DimensionSummary, RateCurve } from '../../src/queue/summary.js';
import type { Target } from '../../src/queue/targets.js';
import type { Measurement } from './measure.js';
import { commonNotes, ranked } from './runs.js';

export interface DimensionStudy {
  summary: Noted<DimensionSummary>;
  curves: RateCurve[];
}

function medianOf(runs: readonly Measurement[], valueOf: (run: Measurement) => number): number {
  return valueOf(ranked(runs, valueOf).median);
}

function medianStatistics(runs: readonly Measurement[]): TrafficStatistics {
  const estimated = runs.filter(({ statistics }) => statistics.hurst !== null);
  // Runs of a short trace differ in their bins, so the variance and its bin come from one run.
  const { bin, variance } = ranked(runs, ({ statistics }) => statistics.variance).median.statistics;
  return {
    meanRate: medianOf(runs, ({ statistics }) => statistics.meanRate),
    bin,
    variance,
    hurst: estimated.length > 0 ? medianOf(estimated, ({ statistics }) => Number(statistics.hurst)) : null,
  };
}

/** The seconds of a burst that can break the target: those in which the link sends a full buffer, or the delay. */
function burstTime({ delay = Infinity }: Target, { result: { buffer, link } }: Solution): number {
  return Math.min(delay, (8 * (buffer ?? Infinity)) / link);
}

/** Several runs are those of a model. No curve falls below that of `floor`. */
export function summarize(
  runs: readonly Measurement[],
  targets: readonly Target[],
  floor?: Measurement,
): DimensionStudy {
  const isReplicated = runs.length > 1;
  const [{ read, seed, sizes }] = runs;
  const { words } = runs[0].totals;
  const [packets, bytes, seconds] = (['packets', 'bytes', 'seconds'] as const).map((name) =>
    medianOf(runs, ({ totals }) => totals[name]),
  );
  const traffic = medianStatistics(runs);
  const poisson = new PoissonBaseline(sizes, traffic.meanRate, packets);
  const notes = commonNotes(runs);

  const results = targets.map((target, index): DimensionResult => {
    const { median, range } = ranked(runs, ({ solutions }) => solutions[index].value);
    const solution = median.solutions[index];
    notes.push(...answerNotes(target, solution, median.totals, isReplicated));
    const { link, buffer, ...limits } = target;
    const sought = link === undefined ? 'link' : 'buffer';
    const alternative = (need?: number): DimensionResult['poisson'] =>
      need === undefined ? null : { [sought]: Math.round(need) };
    return {
      target: limits,
      sought,
      ...(burstTime(target, solution) < (median.shortestBurst ?? 0) && { atLeast: true }),
      ...solution.result,
      ...(isReplicated && { range }),
      poisson: alternative(poisson.need(target)),
      norros: alternative(norrosNeed(traffic, target)),
    };
  });

  const curves = runs[0].curves.map(({ plan }, curve): RateCurve => {
    const points = plan.values.map((_, point) =>
      ranked(
        runs.map(({ curves }) => Math.max(curves[curve].rates[point], floor?.curves[curve].rates[point] ?? 0)),
        Number,
      ),
    );
    return {
      plan,
      rates: points.map(({ median }) => median),
      ...(isReplicated && { ranges: points.map(({ range }) => range) }),
      poisson: poisson.curve(plan),
      norros: plan.values.map((value) => norrosNeed(traffic, targetAt(plan, value)) ?? Infinity),
    };
  });
  const input = { packets, bytes, seconds, ...(words && { words }) };
  return { summary: { results, input, traffic, read, ...(seed !== undefined && { seed }), notes }, curves };
}
