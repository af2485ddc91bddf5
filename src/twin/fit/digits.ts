// Digits beyond those that a fit can know are noise, and would only make the file hard to read.
import { moments } from '../../analysis/descriptive.js';

export function decimals(value: number, places: number): number {
  return Number(value.toFixed(places)) || 0;
}

export function digits(value: number, count: number): number {
  return Number(value.toPrecision(count)) || 0;
}

/** A model file is for sharing, so a value of the trace keeps no more significant digits than this. */
export const SHARED_DIGITS = 4;

/** Rounds values of `values`. They keep more digits only where they vary so little that the rounding would flatten them. */
export function sharedRounding(values: Float64Array, least = SHARED_DIGITS): (value: number) => number {
  const magnitude = (value: number): number => Math.floor(Math.log10(Math.abs(value)));
  const spread = magnitude(moments(values).sd || Infinity);
  // The last digit is worth a tenth of the standard deviation at most, which adds under 0.1% to the variance.
  return (value) => digits(value, Math.min(15, Math.max(least, (magnitude(value) - spread || 0) + 2)));
}

/** The same for a size, which is never rounded up past the limit of 16 or 32 bits that it was within. */
export function sharedSize(size: number): number {
  return Math.min(digits(size, SHARED_DIGITS), size < 2 ** 16 ? 65_530 : 4_294_000_000);
}
