import { centred, type Moments, moments } from '../descriptive.js';
import { periodogramOf } from './spectrum.js';

/** A series made ready for the estimators: its mean removed, and the periodogram that three of them share. */
export class Series {
  readonly n: number;
  readonly variance: number;
  readonly deviations: Float64Array;
  /** A spread this far below the series' own is rounding noise, not signal. */
  readonly noiseFloor: number;
  /** Room for n/2 values, for any estimator while it runs: fresh memory costs more than the sums that fill it. */
  readonly scratch: Float64Array;
  private ordinates?: Float64Array;

  constructor(values: ArrayLike<number>, { mean, sd, min, max }: Moments = moments(values)) {
    this.n = values.length;
    this.variance = sd * sd;
    this.deviations = centred(values, mean);
    this.scratch = new Float64Array(this.n >> 1);
    this.noiseFloor = Math.max(1e-12 * sd, 2 * Number.EPSILON * Math.max(-min, max));
  }

  get periodogram(): Float64Array {
    return (this.ordinates ??= periodogramOf(this.deviations));
  }
}
