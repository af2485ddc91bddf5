// Measures how far a filter bank is from its target autocorrelation, which may be impossible for any Gaussian process.
import { invalidOption } from '../../base/errors.js';
import { type Note, note } from '../../base/notes.js';
import { figure } from '../../base/text.js';
import { distort, type Distortion } from '../marginal/distortion.js';
import { RATIO } from './bank.js';
import type { Correlation } from './target.js';

/** It would take millions of values for a sample autocorrelation to show a smaller error. */
const NOTICEABLE = 1e-3;
/** A few thousand values can show a larger error than this. */
export const TOLERATED = 0.02;
/** Rounding alone makes the design clip up to this much of a spectrum that is nowhere negative. */
export const ROUNDING = 1e-7;

export interface Fidelity {
  /** The variance added by clipping the spectrum, as a share of the variance before. */
  clipped: number;
  /** The output's autocorrelation minus the target, at the lag where they differ most. */
  largestError: number;
  atLag: number;
}

/**
 * `levels` holds the autocovariances of a bank's first levels. Beyond the lags that one level covers, the output's
 * autocovariance is that of the next.
 */
export function fidelityOf(
  levels: Float64Array[],
  clipped: number,
  target: Correlation,
  distortion?: Distortion,
): Fidelity {
  const fidelity = { clipped, largestError: 0, atLag: 0 };
  for (let level = 0, spacing = 1; level < levels.length; level++, spacing *= RATIO) {
    const covariance = levels[level];
    const first = level === 0 ? 1 : Math.ceil(covariance.length / RATIO);
    for (let index = first; index < covariance.length && Number.isSafeInteger(index * spacing); index++) {
      const [lag, gaussian] = [index * spacing, covariance[index] / levels[0][0]];
      const error = (distortion ? distort(distortion, gaussian) : gaussian) - target(lag);
      // Written so that NaN counts as the largest error.
      if (!(Math.abs(error) <= Math.abs(fidelity.largestError))) [fidelity.largestError, fidelity.atLag] = [error, lag];
    }
  }
  return fidelity;
}

/** Throws if the output would clearly miss a target that was compensated for its marginal. */
export function checkReached({ largestError, atLag }: Fidelity): void {
  if (Math.abs(largestError) <= TOLERATED) return;
  throw invalidOption(
    `with this \`marginal\` the autocorrelation would be off by ${figure(Math.abs(largestError), 2)} at lag ${figure(atLag)}: give a less skewed one, or another correlation. \`approximate\` accepts the miss`,
  );
}

export function fidelityNotes(
  { clipped, largestError, atLag }: Fidelity,
  isCompensated: boolean,
  noticeable = NOTICEABLE,
): Note[] {
  const isClipped = clipped > ROUNDING;
  if (!isClipped && Math.abs(largestError) < noticeable) return [];
  const parts = [
    `the target autocorrelation cannot be reached${isCompensated ? ' with this `marginal`' : ''}:`,
    ...(isClipped
      ? [`its spectrum is negative in places, so ${figure(100 * clipped, 2)}% of the variance was clipped, and`]
      : []),
    `the output's autocorrelation is off by up to ${figure(Math.abs(largestError), 2)} (at lag ${figure(atLag)})`,
  ];
  return [note('correlation-missed', parts.join(' '))];
}
