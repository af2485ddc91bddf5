// Packets as a list of their flows, in the order in which those begin.
import { invalidOption } from '../base/errors.js';
import { figure } from '../base/text.js';
import { type FlowRecord, FlowRecords } from './flows.js';
import type { MarkInfo, TraceInfo } from './info.js';
import type { FlowsSlice, PacketsSlice } from './slice.js';

/** The first flow may be the last to end, so the whole list is held. */
const MAX_FLOWS = 2 ** 23;
const FLOWS_PER_BLOCK = 2 ** 16;

const MARKS = ['duration', 'packets', 'protocol', 'sport', 'dport'] as const;
/** The further columns of such a list. */
export const FLOW_LIST_MARKS: MarkInfo[] = MARKS.map((name) => ({ name, type: 'number' }));

/** `host` gives the number that is written for a record's `src` or `dst`. */
export function flowsSlice(records: FlowRecord[], start: number, host = (given: number): number => given): FlowsSlice {
  const column = (of: (record: FlowRecord) => number): Float64Array => Float64Array.from(records, of);
  const marks = MARKS.map((name) => [
    name,
    column((record) => (name === 'duration' ? Math.round(1e9 * (record.end - record.start)) / 1e9 : record[name])),
  ]);
  return {
    kind: 'flows',
    start,
    time: column((record) => record.start),
    source: Uint32Array.from(records, ({ src }) => host(src)),
    destination: Uint32Array.from(records, ({ dst }) => host(dst)),
    size: column(({ bytes }) => bytes),
    marks: Object.fromEntries(marks),
  };
}

/** `packets` are in the order of time, and have flows. Hosts are numbered as they appear. */
export async function listFlows(
  packets: AsyncIterable<PacketsSlice>,
  { start, epoch }: TraceInfo,
): Promise<{ info: TraceInfo<'flows'>; blocks: Iterable<FlowsSlice> }> {
  const list: FlowRecord[] = [];
  const records = new FlowRecords((record) => {
    if (list.push(record) <= MAX_FLOWS) return;
    throw invalidOption(`a list holds up to ${figure(MAX_FLOWS)} flows: \`where\`, \`from\` and \`to\` keep fewer`);
  });
  for await (const block of packets) records.addPackets(block);
  records.end();
  list.sort((a, b) => a.start - b.start || a.flow - b.flow);
  const hosts = new Map<number, number>();
  for (const { src, dst } of list) for (const host of [src, dst]) hosts.set(host, hosts.get(host) ?? hosts.size);
  function* blocks(): Generator<FlowsSlice> {
    for (let first = 0; first < list.length; first += FLOWS_PER_BLOCK) {
      yield flowsSlice(
        list.slice(first, first + FLOWS_PER_BLOCK),
        list[first].start,
        (host) => hosts.get(host) as number,
      );
    }
  }
  return { info: { kind: 'flows', start, epoch, hosts: hosts.size, marks: FLOW_LIST_MARKS }, blocks: blocks() };
}
