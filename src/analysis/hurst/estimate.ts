import type { Line } from '../../base/numeric/regression.js';

/** The standard normal quantile of a two-sided 95% interval. */
export const Z_95 = 1.959963984540054;

/** A point of an estimator's plot, with the fitted curve's value where the point lies in the fitted range. */
export interface Point {
  x: number;
  y: number;
  fitted?: number;
}

export interface Estimate {
  h: number;
  /** The first and last x of the fit. */
  range: [number, number];
  points: Point[];
  skipped?: undefined;
}

export interface Uncertainty {
  se: number;
  /** The 95% confidence interval. */
  ci: [number, number];
}

/** Stands in for an estimate that could not be made, and says why. */
export interface Skipped {
  skipped: string;
}

/** `Result` or a reason. Its fields can be read without narrowing, as possibly undefined. */
export type OrSkipped<Result> = Result | (Skipped & { [Key in Exclude<keyof Result, 'skipped'>]?: undefined });

export function uncertainty(estimate: number, se: number): Uncertainty {
  return { se, ci: [estimate - Z_95 * se, estimate + Z_95 * se] };
}

export function tooShort(needed: number, n: number): Skipped {
  return { skipped: `needs at least ${needed} values, not ${n}` };
}

/** The value at `x` of a line that was fitted to the natural logarithms of x and y. */
export function powerLaw({ slope, intercept }: Line, x: number): number {
  return Math.exp(intercept + slope * Math.log(x));
}
