import { figure } from '../text.js';
import type { Cycle } from './cycle.js';
import type { Drift } from './drift.js';
import type { LikelihoodEstimate } from './hurst/likelihood.js';
import { localWhittle } from './hurst/local-whittle.js';
import type { OctaveFit } from './hurst/octave-fit.js';
import type { Series } from './hurst/series.js';
import type { HurstEstimates } from './hurst/table.js';

/** In standard errors: chance alone passes the first once in 740 times, and the second once in 44. */
const CLEAR = 3;
const SUGGESTIVE = 2;
/** Second opinions use ever fewer of the lowest frequencies, which short memory reaches ever less. */
const NARROW_BANDWIDTHS = [0.5, 0.4];
/** An interval that holds 0.5 and stays below this rules out any long memory that matters. */
const WEAK_MEMORY = 0.7;
/** Short memory can imitate a power law that ends below this octave. */
const TELLING_OCTAVE = 6;

export interface Verdict {
  kind: 'long-range-dependent' | 'short-range' | 'anti-persistent' | 'non-stationary' | 'inconclusive';
  /** One or two plain sentences. */
  text: string;
  /** The estimate that the verdict rests on, if any, with its 95% interval. */
  h?: number;
  ci?: [number, number];
  estimator?: 'whittle' | 'localWhittle' | 'wavelet';
  /** How many frequencies that estimate used, unless it is the wavelet's. */
  m?: number;
}

/** What can pass for long memory, or hide it. */
export interface Disturbances {
  drift?: Drift;
  cycle?: Cycle;
  /** Where a few long bursts rule the coarse scales: the fit below them. */
  bursts?: OctaveFit;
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

/** How far an estimate lies above the H of white noise, in standard errors. */
function score({ h, se }: { h: number; se: number }): number {
  return (h - 0.5) / se;
}

function spelt({ h, ci }: { h: number; ci: number[] }): string {
  return `H = ${h.toFixed(3)} (95% interval ${ci[0].toFixed(3)} to ${ci[1].toFixed(3)})`;
}

/** `check` uses lower frequencies than `best`: only those tell long memory from strong short memory. */
function classify(best: LikelihoodEstimate, check: LikelihoodEstimate): Pick<Verdict, 'kind' | 'text'> {
  const { h, ci } = best;
  const estimate = spelt(best);
  if (h >= 1 && score(best) > CLEAR) {
    const text = `Not stationary: ${estimate}, as for a random walk or a drifting mean. Analyse the differences, or a steadier stretch.`;
    return { kind: 'non-stationary', text };
  }
  if (score(best) > CLEAR && score(check) > SUGGESTIVE) {
    return { kind: 'long-range-dependent', text: `Long-range dependent, with ${estimate}.` };
  }
  if (score(best) < -CLEAR && score(check) < -SUGGESTIVE) {
    return { kind: 'anti-persistent', text: `Anti-persistent, with ${estimate}: smoother over time than white noise.` };
  }
  if (score(best) < SUGGESTIVE && ci[1] < WEAK_MEMORY) {
    return { kind: 'short-range', text: `No sign of long-range dependence: ${estimate}.` };
  }
  return {
    kind: 'inconclusive',
    text: `Inconclusive: ${estimate}, but short memory could give the same. A longer series would tell.`,
  };
}

/** The verdict on a series whose lowest `m` frequencies are too disturbed for an estimate to mean much. */
function disturbed({ drift, cycle }: Disturbances, m: number): Verdict | undefined {
  if (drift?.kind === 'trend') {
    const text = 'Not stationary: the series has a trend, which mimics long memory. Remove it, and analyse the rest.';
    return { kind: 'non-stationary', text };
  }
  if (drift && !(drift.rest && score(drift.rest) > SUGGESTIVE)) {
    const text =
      'Not stationary: one shift of level accounts for what looks like long memory. Analyse each side alone.';
    return { kind: 'non-stationary', text };
  }
  if (!cycle || cycle.repeats > m) return undefined;
  const text = 'Inconclusive: a cycle masks the low frequencies. Remove it, or make `bin` a multiple of its period.';
  return { kind: 'inconclusive', text };
}

function belowBursts({ h, ci, range: [, last] }: OctaveFit): Verdict {
  const estimate = `${spelt({ h, ci })} on scales up to ${figure(2 ** last)} samples`;
  const [kind, text] =
    last >= TELLING_OCTAVE
      ? ([
          'long-range-dependent',
          `Long-range dependent, with ${estimate}. Longer bursts are too few to measure.`,
        ] as const)
      : ([
          'inconclusive',
          `Inconclusive: ${estimate}, which are too few to rule out short memory. A longer series or a narrower \`bin\` would tell.`,
        ] as const);
  return { kind, text, h, ci, estimator: 'wavelet' };
}

/** Rests on the most precise estimate that the more robust ones do not contradict. */
export function judge(series: Series, hurst: HurstEstimates, disturbances: Disturbances): Verdict {
  const { whittle, localWhittle: wide } = hurst;
  const { bursts } = disturbances;
  // One long burst can pass for a trend or a shift, and the wavelet sees neither.
  if (bursts && bursts.range[1] >= TELLING_OCTAVE) return belowBursts(bursts);
  if (wide.skipped !== undefined) {
    return { kind: 'inconclusive', text: `No verdict without local Whittle: ${wide.skipped}.` };
  }
  const verdict = disturbed(disturbances, wide.m);
  if (verdict) return verdict;
  if (bursts) return belowBursts(bursts);
  const [narrow, narrowest] = NARROW_BANDWIDTHS.map((bandwidth) => {
    const estimate = localWhittle(series, { bandwidth });
    return estimate.skipped === undefined && estimate.m < wide.m ? estimate : wide;
  });
  const isFgn = whittle.skipped === undefined && fitsFgn(hurst) && agree(whittle, narrow);
  // An H of 1 or more that the lowest frequencies do not share comes from short memory.
  const isShared = agree(wide, narrow) && (wide.h < 1 || narrow.h >= 1);
  const [best, check] = isFgn ? [whittle, wide] : isShared ? [wide, narrow] : [narrow, narrowest];
  const { h, ci, m } = best;
  return { ...classify(best, check), h, ci, estimator: isFgn ? 'whittle' : 'localWhittle', m };
}
