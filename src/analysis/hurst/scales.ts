// What the time-domain estimators share: a statistic at window sizes that double, and a line through their logarithms.
import { fitLine } from '../../base/numeric/regression.js';
import { figure } from '../../base/text.js';
import { type Estimate, type OrSkipped, powerLaw, type Skipped, tooShort } from './estimate.js';

const MIN_SIZES = 3;
const MIN_WINDOWS = 2;

/** A range that includes both ends. An absent end is the estimator's default. */
export interface Span {
  from?: number;
  to?: number;
}

export interface SizeRule {
  /** The option that gives the span, for messages. */
  option: string;
  /** The default first size. */
  from: number;
  /** By default the last size still fits this many times into the series. */
  windows: number;
}

/** `from`, twice that, and so on up to `to`. */
export function doublingSizes(n: number, rule: SizeRule, span?: Span): number[] | Skipped {
  const { from = rule.from, to = n / rule.windows } = span ?? {};
  const sizes = [];
  for (let size = from; size <= Math.min(to, n / MIN_WINDOWS); size *= 2) sizes.push(size);
  if (sizes.length >= MIN_SIZES) return sizes;
  if (!span) return tooShort(from * 2 ** (MIN_SIZES - 1) * rule.windows, n);
  const largest = figure(Math.floor(n / MIN_WINDOWS));
  return { skipped: `\`${rule.option}\` must cover ${MIN_SIZES} sizes, each twice the last, up to ${largest}` };
}

/** Fits statistic ∝ size^slope, over the sizes whose statistic is above 0. */
export function fitScaling(
  sizes: number[],
  statistics: number[],
  hurstOf: (slope: number) => number,
): OrSkipped<Estimate> {
  const usable = sizes.map((x, index) => ({ x, y: statistics[index] })).filter(({ y }) => y > 0);
  if (usable.length < MIN_SIZES) return { skipped: `the series varies at fewer than ${MIN_SIZES} of the window sizes` };
  const line = fitLine(
    usable.map(({ x }) => Math.log(x)),
    usable.map(({ y }) => Math.log(y)),
  );
  return {
    h: hurstOf(line.slope),
    range: [usable[0].x, usable[usable.length - 1].x],
    points: usable.map((point) => ({ ...point, fitted: powerLaw(line, point.x) })),
  };
}
