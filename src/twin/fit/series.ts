// The twin of a series, which has no packets to put on a link. The method `counts` begins with it too.
import { moments } from '../../analysis/descriptive.js';
import { invalidInput, invalidOption } from '../../base/errors.js';
import { quantile } from '../../base/numeric/quantile.js';
import { sumOf } from '../../base/numeric/sum.js';
import { deriveKey } from '../../base/random/key.js';
import { figure } from '../../base/text.js';
import { MAX_LAGS } from '../../models/fgn/options.js';
import type { Twin } from '../../models/twin/options.js';
import { prepareTwin } from '../../models/twin/traffic.js';
import { DEFAULT_SIZES } from '../../trace/conversion-plan.js';
import { fitCorrelation } from './correlation.js';
import { choosePeriod, DAY } from './cycle.js';
import { decimals } from './digits.js';
import { defaultLags, fitLoad, storedMarginal } from './load.js';
import { countsNotes, stationarityNotes } from './notes.js';
import { CLEARLY_BETTER } from './score.js';
import type { FitSettings } from './settings.js';
import { assembleTwinFile, type Counts, describeCounts, type TwinModel } from './twin-file.js';

export const MIN_BINS = 32;
/** Geist and Westall, §2.3: with fewer bins for each lag, a trace no longer shows the correlation that it was given. */
const BINS_PER_LAG = 16;
const MIN_BINS_PER_LAG = 4;
/** Within these, as for `analyze`, the sums keep their digits. */
const VALUE_RANGE = [1e-50, 1e50];
/** The values of a twin on which its mean step is measured. */
const TRIAL_VALUES = 2 ** 15;
/** A model whose mean step is this near to the trace's, as a logarithm, is taken with no look at the later ones. */
const NEAR_STEP = 0.05;
/** A series is scored by the peaks of this many stretches. Peaks under `floor` times the mean count as alike. */
const STRETCHES = { count: 16, floor: 0.1 };
/** A twin is poor if those peaks are off by this factor on average. It is a logarithm. */
const POOR_PEAKS = Math.log(1.5);

const WEEK = 7 * DAY;
const FIRST_MONDAY_OF_2001 = Date.UTC(2001, 0, 1) / 1000;

export interface Measured {
  name: string;
  values: Float64Array;
  /** The seconds of a bin, and what it counts, where those are known. */
  interval?: number;
  count?: Twin['unit'];
  /** Set if the file's own values were not amounts, but such as Mbit/s. `values` are the file's. */
  scaled?: Twin['values'];
  /** In seconds since 1970, if the series has dates. */
  startsAt?: number;
  packets?: number;
}

export function checkLength(name: string, bins: number, lags = 0): void {
  if (bins < MIN_BINS) {
    const says = `a fit needs ${MIN_BINS} bins or more, and this has ${bins}`;
    throw invalidInput({ about: name, says, remedy: 'take a narrower `bin` or a longer trace' });
  }
  const most = Math.floor(bins / MIN_BINS_PER_LAG);
  if (lags > most) {
    throw invalidOption(`\`lags\` must be at most ${figure(most)}, a quarter of the bins, not ${figure(lags)}`);
  }
}

export function checkVaries(name: string, values: Float64Array): void {
  const { min, max } = moments(values);
  if (min === max) throw invalidInput(`${name}: every bin holds ${figure(min)}, so there is no variation to fit`);
  if (!(max - min >= VALUE_RANGE[0] && Math.max(-min, max) <= VALUE_RANGE[1])) {
    throw invalidInput(`${name}: the values run from ${figure(min)} to ${figure(max)}: rescale them nearer to 1`);
  }
}

function meanStep(values: Float64Array): number {
  let sum = 0;
  for (let at = 1; at < values.length; at++) sum += Math.abs(values[at] - values[at - 1]);
  return sum / (values.length - 1);
}

/**
 * Smooth load with sharp peaks comes out rough if the twin is made to match the autocorrelation of its values. So the
 * spectra of the values and of their scores are tried too, and the twin whose mean step is nearest to the trace's wins.
 */
export function fitCounts({ values, summary, hurst }: Counts, settings: FitSettings, period?: number): Twin {
  const { method, correlation = 'ack' } = settings;
  const whole = values.every(Number.isInteger);
  function twinBy(keep: 'acf' | 'values' | 'scores'): Twin {
    const twin = { method: 'counts' as const, correlation, hurst, whole, sizes: DEFAULT_SIZES };
    if (keep !== 'acf')
      return { ...twin, lags: settings.lags ?? defaultLags(summary.n), load: fitLoad(values, { period, keep }) };
    const { lags = Math.min(MAX_LAGS, Math.floor(summary.n / BINS_PER_LAG)) } = settings;
    const measured = fitCorrelation(values, lags);
    const acf = { ...measured, values: measured.values.map((value) => decimals(value, 4)) };
    return { ...twin, lags, load: { marginal: storedMarginal(values), acf } };
  }
  if (method === 'counts' && !period) return twinBy('acf');
  const step = meanStep(values);
  let best: { twin: Twin; miss: number } | undefined;
  for (const keep of (['acf', 'values', 'scores'] as const).slice(period ? 1 : 0)) {
    const twin = twinBy(keep);
    const miss = Math.abs(Math.log(meanStep(prepareTwin(twin)(deriveKey('fit trial')).counts(0, TRIAL_VALUES)) / step));
    if (!best || miss < best.miss - NEAR_STEP) best = { twin, miss };
    if (best.miss < NEAR_STEP) break;
  }
  return best?.twin as Twin;
}

/** The logarithm of the peak in each stretch of `length` values, in ascending order. */
function logPeaks(values: Float64Array, length: number, floor: number): Float64Array {
  const peak = (stretch: number): number =>
    values.subarray(stretch * length, (stretch + 1) * length).reduce((most, value) => Math.max(most, value), floor);
  return Float64Array.from({ length: Math.floor(values.length / length) }, (_, at) => Math.log(peak(at))).sort();
}

/**
 * A stationary twin spreads the spikes of one hump, or of one regime, over stretches that were quiet. Where it does,
 * this returns the twin that has the slow profile as a cycle of the series' own length, if that misses by less.
 */
function withSlowProfileIfBetter(stationary: Twin, counts: Counts, settings: FitSettings): Twin {
  const { n, min, mean } = counts.summary;
  if (min < 0) return stationary;
  const [length, floor] = [Math.floor(n / STRETCHES.count), STRETCHES.floor * mean];
  const real = logPeaks(counts.values, length, floor);
  // Stretches that are all alike show no hump and no regime, so no twin is tried.
  if (real[real.length - 1] - real[0] < 2 * POOR_PEAKS) return stationary;
  function miss(twin: Twin): number {
    const trial = prepareTwin(twin)(deriveKey('fit trial')).counts(0, n * Math.ceil(TRIAL_VALUES / n));
    const peaks = logPeaks(trial, length, floor);
    return sumOf(real.map((peak, rank) => Math.abs(quantile(peaks, (rank + 0.5) / real.length) - peak))) / real.length;
  }
  const missed = miss(stationary);
  if (missed < POOR_PEAKS) return stationary;
  const shaped = fitCounts(counts, settings, n);
  return miss(shaped) < CLEARLY_BETTER * missed ? shaped : stationary;
}

/** A twin keeps no date of its source, so it begins on the same weekday, at the same minute, in the first week of 2001. */
function standInDate(startsAt: number): string {
  const inWeek = (((startsAt - FIRST_MONDAY_OF_2001) % WEEK) + WEEK) % WEEK;
  return `${new Date(1000 * (FIRST_MONDAY_OF_2001 + inWeek)).toISOString().slice(0, 'YYYY-MM-DDThh:mm'.length)}Z`;
}

export function fitSeries(
  { name, values, interval, count, scaled, startsAt, packets }: Measured,
  settings: FitSettings,
): TwinModel {
  const { method } = settings;
  if (method !== 'auto' && method !== 'counts') {
    throw invalidOption(`\`method\` ${method} needs packets, and this is a series: leave it out, or give the packets`);
  }
  checkLength(name, values.length, settings.lags);
  checkVaries(name, values);
  const counts = describeCounts(values);
  const period = choosePeriod(values, settings.period, interval);
  const first = fitCounts(counts, settings, period);
  const isFree = method === 'auto' && settings.period === 'auto' && !period;
  const twin = { ...(isFree ? withSlowProfileIfBetter(first, counts, settings) : first), interval };
  const notes = [...stationarityNotes(values, twin, settings), ...countsNotes(counts, twin)];
  const unit =
    interval === undefined ? {} : { unit: count ?? 'packets', firstDate: startsAt ? standInDate(startsAt) : undefined };
  return assembleTwinFile({ ...twin, ...unit, values: scaled, sizes: undefined }, counts, { packets, notes });
}
