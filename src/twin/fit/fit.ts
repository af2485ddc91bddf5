// The fields that every model file has: the distribution and correlation of the counts, their sizes and their bursts.
import { moments } from '../../analysis/descriptive.js';
import { Series } from '../../analysis/hurst/series.js';
import { whittle } from '../../analysis/hurst/whittle.js';
import { invalidInput, invalidOption } from '../../base/errors.js';
import { MAX_LAGS } from '../../models/fgn/defaults.js';
import { MODEL_VERSION } from '../../models/resolve.js';
import { TWIN_VERSION, type TwinOptions } from '../../models/twin/options.js';
import { figure } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import { fitCorrelation } from './correlation.js';
import { decimals, digits } from './digits.js';
import { storedMarginal } from './marginal.js';
import type { FitSettings } from './options.js';
import type { PacketProfile } from './packet-profile.js';
import { countsWarnings, type Evidence, stationarityWarnings } from './warnings.js';

export const MIN_BINS = 32;
/** Geist and Westall, §2.3: with fewer bins for each lag, a trace no longer shows the correlation that it was given. */
const BINS_PER_LAG = 16;
const MIN_BINS_PER_LAG = 4;
const HURST_RANGE = [0.01, 0.99];
/** Within these, as for `analyze`, the sums keep their digits. */
const VALUE_RANGE = [1e-50, 1e50];

/** A model file: give it to `generate`, or save it as JSON. */
export type TwinModel = { version: number; type: 'twin' } & Partial<TwinOptions> &
  Required<Pick<TwinOptions, 'correlation' | 'hurst' | 'lags' | 'acf' | 'marginal' | 'fitted'>>;

type Correlation = Pick<FitSettings, 'correlation' | 'lags'>;

export interface Measured {
  name: string;
  values: Float64Array;
  /** The seconds of a bin, and what it counts, where those are known. */
  interval?: number;
  count?: TraceInfo['count'];
  /** Set if the file's own values were not amounts, but such as Mbit/s. `values` are the file's. */
  scaled?: TwinOptions['values'];
  packets?: number;
  profile?: PacketProfile;
  /** The reading's notes. They may quote the trace, so no model holds them. */
  warnings?: string[];
}

export function checkLength({ name, values }: Pick<Measured, 'name' | 'values'>, lags = 0): void {
  if (values.length < MIN_BINS) {
    throw invalidInput(
      `${name}: a fit needs ${MIN_BINS} bins or more, and this has ${values.length}: take a narrower \`bin\` or a longer trace`,
    );
  }
  const most = Math.floor(values.length / MIN_BINS_PER_LAG);
  if (lags > most) {
    throw invalidOption(`\`lags\` must be at most ${figure(most)}, a quarter of the bins, not ${figure(lags)}`);
  }
}

export function checkVaries({ name, values }: Measured): void {
  const { min, max } = moments(values);
  if (min === max) throw invalidInput(`${name}: every bin holds ${figure(min)}, so there is no variation to fit`);
  if (!(max - min >= VALUE_RANGE[0] && Math.max(-min, max) <= VALUE_RANGE[1])) {
    throw invalidInput(`${name}: the values run from ${figure(min)} to ${figure(max)}: rescale them nearer to 1`);
  }
}

/** A model of version 1, with no warnings yet, and what those can be drawn from. */
export function describeCounts(measured: Measured, settings: Correlation): { model: TwinModel; evidence: Evidence } {
  const { values, interval, count, packets, profile } = measured;
  const summary = moments(values);
  const { n, mean, sd, skewness } = summary;
  const series = new Series(values, summary);
  const estimate = sd > 0 ? whittle(series) : undefined;
  // Whittle's estimator finds nothing in a series that only alternates, which is H at its least.
  const hurst = decimals(Math.max(HURST_RANGE[0], Math.min(HURST_RANGE[1], estimate ? (estimate.h ?? 0) : 0.5)), 3);
  const { correlation = 'ack', lags = Math.min(MAX_LAGS, Math.floor(n / BINS_PER_LAG)) } = settings;
  const acf =
    sd > 0 ? fitCorrelation(values, lags) : { lags: [...new Set([1, lags])], values: lags > 1 ? [0, 0] : [0] };
  const dispersion = profile?.halvings(mean * n, n).map(({ tilt, from, clumping }) => ({
    tilt: decimals(tilt, 2),
    from,
    clumping: clumping.map((value) => digits(value, 3)),
  }));
  const sizes = profile?.sizes();
  const model: TwinModel = {
    version: MODEL_VERSION,
    type: 'twin',
    ...(interval !== undefined && { interval, unit: count ?? 'packets' }),
    correlation,
    hurst,
    lags,
    acf: { lags: acf.lags, values: acf.values.map((value) => decimals(value, 4)) },
    marginal: storedMarginal(values),
    whole: values.every(Number.isInteger),
    ...(sizes && { sizes }),
    ...(dispersion && { dispersion }),
    fitted: {
      bins: n,
      ...(packets !== undefined && { packets }),
      mean: digits(mean, 6),
      sd: digits(sd, 6),
      skewness: decimals(skewness, 3),
      hurst,
      lags,
      warnings: [],
    },
  };
  return { model, evidence: { series, summary, estimate, correlation, sizes, bytesSd: profile?.bytesSd() } };
}

/** The method `counts` with no cycle, in a file of version 1 unless its unit needs a newer one. */
export function fitCounts(measured: Measured, settings: Correlation): TwinModel {
  checkLength(measured, settings.lags);
  checkVaries(measured);
  const { model, evidence } = describeCounts(measured, settings);
  model.fitted.warnings.push(...stationarityWarnings(evidence.series, measured.interval), ...countsWarnings(evidence));
  return measured.scaled || measured.count === 'bits' ? extended(model, { values: measured.scaled }) : model;
}

/** A model of version 2. `fitted` stays last, and fields with no value are left out. */
export function extended({ version, type, fitted, ...model }: TwinModel, fields: Partial<TwinOptions>): TwinModel {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return { version: TWIN_VERSION, type, method: 'counts', ...model, ...Object.fromEntries(given), fitted };
}
