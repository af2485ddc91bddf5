// The twin of a series, which has no packets to put on a link.
import { Series } from '../../analysis/hurst/series.js';
import { withoutCycle } from '../../analysis/profile.js';
import { invalidOption } from '../../base/errors.js';
import type { TwinOptions } from '../../models/twin/options.js';
import { prepareTwin } from '../../models/twin/traffic.js';
import { deriveKey } from '../../base/random/key.js';
import { checkLength, checkVaries, describeCounts, extended, fitCounts, type Measured, type TwinModel } from './fit.js';
import { defaultLags, fitLoad } from './load.js';
import type { FitSettings } from './options.js';
import { guessedCycleWarning, periodOf } from './period.js';
import { driftWarnings, fewBinsWarning } from './warnings.js';

/** The values of a twin on which its mean step is measured. */
const TRIAL_VALUES = 2 ** 15;
/** A model whose mean step is this near to the trace's, as a logarithm, is taken with no look at the later ones. */
const NEAR_STEP = 0.05;

function meanStep(values: Float64Array): number {
  let sum = 0;
  for (let at = 1; at < values.length; at++) sum += Math.abs(values[at] - values[at - 1]);
  return sum / (values.length - 1);
}

/** The model with a measured spectrum in place of its autocorrelation, and with a cycle if `period` is given. */
function withSpectrum(
  measured: Measured,
  settings: FitSettings,
  keep: 'values' | 'scores',
  period?: number,
): TwinModel {
  const { values, interval, scaled } = measured;
  const { model } = describeCounts(measured, { ...settings, lags: settings.lags ?? defaultLags(values.length) });
  if (period) {
    if (settings.period === 'auto') model.fitted.warnings.push(...guessedCycleWarning(period, interval));
    model.fitted.warnings.push(
      ...driftWarnings(new Series(withoutCycle(values, period)), interval),
      ...fewBinsWarning(values.length),
    );
  }
  return extended(model, { values: scaled, load: fitLoad(values, { period, keep }) });
}

/**
 * Smooth load with sharp peaks comes out rough if the twin is made to match the autocorrelation of its values. So up to
 * three models are tried, and that whose mean step from value to value is nearest to the trace's is taken.
 */
export function fitSeries(measured: Measured, settings: FitSettings): TwinModel {
  const { values, interval } = measured;
  const { method } = settings;
  if (method !== 'auto' && method !== 'counts') {
    throw invalidOption(`\`method\` ${method} needs packets, and this is a series: leave it out, or give the packets`);
  }
  checkLength(measured, settings.lags);
  checkVaries(measured);
  const period = periodOf(values, settings.period, interval);
  const plain = period ? undefined : fitCounts(measured, settings);
  if (plain && method === 'counts') return plain;

  const makers = (['values', 'scores'] as const).map((keep) => (): TwinModel => {
    const model = withSpectrum(measured, settings, keep, period);
    return plain ? { ...model, fitted: { ...model.fitted, warnings: plain.fitted.warnings } } : model;
  });
  if (plain) makers.unshift(() => extended(plain, {}));
  const step = meanStep(values);
  let best: { model: TwinModel; miss: number } | undefined;
  for (const make of makers) {
    const model = make();
    const twin = prepareTwin(model as TwinOptions)(deriveKey('fit trial')).counts(0, TRIAL_VALUES);
    const miss = Math.abs(Math.log(meanStep(twin) / step));
    if (!best || miss < best.miss - NEAR_STEP) best = { model, miss };
    if (best.miss < NEAR_STEP) break;
  }
  return (best as NonNullable<typeof best>).model;
}
