// Stage 2: the owner of a slice merges its lists through a heap, and runs the multiplexer from an empty queue.
import { type ByteSink, copyBytes } from '../bytes.js';
import type { SimulateInput, Span } from '../models/producer.js';
import type { LinkReport } from './hand-over.js';
import { EVENT_BYTES, kernel, type Resident } from './kernel.js';
import { unfold } from './long-trains.js';

/** Events are served this many at a time, so that the result is still in the cache when it is copied out. */
const CHUNK_EVENTS = 2 ** 15;
const PADDING_BYTES = 7 * EVENT_BYTES;

/** Builds the heap over the events that the lists have in `part` of their slice, and gives their number. */
function buildHeap({ parameters, shift }: Resident, lists: Uint8Array[], part: Span): number {
  const bounds: number[] = [];
  let events = 0;
  const place = (count: number): number => {
    const address = kernel.allocate(count * EVENT_BYTES + PADDING_BYTES);
    bounds.push(address, address + count * EVENT_BYTES);
    events += count;
    return address;
  };
  for (const list of lists) {
    if (parameters.kind === 'runs') kernel.putAt(place(list.length / EVENT_BYTES), list);
    else unfold(list, part, shift, place);
  }
  const heap = kernel.allocate(kernel.call.heapBytes(bounds.length / 2));
  kernel.call.buildHeap(heap, kernel.put(Uint32Array.from(bounds)), bounds.length / 2);
  return events;
}

/** Writes the link's idle periods. */
function serveBursts(events: number, out: ByteSink): void {
  const chunk = kernel.allocate(CHUNK_EVENTS * EVENT_BYTES);
  out.reserve((events + 1) * EVENT_BYTES);
  for (let done = 0; done < events; done += CHUNK_EVENTS) {
    const end = kernel.call.multiplexBursts(Math.min(events - done, CHUNK_EVENTS), chunk);
    out.append(kernel.bytes(chunk, end - chunk));
  }
}

/** Writes the packets' departures, and then their payloads. */
function servePackets(
  { shift, works, populationBits, payloadBytes }: Resident,
  events: number,
  from: number,
  out: ByteSink,
): void {
  const [departures, payloads] = [EVENT_BYTES, payloadBytes].map((bytes) =>
    kernel.allocate((CHUNK_EVENTS + 1) * bytes),
  );
  const columns = out.reserve(events * (EVENT_BYTES + payloadBytes));
  out.length += columns.length;
  for (let done = 0; done < events; done += CHUNK_EVENTS) {
    const count = Math.min(events - done, CHUNK_EVENTS);
    kernel.call.multiplexPackets(
      count,
      departures,
      payloads,
      payloadBytes,
      BigInt(from),
      shift,
      works,
      2 ** populationBits - 1,
    );
    copyBytes(kernel.bytes(departures, count * EVENT_BYTES), columns.subarray(done * EVENT_BYTES));
    copyBytes(
      kernel.bytes(payloads, count * payloadBytes),
      columns.subarray(events * EVENT_BYTES + done * payloadBytes),
    );
  }
}

export function multiplex(resident: Resident, { span, slice, lists }: SimulateInput, out: ByteSink): LinkReport {
  const { parameters } = resident;
  const { busyUntil, offeredWork } = kernel.call;
  const part = { from: span.from - slice.from, to: span.to - slice.from };
  const events = buildHeap(resident, lists, part);
  busyUntil.value = offeredWork.value = 0;
  if (parameters.kind === 'runs') serveBursts(events, out);
  else servePackets(resident, events, part.from, out);

  const length = span.to - span.from;
  const report: LinkReport = {
    queue: Math.max(0, busyUntil.value - length),
    idle: Math.max(length, busyUntil.value) - offeredWork.value,
  };
  if (parameters.kind === 'runs' && report.idle > 0) {
    if (busyUntil.value < length) out.append(Uint32Array.of(busyUntil.value, length));
    const [from, to] = new Uint32Array(out.buffer, out.length - EVENT_BYTES, 2);
    report.lastIdle = { from, to };
  }
  return report;
}
