// Waiting for an instant to within microseconds. Node's timers count whole milliseconds, so a timer ends early and the
// thread watches the clock for the rest. It does not sleep then: it would lose its core, and get it back milliseconds late.
import { performance } from 'node:perf_hooks';

/** The seconds before the instant at which the timer ends, and the shortest that a timer takes. */
const TIMER_MARGIN = 2e-3;
const MIN_TIMER = 1e-3;
/** A stop is noticed within this many seconds. */
const MAX_TIMER = 0.05;
const SPINS_PER_MICROSECOND = 100;

const idleCell = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

/** Seconds on a clock that is never set. */
export function now(): number {
  return performance.now() / 1000;
}

/** Each reading of the clock makes garbage, and each collection of it makes packets late, so this idles between them. */
function spinUntil(instant: number): void {
  while (now() < instant) for (let step = 0; step < SPINS_PER_MICROSECOND; step++) Atomics.load(idleCell, 0);
}

/**
 * Returns true at the instant, if that is at most `maxSpin` seconds away. Otherwise it returns false, and calls `resume`
 * after a turn of the event loop, in which responses and messages are handled.
 */
export function approach(instant: number, maxSpin: number, resume: () => void): boolean {
  const left = instant - now();
  if (left > TIMER_MARGIN + MIN_TIMER) {
    setTimeout(resume, 1000 * Math.min(left - TIMER_MARGIN, MAX_TIMER));
    return false;
  }
  if (left > 0) spinUntil(instant - Math.max(0, left - maxSpin));
  if (left > maxSpin) setImmediate(resume);
  return left <= maxSpin;
}
