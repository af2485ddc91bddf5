// Packets as a list of their flows, in the order in which those begin.
import { invalidOption } from '../base/errors.js';
import { firstAtLeast } from '../base/numeric/search.js';
import { sumOf } from '../base/numeric/sum.js';
import { figure } from '../base/text.js';
import type { ArrivalSpec } from './arrival-spec.js';
import { timeOfSample } from './bins.js';
import { FLOW_LIST_MARKS, FlowRecords } from './flows.js';
import type { TraceInfo } from './info.js';
import type { PacketSource } from './packet-source.js';
import type { FlowsSlice, PacketsSlice } from './slice.js';

/** The first flow may be the last to end, so the whole list is held. */
const MAX_FLOWS = 2 ** 22;
const FLOWS_PER_BLOCK = 2 ** 16;
const PACKETS_PER_PIECE = 2 ** 18;
const FIELDS = ['flow', 'start', 'end', 'src', 'dst', 'bytes', 'packets', 'protocol', 'sport', 'dport'] as const;

/** Takes packets that have flows, in the order of time. */
class FlowList {
  private readonly columns = Object.fromEntries(FIELDS.map((name) => [name, [] as number[]]));
  private readonly records = new FlowRecords((record) => {
    for (const name of FIELDS) this.columns[name].push(record[name]);
    if (this.columns.flow.length <= MAX_FLOWS) return;
    throw invalidOption(`a list holds up to ${figure(MAX_FLOWS)} flows, and this trace has more: take a part of it`);
  });

  add(packets: PacketsSlice): void {
    this.records.addPackets(packets);
  }

  /** `host` gives the number under which a host is listed. It is called in the list's order. */
  finish(from: number, host = (given: number): number => given): FlowsSlice {
    this.records.end();
    const { flow, start, end, src, dst, bytes, ...others } = this.columns;
    const order = [...start.keys()].sort((a, b) => start[a] - start[b] || flow[a] - flow[b]);
    const sorted = (column: number[]): Float64Array => Float64Array.from(order, (row) => column[row]);
    const [source, destination] = [new Uint32Array(order.length), new Uint32Array(order.length)];
    order.forEach((row, at) => ([source[at], destination[at]] = [host(src[row]), host(dst[row])]));
    const duration = end.map((time, row) => Math.round(1e9 * (time - start[row])) / 1e9);
    const marks = Object.entries({ duration, ...others }).map(([name, column]) => [name, sorted(column)]);
    const [time, size] = [sorted(start), sorted(bytes)];
    return { kind: 'flows', start: from, time, source, destination, size, marks: Object.fromEntries(marks) };
  }
}

/** Views of the rows from `from` up to `to`. */
function cutFlows(flows: FlowsSlice, from: number, to: number, start = flows.time[from]): FlowsSlice {
  const { time, source, destination, size, marks = {} } = flows;
  return {
    kind: 'flows',
    start,
    time: time.subarray(from, to),
    source: source.subarray(from, to),
    destination: destination.subarray(from, to),
    size: size.subarray(from, to),
    marks: Object.fromEntries(Object.entries(marks).map(([name, column]) => [name, column.subarray(from, to)])),
  };
}

/** The flows of a capture. Its hosts are numbered as they appear. */
export async function listFlows(
  packets: AsyncIterable<PacketsSlice>,
  { start, epoch }: TraceInfo,
): Promise<{ info: TraceInfo<'flows'>; blocks: FlowsSlice[] }> {
  const list = new FlowList();
  for await (const block of packets) list.add(block);
  const hosts = new Map<number, number>();
  const flows = list.finish(start, (host) => hosts.get(host) ?? hosts.set(host, hosts.size).size - 1);
  const blocks = Array.from({ length: Math.ceil(flows.time.length / FLOWS_PER_BLOCK) }, (_, block) =>
    cutFlows(flows, block * FLOWS_PER_BLOCK, (block + 1) * FLOWS_PER_BLOCK),
  );
  return { info: { kind: 'flows', start, epoch, hosts: hosts.size, marks: FLOW_LIST_MARKS }, blocks };
}

/** Returns the flows of a twin that begin from `from` up to `to`, which are in bins. Each is whole, even if it ends later. */
export function flowsBySource(twin: PacketSource, spec: ArrivalSpec): (from: number, to: number) => FlowsSlice {
  const [interval, stretch] = [spec.interval, spec.twin?.stretch as number];
  let held: { first: number; end: number; flows: FlowsSlice } | undefined;
  function list(first: number, end: number): FlowsSlice {
    const flows = new FlowList();
    const step = Math.ceil(((end - first) * PACKETS_PER_PIECE) / (1 + sumOf(twin.counts(first, end))));
    for (let bin = first; bin < end; bin += step) flows.add(twin.packets(bin, Math.min(end, bin + step), interval));
    return flows.finish(0);
  }
  return (from, to) => {
    const [first, end] = [
      stretch * Math.floor(from / stretch),
      stretch * (Math.floor(Math.ceil(to - 1) / stretch) + 1),
    ];
    if (!held || first < held.first || end > held.end) held = { first, end, flows: list(first, end) };
    const { flows } = held;
    const [start, stop] = [from, to].map((position) => timeOfSample(position, interval));
    return cutFlows(flows, firstAtLeast(flows.time, start), firstAtLeast(flows.time, stop), start);
  };
}
