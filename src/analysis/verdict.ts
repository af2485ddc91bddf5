// The verdict on a series taken at face value. doubts.ts then checks that it does not rest on an artefact.
import { figure } from '../base/text.js';
import { type Drift, findDrift } from './drift.js';
import type { HurstEstimates } from './hurst/estimators.js';
import type { LikelihoodEstimate } from './hurst/likelihood.js';
import { localWhittle } from './hurst/local-whittle.js';
import { fitBelowBursts, type OctaveFit } from './hurst/octave-fit.js';
import type { Series } from './hurst/series.js';
import { type Octave, waveletSpectrum } from './hurst/wavelet-spectrum.js';
import {
  burstsInterval,
  hasExcessKurtosis,
  type Interval,
  kurtosisFades,
  spanning,
  subsampledInterval,
} from './interval.js';

/** In standard errors: noise exceeds the first once in 740 times, and the second once in 44. */
const CLEAR = 3;
const SUGGESTIVE = 2;
/** Second opinions use fewer and lower frequencies, which short memory affects less. */
const NARROW_BANDWIDTHS = [0.5, 0.4];
/** An interval that holds 0.5 and stays below this rules out any long memory that matters. */
const WEAK_MEMORY = 0.7;
/** Short memory can imitate a power law that ends below this octave. */
const MIN_LAST_OCTAVE = 6;
/** A shorter series is not searched for drifts, bursts, cycles or outliers. */
export const MIN_SEARCHED_LENGTH = 32;

export interface Verdict {
  kind: 'long-range-dependent' | 'short-range' | 'anti-persistent' | 'non-stationary' | 'inconclusive';
  /** A few plain sentences. */
  text: string;
  /** The estimate that the verdict rests on, if any. */
  h?: number;
  /** Its 95% interval. On bursty traffic it is wider than the estimator's own. */
  ci?: [number, number];
  estimator?: 'whittle' | 'localWhittle' | 'wavelet';
  /** How many frequencies that estimate used, unless it is the wavelet's. */
  m?: number;
}

export type Likelihoods = Pick<HurstEstimates, 'whittle' | 'localWhittle'>;

export interface Judgement {
  verdict: Verdict;
  drift?: Drift;
  /** Where a few long bursts dominate the coarse scales: the fit below them. */
  bursts?: OctaveFit;
  /** The series is not Gaussian, and the verdict's interval allows for that. */
  isWidened?: boolean;
}

/** Hausman's test: the difference of an efficient and a robust estimate has the difference of their variances. */
function agree(efficient: LikelihoodEstimate, robust: LikelihoodEstimate): boolean {
  const se = Math.sqrt(Math.max(robust.se ** 2 - efficient.se ** 2, robust.se ** 2 / 4));
  return Math.abs(efficient.h - robust.h) < CLEAR * se;
}

/** Whether one fGn describes the whole spectrum, as Whittle's estimate and its interval assume. */
export function fitsFgn({ whittle, localWhittle }: Likelihoods): boolean {
  if (whittle.skipped !== undefined || whittle.atBound || whittle.misfit > CLEAR) return false;
  return localWhittle.skipped !== undefined || agree(whittle, localWhittle);
}

/** How far an estimate lies above the H of white noise, in standard errors. */
function score({ h, se }: { h: number; se: number }): number {
  return (h - 0.5) / se;
}

export function describeEstimate(h: number, [low, high]: Interval): string {
  return `H = ${h.toFixed(3)} (95% interval ${low.toFixed(3)} to ${high.toFixed(3)})`;
}

/** `check` uses lower frequencies than `best`: only those tell long memory from strong short memory. */
function classify(best: LikelihoodEstimate, check: LikelihoodEstimate, ci: Interval): Pick<Verdict, 'kind' | 'text'> {
  const [low, high] = ci;
  const estimate = describeEstimate(best.h, ci);
  if (low >= 1) {
    const text = `Not stationary: ${estimate}, as for a random walk or a drifting mean. Analyse the differences, or a steadier stretch.`;
    return { kind: 'non-stationary', text };
  }
  if (best.h >= 1 && low > 0.5) {
    const text = `Inconclusive: ${estimate}. Strong long memory and a drifting mean both fit that. A longer series would tell them apart.`;
    return { kind: 'inconclusive', text };
  }
  if (low > 0.5 && score(best) > CLEAR && score(check) > SUGGESTIVE) {
    return { kind: 'long-range-dependent', text: `Long-range dependent, with ${estimate}.` };
  }
  if (high < 0.5 && score(best) < -CLEAR && score(check) < -SUGGESTIVE) {
    return { kind: 'anti-persistent', text: `Anti-persistent, with ${estimate}: smoother over time than white noise.` };
  }
  if (score(best) < SUGGESTIVE && high < WEAK_MEMORY) {
    return { kind: 'short-range', text: `No sign of long-range dependence: ${estimate}.` };
  }
  const text = `Inconclusive: ${estimate}. Short and long memory both fit this series. A longer one would tell them apart.`;
  return { kind: 'inconclusive', text };
}

function driftVerdict(drift: Drift): Verdict | undefined {
  if (drift.kind === 'trend') {
    const text = 'Not stationary: the series has a trend, which mimics long memory. Remove it, and analyse the rest.';
    return { kind: 'non-stationary', text };
  }
  if (drift.rest && score(drift.rest) > SUGGESTIVE) return undefined;
  const text = 'Not stationary: one shift of level accounts for what looks like long memory. Analyse each side alone.';
  return { kind: 'non-stationary', text };
}

function burstsVerdict(fit: OctaveFit, spectrum: Octave[]): Verdict {
  const [h, ci, last] = [fit.h, burstsInterval(fit, spectrum), fit.range[1]];
  const estimate = `${describeEstimate(h, ci)} on scales up to ${figure(2 ** last)} samples`;
  if (last >= MIN_LAST_OCTAVE && ci[0] > 0.5) {
    const text = `Long-range dependent, with ${estimate}. Longer bursts are too few to measure.`;
    return { kind: 'long-range-dependent', text, h, ci, estimator: 'wavelet' };
  }
  const text = `Inconclusive: ${estimate}. Short memory could give the same over so few scales. Use a longer series or a narrower \`bin\`.`;
  return { kind: 'inconclusive', text, h, ci, estimator: 'wavelet' };
}

/** Rests on the most precise estimate that the more robust ones do not contradict. `wide` is local Whittle's. */
function spectralVerdict(series: Series, hurst: Likelihoods, wide: LikelihoodEstimate, spectrum: Octave[]): Judgement {
  const { whittle } = hurst;
  const [narrow, narrowest] = NARROW_BANDWIDTHS.map((bandwidth) => {
    const estimate = localWhittle(series, { bandwidth });
    return estimate.skipped === undefined && estimate.m < wide.m ? estimate : wide;
  });
  const isFgn = whittle.skipped === undefined && fitsFgn(hurst) && agree(whittle, narrow);
  // An H of 1 or more that the lowest frequencies do not share comes from short memory.
  const isShared = agree(wide, narrow) && (wide.h < 1 || narrow.h >= 1);
  const [best, check] = isFgn ? [whittle, wide] : isShared ? [wide, narrow] : [narrow, narrowest];
  const { h, m } = best;

  const local = isFgn ? wide : best;
  // Where values or bursts are independent, the textbook interval holds whatever their distribution.
  const isWhite = Math.abs(score(best)) < SUGGESTIVE && (isFgn || kurtosisFades(spectrum));
  const isWidened = !isWhite && hasExcessKurtosis(spectrum, series.n, wide.m);
  const fine = whittle.atBound === false ? [whittle.ci] : [];
  const ci = isWidened ? spanning(h, best.ci, wide.ci, subsampledInterval(series, local), ...fine) : best.ci;
  return {
    verdict: { ...classify(best, check, ci), h, ci, estimator: isFgn ? 'whittle' : 'localWhittle', m },
    isWidened,
  };
}

export function judge(series: Series, hurst: Likelihoods): Judgement {
  const isSearched = series.n >= MIN_SEARCHED_LENGTH;
  const spectrum = isSearched ? waveletSpectrum(series) : [];
  const [drift, bursts] = isSearched ? [findDrift(series), fitBelowBursts(spectrum)] : [];
  // One long burst can pass for a trend or a shift, and the wavelet is blind to both.
  if (bursts) return { verdict: burstsVerdict(bursts, spectrum), drift, bursts };
  const { localWhittle: wide } = hurst;
  if (wide.skipped !== undefined) {
    return { verdict: { kind: 'inconclusive', text: `No verdict without local Whittle: ${wide.skipped}.` }, drift };
  }
  const verdict = drift && driftVerdict(drift);
  return verdict ? { verdict, drift } : { ...spectralVerdict(series, hurst, wide, spectrum), drift };
}
