// A cycle of a known period: its mean profile (the series folded at the period, and averaged), and how it is written.
import { invalidOption } from '../base/errors.js';
import type { Extent } from '../base/options/quantity.js';
import { counted, figure } from '../base/text.js';
import { timeOption } from '../base/units.js';

/** A period that is not a whole number of samples is cut into as many phases as have this many samples each… */
const SAMPLES_PER_PHASE = 32;
/** …up to this many, or one for each sample of the period if that is more. */
const FINE_PHASES = 1024;

function phaseCount(n: number, period: number): number {
  if (Number.isInteger(period)) return period;
  return Math.max(Math.round(period), Math.min(FINE_PHASES, Math.floor(n / SAMPLES_PER_PHASE)));
}

function phaseOf(index: number, period: number, phases: number): number {
  return Math.round((index * phases) / period) % phases;
}

/** The mean of the values at each phase of the cycle, from that of index 0. A whole `period` has one phase a sample. */
export function meanProfile(values: ArrayLike<number>, period: number): Float64Array {
  const phases = phaseCount(values.length, period);
  const [sums, counts] = [new Float64Array(phases), new Float64Array(phases)];
  for (let i = 0; i < values.length; i++) {
    const phase = phaseOf(i, period, phases);
    sums[phase] += values[i];
    counts[phase]++;
  }
  return sums.map((sum, phase) => sum / Math.max(1, counts[phase]));
}

/** The values less their mean profile. The result has mean 0. */
export function withoutCycle(values: Float64Array, period: number): Float64Array {
  const profile = meanProfile(values, period);
  const rest = new Float64Array(values.length);
  for (let i = 0; i < rest.length; i++) rest[i] = values[i] - profile[phaseOf(i, period, profile.length)];
  return rest;
}

/** The share of the variance that the profile explains, less what it would explain of noise (the adjusted R²). */
export function cycleShare(deviations: Float64Array, variance: number, period: number): number {
  const rest = withoutCycle(deviations, period);
  let squares = 0;
  for (let i = 0; i < rest.length; i++) squares += rest[i] * rest[i];
  return Math.max(0, 1 - squares / (rest.length - phaseCount(rest.length, period)) / variance);
}

/** With fewer repeats, a mean profile is mostly the noise that it was meant to leave. */
export const MIN_REMOVED_REPEATS = 3;

/** "336 samples (7d)". */
export function describePeriod(period: number, interval?: number): string {
  return `${figure(period, 3)} samples${interval ? ` (${timeOption(period * interval, 3)})` : ''}`;
}

/** The value of `period` that removes this cycle. It needs many digits to stay in phase over a long series. */
export function periodOption(period: number, interval?: number): string {
  return interval ? timeOption(period * interval) : String(Number(period.toPrecision(9)));
}

/** The `period` that the user gave, in samples of a series of `n`. */
export function samplesOfPeriod({ amount, isTime }: Extent, n: number, interval?: number): number {
  if (isTime && !interval) {
    throw invalidOption('`period` is a time, and the series has no times: give `interval`, or `period` in samples');
  }
  const exact = isTime && interval ? amount / interval : amount;
  const period = Math.abs(exact / Math.round(exact) - 1) < 1e-8 ? Math.round(exact) : exact;
  if (period < 2) {
    throw invalidOption(
      `\`period\` must be 2 samples or more, not ${figure(period)}: a shorter cycle needs a narrower \`bin\``,
    );
  }
  if (n < MIN_REMOVED_REPEATS * period) {
    throw invalidOption(
      `\`period\` is ${figure(period)} samples, and must fit ${MIN_REMOVED_REPEATS} times into the series, which has ${counted(n, 'sample')}`,
    );
  }
  return period;
}
