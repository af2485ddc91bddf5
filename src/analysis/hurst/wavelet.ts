// Abry and Veitch's estimator.
import { type Estimate, type OrSkipped, type Point, tooShort, type Uncertainty } from './estimate.js';
import { asMeasured, fitBelowBursts, pValue, fitOctaves, MIN_OCTAVES, type OctaveFit } from './octave-fit.js';
import type { Span } from './scales.js';
import type { Series } from './series.js';
import { DEFAULT_VANISHING_MOMENTS, type Octave, waveletSpectrum } from './wavelet-spectrum.js';

const MIN_LENGTH = 64;
/** The automatic choice drops fine octaves whose distance from the line has a p-value below this… */
const BEND_P_VALUE = 0.001;
/** …but never starts at an octave with fewer coefficients than this, where any line would fit. */
const MIN_STARTING_COUNT = 48;

interface WaveletSettings {
  vanishingMoments?: number;
  /** Chosen from the data when absent. */
  octaves?: Span;
}

export interface WaveletEstimate extends Estimate, Uncertainty {
  vanishingMoments: number;
  /** Whether `range`, in octaves, was chosen from the data. */
  automatic: boolean;
  /** A few long bursts dominate the coarse octaves: the fit stops below them, and `se` does not assume Gaussian details. */
  bursty: boolean;
  /** The p-value of the fit: the probability of points this far from the line, if the scaling were exact. */
  q: number;
  /** x is the octave, and y its log₂ energy. */
  points: (Point & { se: number; count: number })[];
}

/**
 * Even fGn bends at its finest octaves, too little for a test to see but enough to spoil the interval. The search
 * therefore starts at an octave that grows with n, so that the bias stays well under the standard error.
 * An octave is dropped only for the misfit that it adds. Judged by `q`, one stray coarse point would drop them all.
 */
function chooseOctaves(spectrum: Octave[], n: number): OctaveFit {
  const finest = Math.round(Math.log2(n) / 3) - 1;
  const lastStart = spectrum.length - MIN_OCTAVES;
  const first = Math.min(lastStart, spectrum.filter(({ octave }) => octave < finest).length);
  const fits = [fitOctaves(spectrum.slice(first))];
  for (let start = first + 1; start <= lastStart && spectrum[start].count >= MIN_STARTING_COUNT; start++) {
    fits.push(fitOctaves(spectrum.slice(start)));
  }
  const bends = (fit: OctaveFit, index: number): boolean =>
    fits.slice(index + 1).some(({ residual }, extra) => pValue(fit.residual - residual, extra + 1) < BEND_P_VALUE);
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
  const belowBursts = octaves ? undefined : fitBelowBursts(spectrum);
  const fit = belowBursts ?? (octaves ? fitOctaves(chosen) : chooseOctaves(spectrum, series.n));
  const { h, se, ci, slope, intercept, range, q } = fit;
  const bursty = belowBursts !== undefined;
  const points = (bursty ? spectrum.map(asMeasured) : spectrum).map(({ octave, logEnergy, variance, count }) => ({
    x: octave,
    y: logEnergy,
    ...(octave >= range[0] && octave <= range[1] && { fitted: intercept + slope * octave }),
    se: Math.sqrt(variance),
    count,
  }));
  return { h, se, ci, vanishingMoments, automatic: !octaves, bursty, q, range, points };
}
