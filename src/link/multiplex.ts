// Stage 2: the owner of a slice merges its lists through a heap, and runs the multiplexer from an empty queue.
import { type ByteSink, copyBytes } from '../bytes.js';
import type { SimulateInput, Span } from '../models/producer.js';
import type { LinkReport } from './hand-over.js';
import { EVENT_BYTES, kernel, type Resident } from './kernel.js';
import { ListReader } from './list.js';
import { RUNS_HEAD_BYTES } from './run-fixup.js';

/** A slice goes through the kernel in steps of about so many events, which stay in the cache… */
const STEP_EVENTS = 2 ** 15;
/** …unless the lists are so many that building their heap would take longer than emptying it. */
const STEP_EVENTS_PER_LIST = 2 ** 13;
const PADDING_BYTES = 7 * EVENT_BYTES;

/** The lists of a slice, or of a part of it, and how many events they have there. */
interface Merge {
  readers: ListReader[];
  part: Span;
  events: number;
}

/** Builds the heap over the lists' events up to the tick `to`, and gives their number. */
function buildHeap(readers: ListReader[], to: number): number {
  const bounds: number[] = [];
  let events = 0;
  const place = (count: number): number => {
    const address = kernel.allocate(count * EVENT_BYTES + PADDING_BYTES);
    bounds.push(address, address + count * EVENT_BYTES);
    events += count;
    return address;
  };
  for (const reader of readers) reader.readUpTo(to, place);
  const heap = kernel.allocate(kernel.call.heapBytes(bounds.length / 2));
  const table = kernel.allocate(4 * bounds.length);
  kernel.words(table, bounds.length).set(bounds);
  kernel.call.buildHeap(heap, table, bounds.length / 2);
  return events;
}

/** Calls `serve` until it has taken all the events off the heap, at most `STEP_EVENTS` at a time, which is whole blocks. */
function inSteps({ readers, part, events }: Merge, serve: (count: number) => void): void {
  const bottom = kernel.top;
  const steps = Math.ceil(events / Math.max(STEP_EVENTS, STEP_EVENTS_PER_LIST * readers.length));
  const ticks = Math.ceil((part.to - part.from) / steps);
  for (let step = 1; step <= steps; step++) {
    kernel.top = bottom;
    const count = buildHeap(readers, Math.min(part.from + step * ticks, part.to));
    for (let left = count; left > 0; left -= STEP_EVENTS) serve(Math.min(left, STEP_EVENTS));
  }
}

/** Writes the durations of the link's runs: busy, idle, …, busy, of which the first and the last may be 0. */
function serveBursts(merge: Merge, out: ByteSink): Span | undefined {
  const { busyUntil, multiplexBursts, toDurations } = kernel.call;
  const length = merge.part.to - merge.part.from;
  const chunk = kernel.allocate((STEP_EVENTS + 2) * EVENT_BYTES);
  out.reserve(RUNS_HEAD_BYTES + (merge.events + 2) * EVENT_BYTES).fill(0, 0, RUNS_HEAD_BYTES);
  out.length += RUNS_HEAD_BYTES;
  let idleUntil = 0;
  inSteps(merge, (count) => {
    const end = multiplexBursts(count, chunk);
    idleUntil = toDurations(chunk, end, idleUntil);
    out.append(kernel.bytes(chunk, end - chunk));
  });
  if (busyUntil() < length) {
    out.append(Uint32Array.of(busyUntil() - idleUntil, length - busyUntil()));
    idleUntil = length;
  }
  const [lastIdle] = new Uint32Array(out.buffer, out.length - 4, 1);
  out.append(Uint32Array.of(length - idleUntil));
  return idleUntil > 0 ? { from: idleUntil - lastIdle, to: idleUntil } : undefined;
}

/** Writes the packets' departures in seconds, and then their payloads. The slice begins at the tick `base`. */
function servePackets(resident: Resident, merge: Merge, base: number, out: ByteSink): void {
  const { shift, works, populationBits, payloadBytes, parameters } = resident;
  const { expectPackets, multiplexPackets } = kernel.call;
  const departures = kernel.allocate(STEP_EVENTS * EVENT_BYTES);
  const payloads = kernel.allocate((STEP_EVENTS + 1) * payloadBytes);
  const { buffer, length } = out.reserve(merge.events * (EVENT_BYTES + payloadBytes));
  const copyOut = (address: number, to: number, bytes: number): void =>
    copyBytes(kernel.bytes(address, bytes), new Uint8Array(buffer, out.length + to, bytes));
  const mask = 2 ** populationBits - 1;
  expectPackets(payloadBytes, BigInt(merge.part.from), BigInt(base), shift, works, mask, parameters.ticksPerSecond);
  let done = 0;
  inSteps(merge, (count) => {
    multiplexPackets(count, departures, payloads);
    copyOut(departures, done * EVENT_BYTES, count * EVENT_BYTES);
    copyOut(payloads, merge.events * EVENT_BYTES + done * payloadBytes, count * payloadBytes);
    done += count;
  });
  out.length += length;
}

export function multiplex(resident: Resident, { span, slice, lists }: SimulateInput, out: ByteSink): LinkReport {
  const { busyUntil, offeredWork } = kernel.call;
  const part = { from: span.from - slice.from, to: span.to - slice.from };
  const readers = lists.map((list) => new ListReader(resident, list, part));
  const merge = { readers, part, events: readers.reduce((sum, { count }) => sum + count, 0) };
  kernel.call.emptyLink();
  let lastIdle;
  if (resident.parameters.kind === 'runs') lastIdle = serveBursts(merge, out);
  else servePackets(resident, merge, slice.from, out);

  const length = span.to - span.from;
  const idle = Math.max(length, busyUntil()) - offeredWork();
  return { queue: Math.max(0, busyUntil() - length), idle, lastIdle };
}
