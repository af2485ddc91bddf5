// A slice is merged in windows, whose events stay in the cache. A short event's tick can count through one.
import { type EventLayout, ticksCountedBy } from './event.js';
import { type LinkParameters, rateOf, sourcesOf } from './population.js';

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
