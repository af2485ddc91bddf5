// Times on a coarse grid, as in a log that is written once a second. Many arrivals then share a time.
import { digits } from './digits.js';

/** With fewer ties than this share of the gaps, a grid makes no difference to a queue. */
const MIN_TIES = 0.05;
/** A gap lies on the grid if it is within this many ticks of a whole number: clocks that round do not hit it exactly. */
const TOLERANCE = 0.02;
const MIN_ON_GRID = 0.99;
/** The gaps that are tried as a tick, as quantiles of those above 0. */
const GUESSES = [0.9, 0.75, 0.5, 0.25, 0.1, 0.02, 0];
/** Over a longer gap, the error of a guessed tick could add up to more than the tolerance. */
const SHORT_GAP_TICKS = 8;
const MIN_STEPS = 16;
/** A grid with more ticks than this in a mean gap is as good as continuous time. */
const FINEST = 1024;

/** The tick that fits the short gaps best, if nearly all gaps are whole numbers of about `guess`. */
function refinedTick(gaps: Float64Array, guess: number, ties: number): number | undefined {
  let [seconds, ticks, steps, withinTick] = [0, 0, 0, 0];
  for (const gap of gaps) {
    const whole = Math.round(gap / guess);
    if (whole === 0) withinTick++;
    if (whole > SHORT_GAP_TICKS) continue;
    seconds += gap;
    ticks += whole;
    steps += Number(whole > 0);
  }
  // Packets that follow each other closely in regular bursts have times of their own, which a grid would erase.
  if (steps < MIN_STEPS || withinTick > ties) return undefined;
  const tick = seconds / ticks;
  const onGrid = gaps.filter((gap) => Math.abs(gap / tick - Math.round(gap / tick)) <= TOLERANCE).length;
  if (onGrid < MIN_ON_GRID * gaps.length) return undefined;
  return Math.abs(digits(tick, 2) / tick - 1) < 1e-4 ? digits(tick, 2) : digits(tick, 9);
}

/** The step of the grid in seconds, if there is one. */
export function findGrid(time: Float64Array): number | undefined {
  let ties = 0;
  for (let at = 1; at < time.length; at++) ties += Number(time[at] === time[at - 1]);
  if (ties < MIN_TIES * time.length || ties === time.length - 1) return undefined;
  const gaps = time
    .subarray(1)
    .map((each, at) => each - time[at])
    .filter((gap) => gap > 0);
  const sorted = gaps.toSorted();
  for (const guess of new Set(GUESSES.map((quantile) => sorted[Math.floor(quantile * sorted.length)]))) {
    const tick = refinedTick(gaps, guess, ties);
    if (tick) return tick * FINEST * time.length > time[time.length - 1] - time[0] ? tick : undefined;
  }
  return undefined;
}

/** Returns a function that moves successive times, in place, onto the grid that begins at 0. */
export function gridSnapper(tick: number): (time: Float64Array) => void {
  let [previous, index] = [NaN, 0];
  return (time) => {
    for (let at = 0; at < time.length; at++) {
      // Rounding each gap, not each time, follows a clock that drifts.
      index = Number.isNaN(previous)
        ? Math.floor(time[at] / tick + TOLERANCE)
        : index + Math.round((time[at] - previous) / tick);
      previous = time[at];
      time[at] = index * tick;
    }
  };
}
