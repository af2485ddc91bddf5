// No firm verdict may rest on a cycle or on a few values. Each is taken out in turn, and the rest is judged again.
import { figure } from '../base/text.js';
import type { Cycle } from './cycle.js';
import { moments, wholePercent } from './descriptive.js';
import { localWhittle } from './hurst/local-whittle.js';
import { Series } from './hurst/series.js';
import { whittle } from './hurst/whittle.js';
import type { Provenance } from './input.js';
import type { Outliers } from './outliers.js';
import { describePeriod, MIN_REMOVED_REPEATS, periodOption, withoutCycle } from './period.js';
import type { AnalyzeSettings } from './settings.js';
import { describeEstimate, judge, type Likelihoods, type Verdict } from './verdict.js';

/** Estimates of H that differ by less than this tell the same story, however narrow their intervals. */
const SMALL_CHANGE = 0.05;

/** A verdict, and how it was reached. */
export interface Trial {
  series: Series;
  hurst: Likelihoods;
  verdict: Verdict;
  settings: AnalyzeSettings;
  provenance: Provenance;
}

/** The verdict on other values by the same estimators, or none if they are constant. */
function judgeAgain(values: Float64Array, { series, hurst, settings }: Trial, period?: number): Verdict | undefined {
  const summary = moments(values);
  if (summary.sd <= series.noiseFloor) return undefined;
  const rest = new Series(values, summary, period);
  const estimates = {
    whittle: hurst.whittle.skipped === undefined ? whittle(rest) : hurst.whittle,
    localWhittle: localWhittle(rest, settings),
  };
  return judge(rest, estimates).verdict;
}

function confirms(second: Verdict | undefined, { kind, h, ci }: Verdict): boolean {
  if (second?.kind !== kind) return false;
  if (h === undefined || !ci || second.h === undefined) return true;
  return Math.abs(second.h - h) < SMALL_CHANGE || (ci[0] <= second.h && second.h <= ci[1]);
}

export function describeCycle({ period, share }: Cycle, { interval }: Provenance): string {
  return `cycle of about ${describePeriod(period, interval)} holds ${wholePercent(share)} of the variance`;
}

export function describeOutliers({ count, index, value, share }: Outliers, { placeOf }: Provenance): string {
  const place = placeOf?.(index) ?? `index ${index}`;
  const subject =
    count === 1
      ? `one value, ${figure(value)} at ${place}, holds`
      : `${figure(count)} values, such as ${figure(value)} at ${place}, hold`;
  return `${subject} ${wholePercent(share)} of the variance`;
}

function cycleAdvice({ period, repeats }: Cycle, { series: { removedPeriod }, provenance }: Trial): string {
  if (repeats < MIN_REMOVED_REPEATS)
    return `It can be removed from a series that holds it ${MIN_REMOVED_REPEATS} times or more.`;
  const multiple = period / (removedPeriod ?? period);
  // One profile removes two cycles only if its period is a multiple of both.
  const replaces = !removedPeriod || (multiple > 1.5 && Math.abs(multiple - Math.round(multiple)) < 0.01);
  return replaces
    ? `Remove it with \`period\` ${periodOption(period, provenance.interval)}.`
    : 'It is left after `period` was removed: give a multiple of both periods, or make `bin` a multiple of this one.';
}

/** The verdict that replaces the trial's, if that rests on the cycle. */
export function doubtCycle(cycle: Cycle, trial: Trial): Verdict | undefined {
  const { series, hurst, verdict } = trial;
  // Every verdict rests on the lowest frequencies, except that of a trend or a shift.
  const isLow = cycle.repeats <= (hurst.localWhittle.m ?? Infinity) && verdict.kind !== 'non-stationary';
  if (!isLow && confirms(judgeAgain(withoutCycle(series.deviations, cycle.period), trial, cycle.period), verdict)) {
    return undefined;
  }
  const text = `Inconclusive: a ${describeCycle(cycle, trial.provenance)}, and distorts the estimates. ${cycleAdvice(cycle, trial)}`;
  return { kind: 'inconclusive', text };
}

/** The verdict that replaces the trial's, if that rests on the outliers. */
export function doubtOutliers(outliers: Outliers, trial: Trial): Verdict | undefined {
  const second = judgeAgain(outliers.rest, trial, trial.series.removedPeriod);
  if (confirms(second, trial.verdict)) return undefined;
  const them = outliers.count === 1 ? 'it' : 'them';
  const without =
    second?.h !== undefined && second.ci ? ` Without ${them}, ${describeEstimate(second.h, second.ci)}.` : '';
  const advice = `Check ${them}: a code for a missing reading, or a glitch, must be corrected or deleted.`;
  return {
    kind: 'inconclusive',
    text: `Inconclusive: ${describeOutliers(outliers, trial.provenance)}.${without} ${advice}`,
  };
}
