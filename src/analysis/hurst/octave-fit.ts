import { upperGamma } from '../../base/numeric/gamma.js';
import { fitLine, type Line } from '../../base/numeric/regression.js';
import { type Uncertainty, uncertainty } from './estimate.js';
import type { Octave } from './wavelet-spectrum.js';

export const MIN_OCTAVES = 3;
/** A spectrum counts as straight if its `q` is above this. */
export const STRAIGHT = 0.001;

export interface OctaveFit extends Line, Uncertainty {
  h: number;
  range: [number, number];
  /** The p-value of the fit: the probability of points this far from the line, if the scaling were exact. */
  q: number;
}

/** The probability of a χ² at least this large. */
export function pValue(chiSquare: number, freedom: number): number {
  return chiSquare > 0 ? upperGamma(freedom / 2, chiSquare / 2) : 1;
}

/** The weighted line. Its slope is 2H − 1: the 2H + 1 of Sansores et al., §II.D.4, is the running sum's. */
export function fitOctaves(octaves: Octave[]): OctaveFit {
  const line = fitLine(
    octaves.map(({ octave }) => octave),
    octaves.map(({ logEnergy }) => logEnergy),
    octaves.map(({ variance }) => 1 / variance),
  );
  const h = (line.slope + 1) / 2;
  return {
    ...line,
    h,
    ...uncertainty(h, line.spread ** -0.5 / 2),
    range: [octaves[0].octave, octaves[octaves.length - 1].octave],
    q: pValue(line.residual, octaves.length - 2),
  };
}

// In lightly loaded ON/OFF traffic, the energy of each octave comes from the bursts of that length, and long bursts are
// rare. The last octaves depend on a handful, and past the trace's longest burst the spectrum is flat. Rules made for
// Gaussian series trust the coarsest scales most, and find anything from white noise to a random walk there.

/** Bursts show as a kurtosis that reaches this. The kurtosis of a heavy marginal falls from octave to octave. */
const MIN_KURTOSIS = 9;
/** That of bursts climbs by this factor… */
const MIN_RISE = 1.5;
/** …or, when H is near 1, keeps this share of its height from the first two octaves to the next three. */
const MIN_KEPT = 0.9;
/** Bursts of all lengths raise the middle octave's kurtosis past this. One burst or shift in Gaussian noise does not. */
const MIN_MIDDLE_KURTOSIS = 3.5;
/** An octave is fitted if its energy is spread over this many coefficients: their count divided by their kurtosis. */
const MIN_EFFECTIVE_COUNT = 10;
/** In log₂ energy: such traffic only approaches a power law, and its fine octaves lie about this far from one. */
const ROUGHNESS = 0.08;
/** An interval that reaches below this could come from white noise with one burst in it. */
const MIN_HURST = 0.55;

/** The octave with the variance that its own details show, in place of the Gaussian one. */
export function asMeasured(octave: Octave): Octave {
  return { ...octave, variance: octave.variance * Math.max(1, (octave.kurtosis - 1) / 2) + ROUGHNESS ** 2 };
}

function meanKurtosis(octaves: Octave[]): number {
  return octaves.reduce((sum, { kurtosis }) => sum + kurtosis, 0) / octaves.length;
}

/** The fit over the octaves that many bursts share, if a few dominate the coarser ones and the fit shows long memory. */
export function fitBelowBursts(spectrum: Octave[]): OctaveFit | undefined {
  const highest = Math.max(...spectrum.map(({ kurtosis }) => kurtosis));
  if (highest < MIN_KURTOSIS) return undefined;
  const rises = highest >= MIN_RISE * spectrum[0].kurtosis;
  if (!rises && !(meanKurtosis(spectrum.slice(2, 5)) >= MIN_KEPT * meanKurtosis(spectrum.slice(0, 2))))
    return undefined;
  // Past the longest bursts, the kurtosis falls.
  const last = spectrum.findLastIndex(({ kurtosis }) => kurtosis >= (rises ? highest : MIN_KEPT * highest));
  const bursty = spectrum.slice(0, last + 1);
  const end = bursty.findIndex(({ count, kurtosis }) => count < MIN_EFFECTIVE_COUNT * kurtosis);
  const shared = (end < 0 ? bursty : bursty.slice(0, end)).map(asMeasured);
  if (shared.length < MIN_OCTAVES || shared[shared.length >> 1].kurtosis < MIN_MIDDLE_KURTOSIS) return undefined;
  // The finest octave is bent by the sampling itself, so it is left out where it can be spared.
  const fit = fitOctaves(shared.slice(shared.length > MIN_OCTAVES + 1 ? 1 : 0));
  return fit.q > STRAIGHT && fit.ci[0] > MIN_HURST && fit.h < 1 ? fit : undefined;
}
