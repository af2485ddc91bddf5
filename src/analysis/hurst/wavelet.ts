// Abry and Veitch's estimator. The slope is 2H − 1: the 2H + 1 of Sansores et al., §II.D.4, is the running sum's.
import { upperGamma } from '../../numeric/gamma.js';
import { fitLine, type Line } from '../../numeric/regression.js';
import { type Estimate, type OrSkipped, type Point, tooShort, type Uncertainty, uncertainty } from './estimate.js';
import type { Span } from './scales.js';
import type { Series } from './series.js';
import { DEFAULT_VANISHING_MOMENTS, type Octave, waveletSpectrum } from './wavelet-spectrum.js';

const MIN_LENGTH = 64;
const MIN_OCTAVES = 3;
/** The automatic choice drops fine octaves that would lie this far from the line by a smaller chance than this… */
const BEND_CHANCE = 0.001;
/** …but starts from none with fewer coefficients than this, where any line would fit. */
const MIN_STARTING_COUNT = 48;

export interface WaveletSettings {
  vanishingMoments?: number;
  /** Chosen from the data when absent. */
  octaves?: Span;
}

export interface WaveletEstimate extends Estimate, Uncertainty {
  vanishingMoments: number;
  /** Whether `range`, in octaves, was chosen from the data. */
  automatic: boolean;
  /** The chance of points this far from the line, were the details Gaussian and the scaling exact. */
  q: number;
  /** x is the octave, and y its log₂ energy. */
  points: (Point & { se: number; count: number })[];
}

interface Fit extends Line {
  range: [number, number];
  q: number;
}

/** The chance of a χ² at least this large. */
function chanceOf(chiSquare: number, freedom: number): number {
  return chiSquare > 0 ? upperGamma(freedom / 2, chiSquare / 2) : 1;
}

function fitOctaves(octaves: Octave[]): Fit {
  const line = fitLine(
    octaves.map(({ octave }) => octave),
    octaves.map(({ logEnergy }) => logEnergy),
    octaves.map(({ variance }) => 1 / variance),
  );
  const range: Fit['range'] = [octaves[0].octave, octaves[octaves.length - 1].octave];
  return { ...line, range, q: chanceOf(line.residual, octaves.length - 2) };
}

/**
 * Even fGn bends at its finest octaves, too little for a test to see but enough to spoil the interval. The search
 * therefore starts at an octave that grows with n, so that the bias stays well under the standard error.
 * Octaves are dropped for the misfit that they add themselves: by `q`, one stray coarse point would drop them all.
 */
function chooseOctaves(spectrum: Octave[], n: number): Fit {
  const finest = Math.round(Math.log2(n) / 3) - 1;
  const lastStart = spectrum.length - MIN_OCTAVES;
  const first = Math.min(lastStart, spectrum.filter(({ octave }) => octave < finest).length);
  const fits = [fitOctaves(spectrum.slice(first))];
  for (let start = first + 1; start <= lastStart && spectrum[start].count >= MIN_STARTING_COUNT; start++) {
    fits.push(fitOctaves(spectrum.slice(start)));
  }
  const bends = (fit: Fit, index: number): boolean =>
    fits.slice(index + 1).some(({ residual }, extra) => chanceOf(fit.residual - residual, extra + 1) < BEND_CHANCE);
  return fits[fits.findIndex((fit, index) => !bends(fit, index))];
}

export function wavelet(series: Series, settings: WaveletSettings = {}): OrSkipped<WaveletEstimate> {
  const { vanishingMoments = DEFAULT_VANISHING_MOMENTS, octaves } = settings;
  if (series.n < MIN_LENGTH) return tooShort(MIN_LENGTH, series.n);
  const spectrum = waveletSpectrum(series, vanishingMoments);
  if (spectrum.length < MIN_OCTAVES) {
    return { skipped: `needs ${MIN_OCTAVES} octaves with detail in them; the series has ${spectrum.length}` };
  }
  const { from = 1, to = Infinity } = octaves ?? {};
  const chosen = spectrum.filter(({ octave }) => octave >= from && octave <= to);
  if (chosen.length < MIN_OCTAVES) {
    return {
      skipped: `\`octaves\` must cover ${MIN_OCTAVES} of the octaves up to ${spectrum[spectrum.length - 1].octave}`,
    };
  }
  const { slope, intercept, spread, range, q } = octaves ? fitOctaves(chosen) : chooseOctaves(spectrum, series.n);
  const points = spectrum.map(({ octave, logEnergy, variance, count }) => ({
    x: octave,
    y: logEnergy,
    ...(octave >= range[0] && octave <= range[1] && { fitted: intercept + slope * octave }),
    se: Math.sqrt(variance),
    count,
  }));
  const h = (slope + 1) / 2;
  return { h, ...uncertainty(h, spread ** -0.5 / 2), vanishingMoments, automatic: !octaves, q, range, points };
}
