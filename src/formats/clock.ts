import { unrepresentable } from './unrepresentable.js';

const NANOSECONDS_PER_MILLISECOND = 1e6;

/**
 * Follows a block's packets in whole ticks since the trace's start. Times are rounded and gaps are their differences,
 * so the error of a replay never grows past half a tick.
 */
export class Clock {
  ticks: number;

  /** `lastTime` is that of the packet before the block. */
  constructor(
    private readonly format: string,
    private readonly start: number,
    private readonly perSecond: number,
    lastTime: number,
  ) {
    this.ticks = this.ticksAt(lastTime);
  }

  /** Moves to the next packet, and returns the gap before it. */
  advance(time: number): number {
    const gap = this.ticksAt(time) - this.ticks;
    if (!(gap >= 0)) throw this.outOfOrder(time, gap);
    this.ticks += gap;
    return gap;
  }

  private ticksAt(time: number): number {
    return Math.floor((time - this.start) * this.perSecond + 0.5);
  }

  private outOfOrder(time: number, gap: number): Error {
    return unrepresentable(
      this.format,
      time,
      `the gap before it is ${gap / this.perSecond} s, and times must not fall`,
    );
  }
}

/**
 * The end of the millisecond in which a time falls, from 1. Both ns-3 and Mahimahi go round their file again when they
 * reach its end, and take a first time of 0 to be part of the last millisecond.
 */
export function closingMillisecond(nanoseconds: number): number {
  return Math.ceil(nanoseconds / NANOSECONDS_PER_MILLISECOND) || 1;
}
