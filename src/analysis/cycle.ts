// Finds a cycle. It shows in the periodogram as lines at the multiples of its frequency, in repeats per series.
import { tidied } from '../base/units.js';
import { blockMeans, moments } from './descriptive.js';
import type { Series } from './hurst/series.js';
import { cycleShare } from './period.js';

/** Below this frequency a line has too few neighbours to stand out from. */
const MIN_REPEATS = 4;
const NEIGHBOURS = 16;
/** Noise has an ordinate this many times its neighbours' median in fewer than one of 10,000 series. */
const PROMINENCE = 60;
const MAX_LINES = 64;
/** A cycle that holds less of the variance than this is ignored. */
const MIN_SHARE = 0.01;
/** How far a harmonic may lie from its expected frequency. */
const TOLERANCE = 0.5;
/** A longer period is preferred only if the shorter one leaves out more than this share of the lines' power. */
const NEGLIGIBLE = 0.03;

interface SpectralLine {
  frequency: number;
  power: number;
}

/** Looks no further than an octave to each side, so that a steep spectrum does not pass for a line. */
function isProminent(periodogram: Float64Array, j: number): boolean {
  const first = Math.max(j >> 1, j - NEIGHBOURS);
  const last = Math.min(2 * j, j + NEIGHBOURS, periodogram.length - 1);
  const limit = periodogram[j] / PROMINENCE;
  let allowed = (last - first) >> 1;
  for (let k = first; k <= last; k++) if (periodogram[k] >= limit && --allowed < 0) return false;
  return true;
}

/** The lines, in order of frequency. */
function findLines({ periodogram, variance }: Series): SpectralLine[] {
  const lines: SpectralLine[] = [];
  for (let j = MIN_REPEATS; j < periodogram.length; j++) {
    const power = periodogram[j];
    if (power < 2 * variance) continue;
    const [below, above] = [periodogram[j - 1], periodogram[j + 1] ?? 0];
    if (power <= below || power < above || !isProminent(periodogram, j)) continue;
    // A line between two ordinates divides its amplitude between them in inverse proportion to their distances.
    const ratio = j + 1 < periodogram.length ? Math.sqrt(Math.max(below, above) / power) : 0;
    lines.push({ frequency: j + (Math.sign(above - below) * ratio) / (1 + ratio), power: power + below + above });
  }
  return lines;
}

const powerOf = (lines: SpectralLine[]): number => lines.reduce((sum, { power }) => sum + power, 0);

/** The lines at multiples of about `guess`, and the frequency that fits them best by weighted least squares. */
function fitHarmonics(rising: SpectralLine[], guess: number): SpectralLine {
  let [frequency, power, products, squares] = [guess, 0, 0, 0];
  for (const line of rising) {
    const harmonic = Math.round(line.frequency / frequency);
    // The error of the frequency grows with the harmonic, and falls as lines are taken in.
    const slack = TOLERANCE * (1 + harmonic * (squares > 0 ? Math.sqrt(power / squares) / 2 : 1));
    if (harmonic < 1 || Math.abs(line.frequency - harmonic * frequency) > Math.min(slack, frequency / 8 + TOLERANCE)) {
      continue;
    }
    power += line.power;
    products += line.power * harmonic * line.frequency;
    squares += line.power * harmonic * harmonic;
    frequency = products / squares;
  }
  return { frequency, power };
}

/**
 * The frequency of the cycle that accounts for the lines, if there are any. The strongest line may be any harmonic,
 * and the first may be lost in the noise, so the spacings of the lines are tried as well as the lines themselves.
 */
function fundamentalFrequency(series: Series): number | undefined {
  const all = findLines(series);
  if (2 * powerOf(all) < MIN_SHARE * series.n * series.variance) return undefined;
  // The lowest lines are neighbours in the series of harmonics, which the strongest need not be.
  const strongest = new Set(all.toSorted((a, b) => b.power - a.power).slice(0, MAX_LINES));
  const lines = all.filter((line, index) => index < MAX_LINES || strongest.has(line));
  const spacings = lines.slice(1).map(({ frequency }, index) => frequency - lines[index].frequency);
  const guesses = [...lines.map(({ frequency }) => frequency), ...spacings.filter((each) => each > MIN_REPEATS - 1)];
  const fits = guesses.map((guess) => fitHarmonics(lines, guess));
  const enough = (1 - NEGLIGIBLE) * Math.max(...fits.map(({ power }) => power));
  return Math.max(...fits.filter(({ power }) => power >= enough).map(({ frequency }) => frequency));
}

/** A week, a day, an hour, a minute and a second, in seconds. */
const CALENDAR = [604_800, 86_400, 3600, 60, 1];
/** A rounder period is preferred if it explains this much of what the best one does. */
const NEARLY_AS_GOOD = 0.99;
/** These multiples of a period are tried too, if they repeat often enough. */
const MULTIPLES = [2, 3, 7];
const MIN_MULTIPLE_REPEATS = 3;
/** One replaces the shorter period if it leaves less than this share of the variance that the shorter leaves. */
const CLEARLY_LESS = 0.6;

/** A slow cycle is sought in between this many block means and twice as many. */
const BLOCKS = 128;
const MAX_SLOW_REPEATS = 12;
/** Its correlation falls below the first of these within a period, and is back above the second after one. */
const TROUGH = -0.3;
const RETURN = 0.8;

/** Spikes are sought above these shares of the largest deviation. So many of them must recur at one step. */
const SPIKE_LEVELS = [1 / 2, 1 / 4];
const MIN_SPIKE_STEPS = 4;
const MAX_SPIKE_STEPS = 256;
/** Noise crosses a level at shorter steps by chance. */
const MIN_SPIKE_PERIOD = 16;

export interface Cycle {
  /** In samples. It is a whole number, or a unit of the calendar, if that fits. */
  period: number;
  /** How often it repeats in the series. */
  repeats: number;
  /** The share of the variance that its mean profile explains. */
  share: number;
}

/** Pearson's correlation of the values with those `lag` later; NaN if either stretch is constant. */
function correlationAt(values: Float64Array, lag: number): number {
  const [early, late] = [values.subarray(0, -lag), values.subarray(lag)];
  const [a, b] = [moments(early), moments(late)];
  let sum = 0;
  for (let i = 0; i < early.length; i++) sum += (early[i] - a.mean) * (late[i] - b.mean);
  return sum / (a.n - 1) / (a.sd * b.sd);
}

/** The frequency of a cycle that repeats too seldom to make a line in the spectrum, as in three days of traffic. */
function slowFrequency({ deviations, n }: Series): number | undefined {
  if (n < BLOCKS / 2) return undefined;
  const size = Math.max(1, Math.floor(n / BLOCKS));
  const means = blockMeans(deviations, size);
  const last = Math.ceil(means.length / 2);
  const correlations = Array.from({ length: last + 3 }, (_, lag) => (lag === 0 ? 1 : correlationAt(means, lag)));
  const trough = correlations.findIndex((correlation) => correlation < TROUGH);
  if (trough < 0) return undefined;
  for (let lag = Math.max(trough, Math.floor(means.length / MAX_SLOW_REPEATS)); lag <= last + 1; lag++) {
    const [before, peak, after] = correlations.slice(lag - 1, lag + 2);
    if (!(peak > RETURN && peak > before && peak >= after)) continue;
    // The top of the parabola through the three.
    return Math.max(2, n / size / (lag + (after - before) / (2 * (2 * peak - before - after))));
  }
  return undefined;
}

/** The frequency of narrow spikes, as of a nightly job. Where they are few, their many lines merge in the spectrum. */
function spikeFrequency({ deviations, n }: Series): number | undefined {
  let peak = 0;
  for (let i = 0; i < n; i++) if (Math.abs(deviations[i]) > Math.abs(peak)) peak = deviations[i];
  for (const level of SPIKE_LEVELS) {
    const bound = level * peak * peak;
    const steps: number[] = [];
    // Spikes that come more often than this make lines.
    for (let i = 1, last = NaN; i < n && steps.length <= MAX_SPIKE_STEPS; i++) {
      if (deviations[i] * peak <= bound || deviations[i - 1] * peak > bound) continue;
      if (last >= 0) steps.push(i - last);
      last = i;
    }
    const usual = steps.toSorted((a, b) => a - b)[steps.length >> 1];
    const even = steps.filter((step) => Math.abs(step - usual) <= 1);
    const covered = even.reduce((sum, step) => sum + step, 0);
    const isSteady = even.length >= Math.max(MIN_SPIKE_STEPS, 0.75 * steps.length) && covered >= n / 2;
    if (isSteady && usual >= MIN_SPIKE_PERIOD) return (n * even.length) / covered;
  }
  return undefined;
}

/** The cycle at about `frequency` repeats, with the roundest period that fits. */
function cycleNear({ n, deviations, variance }: Series, frequency: number, calendar: number[]): Cycle {
  const measured = Math.max(2, n / frequency);
  const periods = new Set([...calendar, Number(measured.toPrecision(2)), Math.round(measured), measured]);
  const cycles = [...periods]
    .filter((period) => period === measured || (period >= 2 && Math.abs(n / period - frequency) < 0.5))
    .map((period) => ({ period, repeats: n / period, share: cycleShare(deviations, variance, period) }));
  const best = Math.max(...cycles.map(({ share }) => share));
  return cycles.filter(({ share }) => share >= NEARLY_AS_GOOD * best)[0];
}

/** The cycle that the spectrum or the autocorrelation shows. */
function broadCycle(series: Series, calendar: number[]): Cycle | undefined {
  const { n, deviations, variance } = series;
  const [first, second] = [fundamentalFrequency(series), slowFrequency(series)].flatMap((frequency) =>
    frequency === undefined ? [] : cycleNear(series, frequency, calendar),
  );
  if (!first) return undefined;
  // With few repeats, only a higher harmonic may stand out as a line. The true period is then a multiple.
  const isMultiple = (period: number): boolean =>
    period > first.period && Math.abs(period / first.period - Math.round(period / first.period)) < 0.1;
  const longer = new Set([...MULTIPLES.map((multiple) => multiple * first.period), ...calendar.filter(isMultiple)]);
  const rivals = [...longer]
    .filter((period) => n / period >= MIN_MULTIPLE_REPEATS)
    .map((period) => ({ period, repeats: n / period, share: cycleShare(deviations, variance, period) }))
    .concat(second ?? [])
    .sort((a, b) => a.period - b.period);
  return rivals.reduce((best, rival) => (1 - rival.share < CLEARLY_LESS * (1 - best.share) ? rival : best), first);
}

/**
 * The cycle of a series that is not constant, if it has one that repeats at least twice. Where a weekly pattern
 * lies over a daily one, the period is the week. `interval` is the seconds that a sample stands for.
 */
export function findCycle(series: Series, interval?: number): Cycle | undefined {
  const calendar = interval ? CALENDAR.map((seconds) => tidied(seconds / interval)) : [];
  const broad = broadCycle(series, calendar);
  const frequency = spikeFrequency(series);
  const spikes = frequency === undefined ? undefined : cycleNear(series, frequency, calendar);
  const cycle = spikes && NEARLY_AS_GOOD * spikes.share > (broad?.share ?? 0) ? spikes : broad;
  return cycle && cycle.share >= MIN_SHARE ? cycle : undefined;
}
