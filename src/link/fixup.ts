// Stage 3: the slice as it really is, given the queue that it began with.
import type { Finished, FinishInput, Span } from '../models/producer.js';
import type { CompactPackets, CompactRuns } from '../trace/slice.js';
import type { LinkCarry } from './hand-over.js';
import { EVENT_BYTES, kernel, type Resident } from './kernel.js';

const WORD_BYTES = 4;
const ROOM_BYTES = 64;

/** Begins the runs with the one that was held back, which is `held` slots long. There is a spare word before them. */
function withHeldRun(runs: CompactRuns, state: number, held: number): CompactRuns {
  const { buffer, byteOffset, length } = runs.duration;
  const added = runs.firstState === state ? 0 : 1;
  const first = held + (added ? 0 : runs.duration[0]);
  const words = new Uint32Array(buffer, byteOffset - added * WORD_BYTES, length + added);
  const duration = first < 2 ** 32 ? words : new Float64Array(words);
  duration[0] = first;
  return { kind: 'runs', start: runs.start - held, firstState: state, duration };
}

export function finishRuns({ span, window, wholeRuns, simulated, carry }: FinishInput<LinkCarry>): Finished {
  kernel.allocate(ROOM_BYTES);
  const periods = kernel.put(simulated);
  kernel.allocate(ROOM_BYTES);
  const last = periods + simulated.length;
  const first = kernel.call.fixUpRuns(periods, last, carry.queue, span.to - span.from);
  const all = kernel.words(first, (last - first) / WORD_BYTES + 1);
  const firstState = all[0] > 0 ? 1 : 0;
  const duration = all.subarray(1 - firstState, all[all.length - 1] > 0 ? undefined : -1);

  let block: CompactRuns = { kind: 'runs', start: span.from, firstState, duration };
  if (wholeRuns) {
    const held = span.from - Math.max(carry.since, window.from);
    if (held > 0) block = withHeldRun(block, carry.state, held);
    if (span.to < window.to) block.duration = block.duration.subarray(0, -1);
  }
  return { block, busy: span.to - span.from - carry.idleLeft };
}

/** The sizes and sources of the packets `from` up to `to`, out of the `count` payloads, which it overwrites. */
function splitPayloads(
  { shift, populationBits, payloadBytes, sizes }: Resident,
  payloads: number,
  count: number,
  { from, to }: Span,
): Pick<CompactPackets, 'size' | 'source' | 'narrow'> {
  const column = (): number => kernel.allocate(count * WORD_BYTES + ROOM_BYTES);
  const words = (address: number): Uint32Array => kernel.words(address, count).subarray(from, to);
  const sizeColumn = column();
  if (payloadBytes === WORD_BYTES) {
    kernel.call.splitPayloads(payloads, count, shift, populationBits, sizes, sizeColumn);
    return { size: words(sizeColumn), source: words(payloads) };
  }
  const [wideSizes, wideSources] = [column(), column()];
  kernel.call.splitNarrowPayloads(payloads, count, shift, populationBits, sizes, sizeColumn);
  const source = kernel.bytes(payloads, count).subarray(from, to);
  const narrow = { source, size: new Uint16Array(source.buffer, sizeColumn, count).subarray(from, to) };
  const widened = (address: number, values: ArrayLike<number>): Uint32Array => {
    words(address).set(values);
    return words(address);
  };
  let wideSize: Uint32Array | undefined, wideSource: Uint32Array | undefined;
  return {
    narrow,
    get size() {
      return (wideSize ??= widened(wideSizes, narrow.size));
    },
    get source() {
      return (wideSource ??= widened(wideSources, narrow.source));
    },
  };
}

export function finishPackets(
  resident: Resident,
  { span, wanted, simulated, carry }: FinishInput<LinkCarry>,
): Finished {
  const { populationBits, payloadBytes, works, parameters } = resident;
  const { ticksPerSecond, populations } = parameters;
  const { fixUpPackets, toSeconds } = kernel.call;
  const count = simulated.length / (EVENT_BYTES + payloadBytes);
  const mask = 2 ** populationBits - 1;
  const [departures, payloads] = [
    simulated.subarray(0, count * EVENT_BYTES),
    simulated.subarray(count * EVENT_BYTES),
  ].map((column) => {
    const address = kernel.put(column);
    kernel.allocate(ROOM_BYTES);
    return address;
  });
  const end = departures + count * EVENT_BYTES;
  fixUpPackets(departures, end, BigInt(carry.queue), payloads, payloadBytes, works, mask);

  // Only a slice at an edge of the window has packets to leave out.
  const [halves, bytes] = [kernel.words(departures, 2 * count), kernel.bytes(payloads, count * payloadBytes)];
  const workOf = (packet: number): number => populations[bytes[packet * payloadBytes] & mask].work;
  const departure = (packet: number): number => span.from + halves[2 * packet] + halves[2 * packet + 1] * 2 ** 32;
  let [first, last, busy] = [0, count, carry.work];
  while (first < last && departure(first) < wanted.from) busy -= workOf(first++);
  while (first < last && departure(last - 1) >= wanted.to) busy -= workOf(--last);

  toSeconds(departures, end, span.from, carry.queue, ticksPerSecond);
  const columns = splitPayloads(resident, payloads, count, { from: first, to: last });
  const time = kernel.doubles(departures, count).subarray(first, last);
  return {
    block: Object.assign(columns, { kind: 'packets' as const, start: wanted.from / ticksPerSecond, time }),
    busy,
  };
}
