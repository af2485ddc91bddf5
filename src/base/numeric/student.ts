import { bisect } from './search.js';

/** P(|T| < √ν·tan θ), by the finite sums of Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function centralProbability(theta: number, freedom: number): number {
  const isOdd = freedom % 2 === 1;
  const cosine = Math.cos(theta);
  let term = isOdd ? cosine : 1;
  let sum = 0;
  for (let power = freedom % 2; power < freedom - 1; power += 2) {
    sum += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return isOdd ? ((theta + Math.sin(theta) * sum) * 2) / Math.PI : Math.sin(theta) * sum;
}

/** The t for which P(|T| < t) is `level`, where T is Student's with a whole number of degrees of freedom. */
export function studentCritical(level: number, freedom: number): number {
  const theta = bisect((angle) => centralProbability(angle, freedom), level, 0, Math.PI / 2);
  return Math.sqrt(freedom) * Math.tan(theta);
}

const criticals: number[] = [];

/** Half the width of the 95% confidence interval of the mean of `n` values whose standard deviation is `sd`. */
export function marginOfMean({ n, sd }: { n: number; sd: number }): number {
  return ((criticals[n] ??= studentCritical(0.95, n - 1)) * sd) / Math.sqrt(n);
}
