import { type Arfima, arfimaAutocorrelation } from '../../base/numeric/arfima.js';
import { fgnAutocorrelation } from '../../base/numeric/fgn.js';
import { rememberLast } from '../../base/remember-last.js';
import { compensate, type Distortion } from '../marginal/distortion.js';

/** The autocorrelation that is asked for: fGn's, ARFIMA's, or a list from lag 0 that is followed by zeros. */
export type Target = { hurst: number } | { arfima: Arfima } | { acf: Float64Array };

export type Correlation = (lag: number) => number;

const arfimaCorrelation = rememberLast(arfimaAutocorrelation);

function outputCorrelation(target: Target): Correlation {
  if ('arfima' in target) return arfimaCorrelation(target.arfima);
  return 'acf' in target ? (lag) => target.acf[lag] ?? 0 : (lag) => fgnAutocorrelation(target.hurst, lag);
}

/**
 * With a `distortion`, returns the autocorrelation that the Gaussian process needs for the output to have the target.
 */
export function correlationOf(target: Target, distortion?: Distortion): Correlation {
  const wanted = outputCorrelation(target);
  return distortion ? (lag) => compensate(distortion, wanted(lag)) : wanted;
}

export function tabulated(correlation: Correlation, lastLag: number): Float64Array {
  const table = new Float64Array(lastLag + 1);
  for (let lag = 0; lag <= lastLag; lag++) table[lag] = correlation(lag);
  return table;
}
