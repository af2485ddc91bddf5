// The autocorrelation of ARFIMA(p, d, q), the process φ(B)·(1 − B)^d·X = θ(B)·ε. It is the autocorrelation of
// fractionally integrated noise, filtered by θ/φ once forwards and once backwards in the lag.
import { exp, log } from './portable.js';

/** φ(B) = 1 − ar₁·B − ar₂·B² − …, and θ(B) = 1 + ma₁·B + ma₂·B² + …. */
export interface Arfima {
  d: number;
  ar: number[];
  ma: number[];
}

/** The autoregression's impulse response must decay within this many samples. */
export const MAX_MEMORY = 2 ** 20;
/** An impulse response has decayed when it stays below this fraction of its peak. */
const NEGLIGIBLE = 1e-13;
/** From this lag on, two terms of the asymptotic series of Γ(k + d)/Γ(k + 1 − d) reach the precision of a double. */
const MIN_TABLE = 4096;
/** Terms of the series in 1/k² that continues the table. The next is below 1e-9 of the first. */
const TAIL_TERMS = 5;

/** The lags whose coefficient is not 0. A seasonal model has few. */
function lagsOf(coefficients: number[]): number[] {
  return coefficients.flatMap((coefficient, index) => (coefficient === 0 ? [] : index + 1));
}

/** Σ coefficients[lag − 1]·values[t − lag], where values before the first are 0. */
function weightedPast(values: Float64Array, t: number, coefficients: number[], lags: number[]): number {
  let sum = 0;
  for (let i = 0; i < lags.length && lags[i] <= t; i++) sum += coefficients[lags[i] - 1] * values[t - lags[i]];
  return sum;
}

/** The number of samples in which the impulse response of 1/φ decays, or Infinity if that exceeds `MAX_MEMORY`. */
export function memoryOf(ar: number[]): number {
  const lags = lagsOf(ar);
  const response = new Float64Array(MAX_MEMORY).fill(1, 0, 1);
  for (let t = 1, peak = 1, lastLarge = 0; t < MAX_MEMORY; t++) {
    const size = Math.abs((response[t] = weightedPast(response, t, ar, lags)));
    peak = Math.max(peak, size);
    if (size > NEGLIGIBLE * peak) lastLarge = t;
    // A slow oscillation is also small where it crosses zero, so it has to stay small for a while.
    else if (t > 1.01 * lastLarge + ar.length) return t;
  }
  return Infinity;
}

/** Applies θ/φ forwards and then backwards, in place. */
function filterBothWays(values: Float64Array, { ar, ma }: Arfima): Float64Array {
  const [arLags, maLags] = [lagsOf(ar), lagsOf(ma)];
  for (let pass = 0; pass < 2; pass++) {
    for (let t = values.length - 1; t >= 0; t--) values[t] += weightedPast(values, t, ma, maLags);
    for (let t = 0; t < values.length; t++) values[t] += weightedPast(values, t, ar, arLags);
    values.reverse();
  }
  return values;
}

/** The autocorrelation g of fractionally integrated noise at the lags from −`before` to `last`. */
function fractionalNoise(d: number, before: number, last: number): Float64Array {
  const values = new Float64Array(before + last + 1);
  values[before] = 1;
  for (let k = 1; k <= last; k++) values[before + k] = (values[before + k - 1] * (k - 1 + d)) / (k - d);
  for (let k = 1; k <= before; k++) values[before - k] = values[before + k];
  return values;
}

/**
 * Far out g is a power, so Σ c(j)·g(k − j) = g(k)·Σ c(j)·(1 − j/k)^(2d−1), where c is the autocovariance of the ARMA
 * part. Returns the coefficients of that sum's binomial series in 1/k². Odd powers cancel, because c is even.
 */
function tailSeries(model: Arfima, memory: number): number[] {
  const c = filterBothWays(new Float64Array(2 * memory + 1).fill(1, memory, memory + 1), model);
  const power = 2 * model.d - 1;
  const series: number[] = [];
  for (let order = 0, binomial = 1; order < 2 * TAIL_TERMS; order += 2) {
    let moment = 0;
    for (let at = 0; at < c.length; at++) {
      moment += c[at];
      c[at] *= (at - memory) * (at - memory);
    }
    series.push(binomial * moment);
    binomial *= ((power - order) * (power - order - 1)) / ((order + 1) * (order + 2));
  }
  return series;
}

/** Returns r(k) for any whole k ≥ 0. Needs −0.5 < d < 0.5, and an autoregression whose `memoryOf` is finite. */
export function arfimaAutocorrelation(model: Arfima): (lag: number) => number {
  const { d, ar, ma } = model;
  const memory = memoryOf(ar) + ma.length;
  const last = Math.max(MIN_TABLE, 2 * memory);
  // The filters start from rest, so they need `memory` further lags at each end.
  const noise = fractionalNoise(d, memory, last + memory);
  const noiseAtLast = noise[memory + last];
  const table = filterBothWays(noise, model).subarray(memory);
  const series = tailSeries(model, memory);
  // ln g(k) = constant + (2d − 1)·ln k + curvature/k² + O(1/k⁴), from DLMF §5.11.8.
  const curvature = (-d * (d - 0.5) * (d - 1)) / 3;
  return (lag) => {
    if (lag <= last) return table[lag] / table[0];
    const small = 1 / (lag * lag);
    const g = noiseAtLast * exp((2 * d - 1) * log(lag / last) + curvature * (small - 1 / (last * last)));
    return (g * series.reduceRight((sum, coefficient) => sum * small + coefficient)) / table[0];
  };
}
