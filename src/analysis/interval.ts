// The textbook intervals on H are for Gaussian series. On bursty traffic they are several times too narrow, for two
// reasons: the estimate scatters more, and a trace that happens to lack long bursts reads low at every point in time.
// Subsampling measures the first. The second shows only as a disagreement between the fine and the coarse scales.
import { fastLength } from '../base/numeric/fft.js';
import { studentCritical } from '../base/numeric/student.js';
import { moments } from './descriptive.js';
import type { LikelihoodEstimate } from './hurst/likelihood.js';
import { localWhittle } from './hurst/local-whittle.js';
import { asMeasured, fitOctaves, type OctaveFit } from './hurst/octave-fit.js';
import { Series } from './hurst/series.js';
import type { Octave } from './hurst/wavelet-spectrum.js';

export type Interval = [low: number, high: number];

/** The kurtosis of fewer coefficients than this is too skewed for a normal test. */
const MIN_COUNT = 64;
/** In standard errors. */
const CLEAR_EXCESS = 3;
/** The test starts this many octaves finer than the estimate does, where there are more coefficients. */
const FINER_OCTAVES = 2;
/** A kurtosis fades if it is down to this share of the first octave's within this many. */
const FADE = { share: 0.35, octaves: 5 };
const MAX_BLOCKS = 8;
const MIN_BLOCKS = 4;
const MIN_BLOCK_FREQUENCIES = 16;

/** Whether the wavelet details have more kurtosis than Gaussian ones, around the lowest `m` frequencies of `n` values. */
export function hasExcessKurtosis(spectrum: Octave[], n: number, m: number): boolean {
  const finest = Math.log2(n / m) - 1 - FINER_OCTAVES;
  const scores = spectrum
    .filter(({ octave, count }) => octave >= finest && count >= MIN_COUNT)
    .map(({ kurtosis, count }) => (kurtosis - 3) * Math.sqrt(count / 24));
  return scores.reduce((sum, score) => sum + score, 0) > CLEAR_EXCESS * Math.sqrt(scores.length);
}

/**
 * Whether the kurtosis falls steeply over the first octaves. It does for independent values and for bursts of one
 * typical length, and does not where bursts have all lengths.
 */
export function kurtosisFades(spectrum: Octave[]): boolean {
  return spectrum.length >= FADE.octaves && spectrum[FADE.octaves - 1].kurtosis <= FADE.share * spectrum[0].kurtosis;
}

/** The smallest interval that is centred on `h` and holds all of these. */
export function spanning(h: number, ...intervals: Interval[]): Interval {
  const margin = Math.max(...intervals.flat().map((end) => Math.abs(end - h)));
  return [h - margin, h + margin];
}

/**
 * The interval of a local Whittle estimate by subsampling: the same band of frequencies is fitted in each of a few
 * consecutive blocks, and the standard error is scaled to their scatter. It is never narrower than the Gaussian one.
 */
export function subsampledInterval(series: Series, { h, se, ci, m }: LikelihoodEstimate): Interval {
  const blocks = Math.min(MAX_BLOCKS, Math.floor(m / MIN_BLOCK_FREQUENCIES));
  if (blocks < MIN_BLOCKS) return ci;
  // The blocks overlap a little, so that their length is one that transforms quickly.
  const length = fastLength(series.n / blocks);
  const frequencies = Math.round((m * length) / series.n);
  const estimates = Array.from({ length: blocks }, (_, block) => {
    const start = Math.floor((block * (series.n - length)) / (blocks - 1));
    return localWhittle(new Series(series.deviations.subarray(start, start + length)), { frequencies });
  }).filter((estimate) => estimate.skipped === undefined);
  if (estimates.length < MIN_BLOCKS) return ci;
  // How many times wider the blocks scatter than Gaussian ones would.
  const inflation = moments(estimates.map((estimate) => estimate.h)).sd / estimates[0].se;
  const margin = studentCritical(0.95, estimates.length - 1) * inflation * se;
  return spanning(h, ci, [h - margin, h + margin]);
}

/**
 * The interval of the fit below the longest bursts. The data chose its last octave, and they favour one that a large
 * burst has lifted, so the interval also holds that of the fit which stops an octave sooner.
 */
export function burstsInterval({ h, ci, range: [first, last] }: OctaveFit, spectrum: Octave[]): Interval {
  return spanning(
    h,
    ci,
    fitOctaves(spectrum.filter(({ octave }) => octave >= first && octave < last).map(asMeasured)).ci,
  );
}
