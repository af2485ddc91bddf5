// Stage 2: the owner of a slice merges its lists through a heap, and runs the multiplexer from an empty queue.
import type { ByteSink } from '../bytes.js';
import type { Span } from '../models/producer.js';
import type { LinkReport } from './hand-over.js';
import { EVENT_BYTES, kernel, type Resident } from './kernel.js';

/** Events are served this many at a time, so that the result is still in the cache when it is copied out. */
const CHUNK_EVENTS = 2 ** 15;
const PADDING_BYTES = 7 * EVENT_BYTES;

function buildHeap(lists: Uint8Array[]): void {
  const bounds = lists.flatMap((list) => {
    const address = kernel.put(list);
    kernel.top += PADDING_BYTES;
    return [address, address + list.length];
  });
  const heap = kernel.allocate(kernel.call.heapBytes(lists.length));
  kernel.call.buildHeap(heap, kernel.put(Uint32Array.from(bounds)), lists.length);
}

/** Writes the link's idle periods for runs, and the merged arrivals for packets. */
export function multiplex(resident: Resident, span: Span, lists: Uint8Array[], out: ByteSink): LinkReport {
  const { parameters, shift, works, populationBits } = resident;
  const { busyUntil, offeredWork, multiplexBursts, multiplexPackets } = kernel.call;
  const events = lists.reduce((bytes, list) => bytes + list.length, 0) / EVENT_BYTES;
  buildHeap(lists);
  const chunk = kernel.allocate(CHUNK_EVENTS * EVENT_BYTES);
  out.reserve((events + 1) * EVENT_BYTES);
  busyUntil.value = offeredWork.value = 0;
  for (let left = events; left > 0; left -= CHUNK_EVENTS) {
    const count = Math.min(left, CHUNK_EVENTS);
    const end =
      parameters.kind === 'runs'
        ? multiplexBursts(count, chunk)
        : multiplexPackets(count, chunk, shift, works, 2 ** populationBits - 1);
    out.append(kernel.bytes(chunk, end - chunk));
  }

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
