/** Decimal times and widths are rounded in binary, which can put a quotient such as 0.3/0.1 just under its integer. */
const ROUNDING = 4 * Number.EPSILON;
/** Keeps a bin's last time clear of the rounding that `binIndex` forgives. */
export const BELOW_EDGE = 1 - 16 * Number.EPSILON;

/** The bin of `time`, where bin 0 begins at `origin`. A time on an edge belongs to the bin that begins there. */
export function binIndex(time: number, origin: number, width: number): number {
  return Math.floor((time - origin + Math.abs(time) * ROUNDING) / width);
}

/** A time so far short of the start of `bin` that no rounding can put an earlier one into it. */
export function surelyBefore(bin: number, origin: number, width: number): number {
  return origin + bin * width - 4 * ROUNDING * (Math.abs(origin) + Math.abs(bin * width));
}

/** The first whole number at or after `position`, forgiving the same rounding. */
export function firstTickFrom(position: number): number {
  const below = Math.floor(position);
  return position - below <= position * ROUNDING ? below : below + 1;
}

/** The bin of a slot, where bin k begins at the first slot from `origin` + k·`width`. */
export function binOfSlot(slot: number, origin: number, width: number): number {
  let bin = Math.floor((slot - origin) / width);
  while (origin + firstTickFrom(bin * width) > slot) bin--;
  while (origin + firstTickFrom((bin + 1) * width) <= slot) bin++;
  return bin;
}

/** The time of a position in a series. One inside a sample came from a decimal time, which the rounding restores. */
export function timeOfSample(position: number, interval: number): number {
  return Number.isInteger(position) ? position * interval : Number((position * interval).toPrecision(15));
}
