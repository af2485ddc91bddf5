// Stage 3: the slice as it really is, given the queue that it began with.
import type { Finished, FinishInput } from '../models/producer.js';
import type { CompactRuns } from '../trace/slice.js';
import type { LinkCarry } from './hand-over.js';
import { EVENT_BYTES, kernel, type Resident, WORD_BYTES } from './kernel.js';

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

export function finishPackets(
  resident: Resident,
  { span, wanted, simulated, carry }: FinishInput<LinkCarry>,
): Finished {
  const { shift, populationBits, works, sizes, parameters } = resident;
  const { ticksPerSecond, populations } = parameters;
  const { fixUpPackets, toSeconds, splitPayloads } = kernel.call;
  const count = simulated.length / (EVENT_BYTES + WORD_BYTES);
  const mask = 2 ** populationBits - 1;
  const [departures, payloads] = [
    simulated.subarray(0, count * EVENT_BYTES),
    simulated.subarray(count * EVENT_BYTES),
  ].map((column) => {
    const address = kernel.put(column);
    kernel.allocate(ROOM_BYTES);
    return address;
  });
  const sizeColumn = kernel.allocate(count * WORD_BYTES + ROOM_BYTES);
  const end = departures + count * EVENT_BYTES;
  fixUpPackets(departures, end, BigInt(carry.queue), payloads, works, mask);

  // Only a slice at an edge of the window has packets to leave out.
  const [halves, source] = [kernel.words(departures, 2 * count), kernel.words(payloads, count)];
  const departure = (packet: number): number => span.from + halves[2 * packet] + halves[2 * packet + 1] * 2 ** 32;
  let [first, last, busy] = [0, count, carry.work];
  while (first < last && departure(first) < wanted.from) busy -= populations[source[first++] & mask].work;
  while (first < last && departure(last - 1) >= wanted.to) busy -= populations[source[--last] & mask].work;

  toSeconds(departures, end, span.from, carry.queue, ticksPerSecond);
  splitPayloads(payloads, count, shift, populationBits, sizes, sizeColumn);
  return {
    block: {
      kind: 'packets',
      start: wanted.from / ticksPerSecond,
      time: kernel.doubles(departures, count).subarray(first, last),
      size: kernel.words(sizeColumn, count).subarray(first, last),
      source: source.subarray(first, last),
    },
    busy,
  };
}
