import { invalidInput } from '../base/errors.js';
import { note, type Noted, published } from '../base/notes.js';
import { parseOptions } from '../base/options/parse.js';
import { figure } from '../base/text.js';
import { autocorrelation } from './autocorrelation.js';
import { type Cycle, findCycle } from './cycle.js';
import { type Moments, moments } from './descriptive.js';
import { doubtCycle, doubtOutliers } from './doubts.js';
import { aggregatedMoment } from './hurst/aggregated.js';
import { dfa } from './hurst/dfa.js';
import { ESTIMATOR_NAMES, type EstimatorName, NOT_CHOSEN, type HurstEstimates } from './hurst/estimators.js';
import { localWhittle } from './hurst/local-whittle.js';
import { periodogram } from './hurst/periodogram.js';
import { rs } from './hurst/rs.js';
import { Series } from './hurst/series.js';
import { wavelet } from './hurst/wavelet.js';
import { whittle } from './hurst/whittle.js';
import { type Provenance, checkedValues } from './input.js';
import { analysisNotes } from './notes.js';
import { findOutliers } from './outliers.js';
import { MIN_REMOVED_REPEATS, samplesOfPeriod, cycleShare, withoutCycle } from './period.js';
import { type AnalyzeOptions, analyzeSchema, type AnalyzeSettings, checkAnalyzeSettings } from './settings.js';
import { judge, MIN_SEARCHED_LENGTH, type Verdict } from './verdict.js';

/** Within these, sums of fourth powers neither overflow nor vanish. */
const SMALLEST_RANGE = 1e-50;
const LARGEST_RANGE = 1e50;

const ESTIMATORS: {
  [Name in EstimatorName]: (series: Series, settings: AnalyzeSettings) => HurstEstimates[Name];
} = {
  whittle,
  localWhittle,
  wavelet,
  rs: (series, { windows, rsCorrection }) => rs(series, windows, rsCorrection),
  variance: (series, { blocks }) => aggregatedMoment(series, 2, blocks),
  absoluteMoments: (series, { blocks }) => aggregatedMoment(series, 1, blocks),
  periodogram,
  dfa: (series, { windows, dfaOrder }) => dfa(series, windows, dfaOrder),
};

interface Findings {
  /** The sample autocorrelation, indexed by lag from 0. Empty for a constant series. */
  acf: number[];
  hurst: HurstEstimates;
  /** A cycle that is in the values that were estimated. */
  cycle?: Cycle;
  verdict: Verdict;
  warnings: string[];
}

/** The moments are those of the series as it was given. */
export interface Analysis extends Moments, Findings {
  /** The cycle that `period` removed. `acf`, `hurst` and `verdict` then describe what is left. */
  removed?: Cycle;
}

function eachEstimator(estimate: (name: EstimatorName) => HurstEstimates[EstimatorName]): HurstEstimates {
  return Object.fromEntries(ESTIMATOR_NAMES.map((name) => [name, estimate(name)])) as unknown as HurstEstimates;
}

function noFindings(skipped: string, detail: string): Noted<Findings> {
  return {
    acf: [],
    hurst: eachEstimator(() => ({ skipped })),
    verdict: { kind: 'inconclusive', text: `No verdict: ${skipped}.` },
    notes: [note('no-estimates', `Nothing can be estimated, because ${skipped}: ${detail}.`)],
  };
}

function cycleToRemove(series: Series, { period }: AnalyzeSettings, { interval }: Provenance): Cycle | undefined {
  if (period === undefined || period === 'none') return undefined;
  if (period === 'auto') {
    const cycle = findCycle(series, interval);
    return cycle && cycle.repeats >= MIN_REMOVED_REPEATS ? cycle : undefined;
  }
  const samples = samplesOfPeriod(period, series.n, interval);
  const share = cycleShare(series.deviations, series.variance, samples);
  return { period: samples, repeats: series.n / samples, share };
}

/** `values` and `summary` are those of `series`. */
function examine(
  values: Float64Array,
  summary: Moments,
  series: Series,
  settings: AnalyzeSettings,
  provenance: Provenance,
): Noted<Findings> {
  const { estimators = ESTIMATOR_NAMES, lags } = settings;
  const hurst = eachEstimator((name) =>
    estimators.includes(name) ? ESTIMATORS[name](series, settings) : { skipped: NOT_CHOSEN },
  );
  const judgement = judge(series, hurst);
  const isSearched = series.n >= MIN_SEARCHED_LENGTH;
  const cycle = isSearched ? findCycle(series, provenance.interval) : undefined;
  const outliers = isSearched ? findOutliers(values, summary) : undefined;
  // Spikes that recur with the cycle are a part of it.
  const areCyclic = outliers && cycle && outliers.count > 1 && cycle.share > outliers.share / 2;

  const trial = { series, hurst, verdict: judgement.verdict, settings, provenance };
  const wasJudged = hurst.localWhittle.skipped === undefined || judgement.bursts !== undefined;
  function doubt(): Verdict | undefined {
    const [ofCycle, ofOutliers] = [cycle && doubtCycle(cycle, trial), outliers && doubtOutliers(outliers, trial)];
    return areCyclic ? (ofCycle ?? ofOutliers) : (ofOutliers ?? ofCycle);
  }
  const verdict = (wasJudged && doubt()) || judgement.verdict;
  const found = { ...judgement, verdict, cycle, outliers: areCyclic ? undefined : outliers };
  return {
    acf: lags > 0 ? Array.from(autocorrelation(values, lags)) : [1],
    hurst,
    ...(cycle && { cycle }),
    verdict,
    notes: [...analysisNotes(summary, hurst, found, provenance)],
  };
}

/** As `analyze`, for options that are parsed and checked. */
export function analyzeSeries(
  given: ArrayLike<number>,
  settings: AnalyzeSettings,
  provenance: Provenance,
): Noted<Analysis> {
  const values = checkedValues(given);
  const summary = moments(values);
  const range = summary.max - summary.min;
  if (summary.n === 1) return { ...summary, ...noFindings('the series is too short', 'it has one value') };
  if (range === 0)
    return { ...summary, ...noFindings('the series is constant', `every value is ${figure(summary.mean)}`) };
  if (!(range >= SMALLEST_RANGE && range <= LARGEST_RANGE)) {
    const ends = `${figure(summary.min)} to ${figure(summary.max)}`;
    throw invalidInput(
      `the values run from ${ends}: rescale them to span between ${SMALLEST_RANGE} and ${LARGEST_RANGE}`,
    );
  }
  const series = new Series(values, summary);
  const removed = cycleToRemove(series, settings, provenance);
  if (!removed) return { ...summary, ...examine(values, summary, series, settings, provenance) };

  const rest = withoutCycle(series.deviations, removed.period);
  const left = moments(rest);
  const findings =
    left.sd <= series.noiseFloor
      ? noFindings('the series is nothing but its cycle', 'every period is the same')
      : examine(rest, left, new Series(rest, left, removed.period), settings, provenance);
  return { ...summary, removed, ...findings };
}

/** Describes a series, estimates its Hurst parameter in eight ways, and says whether it is long-range dependent. */
export function analyze(values: ArrayLike<number>, options: AnalyzeOptions = {}): Analysis {
  const settings = parseOptions(analyzeSchema, options);
  checkAnalyzeSettings(settings);
  return published(analyzeSeries(values, settings, {}));
}
