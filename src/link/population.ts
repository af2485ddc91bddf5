import type { Law } from './law.js';

export const MAX_SOURCES = 10_000_000;
export const MAX_POPULATIONS = 256;

/** Sources that are alike. Lengths are in ticks, but for that of a train, which is in packets. */
export interface Population {
  count: number;
  /** The law of a burst or train. Renewal sources, which send single packets, have none. */
  on?: Law;
  /** The law of an OFF period, or of the gap from one packet to the next. */
  off: Law;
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
}

export function sourcesOf(populations: Population[]): number {
  return populations.reduce((sum, { count }) => sum + count, 0);
}

export function rateOf(populations: Population[]): number {
  return populations.reduce((sum, { count, rate }) => sum + count * rate, 0);
}

/** How an event's 62 bits are shared out: the tick above bit `shift`, and a packet's population in the lowest. */
export function eventLayout({ kind, populations }: LinkParameters): {
  shift: number;
  populationBits: number;
  maxSlice: number;
  /** A payload is kept in 2 bytes where a source fits 1 and there are at most eight sizes, each of which fits 2. */
  payloadBytes: number;
} {
  if (kind === 'runs') return { shift: 32, populationBits: 0, maxSlice: 2 ** 30, payloadBytes: 4 };
  const bitsFor = (count: number): number => 32 - Math.clz32(count - 1);
  const populationBits = bitsFor(populations.length);
  const shift = Math.max(2, populationBits + bitsFor(sourcesOf(populations)));
  const isNarrow =
    sourcesOf(populations) <= 2 ** 8 && populationBits <= 3 && populations.every(({ size }) => size < 2 ** 16);
  return { shift, populationBits, maxSlice: 2 ** Math.min(48, 62 - shift), payloadBytes: isNarrow ? 2 : 4 };
}
