// Stage 3 for runs (Nikolaidis et al., §2.3): the queue that the slice really began with fills its first idle periods.
// That changes three words at most, so it is done in place. The words are first saved in the buffer's
// head, and a fixup that is run again puts them back.
import type { FixedSlice, FixupInput } from '../producer.js';
import type { CompactRuns } from '../../trace/slice.js';
import type { InitialLinkState } from './hand-over.js';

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
