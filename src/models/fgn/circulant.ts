// The whole-length methods. Each gives the terms of a DFT independent normal parts of chosen variances, which are the
// eigenvalues of a circulant covariance matrix. Paxson's exponential power with a uniform phase is just such a term.
import type { Distortion } from '../../marginal/distortion.js';
import { fastLength, RealTransform } from '../../numeric/fft.js';
import { logGamma } from '../../numeric/gamma.js';
import { exp, pow, sin } from '../../numeric/portable.js';
import { MOST_NORMALS, Noise, STREAMS } from './noise.js';
import { type Correlation, correlationOf, type Target } from './target.js';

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

/** fGn's spectrum with its aliases summed as in Paxson (1997), §4: three terms, and the rest as two integrals. */
function fillPaxson({ data, length }: RealTransform, hurst: number): void {
  const power = -2 * hurst - 1;
  const factor = 4 * sin(Math.PI * hurst) * exp(logGamma(2 * hurst + 1));
  let variance = 0;
  for (let j = 1; j <= length / 2; j++) {
    const frequency = (2 * Math.PI * j) / length;
    let sum = pow(frequency, power);
    for (let k = 1; k <= 4; k++) {
      const [above, below] = [2 * Math.PI * k + frequency, 2 * Math.PI * k - frequency];
      const [first, second] = [pow(above, power), pow(below, power)];
      if (k <= 3) sum += first + second;
      if (k >= 3) sum += (first * above + second * below) / (8 * Math.PI * hurst);
    }
    const sine = sin(frequency / 2);
    data[2 * j] = factor * sine * sine * sum;
    variance += (2 * j === length ? 1 : 2) * data[2 * j];
  }
  // Paxson leaves zero frequency empty, so that every series has mean 0. Here it has the variance that the rest lack.
  data[0] = Math.max(0, length - variance);
}

/** A transform whose real parts are the eigenvalues. */
export function eigenvaluesOf(circulant: Circulant): RealTransform {
  const { method, target, distortion } = circulant;
  const transform = new RealTransform(periodOf(circulant));
  if (method === 'paxson' && 'hurst' in target && !distortion) fillPaxson(transform, target.hurst);
  else fillFromCorrelation(transform, correlationOf(target, distortion));
  return transform;
}

/** A series of variance `sd`², made in the room of its eigenvalues. Negative ones count as 0. */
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
  for (let first = 0; first < data.length; first += MOST_NORMALS) {
    const normals = noise.normals(STREAMS.spectrum, first / MOST_NORMALS, Math.min(MOST_NORMALS, data.length - first));
    for (let index = 0; index < normals.length; index++) data[first + index] *= scale * normals[index];
  }
  eigenvalues.backward();
  return data.subarray(0, length);
}
