import type { Drift } from './drift.js';
import type { LikelihoodEstimate } from './hurst/likelihood.js';
import { localWhittle } from './hurst/local-whittle.js';
import type { Series } from './hurst/series.js';
import type { HurstEstimates } from './hurst/table.js';

/** In standard errors: chance alone passes the first once in 740 times, and the second once in 44. */
const CLEAR = 3;
const SUGGESTIVE = 2;
/** The second opinion uses only the lowest √n frequencies, which short memory hardly reaches. */
const NARROW_BANDWIDTH = 0.5;
/** An interval that holds 0.5 and stays below this rules out any long memory that matters. */
const WEAK_MEMORY = 0.7;

export interface Verdict {
  kind: 'long-range-dependent' | 'short-range' | 'anti-persistent' | 'non-stationary' | 'inconclusive';
  /** One or two plain sentences. */
  text: string;
  /** The estimate that the verdict rests on, if any, with its 95% interval. */
  h?: number;
  ci?: [number, number];
  estimator?: 'whittle' | 'localWhittle';
  /** How many frequencies that estimate used. */
  m?: number;
}

/** Hausman's test: the difference of an efficient and a robust estimate has the difference of their variances. */
function agree(efficient: LikelihoodEstimate, robust: LikelihoodEstimate): boolean {
  const se = Math.sqrt(Math.max(robust.se ** 2 - efficient.se ** 2, robust.se ** 2 / 4));
  return Math.abs(efficient.h - robust.h) < CLEAR * se;
}

/** Whether one fGn describes the whole spectrum, as Whittle's estimate and its interval assume. */
export function fitsFgn({ whittle, localWhittle }: HurstEstimates): boolean {
  if (whittle.skipped !== undefined || whittle.atBound || whittle.misfit > CLEAR) return false;
  return localWhittle.skipped !== undefined || agree(whittle, localWhittle);
}

function interval({ h, ci }: LikelihoodEstimate): string {
  return `H = ${h.toFixed(3)} (95% interval ${ci[0].toFixed(3)} to ${ci[1].toFixed(3)})`;
}

function classify(
  best: LikelihoodEstimate,
  narrow: LikelihoodEstimate,
  isFgn: boolean,
): Pick<Verdict, 'kind' | 'text'> {
  const score = ({ h, se }: LikelihoodEstimate): number => (h - 0.5) / se;
  const estimate = interval(best);
  if (best.h >= 1) {
    const text = `Not stationary: ${estimate}, as for a random walk or a drifting mean. Analyse the differences, or a steadier stretch.`;
    return { kind: 'non-stationary', text };
  }
  // Without a model for the whole spectrum, only the lowest frequencies tell long memory from strong short memory.
  const confirmed = isFgn || Math.sign(score(best)) * score(narrow) > SUGGESTIVE;
  if (score(best) > CLEAR && confirmed) {
    return { kind: 'long-range-dependent', text: `Long-range dependent, with ${estimate}.` };
  }
  if (score(best) < -CLEAR && confirmed) {
    return { kind: 'anti-persistent', text: `Anti-persistent, with ${estimate}: smoother over time than white noise.` };
  }
  if (score(best) < SUGGESTIVE && best.ci[1] < WEAK_MEMORY) {
    return { kind: 'short-range', text: `No sign of long-range dependence: ${estimate}.` };
  }
  return {
    kind: 'inconclusive',
    text: `Inconclusive: ${estimate}, but short memory could give the same. A longer series would tell.`,
  };
}

/** Rests on the most precise estimate that the more robust ones do not contradict. */
export function judge(series: Series, hurst: HurstEstimates, drift?: Drift): Verdict {
  const { whittle, localWhittle: wide } = hurst;
  if (wide.skipped !== undefined)
    return { kind: 'inconclusive', text: `No verdict without local Whittle: ${wide.skipped}.` };
  if (drift?.kind === 'trend') {
    return {
      kind: 'non-stationary',
      text: 'Not stationary: the series has a trend, which mimics long memory. Remove it, and analyse what is left.',
    };
  }
  const lowest = localWhittle(series, { bandwidth: NARROW_BANDWIDTH });
  const narrow = lowest.skipped === undefined && lowest.m < wide.m ? lowest : wide;
  const isFgn = whittle.skipped === undefined && fitsFgn(hurst) && agree(whittle, narrow);
  // An H of 1 or more that the lowest frequencies do not share comes from short memory.
  const isShared = wide.h < 1 || narrow.h >= 1;
  const best = isFgn ? whittle : agree(wide, narrow) && isShared ? wide : narrow;
  const { h, ci, m } = best;
  return { ...classify(best, narrow, isFgn), h, ci, estimator: isFgn ? 'whittle' : 'localWhittle', m };
}
