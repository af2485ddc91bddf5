// Chooses among models by how their twins load the link, and adjusts the best.
import { solveLinear } from '../../base/numeric/linear.js';
import type { Twin } from '../../models/twin/options.js';
import { SCORE_TOLERANCE } from '../../queue/link-score.js';
import { type LinkFigures, type LinkScale, linkScore } from '../../queue/link-score.js';
import { adjusted, countAdjustments, hurstShift } from './adjustments.js';
import type { Recipe } from './methods.js';
import { type Trials } from './score.js';
import type { Score } from './twin-file.js';

/** Misses are measured in tolerances. A miss that is not worth more work, and one that is not worth adjusting a further model. */
const NEGLIGIBLE = 0.25;
const SMALL = 0.55;
/** A standard error that is not worth more twins. */
const SURE = 0.08;
/** A batch of twins has about this many packets in all, within these numbers of twins. */
const TWINS = { packets: 3e6, least: 2, leastScored: 6, first: 8, most: 128 };
/** Each stage takes up to this many batches for a model. */
const SHARES = { ranking: 0.25, measuring: 2, adjusting: 0.6, scoring: 2 };
/** A change of H counts as an error too, unless the model as measured is poor. */
const HURST_TOLERANCE = 0.03;
const MAX_SCORED_TWINS = 100;
const NEWTON = { steps: 2, stepsIfPoor: 4, damping: 0.015, reach: 3, leastMove: 0.3 };
/** What one unit of adjustment costs, in tolerances: a model as measured wins a tie. */
const COST_OF_ADJUSTING = 0.02;

export interface Candidate {
  recipe: Recipe;
  model: Twin;
  bins: number;
  /** Added to its miss, so that of equally good models the most useful wins. */
  handicap: number;
}

export interface Outcome {
  candidate: Candidate;
  adjustments: number[];
  /** The logarithms of the six figures over the real ones, in tolerances; and after adjustment, the change of H. */
  errors: number[];
}

export type TrialRunner = (trials: Trials) => Promise<LinkFigures[]>;

const TOLERANCES = [SCORE_TOLERANCE.rate, SCORE_TOLERANCE.delay].flatMap((tolerance) => [
  tolerance,
  tolerance,
  tolerance,
]);

/** In tolerances. It is a little above the largest error, so that the others count too. */
function miss(errors: number[]): number {
  return errors.reduce((sum, error) => sum + error ** 6, 0) ** (1 / 6);
}

function cost(outcome: Outcome): number {
  return miss(outcome.errors) + outcome.candidate.handicap + COST_OF_ADJUSTING * Math.hypot(...outcome.adjustments);
}

function dot(a: number[], b: number[]): number {
  return a.reduce((sum, value, index) => sum + value * b[index], 0);
}

function cheapest(outcomes: Outcome[]): Outcome {
  return outcomes.reduce((best, outcome) => (cost(outcome) < cost(best) ? outcome : best));
}

/** The mean of the middle third. It is nearly the median, and changes more smoothly. */
function middleMean(sorted: Float64Array): number {
  const middle = sorted.subarray(Math.floor(sorted.length / 3), Math.ceil((2 * sorted.length) / 3));
  return middle.reduce((sum, error) => sum + error) / middle.length;
}

/** The standard error of the median, from the interquartile range, as for a normal distribution. */
function medianError(sorted: Float64Array): number {
  const quarter = Math.floor((sorted.length - 1) / 4);
  return (0.93 * (sorted[sorted.length - 1 - quarter] - sorted[quarter])) / Math.sqrt(sorted.length);
}

/** Shrunk towards 0 by as much as chance explains, so that a model is not adjusted to the luck of its seeds. */
function significantError(sorted: Float64Array): number {
  const error = middleMean(sorted);
  return error && error * Math.max(0, 1 - (medianError(sorted) / error) ** 2);
}

/** The adjustments that minimise the squares of the errors, and a little their own, if the errors are linear in them. */
function newtonStep(slopes: number[][], { errors, adjustments }: Outcome): number[] {
  const matrix = slopes.map((a, row) => slopes.map((b, column) => dot(a, b) + (row === column ? NEWTON.damping : 0)));
  const right = slopes.map((slope, own) => -dot(slope, errors) - NEWTON.damping * adjustments[own]);
  return solveLinear(matrix, right).map((move, own) =>
    Math.max(-NEWTON.reach, Math.min(NEWTON.reach, adjustments[own] + move)),
  );
}

export class Search {
  private readonly twins: number;

  /** `effort` scales the number of twins, and the steps for a poor model. */
  constructor(
    private readonly link: { scale: LinkScale; real: LinkFigures; packets: number },
    private readonly run: TrialRunner,
    private readonly effort: number,
  ) {
    this.twins = Math.min(TWINS.most, (effort * TWINS.packets) / link.packets);
  }

  /** Ranks the candidates as they were measured, and adjusts up to `finalists` of them until one is good. */
  async choose(candidates: (() => Candidate)[], finalists: number): Promise<Outcome> {
    const ranked = await this.rank(candidates);
    // Models in bins of one width respond alike to adjustments, so only the best of them goes on.
    const kinds = ranked.map(({ recipe }) => (recipe.method === 'frames' ? 0 : recipe.interval));
    const outcomes: Outcome[] = [];
    for (const candidate of ranked.filter((_, index) => kinds.indexOf(kinds[index]) === index).slice(0, finalists)) {
      outcomes.push(await this.adjust(candidate));
      if (miss(outcomes[outcomes.length - 1].errors) < SMALL) break;
    }
    return cheapest(outcomes);
  }

  /** The score on seeds that had no part in the choice. */
  async score({ candidate, adjustments }: Outcome): Promise<Score> {
    const twins = await this.runTwins(
      candidate,
      adjustments,
      'score',
      0,
      Math.max(TWINS.leastScored, Math.min(MAX_SCORED_TWINS, this.share(SHARES.scoring))),
    );
    return { ...linkScore(this.link.real, twins), twins: twins.length, packets: this.link.packets };
  }

  /** Tries the candidates in order until one is as good as can be told, and returns them from the best on. */
  private async rank(candidates: (() => Candidate)[]): Promise<Candidate[]> {
    const outcomes: Outcome[] = [];
    for (const make of candidates) {
      const candidate = make();
      const errors = this.sortedErrors(await this.enoughTwins(candidate, this.share(SHARES.ranking))).map(middleMean);
      outcomes.push({ candidate, adjustments: [], errors });
      if (miss(errors) < NEGLIGIBLE) break;
    }
    return outcomes.sort((a, b) => cost(a) - cost(b)).map(({ candidate }) => candidate);
  }

  /**
   * The Gauss–Newton method, with Broyden's updates. The model as measured is tried on many seeds. Each adjustment is
   * tried on the first few of them, and only the difference that it makes there counts, which has little noise.
   */
  private async adjust(candidate: Candidate): Promise<Outcome> {
    const twins = await this.enoughTwins(candidate, Math.max(2 * TWINS.least, this.share(SHARES.measuring)));
    const measured = this.sortedErrors(twins).map(significantError);
    const isPoor = miss(measured) > 1;
    const none = new Array<number>(countAdjustments(candidate.model, isPoor)).fill(0);
    const start = { candidate, adjustments: none, errors: [...measured, 0] };
    if (miss(start.errors) < NEGLIGIBLE || none.length === 0) return start;

    const few = Math.min(twins.length, this.share(SHARES.adjusting));
    const before = this.sortedErrors(twins.slice(0, few)).map(middleMean);
    const trial = async (adjustments: number[]): Promise<Outcome> => {
      const after = this.sortedErrors(await this.runTwins(candidate, adjustments, 'trial', 0, few)).map(middleMean);
      const errors = after.map((error, figure) => start.errors[figure] + error - before[figure]);
      return {
        candidate,
        adjustments,
        errors: [...errors, isPoor ? 0 : hurstShift(candidate.model, adjustments) / HURST_TOLERANCE],
      };
    };
    const probes = await Promise.all(none.map((_, own) => trial(none.with(own, 1))));
    const slopes = probes.map(({ errors }) => errors.map((error, figure) => error - start.errors[figure]));
    const tried = [start, ...probes];
    const steps = Math.max(NEWTON.steps, isPoor ? this.effort * NEWTON.stepsIfPoor : 0);
    for (let step = 0, at = start; step < steps && miss(cheapest(tried).errors) >= NEGLIGIBLE; step++) {
      const target = newtonStep(slopes, at);
      const moves = target.map((value, own) => value - at.adjustments[own]);
      if (Math.hypot(...moves) < NEWTON.leastMove) break;
      const next = await trial(target);
      next.errors.forEach((error, figure) => {
        const expected = moves.reduce((sum, move, own) => sum + move * slopes[own][figure], 0);
        const surprise = error - at.errors[figure] - expected;
        slopes.forEach((slope, own) => (slope[figure] += (surprise * moves[own]) / dot(moves, moves)));
      });
      tried.push((at = next));
    }
    return cheapest(tried);
  }

  private share(part: number): number {
    return Math.max(TWINS.least, Math.round(part * this.twins));
  }

  /** Up to `most` twins, but no more than it takes to be sure of their median. */
  private async enoughTwins(candidate: Candidate, most: number): Promise<LinkFigures[]> {
    const first = Math.min(most, TWINS.first);
    const twins = await this.runTwins(candidate, [], 'trial', 0, first);
    const noise = Math.max(...this.sortedErrors(twins).map(medianError));
    const needed = Math.min(most, Math.ceil(first * (noise / SURE) ** 2));
    return needed > first ? [...twins, ...(await this.runTwins(candidate, [], 'trial', first, needed))] : twins;
  }

  /** For each of the six figures, the twins' errors in ascending order. */
  private sortedErrors(twins: LinkFigures[]): Float64Array[] {
    const { real } = this.link;
    return [...real.rate, ...real.delay].map((truth, figure) =>
      Float64Array.from(
        twins,
        ({ rate, delay }) => Math.log(Math.max(1e-3, [...rate, ...delay][figure] / truth)) / TOLERANCES[figure],
      ).sort(),
    );
  }

  /** The seeds are text that a user is unlikely to choose. */
  private runTwins(
    { model, bins }: Candidate,
    adjustments: number[],
    purpose: string,
    from: number,
    to: number,
  ): Promise<LinkFigures[]> {
    const seeds = Array.from({ length: to - from }, (_, index) => `fit ${purpose} ${from + index}`);
    const { scale, real } = this.link;
    return this.run({ model: adjusted(model, adjustments), bins, seeds, scale, near: real.rate });
  }
}
