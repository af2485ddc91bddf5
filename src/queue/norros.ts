// Norros's approximation for a queue fed by fractional Brownian traffic: I. Norros, "On the use of fractional Brownian
// motion in the theory of connectionless networks", IEEE JSAC 13(6), 1995.
//
// With mean rate m, and variance σ²·t^2H for the bytes in t seconds, the backlog at link rate C exceeds B with probability
//   ε ≈ exp(−(C − m)^2H · B^(2 − 2H) / (2·κ²·σ²)),   where κ = H^H · (1 − H)^(1 − H).
// The paper writes σ² as a·m.
import { moments } from '../analysis/descriptive.js';
import { Series } from '../analysis/hurst/series.js';
import { whittle } from '../analysis/hurst/whittle.js';
import { bisect } from '../base/numeric/search.js';
import { meanRate } from './queues.js';
import { MAX_LINK } from './server-settings.js';
import { lateShareOf, type Target } from './targets.js';
import type { Workload } from './workload.js';

/** The formula divides by 1 − H. */
const MAX_HURST = 0.99;

/** The statistics of a trace that the formula takes. */
export interface TrafficStatistics {
  /** In bits a second. */
  meanRate: number;
  /** The variance of the bytes in `bin` seconds. */
  bin: number;
  variance: number;
  /** Whittle's estimate from those bins. Null if they are too few, or all equal. */
  hurst: number | null;
}

export function statisticsOf(workload: Workload): TrafficStatistics {
  const { bytes, bin } = workload.binned();
  const summary = moments(bytes);
  const hurst = summary.sd > 0 ? whittle(new Series(bytes, summary)).h : undefined;
  return { meanRate: meanRate(workload.totals), bin, variance: summary.sd ** 2, hurst: hurst ?? null };
}

/** The rate or the buffer that the target asks for. Undefined where the formula has no finite answer. */
export function norrosNeed({ meanRate, bin, variance, hurst }: TrafficStatistics, target: Target): number | undefined {
  if (hurst === null) return undefined;
  const h = Math.min(MAX_HURST, hurst);
  const mean = meanRate / 8;
  const kappaSigma = (h ** h * (1 - h) ** (1 - h) * Math.sqrt(variance)) / bin ** h;
  /** The value of (C − m)^H · B^(1 − H) at which the probability is `epsilon`. */
  const product = (epsilon: number): number => kappaSigma * Math.sqrt(-2 * Math.log(epsilon));
  const rateFor = (buffer: number, epsilon: number): number => mean + (product(epsilon) / buffer ** (1 - h)) ** (1 / h);

  const { link, buffer, loss = 1, delay } = target;
  let need;
  if (link !== undefined) {
    need = link > meanRate ? (product(loss) / (link / 8 - mean) ** h) ** (1 / (1 - h)) : NaN;
  } else {
    need = 8 * (buffer < Infinity ? rateFor(buffer, loss) : mean);
    if (delay !== undefined) {
      // A packet is late if it finds a backlog above C·delay, which cannot happen once that exceeds the buffer.
      const shortfall = (rate: number): number => rate - rateFor(rate * delay, lateShareOf(target));
      need = Math.max(need, 8 * Math.min(buffer / delay, bisect(shortfall, 0, mean, MAX_LINK)));
    }
  }
  return need <= MAX_LINK ? need : undefined;
}
