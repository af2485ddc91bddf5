// The blocks of a split trace's parts, on one clock and with no seam.
import type { Reading } from '../../../formats/reader.js';
import type { ReadBlock } from '../loose.js';
import { sumOf } from '../../../base/numeric/sum.js';
import type { TraceInfo } from '../../../trace/info.js';
import type { CompactRuns, SeriesSlice } from '../../../trace/slice.js';
import type { PartContents } from './open-part.js';

async function* blocksOf(part: PartContents, whole: TraceInfo): AsyncGenerator<ReadBlock> {
  const { info, offset, reading } = part;
  if (info.kind !== whole.kind) throw reading.error(`it holds ${info.kind}, and the parts before it ${whole.kind}`);
  const shift = offset + ((info.epoch ?? 0) - (whole.epoch ?? 0));
  // A part's lines mean nothing in the whole.
  for await (const { lineOf, ...block } of part.blocks) {
    if (block.kind !== 'packets' || shift === 0) yield block;
    else yield { ...block, start: block.start + shift, time: block.time.map((time) => time + shift) };
  }
}

async function* renumbered(blocks: AsyncIterable<SeriesSlice>, start: number): AsyncGenerator<SeriesSlice> {
  for await (const { value } of blocks) {
    yield { kind: 'series', start, value };
    start += value.length;
  }
}

/** The end of a part cuts a run in two. So each block's last run is held back, and the next block may lengthen it. */
async function* withWholeRuns(blocks: AsyncIterable<CompactRuns>, start: number): AsyncGenerator<CompactRuns> {
  let held: { state: number; slots: number } | undefined;
  for await (const block of blocks) {
    const firstState = held?.state ?? block.firstState;
    const added = firstState === block.firstState ? 0 : 1;
    const all = new Float64Array(block.duration.length + added);
    all.set(block.duration, added);
    all[0] += held?.slots ?? 0;
    const duration = all.subarray(0, -1);
    held = { state: (firstState + duration.length) % 2, slots: all[duration.length] };
    const slots = sumOf(duration);
    if (duration.length > 0) yield { kind: 'runs', start, firstState, duration };
    start += slots;
  }
  if (held) yield { kind: 'runs', start, firstState: held.state, duration: Float64Array.of(held.slots) };
}

export function joinParts(
  first: PartContents,
  others: AsyncIterable<PartContents>,
  whole: TraceInfo,
  reading: Reading,
): AsyncIterable<ReadBlock> {
  async function* blocks(): AsyncGenerator<ReadBlock> {
    yield* blocksOf(first, whole);
    // They are about how the format is read, and every part would repeat them.
    reading.report(...first.reading.notes);
    for await (const part of others) yield* blocksOf(part, whole);
  }
  if (whole.kind === 'runs') return withWholeRuns(blocks() as AsyncIterable<CompactRuns>, whole.start);
  return whole.kind === 'series' ? renumbered(blocks() as AsyncIterable<SeriesSlice>, whole.start) : blocks();
}
