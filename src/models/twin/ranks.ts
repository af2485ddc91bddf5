// The correlated ranks that drive a twin: a Gaussian stream, mapped by Φ to the interval from 0 to 1.
import { RealTransform } from '../../base/numeric/fft.js';
import { sin } from '../../base/numeric/portable.js';
import { designBands } from '../fgn/bands.js';
import { autocovariancesOf, type Bank, cosineTransform } from '../fgn/bank.js';
import { designMovingAverage } from '../fgn/moving-average.js';
import { Stream } from '../fgn/stream.js';
import { correlationOf, tabulated } from '../fgn/target.js';
import { distortionOf } from '../marginal/distortion.js';
import { mappingOfTable } from '../marginal/mapping.js';
import { createTransfer } from '../marginal/transfer.js';
import type { TwinOptions } from './options.js';
import type { LagTable, Spectrum, LoadTable } from './tables.js';
import { subkey, type User } from './users.js';

/** Ranks exist from this many positions before 0, since the first bins have neighbours too. */
export const LEAD_IN = 2;
const MIN_REACH = 256;
/** The ranks that are kept between calls, over all users. */
const KEPT_RANKS = 2 ** 19;

export type Correlated = Pick<TwinOptions, 'correlation' | 'hurst' | 'lags' | 'scale'>;

let toRanks: ReturnType<typeof createTransfer> | undefined;

/** The correlation at each lag from 0 to `last`. */
export function interpolated({ lags, values }: LagTable, last: number): number[] {
  const acf = [1];
  for (let point = 0; acf.length <= last; point++) {
    const [from, first] = [acf.length - 1, acf[acf.length - 1]];
    const slope = (values[point] - first) / (lags[point] - from);
    while (acf.length < lags[point] && acf.length <= last) acf.push(first + slope * (acf.length - from));
    if (acf.length <= last) acf.push(values[point]);
  }
  return acf;
}

/** The filter is the square root of the spectrum, tapered over its outer half so that no correlation outlasts `lags`. */
function bankOfSpectrum({ frequencies, power }: Spectrum, lags: number): Bank {
  const last = Math.ceil(lags / 2);
  let reach = MIN_REACH;
  while (reach < last) reach *= 2;
  const transform = new RealTransform(8 * reach);
  let band = 0;
  const gains = tabulated((term) => {
    while (band < power.length - 1 && term > frequencies[band] * transform.length) band++;
    return Math.sqrt(power[band]);
  }, transform.length / 2);
  const taps = cosineTransform(gains, transform)
    .slice(0, reach + 1)
    .fill(0, last + 1);
  for (let tap = Math.ceil((last + 1) / 2); tap <= last; tap++) {
    const taper = sin((Math.PI * tap) / (last + 1));
    taps[tap] *= taper * taper;
  }
  const norm = Math.sqrt(taps.reduce((sum, tap) => sum + 2 * tap * tap, -taps[0] * taps[0]));
  return {
    reach,
    filters: [taps.map((tap) => tap / norm)],
    interpolator: new Float64Array(reach + 1),
    constantVariance: 0,
  };
}

/** A bank whose values have the options' correlation once they have been given the table's marginal. */
function bankOfCorrelation(
  { correlation, hurst = 0.5, lags = 1 }: Correlated,
  { marginal, acf }: Partial<LoadTable>,
): Bank {
  const target = correlation === 'ack' ? { acf: Float64Array.from(interpolated(acf as LagTable, lags)) } : { hurst };
  const gaussian = correlationOf(target, marginal && distortionOf(mappingOfTable(marginal)));
  return (correlation === 'fgn' ? designBands(gaussian) : designMovingAverage(tabulated(gaussian, lags))).bank;
}

export class Ranks {
  private readonly stream: Stream;
  private readonly lookAhead: number;
  private readonly kept = new WeakMap<User, { from: number; scores: Float64Array }>();

  /** Each `number` is an independent stream. `correlation` fgn or gnk replaces the measured spectrum. */
  constructor(
    options: Correlated,
    private readonly number: number,
    table: Partial<LoadTable>,
  ) {
    const { spectrum } = table;
    const isMeasured = spectrum && options.correlation === 'ack';
    const bank = isMeasured ? bankOfSpectrum(spectrum, options.lags ?? 1) : bankOfCorrelation(options, table);
    this.stream = new Stream(
      bank,
      new Uint32Array(4),
      0,
      isMeasured ? 1 : 1 / Math.sqrt(autocovariancesOf(bank)[0][0]),
    );
    this.lookAhead = Math.max(256, Math.floor(KEPT_RANKS / Math.ceil(options.scale ?? 1)));
  }

  /** A new array of the user's ranks at the positions from `from` up to `to`. */
  of(user: User, from: number, to: number): Float64Array {
    let kept = this.kept.get(user);
    if (!kept || from < kept.from || to > kept.from + kept.scores.length) {
      // The users of a fit's twins are asked only once, so a first call keeps no more than it needs.
      kept = { from, scores: this.scores(user, from + LEAD_IN, to + LEAD_IN, kept ? this.lookAhead : 0) };
      this.kept.set(user, kept);
    }
    const ranks = kept.scores.slice(from - kept.from, to - kept.from);
    (toRanks ??= createTransfer(mappingOfTable({ probabilities: [0, 1], quantiles: [0, 1] })))(ranks, 0);
    return ranks;
  }

  /** The Gaussian values from `from` to at least `to`. A stream makes whole groups, so more come at no cost. */
  private scores(user: User, from: number, to: number, lookAhead: number): Float64Array {
    const { stream } = this;
    const first = Math.floor(from / stream.groupLength);
    stream.rekey(subkey(user.key, 2, this.number));
    const values = stream.groups(first, Math.ceil(to / stream.groupLength) - first);
    const offset = from - first * stream.groupLength;
    return values.slice(offset, offset + Math.max(to - from, lookAhead));
  }
}
