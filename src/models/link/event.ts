// Chooses the layout of a trace's events. kernels/link/layout.ts says what an event is.
import {
  LONG_BURST_SHIFT,
  LONG_EVENT_BYTES,
  SHORT_BURST_SHIFT,
  SHORT_EVENT_BYTES,
} from '../../../kernels/link/layout.js';
import { type LinkParameters, type Population, rateOf, sourcesOf } from './population.js';

export interface EventLayout {
  eventBytes: number;
  /** The lowest bit of the tick. */
  shift: number;
  /** The number of low bits that hold a packet's population. Narrow payloads have none. */
  populationBits: number;
  /** 1, which is narrow, if there are at most 256 sources and all sizes are below 65,536 bytes. Otherwise 4. */
  payloadBytes: number;
  maxSlice: number;
}

const BURSTS = { populationBits: 0, payloadBytes: 4, maxSlice: 2 ** 30 };
const SHORT_BURSTS = { ...BURSTS, eventBytes: SHORT_EVENT_BYTES, shift: SHORT_BURST_SHIFT };
const LONG_BURSTS = { ...BURSTS, eventBytes: LONG_EVENT_BYTES, shift: LONG_BURST_SHIFT };

/** A short event's tick has a small range. Short events are used only if that range holds this many events, in all and per source. */
const MIN_SHORT_EVENTS = { runs: 2 ** 17, packets: 2 ** 12 };
const MIN_EVENTS_PER_SOURCE = 2;

function ticksCountedBy({ eventBytes, shift }: EventLayout): number {
  return 2 ** (8 * eventBytes - shift);
}

function packetLayout(populations: Population[]): EventLayout {
  const sources = sourcesOf(populations);
  const bitsFor = (count: number): number => 32 - Math.clz32(count - 1);
  const isNarrow = sources <= 2 ** 8 && populations.every(({ size }) => size < 2 ** 16);
  const populationBits = isNarrow ? 0 : bitsFor(populations.length);
  const shift = Math.max(2, populationBits + bitsFor(sources));
  const maxSlice = 2 ** Math.min(48, 62 - shift);
  return { eventBytes: LONG_EVENT_BYTES, shift, populationBits, payloadBytes: isNarrow ? 1 : 4, maxSlice };
}

export function eventLayout({ kind, populations }: LinkParameters): EventLayout {
  const long = kind === 'runs' ? LONG_BURSTS : packetLayout(populations);
  const short = kind === 'runs' ? SHORT_BURSTS : { ...long, eventBytes: SHORT_EVENT_BYTES };
  const events = rateOf(populations) * ticksCountedBy(short);
  return events >= Math.max(MIN_SHORT_EVENTS[kind], MIN_EVENTS_PER_SOURCE * sourcesOf(populations)) ? short : long;
}

// A slice is merged in windows, whose events stay in the cache. A short event's tick can count through one.

/** About this many events are sorted at once… */
const WINDOW_EVENTS = 16384;
/** …unless that would leave so few for each source that visiting the sources takes longer than the events. */
const EVENTS_PER_SOURCE = 4;
/**
 * Each level of the heap costs a pass over the events, and sorting costs the same for one group or for many. So beyond
 * this many leaves neighbouring groups share one, as long as its window stays small.
 */
const FEW_LEAVES = 2;

/** The length of a window in ticks, for sources that together send `rate` events a tick. */
export function windowFor(sources: number, rate: number): number {
  return 2 ** Math.max(0, Math.round(Math.log2(Math.max(WINDOW_EVENTS, EVENTS_PER_SOURCE * sources) / rate)));
}

/** The leaves of the heap, and the ticks in a window. All groups of a trace use the same. */
export function windowsFor(
  context: EventLayout & { parameters: LinkParameters },
  groups: number,
): { leaves: number; window: number } {
  const { populations } = context.parameters;
  const [sources, rate] = [sourcesOf(populations), rateOf(populations)];
  const leaves = Math.min(groups, Math.max(FEW_LEAVES, Math.ceil((EVENTS_PER_SOURCE * sources) / WINDOW_EVENTS)));
  return {
    leaves,
    window: Math.min(ticksCountedBy(context), context.maxSlice, windowFor(sources / leaves, rate / leaves)),
  };
}
