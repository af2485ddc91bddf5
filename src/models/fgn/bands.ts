// Designs a multirate filter bank for an autocorrelation that never ends but is smooth at long lags, such as fGn's.
//
// Each level splits its spectrum in two with a crossover angle θ(ω), which rises from 0 to π/2 below the next level's
// Nyquist frequency. The level's own filtered noise supplies the share sin²θ. The next level has the same spectrum at
// low frequencies, and supplies the share cos²θ through an interpolator with the response cos θ.
//
// The design needs only the autocorrelation, so it also serves a compensated one, whose spectrum has no closed form.
import { RealTransform } from '../../base/numeric/fft.js';
import { normalCdf, normalDensity } from '../../base/numeric/normal.js';
import { sin } from '../../base/numeric/portable.js';
import { type Bank, cosineTransform, RATIO } from './bank.js';
import { type Correlation, tabulated } from './target.js';

/** The last level's samples are 2^56 apart, which is past the end of any trace. */
const LEVELS = 15;
/** The reach that suffices for fGn. */
export const BASE_REACH = 256;
/** A level's spectrum is computed from this many lags for each tap of the reach. */
const LAGS_PER_REACH = 4;
/** The centre and width of θ's step, as shares of the next level's Nyquist frequency. */
const STEP = { centre: 0.6, width: 0.125 };
/**
 * The lag window is flat, then falls like Φ. It blurs the spectrum only at frequencies that the next level supplies.
 */
const WINDOW_WIDTHS_IN_LAGS = 14;
/** The low-pass filter between levels is a sinc under a Gaussian. Both lengths grow with the reach, up to `maxScale`. */
const LOW_PASS = { width: 64, reach: 544, maxScale: 4 };

function lowPassTaps(reach: number): Float64Array {
  const scale = Math.min(reach / BASE_REACH, LOW_PASS.maxScale);
  return tabulated((k) => {
    const sinc = k === 0 ? 1 / RATIO : sin((Math.PI * k) / RATIO) / (Math.PI * k);
    return (sinc * normalDensity(k / (scale * LOW_PASS.width))) / normalDensity(0);
  }, scale * LOW_PASS.reach);
}

/** The autocovariance of the next level, whose samples are `spacing` apart. */
function decimated(
  finer: Float64Array,
  lowPass: Float64Array,
  correlation: Correlation,
  spacing: number,
): Float64Array {
  // From this lag on, the low-pass filter covers only smooth values, and so would not change them.
  const smoothFrom = (finer.length - lowPass.length) / RATIO;
  return tabulated((lag) => {
    if (lag >= smoothFrom) return correlation(lag * spacing);
    const centre = lag * RATIO;
    let sum = lowPass[0] * finer[centre];
    for (let k = 1; k < lowPass.length; k++) sum += lowPass[k] * (finer[Math.abs(centre - k)] + finer[centre + k]);
    return sum;
  }, finer.length - 1);
}

/**
 * Returns the taps of a frequency response, corrected so that those of each phase add up to exactly `gain`. Near H = 1
 * most of the variance is almost constant in time, and the interpolator must pass that without ripple. `Integral` also
 * relies on the exact gains.
 */
function tapsOf(response: Float64Array, phases: number, gain: number, transform: RealTransform): Float64Array {
  const taps = cosineTransform(response, transform);
  const reach = (response.length - 1) / LAGS_PER_REACH;
  const [sums, counts] = [new Float64Array(phases), new Float64Array(phases)];
  for (let k = -reach; k <= reach; k++) {
    sums[(k + reach) % phases] += (taps[Math.abs(k)] * phases) / transform.length;
    counts[(k + reach) % phases]++;
  }
  return tabulated(
    (k) => (taps[k] * phases) / transform.length - (sums[k % phases] - gain) / counts[k % phases],
    reach,
  );
}

/** `clipped` is the variance that was added by raising the negative part of the spectrum to zero. */
export function designBands(correlation: Correlation, reach = BASE_REACH): { bank: Bank; clipped: number } {
  const lags = LAGS_PER_REACH * reach;
  const transform = new RealTransform(2 * lags);
  const step = (j: number): number => normalCdf(((j * RATIO) / lags - STEP.centre) / STEP.width);
  const high = tabulated((j) => sin((Math.PI / 2) * step(j)), lags);
  const low = tabulated((j) => sin((Math.PI / 2) * (1 - step(j))), lags);
  const window = tabulated((lag) => normalCdf((lags / 2 - lag) / (lags / WINDOW_WIDTHS_IN_LAGS)), lags);
  const lowPass = lowPassTaps(reach);
  const filters: Float64Array[] = [];
  let covariance = tabulated(correlation, lags);
  let [clipped, constantVariance] = [0, 0];
  for (let level = 0, spacing = 1; level < LEVELS; level++, spacing *= RATIO) {
    if (level > 0) covariance = decimated(covariance, lowPass, correlation, spacing);
    const response = cosineTransform(
      tabulated((lag) => covariance[lag] * window[lag], lags),
      transform,
    );
    constantVariance = covariance[0];
    for (let j = 0; j <= lags; j++) {
      const variance = (response[j] * high[j] * high[j]) / (j % lags === 0 ? 2 * lags : lags);
      const passed = level > 0 ? low[Math.round(j / RATIO)] : 1;
      constantVariance -= variance;
      clipped += Math.max(0, -variance) * passed * passed;
      response[j] = Math.sqrt(Math.max(0, response[j])) * high[j];
    }
    filters.push(tapsOf(response, 1, 0, transform));
  }
  const interpolator = tapsOf(low, RATIO, 1, transform);
  return { bank: { reach, filters, interpolator, constantVariance: Math.max(0, constantVariance) }, clipped };
}
