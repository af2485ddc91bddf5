// Flow records as packets: each flow's packets are spaced evenly over its length, and share its bytes.
import { counted, figure } from '../../base/text.js';
import type { PacketsSlice } from '../../trace/slice.js';
import type { PacketContents, Reading } from '../reader.js';
import { wordsOf } from './headings.js';
import type { Rows, Selection } from './rows.js';
import type { Roles } from './shapes.js';
import type { Column } from './table.js';

/** Exporters write a flow when it ends, so all flows are held and sorted by their starts. */
const MAX_FLOWS = 2 ** 24;
const MAX_PACKETS_IN_FLOW = 2 ** 32;
const MAX_SIZE = 2 ** 32 - 1;
const PACKETS_PER_BLOCK = 2 ** 16;

/** The packets that a sample stands for are spread over this many mean gaps between samples, which evens out its noise. */
const SAMPLES_PER_WINDOW = 64;

type Flows = Record<'start' | 'seconds' | 'packets' | 'bytes' | 'direction', number[]>;
/** Where each is among the fields of a row. The start is the first. */
type Places = { directions: { bytes: number; packets?: number }[]; extent?: number; sampling?: number };

/** The column that says of how many packets one was recorded, as sFlow's and NetFlow's collectors write it. */
export function samplingColumn(columns: Column[], reading: Reading): Column | undefined {
  const isRate = ({ headings: [heading = ''], sample }: Column): boolean =>
    /\bsampl(e|er|ing) ?(packet |random )?(rate|interval|ratio)$|^sampling$/.test(wordsOf(heading).trim()) &&
    sample.some((rate) => rate > 1);
  return reading.keeps('samples') || reading.written ? undefined : columns.find(isRate);
}

async function gatherFlows({ batches, error }: Rows, { flow }: Roles, places: Places): Promise<[Flows, number[]]> {
  const flows: Flows = { start: [], seconds: [], packets: [], bytes: [], direction: [] };
  const sampled: number[] = [];
  for await (const { values, lineOf, length } of batches) {
    const cell = (field: number | undefined, row: number): number | undefined => values[field ?? -1]?.[row] as number;
    for (let row = 0; row < length; row++) {
      const start = values[0][row] as number;
      const seconds = (cell(places.extent, row) ?? 0) - (flow?.end ? start : 0);
      if (!(seconds >= 0 && start + seconds < Infinity)) throw error(`a flow cannot last ${seconds} s`, lineOf(row));
      const rate = cell(places.sampling, row) || 1;
      for (const [direction, { packets, bytes }] of places.directions.entries()) {
        const [count, volume] = [rate * (cell(packets, row) ?? 1), rate * Number(cell(bytes, row))];
        const isWhole = Number.isInteger(count) && Number.isSafeInteger(volume) && volume >= 0;
        if (!(isWhole && count >= 0 && count <= MAX_PACKETS_IN_FLOW && volume <= count * MAX_SIZE))
          throw error(`a flow cannot have ${volume} bytes in ${count} packets`, lineOf(row));
        if (flows.start.length === MAX_FLOWS)
          throw error(
            `there are more than ${figure(MAX_FLOWS)} flows, which is the limit; \`where\` keeps fewer`,
            lineOf(row),
          );
        if (rate > 1) sampled.push(flows.start.length);
        flows.start.push(start);
        flows.seconds.push(seconds);
        flows.packets.push(count);
        flows.bytes.push(volume);
        flows.direction.push(direction);
      }
    }
  }
  return [flows, sampled];
}

/** Lengthens each sampled flow that is shorter than the window, within the time that all the flows cover. */
function widen({ start, seconds }: Flows, sampled: number[]): number {
  const first = start.reduce((least, time) => Math.min(least, time));
  const last = start.reduce((most, time, flow) => Math.max(most, time + seconds[flow]), first);
  const window = (last - first) * Math.min(1, SAMPLES_PER_WINDOW / sampled.length);
  for (const flow of sampled.filter((each) => seconds[each] < window)) {
    const middle = start[flow] + seconds[flow] / 2;
    start[flow] = Math.max(first, middle - window / 2);
    seconds[flow] = Math.min(last, middle + window / 2) - start[flow];
  }
  return window;
}

const total = (counts: number[]): number => counts.reduce((sum, count) => sum + count, 0);

/** Merges the flows' packets into the order of time, through a binary heap of the flows by their next packet. */
function* packetsOf({ start, seconds, packets, bytes, direction }: Flows): Generator<PacketsSlice> {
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

  for (let left = total(packets); left > 0; left -= PACKETS_PER_BLOCK) {
    const length = Math.min(left, PACKETS_PER_BLOCK);
    const [time, size, source] = [new Float64Array(length), new Uint32Array(length), new Uint32Array(length)];
    for (let row = 0; row < length; row++) {
      while (waiting.length > 0 && (heap.length === 0 || start[waiting[waiting.length - 1]] < next[heap[0]])) {
        push(waiting.pop() as number);
      }
      const [flow] = heap;
      const count = packets[flow];
      time[row] = next[flow];
      source[row] = direction[flow];
      size[row] = Math.floor(bytes[flow] / count) + (sent[flow] < bytes[flow] % count ? 1 : 0);
      if (++sent[flow] < count) {
        next[flow] = start[flow] + (seconds[flow] * sent[flow]) / (count - 1);
        replaceTop(flow);
      } else {
        const last = heap.pop() as number;
        if (heap.length > 0) replaceTop(last);
      }
    }
    yield { kind: 'packets', start: time[0], time, size, source };
  }
}

async function* flowBlocks(rows: Rows, roles: Roles, places: Places, reading: Reading): AsyncGenerator<PacketsSlice> {
  const [flows, sampled] = await gatherFlows(rows, roles, places);
  if (sampled.length > 0) {
    const says = `the records are samples, so each was multiplied by its rate, and spread over about ${figure(widen(flows, sampled), 3)} s or more`;
    reading.report({ code: 'sampled', says, remedy: '`keep` samples reads them as they are' });
  }
  const { length: ways } = places.directions;
  const totals = `${counted(total(flows.packets), 'packet')} of ${counted(total(flows.bytes), 'byte')}`;
  const placed = (places.extent ?? places.sampling) ? 'evenly spaced in each flow' : 'all at the start of each flow';
  reading.report({
    code: 'flows-as-packets',
    says: `read ${counted(flows.start.length / ways, 'flow')}${ways > 1 ? ', in both directions,' : ''} as ${totals}, ${placed}, so bursts within a flow are not real`,
    remedy: '`input` times reads a flow as one arrival',
  });
  yield* packetsOf(flows);
}

export function readFlows(roles: Roles, selection: Selection, reading: Reading): PacketContents {
  const { packets, duration, end, reverse } = roles.flow ?? {};
  const { since1970: epoch, epoch: ownEpoch } = selection.addTime('start', roles.main);
  let fields = 1;
  function add(role: 'bytes' | 'packets' | 'sampling', column?: Column): number | undefined {
    return column && selection.add(role, column, 'whole', 'number or 0') && fields++;
  }
  const directions = [[packets, roles.second], ...(reverse ? [reverse] : [])].map(([count, volume]) => {
    return { bytes: add('bytes', volume) as number, packets: add('packets', count) };
  });
  const sampling = add('sampling', samplingColumn(selection.table.columns, reading));
  // Zeek leaves the duration unset where a flow has one packet.
  if (duration) {
    selection.addTime('duration', duration).isSpared = (values, row) =>
      directions.every((each) => Number(values[Number(each.packets)][row]) <= 1);
  }
  if (end) selection.addTime('end', end).epoch = ownEpoch;
  const places = { directions, sampling, extent: (duration ?? end) && fields };
  return {
    kind: 'packets',
    info: { kind: 'packets', start: 0, ...(epoch > 0 && { epoch }) },
    blocks: flowBlocks(selection.rows(), roles, places, reading),
  };
}
