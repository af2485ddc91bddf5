import { pow } from './portable.js';

/** B(2k)/(2k)! for k = 1 to 6. */
const BERNOULLI_TERMS = [1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160, -691 / 1307674368000];
const SERIES_FROM = 16;

/** Hurwitz's ζ(s, a) = Σ (a + k)^−s over k ≥ 0, for 1 < s ≤ 4 and a > 0, by Euler–Maclaurin summation (DLMF §25.11). */
export function hurwitzZeta(s: number, a: number): number {
  let sum = 0;
  for (; a < SERIES_FROM; a++) sum += pow(a, -s);
  const power = pow(a, -s);
  sum += power * (a / (s - 1) + 0.5);
  let derivative = (s * power) / a;
  for (let k = 0; k < BERNOULLI_TERMS.length; k++) {
    sum += BERNOULLI_TERMS[k] * derivative;
    derivative *= ((s + 2 * k + 1) * (s + 2 * k + 2)) / (a * a);
  }
  return sum;
}
