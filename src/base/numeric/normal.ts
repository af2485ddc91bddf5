import { exp, log } from './portable.js';

const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
const FRACTION_FROM = 2.5;

export function normalDensity(z: number): number {
  return exp((-z * z) / 2) / ROOT_TWO_PI;
}

/** Φ(z), with 13 digits or more however far down the lower tail. For the upper tail take Φ(−z). */
export function normalCdf(z: number): number {
  const x = Math.abs(z);
  if (x < FRACTION_FROM) {
    let sum = 0;
    for (let term = x, odd = 3; sum + term > sum; term *= (x * x) / odd, odd += 2) sum += term;
    return 0.5 + Math.sign(z) * sum * normalDensity(x);
  }
  // Laplace's continued fraction for Mills' ratio, from a depth at which it has converged.
  let fraction = x;
  for (let k = Math.ceil(12 + 420 / (x * x)); k > 0; k--) fraction = x + k / fraction;
  const tail = normalDensity(x) / fraction;
  return z < 0 ? tail : 1 - tail;
}

/** Φ⁻¹(p), by Halley's method from formula 26.2.22 of Abramowitz and Stegun. */
export function normalQuantile(p: number): number {
  if (p > 0.5) return -normalQuantile(1 - p);
  if (p === 0) return -Infinity;
  const t = Math.sqrt(-2 * log(p));
  let z = (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)) - t;
  for (let step = 0; step < 3; step++) {
    const newton = (normalCdf(z) - p) / normalDensity(z);
    z -= newton / (1 + (z * newton) / 2);
  }
  return z;
}
