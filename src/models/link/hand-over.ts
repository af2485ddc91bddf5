// The state that passes from each slice to the next, in a few steps of arithmetic on the main thread.
import type { HandOver, Span } from '../producer.js';

/** The result of serving a slice from an empty queue, in ticks. */
export interface LinkSummary {
  queue: number;
  idle: number;
  /** Runs: the last idle period, counted from the slice's start. */
  lastIdle?: Span;
}

/** The link's true state at the start of a slice. */
interface LinkState {
  queue: number;
  /** Runs: the state of the run that is open, and the tick at which it began. */
  state: number;
  since: number;
}

export interface InitialLinkState extends LinkState {
  /** The slice's idle time after its fixup. */
  idleLeft: number;
  /** The ticks of work that arrive in the slice. */
  work: number;
}

/**
 * The paper assumes that a fixup ends within its slice. With heavy tails it does not, but what is left of the
 * incoming queue once it has filled all the idle time simply joins the outgoing one.
 */
function nextState(initial: InitialLinkState, { from, to }: Span, { queue, idle, lastIdle }: LinkSummary): LinkState {
  const { idleLeft } = initial;
  const withRun = (state: number, since: number): LinkState => ({
    queue: queue + Math.max(0, initial.queue - idle),
    state,
    since: since === from && state === initial.state ? initial.since : since,
  });
  if (!lastIdle || idleLeft === 0) return withRun(1, from);
  if (from + lastIdle.to < to) return withRun(1, from + lastIdle.to);
  return withRun(0, from + Math.max(lastIdle.from, lastIdle.to - idleLeft));
}

export function linkHandOver(kind: 'runs' | 'packets', saved?: Float64Array): HandOver<LinkSummary, InitialLinkState> {
  const [queue, state, since] = saved ?? [0, 0, 0];
  let current: LinkState = { queue, state, since };
  return {
    next(span, summary) {
      const work = span.to - span.from - summary.idle + summary.queue;
      const initial = { ...current, idleLeft: Math.max(0, summary.idle - current.queue), work };
      current = nextState(initial, span, summary);
      // A slice delivers the packets that arrive in it, whenever they depart, so a queue is never more than a number.
      const covers = kind === 'packets' ? { from: span.from + initial.queue, to: span.to + current.queue } : span;
      return { initial, covers };
    },
    save: () => Float64Array.of(current.queue, current.state, current.since),
  };
}
