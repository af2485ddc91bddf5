import type { Distribution, DrawnGaps } from './distribution.js';

export const MAX_SOURCES = 10_000_000;
export const MAX_POPULATIONS = 256;

/** Sources that are alike. Lengths are in ticks, but for that of a train, which is in packets. */
export interface Population {
  count: number;
  /** The distribution of a burst or train. Renewal sources, which send single packets, have none. */
  on?: Distribution;
  /** The distribution of an OFF period, or of the gap from one packet to the next. */
  off?: Distribution;
  /** In place of `off`, for renewal sources whose gaps are not Pareto. */
  gaps?: DrawnGaps;
  /** The share of the time in which a source is ON. */
  onShare: number;
  /** The ticks that a cell or packet takes to leave its source, and those for which it holds the shared link. */
  spacing: number;
  work: number;
  /** Of a packet, in bytes. */
  size: number;
  /** The mean number of bursts or packets from one source in a tick. */
  rate: number;
}

/** What the link producer is made from. Sources are numbered through the populations in order. */
export interface LinkParameters {
  kind: 'runs' | 'packets';
  ticksPerSecond: number;
  populations: Population[];
  /** Set if the packets are not queued. The load then counts a tick for each byte, and `overhead` more for each packet. */
  offered?: { overhead: number };
}

export function sourcesOf(populations: Population[]): number {
  return populations.reduce((sum, { count }) => sum + count, 0);
}

export function rateOf(populations: Population[]): number {
  return populations.reduce((sum, { count, rate }) => sum + count * rate, 0);
}
