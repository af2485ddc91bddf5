// Flow records as packets: each flow's packets are spaced evenly over its length, and share its bytes.
import { counted, figure } from '../../base/text.js';
import type { PacketsSlice } from '../../trace/slice.js';
import type { PacketContents, Reading } from '../reader.js';
import type { Rows, Selection } from './rows.js';
import type { Roles } from './shapes.js';
import type { Column } from './table.js';

/** Exporters write a flow when it ends, so all flows are held and sorted by their starts. */
const MAX_FLOWS = 2 ** 24;
const MAX_PACKETS_IN_FLOW = 2 ** 32;
const MAX_SIZE = 2 ** 32 - 1;
const PACKETS_PER_BLOCK = 2 ** 16;

type Flows = Record<'start' | 'seconds' | 'packets' | 'bytes', number[]>;

/** The fields are the start, the bytes, the packets, and perhaps the duration or the end. */
async function gatherFlows({ batches, error }: Rows, { flow }: Roles): Promise<Flows> {
  const flows: Flows = { start: [], seconds: [], packets: [], bytes: [] };
  for await (const { values, lineOf, length } of batches) {
    const [start, bytes, packets, extent] = values as Float64Array[];
    for (let row = 0; row < length; row++) {
      const seconds = flow?.end ? extent[row] - start[row] : flow?.duration ? extent[row] : 0;
      const [count, volume] = [packets[row], bytes[row]];
      const isWhole = Number.isInteger(count) && Number.isSafeInteger(volume) && volume >= 0;
      if (!(isWhole && count >= 0 && count <= MAX_PACKETS_IN_FLOW && volume <= count * MAX_SIZE)) {
        throw error(`a flow cannot have ${volume} bytes in ${count} packets`, lineOf(row));
      }
      if (!(seconds >= 0 && start[row] + seconds < Infinity))
        throw error(`a flow cannot last ${seconds} s`, lineOf(row));
      if (flows.start.length === MAX_FLOWS) {
        throw error(
          `there are more than ${figure(MAX_FLOWS)} flows, which is the limit; \`where\` keeps fewer`,
          lineOf(row),
        );
      }
      flows.start.push(start[row]);
      flows.seconds.push(seconds);
      flows.packets.push(count);
      flows.bytes.push(volume);
    }
  }
  return flows;
}

/** Merges the flows' packets into the order of time, through a binary heap of the flows by their next packet. */
function* packetsOf({ start, seconds, packets, bytes }: Flows): Generator<PacketsSlice> {
  const waiting = [...start.keys()].filter((flow) => packets[flow] > 0).sort((a, b) => start[b] - start[a]);
  const [next, sent] = [Float64Array.from(start), new Float64Array(start.length)];
  const heap: number[] = [];
  function push(flow: number): void {
    let at = heap.length;
    for (; at > 0 && next[heap[(at - 1) >> 1]] > next[flow]; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = flow;
  }
  function replaceTop(flow: number): void {
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && next[heap[child + 1]] < next[heap[child]]) child++;
      if (next[heap[child]] >= next[flow]) break;
      heap[at] = heap[child];
    }
    heap[at] = flow;
  }

  for (let left = packets.reduce((sum, count) => sum + count, 0); left > 0; left -= PACKETS_PER_BLOCK) {
    const length = Math.min(left, PACKETS_PER_BLOCK);
    const [time, size] = [new Float64Array(length), new Uint32Array(length)];
    for (let row = 0; row < length; row++) {
      while (waiting.length > 0 && (heap.length === 0 || start[waiting[waiting.length - 1]] < next[heap[0]])) {
        push(waiting.pop() as number);
      }
      const [flow] = heap;
      const count = packets[flow];
      time[row] = next[flow];
      size[row] = Math.floor(bytes[flow] / count) + (sent[flow] < bytes[flow] % count ? 1 : 0);
      if (++sent[flow] < count) {
        next[flow] = start[flow] + (seconds[flow] * sent[flow]) / (count - 1);
        replaceTop(flow);
      } else {
        const last = heap.pop() as number;
        if (heap.length > 0) replaceTop(last);
      }
    }
    yield { kind: 'packets', start: time[0], time, size, source: new Uint32Array(length) };
  }
}

async function* flowBlocks(rows: Rows, roles: Roles, reading: Reading): AsyncGenerator<PacketsSlice> {
  const flows = await gatherFlows(rows, roles);
  const [packets, bytes] = [flows.packets, flows.bytes].map((each) => each.reduce((sum, count) => sum + count, 0));
  const totals = `${counted(flows.start.length, 'flow')} as ${counted(packets, 'packet')} of ${counted(bytes, 'byte')}`;
  const placed =
    (roles.flow?.duration ?? roles.flow?.end) ? 'evenly spaced in each flow' : 'all at the start of each flow';
  reading.report({
    code: 'flows-as-packets',
    says: `read ${totals}, ${placed}, so bursts within a flow are not real`,
    remedy: '`input` times reads a flow as one arrival',
  });
  yield* packetsOf(flows);
}

export function readFlows(roles: Roles, selection: Selection, reading: Reading): PacketContents {
  const { packets, duration, end } = roles.flow as NonNullable<Roles['flow']>;
  const { since1970: epoch, epoch: ownEpoch } = selection.addTime('start', roles.main);
  selection.add('bytes', roles.second as Column, 'whole', 'number or 0');
  selection.add('packets', packets, 'whole', 'number or 0');
  if (duration) selection.addTime('duration', duration);
  if (end) selection.addTime('end', end).epoch = ownEpoch;
  return {
    kind: 'packets',
    info: { kind: 'packets', start: 0, ...(epoch > 0 && { epoch }) },
    blocks: flowBlocks(selection.rows(), roles, reading),
  };
}
