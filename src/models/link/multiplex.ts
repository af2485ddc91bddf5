// Stage 2: the owner of a slice merges its lists through a heap, and runs the multiplexer from an empty queue.
import { LIST_BYTES, OVERRUN_BYTES } from '../../../kernels/link/layout.js';
import type { ByteSink } from '../../base/bytes.js';
import { sumOf } from '../../base/numeric/sum.js';
import type { MergeInput, Span } from '../producer.js';
import { windowsFor } from './event.js';
import { RUNS_HEAD_BYTES, TIME_BYTES } from './fixup.js';
import type { LinkSummary } from './hand-over.js';
import { kernel, type KernelContext } from './kernel.js';
import { type List, readList } from './list.js';

/** Windows go through the kernel in batches of about this many events, which stay in the cache. */
const BATCH_EVENTS = 2 ** 15;
/** A packet adds its departure. A burst adds at most an idle run and a busy one. */
const BYTES_PER_EVENT = 8;

/** A span's windows, ready for the kernel to merge. */
interface Windows {
  lists: List[];
  /** The index of the first in the slice, and no fewer than the events of each. */
  first: number;
  events: Uint32Array;
  /** The addresses of the lists' records, and of the kernel's scratch memory. */
  table: number;
  scratch: number;
}

function loadWindows(context: KernelContext, { span, slice, lists: packed }: MergeInput): Windows {
  const { expectSpan, expectLists, measureWindows, resetLink } = kernel.call;
  const { window, leaves } = windowsFor(context, packed.length);
  const [ticks, from, to] = [slice.to - slice.from, span.from - slice.from, span.to - slice.from];
  const [first, end] = [Math.floor(from / window), Math.ceil(to / window)];
  const lists = packed.map((list) => readList(list, Math.ceil(ticks / window)));
  const trainRuns = lists.flatMap((list) => list.trainRuns);
  const table = kernel.put(Uint32Array.from(lists.flatMap(({ offsets }) => [kernel.put(offsets), 0])));
  resetLink();
  expectSpan(context.eventBytes, context.shift, window, ticks, from, to);
  expectLists(table, lists.length, leaves, kernel.put(Float64Array.from(trainRuns.flat())), trainRuns.length);
  const counts = kernel.allocate(4 * (end - first));
  const scratch = kernel.allocate(measureWindows(first, end, counts));
  return { lists, first, events: kernel.words(counts, end - first).slice(), table, scratch };
}

/** Copies the events of these windows into the kernel. */
function loadEvents({ lists, table }: Windows, from: number, to: number): void {
  for (let group = 0; group < lists.length; group++) {
    const { offsets, events } = lists[group];
    const address = kernel.put(events.subarray(offsets[from], offsets[to]));
    // It may wrap below 0, as the kernel's sum with an offset then wraps back.
    kernel.words(table + group * LIST_BYTES, 2)[1] = address - offsets[from];
  }
}

/** Appends the departures of the packets, or the durations of the runs up to the last idle one. */
function serve(windows: Windows, arePackets: boolean, out: ByteSink): void {
  const { first, events, scratch } = windows;
  const bottom = kernel.top;
  for (let from = 0, to = 0; from < events.length; from = to) {
    let count = 0;
    while (to < events.length && count < BATCH_EVENTS) count += events[to++];
    kernel.top = bottom;
    const results = kernel.allocate(count * BYTES_PER_EVENT + OVERRUN_BYTES);
    loadEvents(windows, first + from, first + to);
    const end = kernel.call.serveWindows(first + from, first + to, arePackets, scratch, results);
    out.append(kernel.bytes(results, end - results));
  }
}

/** The link's queue and idle time, once it has served all that arrives in the span. */
function linkSummary({ from, to }: Span): LinkSummary {
  const { busyUntil, offeredWork } = kernel.call;
  return { queue: Math.max(0, busyUntil() - (to - from)), idle: Math.max(to - from, busyUntil()) - offeredWork() };
}

/** Writes the durations of the link's runs: busy, idle, …, busy, of which the first and the last may be 0. */
export function multiplexRuns(context: KernelContext, input: MergeInput, out: ByteSink): LinkSummary {
  const { span } = input;
  const length = span.to - span.from;
  const windows = loadWindows(context, input);
  out.reserve(RUNS_HEAD_BYTES + (sumOf(windows.events) + 2) * BYTES_PER_EVENT).fill(0, 0, RUNS_HEAD_BYTES);
  out.length += RUNS_HEAD_BYTES;
  serve(windows, false, out);
  const busyUntil = kernel.call.busyUntil();
  let idleUntil = kernel.call.idleUntil.value;
  if (busyUntil < length) {
    out.append(Uint32Array.of(busyUntil - idleUntil, length - busyUntil));
    idleUntil = length;
  }
  const [lastIdle] = new Uint32Array(out.buffer, out.length - 4, 1);
  out.append(Uint32Array.of(length - idleUntil));
  return { ...linkSummary(span), lastIdle: idleUntil > 0 ? { from: idleUntil - lastIdle, to: idleUntil } : undefined };
}

/** Writes the packets' departures in seconds, and then their payloads. */
export function multiplexPackets(context: KernelContext, input: MergeInput, out: ByteSink): LinkSummary {
  const { shift, works, tableMask, payloadBytes, parameters } = context;
  const windows = loadWindows(context, input);
  const most = sumOf(windows.events);
  const payloads = kernel.allocate(most * payloadBytes + OVERRUN_BYTES);
  out.reserve(most * (TIME_BYTES + payloadBytes));
  kernel.call.expectPackets(
    payloads,
    payloadBytes,
    input.span.from,
    shift,
    works,
    tableMask,
    parameters.ticksPerSecond,
  );
  const before = out.length;
  serve(windows, true, out);
  out.append(kernel.bytes(payloads, ((out.length - before) / TIME_BYTES) * payloadBytes));
  return linkSummary(input.span);
}
