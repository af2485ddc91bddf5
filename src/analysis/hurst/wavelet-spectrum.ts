import { digamma, trigamma } from '../../base/numeric/gamma.js';
import type { Series } from './series.js';

/** Daubechies' extremal-phase low-pass filters, with 1 to 6 vanishing moments. */
export const DAUBECHIES: readonly (readonly number[])[] = [
  [Math.SQRT1_2, Math.SQRT1_2],
  [0.48296291314453416, 0.8365163037378079, 0.2241438680420134, -0.12940952255126037],
  [
    0.33267055295008263, 0.8068915093110925, 0.45987750211849154, -0.13501102001025458, -0.08544127388202666,
    0.03522629188570953,
  ],
  [
    0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854, -0.18703481171909309,
    0.030841381835560764, 0.0328830116668852, -0.010597401785069032,
  ],
  [
    0.16010239797419293, 0.6038292697971896, 0.7243085284377729, 0.13842814590132074, -0.24229488706638203,
    -0.032244869584638375, 0.07757149384004572, -0.006241490212798274, -0.012580751999081999, 0.0033357252854737712,
  ],
  [
    0.11154074335010947, 0.49462389039845306, 0.7511339080210954, 0.31525035170919763, -0.22626469396543983,
    -0.12976686756726194, 0.09750160558732304, 0.027522865530305727, -0.03158203931748603, 0.0005538422011614961,
    0.004777257510945511, -0.0010773010853084796,
  ],
];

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
