// A file can hold every packet and still replay as other traffic: its clock may be too coarse, or its packets too long.
import { figure } from '../base/text.js';
import type { ReplayCheck, Totals } from './writer.js';

export const MTU = 1500;
const LONGEST_PAYLOAD = MTU - 28;
/** Packets share a microsecond in pairs at any rate, which no queue notices. This many in one are a burst. */
const MICROSECOND_BURST = 8;

/** How a format rounds times to milliseconds. */
interface MillisecondClock {
  millisecondOf(time: number): number;
  /** The time at which the next millisecond takes over, to well within a microsecond. */
  endOf(millisecond: number): number;
}

export function countAbove(sizes: Uint32Array, limit: number): number {
  let count = 0;
  for (let row = 0; row < sizes.length; row++) if (sizes[row] > limit) count++;
  return count;
}

/** The packets that come later than the one before them, and are given the same millisecond. */
function countMerged(times: Float64Array, before: Totals, clock: MillisecondClock): number {
  let count = 0;
  let previous = before.lastTime;
  let current = before.rows > 0 ? clock.millisecondOf(previous) : NaN;
  // Rounding costs as much as writing the line, so a time that is clearly inside the current millisecond is spared it.
  let clearlyInside = -Infinity;
  for (let row = 0; row < times.length; previous = times[row++]) {
    const time = times[row];
    if (time >= clearlyInside) {
      const last = current;
      current = clock.millisecondOf(time);
      clearlyInside = clock.endOf(current) - 1e-6;
      if (current !== last) continue;
    }
    if (time > previous) count++;
  }
  return count;
}

/** The packets that are given the same microsecond as a whole burst before them. */
function countCrowded(times: Float64Array, origin: number): number {
  const microsecondOf = (time: number): number => Math.floor((time - origin) * 1e6 + 0.5);
  const [back, stride] = [MICROSECOND_BURST - 1, MICROSECOND_BURST / 2];
  let count = 0;
  for (let from = back; from < times.length; from += stride) {
    // The bursts that end in the next `stride` rows all hold these two, so most are ruled out together.
    if (times[from] - times[from - stride] >= 1e-6) continue;
    for (let row = from; row < Math.min(from + stride, times.length); row++) {
      if (times[row] > times[row - back] && microsecondOf(times[row]) === microsecondOf(times[row - back])) count++;
    }
  }
  return count;
}

export function millisecondCheck(what: string, clock: MillisecondClock): ReplayCheck {
  return ({ time }, warn, before) => warn(what, countMerged(time, before, clock));
}

export function payloadCheck(tool: string): ReplayCheck {
  const what = `packets are over ${figure(LONGEST_PAYLOAD)} bytes. ${tool} sends a size as UDP payload, so at an MTU of ${MTU} IP splits each into fragments`;
  return ({ size }, warn) => warn(what, countAbove(size, LONGEST_PAYLOAD));
}

/** A burst that is split between two blocks may be missed, so the count is a lower bound. */
export function microsecondCheck(origin: number, remedy: string): ReplayCheck {
  const what = `or more packets now share a microsecond with ${MICROSECOND_BURST - 1} before them, and would replay in bursts: ${remedy}`;
  return ({ time }, warn) => warn(what, countCrowded(time, origin));
}
