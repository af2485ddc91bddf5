/** Decimal times and widths are rounded in binary, which can put a quotient such as 0.3/0.1 just under its integer. */
const ROUNDING = 4 * Number.EPSILON;

/** The bin of `time`, where bin 0 begins at `origin`. A time on an edge belongs to the bin that begins there. */
export function binIndex(time: number, origin: number, width: number): number {
  return Math.floor((time - origin + Math.abs(time) * ROUNDING) / width);
}

/** The first whole number at or after `position`, forgiving the same rounding. */
export function firstTickFrom(position: number): number {
  const nearest = Math.round(position);
  return Math.abs(position - nearest) <= position * ROUNDING ? nearest : Math.ceil(position);
}
