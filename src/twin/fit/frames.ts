// Arrivals at a constant rate, as the frames of a video are.
import { decimals, digits } from './digits.js';

/** At least this share of the gaps must be within half a period of the period. */
const MIN_REGULAR = 0.9;

export interface FrameClock {
  /** In seconds. */
  period: number;
  /** How far a frame may be early or late, in periods. */
  jitter: number;
}

/** The clock that the arrivals keep, if they keep one. */
export function findFrameClock(time: Float64Array): FrameClock | undefined {
  const period = (time[time.length - 1] - time[0]) / (time.length - 1);
  let [regular, squares] = [0, 0];
  for (let at = 1; at < time.length; at++) {
    const deviation = (time[at] - time[at - 1]) / period - 1;
    if (!(Math.abs(deviation) <= 0.5)) continue;
    regular++;
    squares += deviation * deviation;
  }
  if (regular < MIN_REGULAR * (time.length - 1)) return undefined;
  // A gap is the difference of two triangular offsets, and so has a third of the square of their reach as its variance.
  return { period: digits(period, 9), jitter: decimals(Math.min(0.5, Math.sqrt((3 * squares) / regular)), 3) };
}
