import * as v from 'valibot';
import { invalidOption } from '../base/errors.js';
import { type Field, field, integer, real, toggle } from '../base/options/fields.js';
import { type Extent, parseExtent, parseNumber } from '../base/options/quantity.js';
import { MAX_DFA_ORDER } from './hurst/dfa.js';
import { ESTIMATOR_NAMES, type EstimatorName } from './hurst/estimators.js';
import { DEFAULT_BANDWIDTH, MIN_FREQUENCIES } from './hurst/frequencies.js';
import type { Span } from './hurst/scales.js';
import { DAUBECHIES, DEFAULT_VANISHING_MOMENTS } from './hurst/wavelet-spectrum.js';

const MAX_LAGS = 1e6;

/** "3:12", "3:" or ":12"; a number alone is the start. */
function span(help: string, min: number): Field<string | number | readonly [number, number], Span> {
  const accepts = `a rising range of whole numbers from ${min}, such as ${min}:${8 * min}, ${2 * min}: or :${8 * min}`;
  return field({ help, accepts, placeholder: 'from:to' }, (value) => {
    if (typeof value === 'object' && !Array.isArray(value)) return undefined;
    const ends: unknown[] = Array.isArray(value) ? value : String(value).split(/\.\.|[:,]|(?<=\d)-/);
    const [from, to] = ends.map((end) => (end === '' ? undefined : parseNumber(end)));
    const given = [from, to].filter((end) => end !== undefined);
    const whole = given.length > 0 && given.every((end) => Number.isSafeInteger(end) && end >= min);
    return whole && ends.length <= 2 && (from ?? 0) < (to ?? Infinity) ? { from, to } : undefined;
  });
}

/** A list, or names between commas; local-whittle is localWhittle. */
function estimators(help: string): Field<string | readonly EstimatorName[], EstimatorName[]> {
  const accepts = `one or more of ${ESTIMATOR_NAMES.join(', ')}`;
  return field({ help: `${help}: ${accepts} (default: all)`, accepts, placeholder: 'name,…' }, (value) => {
    const words: unknown = typeof value === 'string' ? value.split(',') : value;
    if (!Array.isArray(words) || !words.every((word) => typeof word === 'string')) return undefined;
    const spelt = words.map((word) => word.trim().replaceAll('-', '').toLowerCase());
    const names = spelt.flatMap((word) => ESTIMATOR_NAMES.filter((name) => name.toLowerCase() === word));
    return names.length > 0 && names.length === words.length ? names : undefined;
  });
}

function period(help: string): Field<string | number, Extent | 'auto' | 'none'> {
  const accepts = 'a number of samples, a time such as 24h, auto or none';
  return field({ help, accepts, placeholder: 'n|time|auto' }, (value) => {
    if (value === 'auto' || value === 'none') return value;
    const extent = parseExtent(value);
    return extent.amount > 0 && extent.amount < Infinity ? extent : undefined;
  });
}

export const analyzeSchema = v.strictObject({
  period: v.optional(period('remove the cycle of this period before estimating; auto finds it (default: none)')),
  estimators: v.optional(estimators('which estimators to run')),
  lags: v.optional(integer('last lag of the autocorrelation', { min: 0, max: MAX_LAGS }), 100),
  bandwidth: v.optional(
    real(`local Whittle and periodogram fit the lowest n^x frequencies (default: ${DEFAULT_BANDWIDTH})`, {
      above: 0,
      below: 1,
    }),
  ),
  frequencies: v.optional(integer('how many frequencies they fit, in place of `bandwidth`', { min: MIN_FREQUENCIES })),
  vanishingMoments: v.optional(
    integer('vanishing moments of the Daubechies wavelet; 1 is Haar', { min: 1, max: DAUBECHIES.length }),
    DEFAULT_VANISHING_MOMENTS,
  ),
  octaves: v.optional(span('wavelet octaves to fit; 1 is the finest (default: chosen from the data)', 1)),
  windows: v.optional(span('window sizes of R/S and DFA, doubling (default: 8 to n/4)', 4)),
  rsCorrection: v.optional(toggle('remove the bias that R/S has on white noise (Anis, Lloyd and Peters)'), false),
  dfaOrder: v.optional(integer('degree of the trend that DFA removes', { min: 1, max: MAX_DFA_ORDER }), 1),
  blocks: v.optional(span('block sizes of variance and absolute moments, doubling (default: 2 to n/32)', 1)),
});

export type AnalyzeOptions = v.InferInput<typeof analyzeSchema>;
export type AnalyzeSettings = v.InferOutput<typeof analyzeSchema>;

/** Refuses options that contradict each other. */
export function checkAnalyzeSettings({ bandwidth, frequencies }: AnalyzeSettings): void {
  if (bandwidth !== undefined && frequencies !== undefined) {
    throw invalidOption('give `bandwidth` or `frequencies`, not both');
  }
}
