// The S distribution (Sousa-Vieira et al., §3.2 and Appendix B). Their α is `shape`, α − 1 is `decay`, and m is `knee`.
import { exp, expm1, log, log1p } from '../../base/numeric/portable.js';

/** A knee this close to a whole number is rounded to it, since the difference comes from the rounding of `r1`. */
const WHOLE = 1e-11;

/** The distribution of service times, in samples, for which the occupancy has a given H and lag-1 correlation. */
export class ServiceDistribution {
  readonly shape: number;
  readonly decay: number;
  /** r(k) is linear up to here and a power from here on. No whole lag lies inside (0, 1), so it is at least 1. */
  readonly knee: number;
  /** r(k) = scale · k^−decay from the knee on. */
  readonly scale: number;
  /** The least service time that occurs. */
  readonly shortest: number;

  constructor(
    hurst: number,
    readonly r1: number,
  ) {
    this.shape = 3 - 2 * hurst;
    this.decay = 2 - 2 * hurst;
    // Equation 5 is misprinted: it lacks the α in the denominator.
    const knee = Math.max(1, this.decay / (this.shape * (1 - r1)));
    this.knee = Math.abs(knee - Math.round(knee)) < WHOLE * knee ? Math.round(knee) : knee;
    this.scale = this.knee === 1 ? r1 : exp(this.decay * log(this.knee)) / this.shape;
    this.shortest = Math.floor(this.knee);
  }

  /** r(lag), which is also the probability that a residual life is longer than `lag`. */
  correlation(lag: number): number {
    return lag < this.knee ? 1 - (1 - this.r1) * lag : this.scale * exp(-this.decay * log(lag));
  }

  /** P(S > time) = (r(time) − r(time + 1))/(1 − r1), from equation 4. */
  survival(time: number): number {
    if (time < this.shortest) return 1;
    const here = this.correlation(time);
    const drop = time < this.knee ? here - this.correlation(time + 1) : -here * expm1(-this.decay * log1p(1 / time));
    return Math.min(1, drop / (1 - this.r1));
  }

  /** P(S = time). The second difference of a power cancels, so it is summed as a series in 1/time². */
  probability(time: number): number {
    if (time - 1 < this.knee) return this.survival(time - 1) - this.survival(time);
    let sum = 0;
    for (let order = 0, term = 2; term > sum * Number.EPSILON; order += 2) {
      term *= ((this.decay + order) * (this.decay + order + 1)) / ((order + 1) * (order + 2) * time * time);
      sum += term;
    }
    return (this.correlation(time) * sum) / (1 - this.r1);
  }
}
