// Stage 2: the owner of a slice merges its lists through a heap, and runs the multiplexer from an empty queue.
// This is what runs and packets have in common.
import type { Span } from '../producer.js';
import type { LinkSummary } from './hand-over.js';
import { kernel } from './kernel.js';
import type { WindowHeaps } from './window-heaps.js';

/** The most events that the link serves in one call. They are whole blocks of the heap, and fit the cache. */
export const STEP_EVENTS = 2 ** 15;

/** Calls `serve` until it has taken every window's events off the heap. */
export function serveInSteps(heaps: WindowHeaps, serve: (count: number, origin: number) => void): void {
  heaps.forEach((events, origin) => {
    for (; events > 0; events -= STEP_EVENTS) serve(Math.min(events, STEP_EVENTS), origin);
  });
}

/** The link's queue and idle time, once it has served all that arrives in the span. */
export function linkSummary({ from, to }: Span): LinkSummary {
  const { busyUntil, offeredWork } = kernel.call;
  return { queue: Math.max(0, busyUntil() - (to - from)), idle: Math.max(to - from, busyUntil()) - offeredWork() };
}
