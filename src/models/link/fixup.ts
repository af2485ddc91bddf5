import { OVERRUN_BYTES } from '../../../kernels/link/layout.js';
import { copyBytes } from '../../base/bytes.js';
import { sumOf } from '../../base/numeric/sum.js';
import type { CompactRuns, CompactPackets } from '../../trace/slice.js';
import type { FixedSlice, FixupInput, Span } from '../producer.js';
import type { InitialLinkState } from './hand-over.js';
import { kernel, type KernelContext } from './kernel.js';

// Stage 3 for runs (Nikolaidis et al., §2.3): the queue that the slice really began with fills its first idle periods.
// That changes three words at most, so it is done in place. The words are first saved in the buffer's
// head, and a fixup that is run again puts them back.

/** The head: where the saved words belong, or 0; the words; and a spare one before the first duration. */
const SAVED_FROM = 0;
const SAVED = 1;
const SAVED_WORDS = 3;
const FIRST = SAVED + SAVED_WORDS + 1;
export const RUNS_HEAD_BYTES = 4 * FIRST;

/** Returns the durations that are left: busy, idle, …, busy. There is a spare word before them. */
function fillIdlePeriods(words: Uint32Array, queue: number): Uint32Array {
  if (words[SAVED_FROM] > 0) words.copyWithin(words[SAVED_FROM], SAVED, SAVED + SAVED_WORDS);
  words[SAVED_FROM] = 0;
  const last = words.length - 1;
  let at = FIRST;
  let busy = words[at];
  let left = queue;
  for (; at < last && words[at + 1] <= left; at += 2) {
    left -= words[at + 1];
    busy += words[at + 1] + words[at + 2];
  }
  words.copyWithin(SAVED, at - 1, at - 1 + SAVED_WORDS);
  words[SAVED_FROM] = at - 1;
  words[at] = at < last ? busy + left : busy;
  if (at < last) words[at + 1] -= left;
  return words.subarray(at);
}

/** Begins the runs with the one that was held back, which is `held` slots long. */
function withHeldRun(runs: CompactRuns, state: number, held: number): CompactRuns {
  const { buffer, byteOffset, length } = runs.duration;
  const added = runs.firstState === state ? 0 : 1;
  const first = held + (added ? 0 : runs.duration[0]);
  const words = new Uint32Array(buffer, byteOffset - 4 * added, length + added);
  const duration = first < 2 ** 32 ? words : new Float64Array(words);
  duration[0] = first;
  return { kind: 'runs', start: runs.start - held, firstState: state, duration };
}

export function fixUpRuns({ span, window, wholeRuns, merged, initial }: FixupInput<InitialLinkState>): FixedSlice {
  const words = new Uint32Array(merged.buffer, merged.byteOffset, merged.length / 4);
  const all = fillIdlePeriods(words, initial.queue);
  const firstState = all[0] > 0 ? 1 : 0;
  const duration = all.subarray(1 - firstState, all[all.length - 1] > 0 ? undefined : -1);

  let block: CompactRuns = { kind: 'runs', start: span.from, firstState, duration };
  if (wholeRuns) {
    const held = span.from - Math.max(initial.since, window.from);
    if (held > 0) block = withHeldRun(block, initial.state, held);
    if (span.to < window.to) block.duration = block.duration.subarray(0, -1);
  }
  return { block, busy: span.to - span.from - initial.idleLeft };
}

// Stage 3 for packets: the queue that the slice really began with delays its first departures. They are changed in
// place, and a second fixup changes nothing.

export const TIME_BYTES = 8;
const WORD_BYTES = 4;
/** Departures go through the kernel in batches. Most queues end within the first. */
const BATCH_SIZE = 2 ** 12;

/** Delays the departures that wait for the link until the tick `until`, and for each other. */
function delayDepartures(context: KernelContext, times: Float64Array, payloads: number, until: number): void {
  const { tableMask, payloadBytes, works, parameters } = context;
  const { fixedUntil, delayPackets } = kernel.call;
  const scratch = kernel.allocate(BATCH_SIZE * TIME_BYTES);
  fixedUntil.value = until;
  for (let first = 0; first < times.length; first += BATCH_SIZE) {
    const batch = times.subarray(first, first + BATCH_SIZE);
    const own = payloads + first * payloadBytes;
    kernel.putAt(scratch, batch);
    const end =
      delayPackets(
        scratch,
        scratch + batch.byteLength,
        own,
        payloadBytes,
        works,
        tableMask,
        parameters.ticksPerSecond,
      ) >>> 0;
    copyBytes(kernel.bytes(scratch, end - scratch), batch);
    if (end < scratch + batch.byteLength) return;
  }
}

/** The sizes and sources of the packets `from` up to `to`, out of the `count` payloads, which it overwrites. */
function splitPayloads(
  { shift, populationBits, payloadBytes, sizes }: KernelContext,
  payloads: number,
  count: number,
  { from, to }: Span,
): Pick<CompactPackets, 'size' | 'source' | 'narrow'> {
  const column = (): number => kernel.allocate(count * WORD_BYTES + OVERRUN_BYTES);
  const words = (address: number): Uint32Array => kernel.words(address, count).subarray(from, to);
  const sizeColumn = column();
  if (payloadBytes === WORD_BYTES) {
    kernel.call.splitPayloads(payloads, count, shift, populationBits, sizes, sizeColumn);
    return { size: words(sizeColumn), source: words(payloads) };
  }
  const [wideSizes, wideSources] = [column(), column()];
  kernel.call.splitNarrowPayloads(payloads, count, shift, sizes, sizeColumn);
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

export function fixUpPackets(
  context: KernelContext,
  { span, wanted, window, merged, initial }: FixupInput<InitialLinkState>,
): FixedSlice {
  const { tableMask, senders, payloadBytes, parameters } = context;
  const { ticksPerSecond } = parameters;
  const count = merged.length / (TIME_BYTES + payloadBytes);
  const times = new Float64Array(merged.buffer, merged.byteOffset, count);
  const payloads = kernel.put(merged.subarray(times.byteLength));
  kernel.allocate(OVERRUN_BYTES);
  if (initial.queue > 0) delayDepartures(context, times, payloads, span.from + initial.queue);

  // Only a slice at an edge of the window has packets to leave out.
  const bytes = kernel.bytes(payloads, count * payloadBytes);
  const workOf = (packet: number): number => senders[bytes[packet * payloadBytes] & tableMask].work;
  let [first, last, busy] = [0, count, initial.work];
  while (first < last && times[first] < window.from / ticksPerSecond) busy -= workOf(first++);
  while (first < last && times[last - 1] >= window.to / ticksPerSecond) busy -= workOf(--last);

  const columns = splitPayloads(context, payloads, count, { from: first, to: last });
  const time = times.subarray(first, last);
  if (parameters.offered)
    busy = sumOf(columns.narrow?.size ?? columns.size) + parameters.offered.overhead * time.length;
  return {
    block: Object.assign(columns, { kind: 'packets' as const, start: wanted.from / ticksPerSecond, time }),
    busy,
  };
}
