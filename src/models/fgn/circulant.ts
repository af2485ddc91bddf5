// The methods that make a whole series with one FFT. The terms of the DFT are independent complex normal variates,
// whose variances are the eigenvalues of a circulant covariance matrix. Paxson's exponential power with a uniform phase
// has the same distribution as such a term.
import type { Kernel } from '../../base/kernel.js';
import { fastLength, type FftKernel, RealTransform } from '../../base/numeric/fft.js';
import { logGamma } from '../../base/numeric/gamma.js';
import { exp, pow, sin } from '../../base/numeric/portable.js';
import type { Distortion } from '../marginal/distortion.js';
import { MAX_NORMALS, Noise, STREAMS } from './noise.js';
import { type Correlation, correlationOf, type Target } from './target.js';

/** At λ = π each term is about a quarter of the one before, so these give ten digits. */
const ALIAS_TERMS = 22;

export interface Circulant {
  method: 'davies-harte' | 'paxson';
  target: Target;
  distortion?: Distortion;
  /** The samples that are needed. */
  length: number;
}

/** Davies and Harte embed the series in a circle twice as long, so that it is exact. Paxson's series is the circle. */
function periodOf({ method, target, length }: Circulant): number {
  const lags = 'acf' in target ? target.acf.length : 0;
  return fastLength(Math.max(2 * lags, method === 'paxson' ? length : 2 * length));
}

function fillFromCorrelation(transform: RealTransform, correlation: Correlation): void {
  const { data, length } = transform;
  for (let lag = 0; lag <= length / 2; lag++) data[lag] = data[length - lag] = correlation(lag);
  transform.forward();
}

/**
 * Paxson (1997) sums the aliases of fGn's spectrum as three pairs (2πk ± λ)^(−2H−1), plus the mean of two integrals for
 * the rest. Returns that sum's binomial series in λ², which saves eight calls of `pow` for each frequency.
 */
function aliasSeries(hurst: number): Float64Array {
  const series = new Float64Array(ALIAS_TERMS);
  const addPair = (k: number, exponent: number, weight: number): void => {
    const centre = 2 * Math.PI * k;
    for (let m = 0, term = 2 * weight * pow(centre, exponent); m < ALIAS_TERMS; m++) {
      series[m] += term;
      term *= ((exponent - 2 * m) * (exponent - 2 * m - 1)) / ((2 * m + 1) * (2 * m + 2) * centre * centre);
    }
  };
  for (const k of [1, 2, 3]) addPair(k, -2 * hurst - 1, 1);
  for (const k of [3, 4]) addPair(k, -2 * hurst, 1 / (8 * Math.PI * hurst));
  return series;
}

function fillPaxson({ data, length }: RealTransform, hurst: number): void {
  const power = -2 * hurst - 1;
  const aliases = aliasSeries(hurst);
  const factor = 4 * sin(Math.PI * hurst) * exp(logGamma(2 * hurst + 1));
  let variance = 0;
  for (let j = 1; j <= length / 2; j++) {
    const frequency = (2 * Math.PI * j) / length;
    const square = frequency * frequency;
    let sum = 0;
    for (let m = ALIAS_TERMS - 1; m >= 0; m--) sum = sum * square + aliases[m];
    sum += pow(frequency, power);
    const sine = sin(frequency / 2);
    data[2 * j] = factor * sine * sine * sum;
    variance += (2 * j === length ? 1 : 2) * data[2 * j];
  }
  // Paxson leaves zero frequency empty, so that every series has mean 0. Here it holds the rest of the unit variance.
  data[0] = Math.max(0, length - variance);
}

/** Returns a transform whose `data` holds the eigenvalues as its real parts. */
export function eigenvaluesOf(circulant: Circulant, kernel?: Kernel<FftKernel>): RealTransform {
  const { method, target, distortion } = circulant;
  const transform = new RealTransform(periodOf(circulant), kernel);
  if (method === 'paxson' && 'hurst' in target && !distortion) fillPaxson(transform, target.hurst);
  else fillFromCorrelation(transform, correlationOf(target, distortion));
  return transform;
}

/** Returns a series of variance `sd`², which overwrites the eigenvalues. Negative eigenvalues count as 0. */
export function synthesize(eigenvalues: RealTransform, key: Uint32Array, sd: number): Float64Array {
  const { data, length } = eigenvalues;
  let total = 0;
  for (let at = 0; at <= length; at += 2) {
    // The first and last terms are real, and have no mirror image.
    const isReal = at === 0 || at === length;
    const eigenvalue = Math.max(0, data[at]);
    total += isReal ? eigenvalue : 2 * eigenvalue;
    data[at] = Math.sqrt(isReal ? eigenvalue : eigenvalue / 2);
    data[at + 1] = isReal ? 0 : data[at];
  }
  const noise = new Noise(key);
  const scale = sd / Math.sqrt(total);
  for (let first = 0; first < data.length; first += MAX_NORMALS) {
    const normals = noise.normals(STREAMS.spectrum, first / MAX_NORMALS, Math.min(MAX_NORMALS, data.length - first));
    for (let index = 0; index < normals.length; index++) data[first + index] *= scale * normals[index];
  }
  eigenvalues.backward();
  return data.subarray(0, length);
}
