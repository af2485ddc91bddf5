// Stage 3: the slice as it really is, given the queue that it began with.
import type { Finished, FinishInput } from '../models/producer.js';
import type { CompactRuns } from '../trace/slice.js';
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

export function finishPackets(
  resident: Resident,
  { span, wanted, simulated, carry }: FinishInput<LinkCarry>,
): Finished {
  const { shift, populationBits, works, sizes, parameters } = resident;
  const { ticksPerSecond } = parameters;
  const arrivals = simulated.length / EVENT_BYTES;
  // Each time overwrites an event that has been read.
  const events = kernel.put(simulated);
  const [size, source] = [0, 1].map(() => kernel.allocate(arrivals * WORD_BYTES + ROOM_BYTES));
  const ticks = [carry.queue, span.from, wanted.from - span.from, wanted.to - span.from].map(BigInt);
  const { departPackets, splitPayloads } = kernel.call;
  const end = events + simulated.length;
  const count = departPackets(events, end, ...ticks, ticksPerSecond, shift, works, 2 ** populationBits - 1, source);
  splitPayloads(source, count, shift, populationBits, sizes, size);
  return {
    block: {
      kind: 'packets',
      start: wanted.from / ticksPerSecond,
      time: kernel.doubles(events, count),
      size: kernel.words(size, count),
      source: kernel.words(source, count),
    },
    busy: kernel.call.departedWork.value,
  };
}
