// How a load is correlated in time, as a short table: its autocorrelation, or the spectrum of the Gaussian stream behind it.
import { autocorrelation } from '../../analysis/autocorrelation.js';
import { blockMeans, moments } from '../../analysis/descriptive.js';
import { realFft } from '../../base/numeric/fft.js';
import { lastAtMost } from '../../base/numeric/search.js';
import { deriveKey } from '../../base/random/key.js';
import { Ranks } from '../../models/twin/ranks.js';
import type { LagTable, Spectrum } from '../../models/twin/tables.js';
import { usersOf } from '../../models/twin/users.js';
import { digits } from './digits.js';

const EVERY_LAG_TO = 16;
const PER_OCTAVE = 4;

/**
 * The sample autocorrelation at every early lag, and then at four to an octave.
 * A long lag is measured between block means, which costs one pass an octave and averages the lags around it: what
 * is left out is mostly noise. The table reaches `lastLag` or a little further.
 */
export function fitCorrelation(values: Float64Array, lastLag: number): LagTable {
  const early = Array.from(autocorrelation(values, Math.min(lastLag, EVERY_LAG_TO)).subarray(1));
  const table = { lags: early.map((_, index) => index + 1), values: early };
  const { sd } = moments(values);
  let size = EVERY_LAG_TO / PER_OCTAVE;
  for (let means = blockMeans(values, size); size * PER_OCTAVE < lastLag; means = blockMeans(means, 2), size *= 2) {
    const kept = (moments(means).sd / sd) ** 2;
    const between = autocorrelation(means, 2 * PER_OCTAVE);
    for (let blocks = PER_OCTAVE + 1; blocks <= 2 * PER_OCTAVE && (blocks - 1) * size < lastLag; blocks++) {
      table.lags.push(blocks * size);
      table.values.push(kept * between[blocks] || 0);
    }
  }
  return table;
}

const BAND_RATIO = 1.3;
const MIN_BAND_TERMS = 2;
/** A trace shows its slowest swings only once or twice, so the first band pools more. */
const FIRST_BAND_TERMS = 5;
/** Relative to the strongest band. */
const MIN_POWER = 1e-12;
const MATCHING = { passes: 3, values: 2 ** 13, leastRuns: 2, longest: 2 ** 17 };

/** Formula 26.2.23 of Abramowitz and Stegun. It is off by under 0.0005, and many times as fast as `normalQuantile`. */
function roughQuantile(probability: number): number {
  const t = Math.sqrt(-2 * Math.log(Math.max(1e-12, Math.min(probability, 1 - probability))));
  const z = t - (2.515517 + t * (0.802853 + t * 0.010328)) / (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  return probability < 0.5 ? -z : z;
}

/** Each value's rank as a standard normal quantile. Equal values share the middle of their ranks. */
export function normalScores(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  const scores = new Float64Array(sorted.length);
  for (let first = 0, end = 1; end <= sorted.length; end++) {
    if (sorted[end] === sorted[first]) continue;
    scores[end - 1] = roughQuantile((first + end) / 2 / sorted.length);
    first = end;
  }
  return values.map((value) => scores[lastAtMost(sorted, value)]);
}

/** Only the shape of a spectrum matters, so its strongest band is stored as 1. */
export function storedSpectrum({ frequencies, power }: Spectrum): Spectrum {
  const strongest = Math.max(...power);
  return {
    frequencies: frequencies.map((frequency) => digits(frequency, 3)),
    power: power.map((own) => digits(Math.max(MIN_POWER, strongest > 0 ? own / strongest : 1), 3)),
  };
}

/** The mean power in bands of about a third of an octave. */
export function bandSpectrum(values: Float64Array): Spectrum {
  if (values.length < 2) return { frequencies: [0.5], power: [0] };
  const { re, im } = realFft(values);
  const spectrum: Spectrum = { frequencies: [], power: [] };
  for (let first = 1, end; first < re.length; first = end) {
    end = Math.max(first + (first === 1 ? FIRST_BAND_TERMS : MIN_BAND_TERMS), Math.round(first * BAND_RATIO));
    // A sliver at the end joins the last band.
    if (end + (end - first) / 2 >= re.length) end = re.length;
    let sum = 0;
    for (let term = first; term < end; term++) sum += re[term] ** 2 + im[term] ** 2;
    spectrum.frequencies.push(end === re.length ? 0.5 : (end - 0.5) / values.length);
    spectrum.power.push(sum / (end - first));
  }
  return spectrum;
}

/** The spectrum of the values' normal scores. A twin with it is as smooth from bin to bin as they are. */
export function scoreSpectrum(values: Float64Array): Spectrum {
  return storedSpectrum(bandSpectrum(normalScores(values)));
}

/**
 * The spectrum with which a twin's values, not their scores, vary at each scale as these do, which is what a queue feels.
 * Mapping scores to values moves power between bands; each pass measures that on simulated series, and allows for it.
 */
export function matchedSpectrum(values: Float64Array, lags: number): Spectrum {
  let spectrum = scoreSpectrum(values);
  const n = values.length;
  const sorted = values.toSorted();
  if (n > MATCHING.longest || sorted[0] === sorted[n - 1]) return spectrum;
  const target = bandSpectrum(values).power;
  const runs = Math.max(MATCHING.leastRuns, Math.ceil(MATCHING.values / n));
  for (let pass = 0; pass < MATCHING.passes; pass++) {
    const [user] = usersOf(1, deriveKey('fit spectrum'));
    const ranks = new Ranks({ correlation: 'ack', lags }, 0, { spectrum });
    const [ofScores, ofValues] = [0, 1].map(() => target.map(() => 0));
    for (let run = 0; run < runs; run++) {
      const own = ranks.of(user, run * n, (run + 1) * n);
      bandSpectrum(own.map(roughQuantile)).power.forEach((power, band) => (ofScores[band] += power));
      const mapped = own.map((rank) => sorted[Math.min(n - 1, Math.floor(rank * n))]);
      bandSpectrum(mapped).power.forEach((power, band) => (ofValues[band] += power));
    }
    if (ofValues.includes(0)) break;
    spectrum = storedSpectrum({
      ...spectrum,
      power: target.map((power, band) => (power * ofScores[band]) / ofValues[band]),
    });
  }
  return spectrum;
}
