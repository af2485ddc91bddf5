// The packets of flows that each send at a constant rate, in the order of time. All times here are in nanoseconds.
import {
  END_PACKET,
  FLOW_DOUBLES,
  LAST_PACKET,
  LAST_SIZE,
  NEXT_PACKET,
  SOURCE,
  START,
} from '../../../kernels/flows/layout.js';
import { LONG_EVENT_BYTES, OVERRUN_BYTES } from '../../../kernels/link/layout.js';
import { windowFor } from '../link/event.js';
import type { Span } from '../producer.js';
import type { Flow } from './arrivals.js';
import { kernel, resetKernel } from './kernel.js';

/** The bits of an event that are left for a time and a payload. */
const EVENT_BITS = 62;

export interface FlowPackets {
  /** In seconds. */
  time: Float64Array;
  size: Uint32Array;
  source: Uint32Array;
  /** Each packet's index in the list of flows. */
  flow: Uint32Array;
  bytes: number;
}

/** How many of a flow's `count` packets are sent before `time`. The steps mend the rounding of the division. */
function packetsBefore(time: number, start: number, spacing: number, count: number): number {
  let packets = Math.min(count, Math.max(0, Math.ceil((time - start) / spacing)));
  while (packets > 0 && Math.floor(start + (packets - 1) * spacing) >= time) packets--;
  while (packets < count && Math.floor(start + packets * spacing) < time) packets++;
  return packets;
}

/** Writes the flows' records, and returns the packets and bytes that they send in the span. */
function describeFlows(
  flows: Flow[],
  span: Span,
  packetSize: number,
  spacing: number,
  records: Float64Array,
): { packets: number; bytes: number } {
  let [packets, bytes] = [0, 0];
  flows.forEach(({ start, size, source }, index) => {
    const count = Math.ceil(size / packetSize);
    const first = packetsBefore(span.from, start, spacing, count);
    const end = packetsBefore(span.to, start, spacing, count);
    const at = index * FLOW_DOUBLES;
    records[at + START] = start;
    records[at + NEXT_PACKET] = first;
    records[at + END_PACKET] = end;
    records[at + LAST_PACKET] = count - 1;
    records[at + LAST_SIZE] = size - (count - 1) * packetSize;
    records[at + SOURCE] = source;
    packets += end - first;
    bytes += Math.min(size, end * packetSize) - Math.min(size, first * packetSize);
  });
  return { packets, bytes };
}

/** `flows` are in the order of their starts. The result is valid until the kernel is used again. */
export function packetsOf(flows: Flow[], span: Span, packetSize: number, spacing: number): FlowPackets {
  const { useFlows, emitWindow, activeEnd, writePackets } = kernel.call;
  resetKernel();
  const records = kernel.allocate(8 * FLOW_DOUBLES * flows.length);
  const { packets, bytes } = describeFlows(
    flows,
    span,
    packetSize,
    spacing,
    kernel.doubles(records, FLOW_DOUBLES * flows.length),
  );
  const [times, sizes, sources, indexes] = [8, 4, 4, 4].map((width) => kernel.allocate(width * packets));
  const active = kernel.allocate(4 * flows.length);
  // A window may hold all the packets, and the sort needs as much again. Pages that are not touched cost nothing.
  const events = kernel.allocate(2 * LONG_EVENT_BYTES * packets + OVERRUN_BYTES);
  const activeList = kernel.words(active, flows.length);

  const payloadBits = Math.max(2, 33 - Math.clz32(flows.length));
  const length = span.to - span.from;
  const underWay = flows.filter(({ start }) => start < span.from).length;
  const window = Math.min(
    windowFor(underWay, packets / length),
    2 ** (EVENT_BITS - payloadBits),
    2 ** Math.ceil(Math.log2(length)),
  );
  useFlows(records, spacing, payloadBits);
  for (let from = span.from, done = 0, next = 0, activeCount = 0; done < packets; from += window) {
    for (; next < flows.length && flows[next].start < from + window; next++) activeList[activeCount++] = next;
    const end = emitWindow(active, active + 4 * activeCount, from, from + window, events);
    activeCount = (activeEnd.value - active) / 4;
    writePackets(
      events,
      end,
      Math.log2(window),
      from,
      packetSize,
      times + 8 * done,
      sizes + 4 * done,
      sources + 4 * done,
      indexes + 4 * done,
    );
    done += (end - events) / LONG_EVENT_BYTES;
  }
  const [size, source, flow] = [sizes, sources, indexes].map((address) => kernel.words(address, packets));
  return { time: kernel.doubles(times, packets), size, source, flow, bytes };
}
