// Stage 2: the owner of a slice merges its lists through a heap, and runs the multiplexer from an empty queue.
import type { Span, MergeInput } from '../producer.js';
import type { LinkSummary } from './hand-over.js';
import { kernel, type KernelContext } from './kernel.js';
import { WindowHeaps } from './window-heaps.js';
import type { ByteSink } from '../../base/bytes.js';
import { RUNS_HEAD_BYTES, TIME_BYTES } from './fixup.js';
import { OVERRUN_BYTES } from '../../../kernels/link/layout.js';

/** The most events that the link serves in one call. They are whole blocks of the heap, and fit the cache. */
const STEP_EVENTS = 2 ** 15;

/** Calls `serve` until it has taken every window's events off the heap. */
function serveInSteps(heaps: WindowHeaps, serve: (count: number, origin: number) => void): void {
  heaps.forEach((events, origin) => {
    for (; events > 0; events -= STEP_EVENTS) serve(Math.min(events, STEP_EVENTS), origin);
  });
}

/** The link's queue and idle time, once it has served all that arrives in the span. */
function linkSummary({ from, to }: Span): LinkSummary {
  const { busyUntil, offeredWork } = kernel.call;
  return { queue: Math.max(0, busyUntil() - (to - from)), idle: Math.max(to - from, busyUntil()) - offeredWork() };
}

// Stage 2 for runs. It writes the durations of the link's runs: busy, idle, …, busy, of which the first and the last may be 0.

/** A burst adds at most an idle run and a busy one. */
const BYTES_PER_BURST = 8;

/** Returns the tick at which a burst last found the link idle, or 0 if none did. */
function serveWindows({ eventBytes }: KernelContext, heaps: WindowHeaps, out: ByteSink): number {
  const { multiplexBursts, toDurations } = kernel.call;
  const chunk = kernel.allocate((STEP_EVENTS + 2) * BYTES_PER_BURST);
  let idleUntil = 0;
  serveInSteps(heaps, (count, origin) => {
    const end = multiplexBursts(eventBytes, count, origin, chunk);
    idleUntil = origin + toDurations(chunk, end, idleUntil - origin);
    out.append(kernel.bytes(chunk, end - chunk));
  });
  return idleUntil;
}

export function multiplexRuns(context: KernelContext, input: MergeInput, out: ByteSink): LinkSummary {
  const { resetLink, busyUntil } = kernel.call;
  const { span } = input;
  const length = span.to - span.from;
  const heaps = new WindowHeaps(context, input);
  out.reserve(RUNS_HEAD_BYTES + (heaps.maxEvents + 2) * BYTES_PER_BURST).fill(0, 0, RUNS_HEAD_BYTES);
  out.length += RUNS_HEAD_BYTES;
  resetLink();
  let idleUntil = serveWindows(context, heaps, out);
  if (busyUntil() < length) {
    out.append(Uint32Array.of(busyUntil() - idleUntil, length - busyUntil()));
    idleUntil = length;
  }
  const [lastIdle] = new Uint32Array(out.buffer, out.length - 4, 1);
  out.append(Uint32Array.of(length - idleUntil));
  return { ...linkSummary(span), lastIdle: idleUntil > 0 ? { from: idleUntil - lastIdle, to: idleUntil } : undefined };
}

// Stage 2 for packets. It writes their departures in seconds, and then their payloads.

export function multiplexPackets(context: KernelContext, input: MergeInput, out: ByteSink): LinkSummary {
  const { resetLink, expectPackets, multiplexPackets } = kernel.call;
  const { eventBytes, shift, works, tableMask, payloadBytes, parameters } = context;
  const heaps = new WindowHeaps(context, input);
  const departures = kernel.allocate(STEP_EVENTS * TIME_BYTES);
  const payloads = kernel.allocate(heaps.maxEvents * payloadBytes + OVERRUN_BYTES);
  out.reserve(heaps.maxEvents * (TIME_BYTES + payloadBytes));

  resetLink();
  expectPackets(payloadBytes, input.span.from, shift, works, tableMask, parameters.ticksPerSecond);
  let done = 0;
  serveInSteps(heaps, (count, origin) => {
    multiplexPackets(eventBytes, count, origin, departures, payloads + done * payloadBytes);
    out.append(kernel.bytes(departures, count * TIME_BYTES));
    done += count;
  });
  out.append(kernel.bytes(payloads, done * payloadBytes));
  return linkSummary(input.span);
}
