// Fits a mixture of shifted geometric distributions under the tail of S (Sousa-Vieira et al., §4.1.2). Each geometric
// has a pair of contact points (k, k + 1), at which the mixture equals P(S = k).
//
// Why the remainder R is never negative. Past the knee, P(S = k) = ∫ exp(−kt) dν(t) for a positive density ν, since it
// is the second difference of a power. Subtracting L geometrics puts L negative atoms into ν, which makes 2L changes of
// sign. By Descartes' rule for Laplace transforms, the difference then has at most 2L real zeros, and the fit places
// all of them at the contact points. The difference is positive far out, where a power exceeds every geometric. So it
// is negative only strictly inside the pairs, where there is no whole number.
import { solveLinear } from '../../base/numeric/linear.js';
import { exp, expm1, log, log1p } from '../../base/numeric/portable.js';
import type { ServiceDistribution } from './service.js';

const TOLERANCE = 1e-11;
/** Each share is cut by this much, far more than the fit's error, so that rounding cannot undo the bound. */
const MARGIN = 1e-9;
const MAX_STEPS = 40;
/** In logarithms. Longer Newton steps can make two geometrics change places. */
const MAX_STEP = 0.7;

/**
 * The paper's g′ and p. This share of the customers stay K samples, and then leave with `probability` in each sample.
 */
export interface Geometric {
  share: number;
  probability: number;
}

export interface Fit {
  geometrics: Geometric[];
  /** The first contact point of each pair. */
  contacts: number[];
  /** The share of customers that is left to R. */
  rest: number;
  /** How far each pair should move, to first order, to make `rest` smaller. */
  moves: number[];
}

/** The share of all customers who are geometric and stay for `shift + extra` samples. */
export function mixtureAt(geometrics: Geometric[], extra: number): number {
  let sum = 0;
  for (const { share, probability } of geometrics) sum += share * probability * exp((extra - 1) * log1p(-probability));
  return sum;
}

/**
 * Returns the residuals and the Jacobian for Newton's method. Each pair has two equations: the mixture must equal P(S =
 * k), and must fall by as much as S from k to k + 1, both as logarithms of ratios. Each geometric has two unknowns: the
 * logarithms of its share and of its rate, −log(1 − probability).
 */
function linearise(unknowns: number[], waits: number[], targets: number[]): { errors: number[]; slopes: number[][] } {
  const slopes = targets.map((): number[] => []);
  const sums = targets.map(() => 0);
  for (let column = 0; column < unknowns.length; column += 2) {
    const rate = exp(unknowns[column + 1]);
    const probability = -expm1(-rate);
    const growth = (rate * (1 - probability)) / probability;
    for (let row = 0; row < targets.length; row += 2) {
      const exponent = rate * waits[row / 2];
      const height = probability * exp(unknowns[column] - exponent);
      sums[row] += height;
      sums[row + 1] += height * probability;
      slopes[row].push(height, height * (growth - exponent));
      slopes[row + 1].push(height * probability, height * probability * (2 * growth - exponent));
    }
  }
  return {
    errors: sums.map((sum, row) => log(sum / targets[row])),
    slopes: slopes.map((line, row) => line.map((slope) => slope / sums[row])),
  };
}

/**
 * Returns the geometrics whose mixture equals P(S = k) at each of `contacts` and the point after it, or undefined if
 * Newton's method does not converge. `shift` is at least the knee. `guess` has starting values for the first few.
 */
export function fitGeometrics(
  service: ServiceDistribution,
  shift: number,
  contacts: number[],
  guess: Geometric[] = [],
): Fit | undefined {
  const waits = contacts.map((contact) => contact - shift - 1);
  const targets = contacts.flatMap((k) => [
    service.probability(k),
    service.probability(k) - service.probability(k + 1),
  ]);
  let unknowns = waits.flatMap((wait, index) => {
    // With no guess, a geometric starts as if it had to meet its pair alone.
    const probability = guess[index]?.probability ?? targets[2 * index + 1] / targets[2 * index];
    const rate = -log1p(-probability);
    const share = guess[index]?.share ?? (targets[2 * index] / probability) * exp(rate * wait);
    return [log(share), log(rate)];
  });
  for (let step = 0; step < MAX_STEPS; step++) {
    const { errors, slopes } = linearise(unknowns, waits, targets);
    if (errors.every((error) => Math.abs(error) < TOLERANCE)) {
      const geometrics = contacts.map((_, index) => ({
        share: exp(unknowns[2 * index]) * (1 - MARGIN),
        probability: -expm1(-exp(unknowns[2 * index + 1])),
      }));
      const rest = geometrics.reduce((left, { share }) => left - share, service.survival(shift));
      return { geometrics, contacts, rest, moves: movesOf(geometrics, slopes, targets) };
    }
    const change = solveLinear(slopes, errors);
    const damping = Math.min(1, MAX_STEP / Math.max(...change.map(Math.abs)));
    unknowns = unknowns.map((unknown, index) => unknown - damping * change[index]);
  }
  return undefined;
}

/**
 * At its best position, both constraints of a pair have positive Lagrange multipliers. Their ratio estimates the move.
 */
function movesOf(geometrics: Geometric[], slopes: number[][], targets: number[]): number[] {
  const transposed = slopes.map((_, column) => slopes.map((line) => line[column]));
  const gradient = geometrics.flatMap(({ share }) => [share, 0]);
  const multipliers = solveLinear(transposed, gradient).map((multiplier, row) => multiplier / targets[row]);
  return geometrics.map((_, index) => -multipliers[2 * index + 1] / multipliers[2 * index]);
}
