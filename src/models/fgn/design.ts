// Chooses and checks the filter bank for a target autocorrelation.
import { invalidOption } from '../../base/errors.js';
import { rememberLast } from '../../base/remember-last.js';
import { figure } from '../../base/text.js';
import type { Distortion } from '../marginal/distortion.js';
import { BASE_REACH, designBands } from './bands.js';
import { autocovariancesOf, type Bank } from './bank.js';
import { type Fidelity, fidelityOf } from './fidelity.js';
import { designMovingAverage } from './moving-average.js';
import { type Correlation, correlationOf, tabulated, type Target } from './target.js';

/** The error in ARFIMA's autocorrelation that the manual promises not to exceed. */
export const ARFIMA_TOLERANCE = 1e-5;
/** Half of it, because the check samples the long lags and averages over the positions between coarse samples. */
const CHECKED_TOLERANCE = ARFIMA_TOLERANCE / 2;
/** A sharp peak or notch in the spectrum needs longer filters. These are tried in turn. */
const REACHES = [1, 4, 16, 32].map((factor) => factor * BASE_REACH);

export interface Design {
  bank: Bank;
  variance: number;
  fidelity?: Fidelity;
}

type CheckedDesign = Required<Design>;

function bandsFor(target: Correlation, gaussian: Correlation, reach: number, distortion?: Distortion): CheckedDesign {
  const { bank, clipped } = designBands(gaussian, reach);
  const levels = autocovariancesOf(bank);
  return { bank, variance: levels[0][0], fidelity: fidelityOf(levels, clipped, target, distortion) };
}

function isAccurate({ fidelity }: CheckedDesign): boolean {
  return Math.abs(fidelity.largestError) <= CHECKED_TOLERANCE;
}

function designArfima(target: Target, distortion?: Distortion): CheckedDesign {
  const wanted = correlationOf(target);
  for (const [index, reach] of REACHES.entries()) {
    const plain = bandsFor(wanted, wanted, reach);
    if (!isAccurate(plain)) continue;
    if (!distortion) return plain;
    const gaussian = correlationOf(target, distortion);
    const compensated = bandsFor(wanted, gaussian, reach, distortion);
    if (isAccurate(compensated) || reach === REACHES.at(-1)) return compensated;
    // If longer filters do not help, the marginal makes the target impossible, and the plan warns of that.
    const longer = bandsFor(wanted, gaussian, REACHES[index + 1], distortion);
    return isAccurate(longer) ? longer : compensated;
  }
  throw invalidOption(
    `\`ar\` is too close to making the series non-stationary: it oscillates for so long that the autocorrelation cannot be kept within ${figure(ARFIMA_TOLERANCE)}`,
  );
}

/** Plain fGn can always be reached. For any other target, the filters are checked against it. */
export const design = rememberLast((target: Target, distortion?: Distortion): Design => {
  if ('arfima' in target) return designArfima(target, distortion);
  const gaussian = correlationOf(target, distortion);
  const { bank, clipped } =
    'acf' in target ? designMovingAverage(tabulated(gaussian, target.acf.length - 1)) : designBands(gaussian);
  if ('hurst' in target && !distortion) return { bank, variance: 1 };
  const [covariance] = autocovariancesOf(bank);
  return {
    bank,
    variance: covariance[0],
    fidelity: fidelityOf([covariance], clipped, correlationOf(target), distortion),
  };
});
