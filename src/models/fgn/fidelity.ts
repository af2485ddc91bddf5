// How near a bank comes to a target that no Gaussian process may be able to reach.
import { distort, type Distortion } from '../../marginal/distortion.js';
import { figure } from '../../text.js';
import type { Correlation } from './target.js';

/** A sample autocorrelation would need millions of values to show less. */
const NOTICEABLE = 1e-3;
/** The design clips this much of a spectrum that is nowhere negative. */
const ROUNDING = 1e-7;

export interface Fidelity {
  /** The variance that clipping the spectrum added, as a share of that before. */
  clipped: number;
  /** The output's autocorrelation less the target, where they are farthest apart. */
  largestError: number;
  atLag: number;
}

export function fidelityOf(
  covariance: Float64Array,
  clipped: number,
  target: Correlation,
  distortion?: Distortion,
): Fidelity {
  const fidelity = { clipped, largestError: 0, atLag: 0 };
  for (let lag = 1; lag < covariance.length; lag++) {
    const gaussian = covariance[lag] / covariance[0];
    const error = (distortion ? distort(distortion, gaussian) : gaussian) - target(lag);
    if (Math.abs(error) > Math.abs(fidelity.largestError)) [fidelity.largestError, fidelity.atLag] = [error, lag];
  }
  return fidelity;
}

export function warningsAbout({ clipped, largestError, atLag }: Fidelity, isCompensated: boolean): string[] {
  const isClipped = clipped > ROUNDING;
  if (!isClipped && Math.abs(largestError) < NOTICEABLE) return [];
  const parts = [
    `the target autocorrelation cannot be reached${isCompensated ? ' with this `marginal`' : ''}:`,
    ...(isClipped
      ? [`its spectrum is negative in places, so ${figure(100 * clipped, 2)}% of the variance was clipped, and`]
      : []),
    `the output's is off by up to ${figure(Math.abs(largestError), 2)} (at lag ${figure(atLag)})`,
  ];
  return [parts.join(' ')];
}
