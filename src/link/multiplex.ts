// Stage 2: the owner of a slice merges its lists through a heap, and runs the multiplexer from an empty queue.
import type { ByteSink } from '../bytes.js';
import type { Span } from '../models/producer.js';
import type { LinkReport } from './hand-over.js';
import { EVENT_BYTES, kernel, type Resident } from './kernel.js';

const HEAP_BYTES_PER_LIST = 32;

function putList(list: Uint8Array): number {
  const address = kernel.put(list);
  // The closing word, and the one after it that the merge reads ahead.
  kernel.top += 2 * EVENT_BYTES;
  kernel.allocate(0);
  kernel.bytes(address + list.length, EVENT_BYTES).fill(0xff);
  return address;
}

/** Writes the link's idle periods for runs, and the merged arrivals for packets. */
export function multiplex(resident: Resident, span: Span, lists: Uint8Array[], out: ByteSink): LinkReport {
  const { parameters, shift, works, populationBits } = resident;
  const length = span.to - span.from;
  const count = lists.reduce((bytes, list) => bytes + list.length, 0) / EVENT_BYTES;
  const heads = kernel.put(Uint32Array.from(lists, putList));
  const heap = kernel.allocate(lists.length * HEAP_BYTES_PER_LIST);
  const result = kernel.allocate((count + 1) * EVENT_BYTES);
  let end =
    parameters.kind === 'runs'
      ? kernel.call.multiplexBursts(heads, lists.length, heap, count, result)
      : kernel.call.multiplexPackets(heads, lists.length, heap, count, result, shift, works, 2 ** populationBits - 1);

  const busyUntil = kernel.call.busyUntil.value;
  const report: LinkReport = {
    queue: Math.max(0, busyUntil - length),
    idle: Math.max(length, busyUntil) - kernel.call.offeredWork.value,
  };
  if (parameters.kind === 'runs' && report.idle > 0) {
    if (busyUntil < length) {
      kernel.words(end, 2).set([busyUntil, length]);
      end += EVENT_BYTES;
    }
    const [from, to] = kernel.words(end - EVENT_BYTES, 2);
    report.lastIdle = { from, to };
  }
  out.append(kernel.bytes(result, end - result));
  return report;
}
