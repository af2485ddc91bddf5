// Designs a filter bank of one level, for an autocorrelation that is zero beyond some lag. The filter's response is the
// square root of the spectrum (Geist and Westall, equation 6).
import { RealTransform } from '../../base/numeric/fft.js';
import { type Bank, cosineTransform, MAX_REACH } from './bank.js';

const MIN_REACH = 256;
/** A clipped spectrum has corners, so its taps decay slowly. They are cut off at the larger of these two reaches. */
const ENOUGH = { reach: 4096, perLag: 16 };
/** The taps that are cut off have at most this norm, which bounds the error of every correlation by twice as much. */
const TOLERANCE = 5e-7;

/** `clipped` is the variance that was added by raising the negative part of the spectrum to zero. */
export function designMovingAverage(acf: Float64Array): { bank: Bank; clipped: number } {
  let longest = ENOUGH.reach;
  while (longest < Math.min(MAX_REACH, ENOUGH.perLag * (acf.length - 1))) longest *= 2;
  const transform = new RealTransform(4 * longest);
  const spectrum = cosineTransform(acf, transform);
  let clipped = 0;
  for (let j = 0; j < spectrum.length; j++) {
    clipped += (Math.max(0, -spectrum[j]) * (j % (spectrum.length - 1) === 0 ? 1 : 2)) / transform.length;
    spectrum[j] = Math.sqrt(Math.max(0, spectrum[j])) / transform.length;
  }
  const taps = cosineTransform(spectrum, transform);
  const energyFrom = (first: number): number => taps.subarray(first).reduce((sum, tap) => sum + 2 * tap * tap, 0);
  let reach = MIN_REACH;
  while (reach < longest && energyFrom(reach + 1) > TOLERANCE * TOLERANCE) reach *= 2;
  const filters = [taps.slice(0, reach + 1)];
  return { bank: { reach, filters, interpolator: new Float64Array(reach + 1), constantVariance: 0 }, clipped };
}
