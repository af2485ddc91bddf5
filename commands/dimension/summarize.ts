// The answers of one trace, or of all the runs of a model, with the two textbook answers beside them.
import { note, type Noted } from '../../src/base/notes.js';
import { norrosNeed, type TrafficStatistics } from '../../src/queue/norros.js';
import { answerNotes } from '../../src/queue/notes.js';
import { PoissonBaseline } from '../../src/queue/poisson.js';
import { targetAt } from '../../src/queue/curves.js';
import type { Solution } from '../../src/queue/search.js';
import type { DimensionResult, DimensionSummary, RateCurve } from '../../src/queue/summary.js';
import type { Target } from '../../src/queue/targets.js';
import type { Measurement } from './measure.js';

/** The share of the runs that lies on either side of the range. */
const TAIL = 0.05;
const MIN_RUNS_FOR_RANGE = 1 / TAIL - 1;

export interface DimensionStudy {
  summary: Noted<DimensionSummary>;
  curves: RateCurve[];
}

/** The median is always one of the items: of an even number, the upper middle one. */
function ranked<Item>(
  items: readonly Item[],
  valueOf: (item: Item) => number,
): { median: Item; range: [number, number] } {
  const sorted = items.toSorted((a, b) => valueOf(a) - valueOf(b) || 0);
  // The kth least of n runs leaves k/(n + 1) of all possible runs below it, on average.
  const outside = Math.max(0, Math.round(TAIL * (items.length + 1)) - 1);
  return {
    median: sorted[items.length >> 1],
    range: [valueOf(sorted[outside]), valueOf(sorted[items.length - 1 - outside])],
  };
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

/** Several runs are those of a model. */
export function summarize(runs: readonly Measurement[], targets: readonly Target[]): DimensionStudy {
  const isReplicated = runs.length > 1;
  const [{ read, seed, sizes }] = runs;
  const { words } = runs[0].totals;
  const [packets, bytes, seconds] = (['packets', 'bytes', 'seconds'] as const).map((name) =>
    medianOf(runs, ({ totals }) => totals[name]),
  );
  const traffic = medianStatistics(runs);
  const poisson = new PoissonBaseline(sizes, traffic.meanRate, packets);
  // What is said of only a few runs is not about the model. Of each common kind, the first run's words are kept.
  const saidOf = (code: string): Measurement[] => runs.filter((run) => run.notes.some((each) => each.code === code));
  const notes = [...new Set(runs.flatMap((run) => run.notes.map(({ code }) => code)))]
    .filter((code) => 2 * saidOf(code).length > runs.length)
    .flatMap((code) => saidOf(code)[0].notes.filter((each) => each.code === code));
  if (isReplicated && runs.length < MIN_RUNS_FOR_RANGE) {
    const says = `${runs.length} runs are too few for a 90% range, so it is too narrow:`;
    notes.push(note('few-runs', says, { remedy: `give \`replications\` ${MIN_RUNS_FOR_RANGE} or more` }));
  }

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
        runs.map(({ curves }) => curves[curve].rates[point]),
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
