import { realFft } from '../../base/numeric/fft.js';
import { centred, type Moments, moments } from '../descriptive.js';

/** A series made ready for the estimators: its mean removed, and the periodogram that three of them share. */
export class Series {
  readonly n: number;
  readonly variance: number;
  readonly deviations: Float64Array;
  /** A spread this far below the series' own is rounding noise, not signal. */
  readonly noiseFloor: number;
  /** Space for n/2 values, which any estimator may use while it runs: allocating costs more than the sums do. */
  readonly scratch: Float64Array;
  private ordinates?: Float64Array;

  /** `removedPeriod` is that of a cycle whose mean profile has been subtracted from the values. */
  constructor(
    values: ArrayLike<number>,
    { mean, sd, min, max }: Moments = moments(values),
    readonly removedPeriod?: number,
  ) {
    this.n = values.length;
    this.variance = sd * sd;
    this.deviations = centred(values, mean);
    this.scratch = new Float64Array(this.n >> 1);
    this.noiseFloor = Math.max(1e-12 * sd, 2 * Number.EPSILON * Math.max(-min, max));
  }

  get periodogram(): Float64Array {
    if (this.ordinates) return this.ordinates;
    this.ordinates = computePeriodogram(this.deviations);
    if (this.removedPeriod) fillHarmonics(this.ordinates, this.n / this.removedPeriod);
    return this.ordinates;
  }
}

/** Subtracting a profile also removes the noise at its harmonics. Each takes a neighbour's power, so as not to bias a fit. */
function fillHarmonics(periodogram: Float64Array, repeats: number): void {
  for (let harmonic = 1; Math.round(harmonic * repeats) < periodogram.length; harmonic++) {
    const j = Math.round(harmonic * repeats);
    const neighbour = j > harmonic * repeats && j + 1 < periodogram.length ? j + 1 : j - 1;
    periodogram[j] = periodogram[neighbour];
  }
}

/** |DFT|²/n, whose mean is the variance, at j/n cycles a sample for j up to n/2. Indexed by j. */
function computePeriodogram(deviations: Float64Array): Float64Array {
  const { re, im } = realFft(deviations);
  const n = deviations.length;
  for (let j = 0; j < re.length; j++) re[j] = (re[j] * re[j] + im[j] * im[j]) / n;
  return re;
}
