import { realFft } from '../../base/numeric/fft.js';

/** The greatest width of a band, as a share of its first frequency. */
const BAND_WIDTH = 1 / 8;

/** |DFT|²/n, whose mean is the variance, at j/n cycles a sample for j up to n/2. Indexed by j. */
export function periodogramOf(deviations: Float64Array): Float64Array {
  const { re, im } = realFft(deviations);
  const n = deviations.length;
  for (let j = 0; j < re.length; j++) re[j] = (re[j] * re[j] + im[j] * im[j]) / n;
  return re;
}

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
