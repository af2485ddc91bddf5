// The state that passes from each slice to the next, in a few steps of arithmetic on the main thread.
import type { Relay } from '../models/model.js';
import type { Span } from '../models/producer.js';

/** A slice as it came out from an empty queue. All is in ticks. */
export interface LinkReport {
  queue: number;
  idle: number;
  /** Runs: the last idle period, counted from the slice's start. */
  lastIdle?: Span;
}

/** The truth at a slice's start. */
interface LinkState {
  queue: number;
  /** Runs: the state of the run that is open, and the tick at which it began. */
  state: number;
  since: number;
}

export interface LinkCarry extends LinkState {
  /** The slice's idle time after its fixup. */
  idleLeft: number;
  /** The ticks of work that arrive in the slice. */
  work: number;
}

/**
 * The paper takes it that a fixup ends within its slice. With heavy tails it does not, but what is left of the
 * incoming queue once it has filled all the idle time simply joins the outgoing one.
 */
function nextState(carry: LinkCarry, { from, to }: Span, { queue, idle, lastIdle }: LinkReport): LinkState {
  const { idleLeft } = carry;
  const next = (state: number, since: number): LinkState => ({
    queue: queue + Math.max(0, carry.queue - idle),
    state,
    since: since === from && state === carry.state ? carry.since : since,
  });
  if (!lastIdle || idleLeft === 0) return next(1, from);
  if (from + lastIdle.to < to) return next(1, from + lastIdle.to);
  return next(0, from + Math.max(lastIdle.from, lastIdle.to - idleLeft));
}

export function linkRelay(kind: 'runs' | 'packets'): Relay<LinkReport, LinkCarry> {
  let current: LinkState = { queue: 0, state: 0, since: 0 };
  return {
    handOver(span, report) {
      const work = span.to - span.from - report.idle + report.queue;
      const carry = { ...current, idleLeft: Math.max(0, report.idle - current.queue), work };
      current = nextState(carry, span, report);
      // A slice delivers the packets that arrive in it, whenever they depart, so a queue is never more than a number.
      const covers = kind === 'packets' ? { from: span.from + carry.queue, to: span.to + current.queue } : span;
      return { carry, covers };
    },
  };
}
