import { invalidInput, invalidOption } from '../errors.js';
import { parseOptions } from '../options/parse.js';
import { figure } from '../text.js';
import { autocorrelation } from './autocorrelation.js';
import { findCycle } from './cycle.js';
import { type Moments, moments } from './descriptive.js';
import { findDrift } from './drift.js';
import { fitBelowBursts } from './hurst/bursts.js';
import { ESTIMATOR_NAMES, type EstimatorName, NOT_CHOSEN } from './hurst/names.js';
import { Series } from './hurst/series.js';
import { ESTIMATORS, type HurstEstimates } from './hurst/table.js';
import { waveletSpectrum } from './hurst/wavelet-spectrum.js';
import { type AnalyzeOptions, analyzeSchema } from './options.js';
import { checkedValues } from './values.js';
import { type Disturbances, judge, type Verdict } from './verdict.js';
import { warningsFor } from './warnings.js';

/** Within these, sums of fourth powers neither overflow nor vanish. */
const SMALLEST_RANGE = 1e-50;
const LARGEST_RANGE = 1e50;
/** A shorter series is not searched for disturbances. */
const MIN_SEARCHED_LENGTH = 32;

export interface Analysis extends Moments {
  /** The sample autocorrelation, indexed by lag from 0. Empty for a constant series. */
  acf: number[];
  hurst: HurstEstimates;
  verdict: Verdict;
  warnings: string[];
}

function eachEstimator(estimate: (name: EstimatorName) => HurstEstimates[EstimatorName]): HurstEstimates {
  return Object.fromEntries(ESTIMATOR_NAMES.map((name) => [name, estimate(name)])) as unknown as HurstEstimates;
}

function findDisturbances(series: Series): Disturbances {
  if (series.n < MIN_SEARCHED_LENGTH) return {};
  return { drift: findDrift(series), cycle: findCycle(series), bursts: fitBelowBursts(waveletSpectrum(series)) };
}

function constantAnalysis(summary: Moments): Analysis {
  const [skipped, detail] =
    summary.n === 1
      ? ['the series is too short', 'it has one value']
      : ['the series is constant', `every value is ${figure(summary.mean)}`];
  return {
    ...summary,
    acf: [],
    hurst: eachEstimator(() => ({ skipped })),
    verdict: { kind: 'inconclusive', text: `No verdict: ${skipped}.` },
    warnings: [`Nothing can be estimated, because ${skipped}: ${detail}.`],
  };
}

/**
 * Describes a series, estimates its Hurst parameter in eight ways, and says whether it is long-range dependent.
 * An estimator that the series does not suit is `skipped`, with the reason.
 *
 * @example
 * const { hurst, verdict } = analyze(counts, { octaves: [4, 12] });
 * console.log(hurst.wavelet.h, verdict.text);
 */
export function analyze(values: ArrayLike<number>, options: AnalyzeOptions = {}): Analysis {
  const settings = parseOptions(analyzeSchema, options);
  if (settings.bandwidth !== undefined && settings.frequencies !== undefined) {
    throw invalidOption('give `bandwidth` or `frequencies`, not both');
  }
  const samples = checkedValues(values);
  const summary = moments(samples);
  const range = summary.max - summary.min;
  if (range === 0) return constantAnalysis(summary);
  if (!(range >= SMALLEST_RANGE && range <= LARGEST_RANGE)) {
    const ends = `${figure(summary.min)} to ${figure(summary.max)}`;
    throw invalidInput(
      `the values run from ${ends}: rescale them to span between ${SMALLEST_RANGE} and ${LARGEST_RANGE}`,
    );
  }
  const series = new Series(samples, summary);
  const { estimators = ESTIMATOR_NAMES } = settings;
  const hurst = eachEstimator((name) =>
    estimators.includes(name) ? ESTIMATORS[name](series, settings) : { skipped: NOT_CHOSEN },
  );
  const disturbances = findDisturbances(series);
  const verdict = judge(series, hurst, disturbances);
  const acf = settings.lags > 0 ? Array.from(autocorrelation(samples, settings.lags)) : [1];
  return { ...summary, acf, hurst, verdict, warnings: warningsFor(summary, hurst, verdict, disturbances) };
}
