// Stage 2: the owner of a slice merges its lists through a heap, and runs the multiplexer from an empty queue.
import { OVERRUN_BYTES, TRAIN_RUN_FIELDS } from '../../../kernels/link/layout.js';
import type { ByteSink } from '../../base/bytes.js';
import type { MergeInput, Span } from '../producer.js';
import { windowsFor } from './event.js';
import { RUNS_HEAD_BYTES, TIME_BYTES } from './fixup.js';
import type { LinkSummary } from './hand-over.js';
import { kernel, type KernelContext } from './kernel.js';
import { readList } from './list.js';

/** A packet adds its departure. A burst adds at most an idle run and a busy one. */
const BYTES_PER_EVENT = 8;

/** Shows the kernel the span's lists, and returns no fewer than their events. */
function loadSpan(context: KernelContext, { span, slice, lists: packed }: MergeInput): number {
  const { resetLink, expectSpan, expectLists, measureSpan } = kernel.call;
  const { window, leaves } = windowsFor(context, packed.length);
  const ticks = slice.to - slice.from;
  const table = new Uint32Array(2 * packed.length);
  const trainRuns: number[] = [];
  packed.forEach((bytes, group) => {
    const list = readList(bytes, Math.ceil(ticks / window));
    table[2 * group] = kernel.read(list.offsets);
    table[2 * group + 1] = kernel.read(list.events);
    for (const run of list.trainRuns) trainRuns.push(...run);
  });
  resetLink();
  expectSpan(context.eventBytes, context.shift, window, ticks, span.from - slice.from, span.to - slice.from);
  expectLists(
    kernel.put(table),
    packed.length,
    leaves,
    kernel.put(new Float64Array(trainRuns)),
    trainRuns.length / TRAIN_RUN_FIELDS,
  );
  return measureSpan();
}

/** Appends the departures of the packets, or the durations of the runs up to the last idle one. */
function serve(events: number, arePackets: boolean, out: ByteSink): void {
  const { scratchBytes, serveSpan } = kernel.call;
  const scratch = kernel.allocate(scratchBytes());
  kernel.append(out, events * BYTES_PER_EVENT + OVERRUN_BYTES, (results) => serveSpan(arePackets, scratch, results));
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
  const most = loadSpan(context, input);
  out.reserve(RUNS_HEAD_BYTES + (most + 2) * BYTES_PER_EVENT).fill(0, 0, RUNS_HEAD_BYTES);
  out.length += RUNS_HEAD_BYTES;
  serve(most, false, out);
  const busyUntil = kernel.call.busyUntil();
  let idleUntil = kernel.call.idleUntil.value;
  if (busyUntil < length) {
    out.append(Uint32Array.of(busyUntil - idleUntil, length - busyUntil));
    idleUntil = length;
  }
  const [lastIdle] = new Uint32Array(out.buffer, out.offset + out.length - 4, 1);
  out.append(Uint32Array.of(length - idleUntil));
  return { ...linkSummary(span), lastIdle: idleUntil > 0 ? { from: idleUntil - lastIdle, to: idleUntil } : undefined };
}

/** Writes the packets' departures in seconds, and then their payloads. */
export function multiplexPackets(context: KernelContext, input: MergeInput, out: ByteSink): LinkSummary {
  const { shift, works, tableMask, payloadBytes, parameters } = context;
  const most = loadSpan(context, input);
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
  serve(most, true, out);
  out.append(kernel.bytes(payloads, ((out.length - before) / TIME_BYTES) * payloadBytes));
  return linkSummary(input.span);
}
