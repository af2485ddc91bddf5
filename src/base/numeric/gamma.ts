// The gamma function and related functions, for positive arguments. Section numbers are those of the DLMF.
import { exp, log, log1p } from './portable.js';

/** B(2k) for k = 1 to 7. */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6];
const ASYMPTOTIC_FROM = 12;
const LOG_ROOT_TWO_PI = 0.9189385332046728;

/** Σ weight(2k)·B(2k)/x^2k. */
function bernoulliSeries(x: number, weight: (order: number) => number): number {
  return BERNOULLI.reduceRight((sum, number, k) => (sum + number * weight(2 * k + 2)) / (x * x), 0);
}

/** ln Γ(x) minus Stirling's formula (§5.11.1). */
function stirlingError(x: number): number {
  return x * bernoulliSeries(x, (order) => 1 / (order * (order - 1)));
}

export function logGamma(x: number): number {
  let product = 1;
  for (; x < ASYMPTOTIC_FROM; x++) product *= x;
  return (x - 0.5) * log(x) - x + LOG_ROOT_TWO_PI + stirlingError(x) - log(product);
}

export function digamma(x: number): number {
  let sum = 0;
  for (; x < ASYMPTOTIC_FROM; x++) sum -= 1 / x;
  return sum + log(x) - 0.5 / x - bernoulliSeries(x, (order) => 1 / order);
}

export function trigamma(x: number): number {
  let sum = 0;
  for (; x < ASYMPTOTIC_FROM; x++) sum += 1 / (x * x);
  return sum + (1 + 0.5 / x + bernoulliSeries(x, () => 1)) / x;
}

/** ln(x^a·e^−x/Γ(a)). For a large `a` the three logarithms nearly cancel, so they are taken together. */
export function logGammaFactor(a: number, x: number): number {
  if (a < ASYMPTOTIC_FROM || x < a / 2) return a * log(x) - x - logGamma(a);
  return a * log1p((x - a) / a) - (x - a) + 0.5 * log(a) - LOG_ROOT_TWO_PI - stirlingError(a);
}

/** §8.7.1, for x < a + 1. */
function lowerBySeries(a: number, x: number): number {
  let sum = 0;
  for (let term = 1 / a, k = 1; sum + term > sum; term *= x / (a + k++)) sum += term;
  return sum * exp(logGammaFactor(a, x));
}

/** Legendre's continued fraction (§8.9.2) by Lentz's method, for x ≥ a + 1. */
function upperByFraction(a: number, x: number): number {
  if (x === Infinity) return 0;
  let fraction = x + 1 - a;
  let upper = fraction;
  let lower = 0;
  for (let k = 1, change = 0; Math.abs(change - 1) > 2 * Number.EPSILON; k++) {
    const numerator = k * (a - k);
    const denominator = x + 2 * k + 1 - a;
    upper = denominator + numerator / upper;
    lower = 1 / (denominator + numerator * lower);
    change = upper * lower;
    fraction *= change;
  }
  return exp(logGammaFactor(a, x)) / fraction;
}

/** The regularised P(a, x): the probability that a gamma variate of shape `a` is below x. */
export function lowerGamma(a: number, x: number): number {
  return x < a + 1 ? lowerBySeries(a, x) : 1 - upperByFraction(a, x);
}

/** Q(a, x) = 1 − P(a, x), with full relative precision far into the tail. */
export function upperGamma(a: number, x: number): number {
  return x < a + 1 ? 1 - lowerBySeries(a, x) : upperByFraction(a, x);
}
