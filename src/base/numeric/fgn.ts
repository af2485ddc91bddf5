import { expm1, pow } from './portable.js';

/**
 * r(k) = ((k+1)^2H − 2k^2H + (k−1)^2H)/2 for a whole k ≥ 0. That form loses 2·log10(k) digits to cancellation, so
 * this sums its binomial series in 1/k², whose terms all have one sign.
 */
export function fgnAutocorrelation(hurst: number, lag: number): number {
  const power = 2 * hurst;
  if (lag === 0) return 1;
  if (lag === 1) return expm1((power - 1) * Math.LN2);
  const step = 1 / (lag * lag);
  let sum = 0;
  for (let term = (power * (power - 1)) / 2, order = 2; Math.abs(term) > 1e-17 * Math.abs(sum); order += 2) {
    sum += term;
    term *= (step * (power - order) * (power - order - 1)) / ((order + 1) * (order + 2));
  }
  return sum * pow(lag, power - 2);
}
