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
