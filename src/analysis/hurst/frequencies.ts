// Which Fourier frequencies a spectral estimator fits, and the bands in which it plots them.
import { figure } from '../../base/text.js';
import { type Skipped, tooShort } from './estimate.js';

const MIN_LENGTH = 64;
export const MIN_FREQUENCIES = 4;
export const DEFAULT_BANDWIDTH = 0.65;

/** How many of the lowest frequencies to fit: `frequencies`, or else n to the power `bandwidth`. */
export interface Bandwidth {
  frequencies?: number;
  bandwidth?: number;
}

export function frequencyCount(n: number, { frequencies, bandwidth = DEFAULT_BANDWIDTH }: Bandwidth): number | Skipped {
  if (n < MIN_LENGTH) return tooShort(MIN_LENGTH, n);
  const m = frequencies ?? Math.floor(n ** bandwidth);
  const available = Math.floor((n - 1) / 2);
  if (m >= MIN_FREQUENCIES && m <= available) return m;
  const option = frequencies === undefined ? '`bandwidth`' : '`frequencies`';
  return {
    skipped: `${option} selects ${figure(m)} frequencies; it takes ${MIN_FREQUENCIES} to ${figure(available)} here`,
  };
}

/** The greatest width of a band, as a share of its first frequency. */
const BAND_WIDTH = 1 / 8;

/** Splits j = 1…m into bands of about equal width on a logarithmic axis, each given as its first and last j. */
export function logBands(m: number): [first: number, last: number][] {
  const bands: [number, number][] = [];
  for (let first = 1; first <= m;) {
    const last = Math.min(m, Math.floor(first * (1 + BAND_WIDTH)));
    bands.push([first, last]);
    first = last + 1;
  }
  return bands;
}
