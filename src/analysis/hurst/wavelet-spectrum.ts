import { digamma, trigamma } from '../../base/numeric/gamma.js';
import { DAUBECHIES } from './daubechies.js';
import type { Series } from './series.js';

export const DEFAULT_VANISHING_MOMENTS = 3;

/** One point of Abry and Veitch's logscale diagram. */
export interface Octave {
  /** 1 is the finest; octave j describes 2^j samples. */
  octave: number;
  /** How many detail coefficients there are. */
  count: number;
  /** log₂ of their mean square, less the bias that the logarithm gives it. */
  logEnergy: number;
  /** The variance of `logEnergy`, for Gaussian details. */
  variance: number;
  /** Of the details: 3 if they are Gaussian, and `count` if one of them holds all the energy. */
  kurtosis: number;
}

/** One step of Mallat's pyramid. Fills `coarse`, which may overlay `fine`, and describes the details. */
function decompose(
  fine: Float64Array,
  coarse: Float64Array,
  lowPass: Float64Array,
  highPass: Float64Array,
): { energy: number; kurtosis: number } {
  let squares = 0;
  let fourthPowers = 0;
  for (let k = 0; k < coarse.length; k++) {
    let approximation = 0;
    let detail = 0;
    for (let tap = 0; tap < lowPass.length; tap++) {
      const value = fine[2 * k + tap];
      approximation += lowPass[tap] * value;
      detail += highPass[tap] * value;
    }
    coarse[k] = approximation;
    const square = detail * detail;
    squares += square;
    fourthPowers += square * square;
  }
  const energy = squares / coarse.length;
  return { energy, kurtosis: fourthPowers / squares / energy };
}

/**
 * The energy of every octave that has two coefficients or more. Those that would reach past an end of the series are
 * left out, so nothing is padded; so are octaves that hold only rounding noise, as a polynomial's do.
 */
export function waveletSpectrum(series: Series, vanishingMoments = DEFAULT_VANISHING_MOMENTS): Octave[] {
  const lowPass = Float64Array.from(DAUBECHIES[vanishingMoments - 1]);
  const highPass = lowPass.toReversed().map((value, tap) => (tap % 2 === 0 ? value : -value));
  const octaves: Octave[] = [];
  let fine = series.deviations;
  for (let octave = 1; fine.length >= lowPass.length + 2; octave++) {
    const count = Math.floor((fine.length - lowPass.length) / 2) + 1;
    const coarse = series.scratch.subarray(0, count);
    const { energy, kurtosis } = decompose(fine, coarse, lowPass, highPass);
    fine = coarse;
    if (energy <= 2 ** octave * series.noiseFloor ** 2) continue;
    // The mean square is χ² with `count` degrees of freedom, whose logarithm has these moments.
    const bias = (digamma(count / 2) - Math.log(count / 2)) / Math.LN2;
    const variance = trigamma(count / 2) / Math.LN2 ** 2;
    octaves.push({ octave, count, logEnergy: Math.log2(energy) - bias, variance, kurtosis });
  }
  return octaves;
}
