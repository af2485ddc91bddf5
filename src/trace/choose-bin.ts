// The width of a bin where the user gives none.
import { quantile } from '../base/numeric/quantile.js';
import { tidied } from '../base/units.js';
import { findGrid } from './clock.js';

/** Narrow bins give an estimator more octaves to fit, but nearly empty ones show only the noise of counting. */
const EVENTS_PER_BIN = 8;
/** Every estimator runs on this many bins, so a small trace gets them even if they hold fewer events. */
const MIN_BINS = 256;
const MAX_BINS = 2 ** 18;
/** The beginning of a trace of unknown length gets only this many, to leave room for the rest. */
const MAX_BINS_OF_PART = 2 ** 14;
/** The span leaves out this share of the times at each end, so that a stray timestamp cannot stretch it. */
const STRAY_SHARE = 0.01;
/** One tick more or less in a bin of this many puts too small a ripple in the counts to matter. */
const MANY_TICKS = 100;

/** 1, 2 or 5 times a power of ten: the narrowest that cuts `span` into at most `most` bins, but into `least` or more. */
export function roundWidth(span: number, least: number, most = least): number {
  const [narrowest, widest] = [most, least].map((bins) => span / Math.max(1, bins));
  const decade = 10 ** Math.floor(Math.log10(Math.min(narrowest, widest)));
  const widths = [0.5, 1, 2, 5, 10].map((factor) => tidied(factor * decade)).filter((width) => width <= widest);
  return widths.find((width) => width >= narrowest) ?? widths.at(-1) ?? widest;
}

/** The nearest width that holds whole ticks. Bins with unequal numbers of them show a cycle that the traffic lacks. */
export function inWholeTicks(width: number, tick = 0): number {
  return width < MANY_TICKS * tick ? tidied(tick * Math.max(1, Math.round(width / tick))) : width;
}

/** The width at which to estimate H from `events` in `span`. `isWhole` says that they are all of the trace. */
export function roundBin(span: number, events: number, isWhole: boolean): number {
  const most = Math.min(events / EVENTS_PER_BIN, isWhole ? MAX_BINS : MAX_BINS_OF_PART);
  return roundWidth(span, Math.min(MIN_BINS, events), most);
}

/** The same for packets at these times, in seconds. It sorts them. */
export function binForTimes(times: Float64Array, isWhole: boolean): number {
  times.sort();
  const inner = (quantile(times, 1 - STRAY_SHARE) - quantile(times, STRAY_SHARE)) / (1 - 2 * STRAY_SHARE);
  const span = inner || times[times.length - 1] - times[0];
  return span > 0 ? inWholeTicks(roundBin(span, times.length, isWhole), findGrid(times)) : 1;
}
