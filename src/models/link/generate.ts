// Stage 1: a group of sources writes its run-length-encoded activity, as one list a slice.
import { OVERRUN_BYTES, SLICE_DONE, TRAIN_RUN_FIELDS, TRAIN_RUN_TAKEN } from '../../../kernels/link/layout.js';
import type { ByteSink } from '../../base/bytes.js';
import type { Generated, GenerateInput, Span } from '../producer.js';
import { windowsFor } from './event.js';
import { loadGroup } from './group.js';
import { kernel, type KernelContext } from './kernel.js';
import { appendList, cutsOf, type TrainRun } from './list.js';

/** A list is given room for this many times its mean size, and a little more, so that one call nearly always writes it. */
const ROOM = { factor: 1.25, bytes: 2 ** 12 };

function appendSlice({ from, to }: Span, window: number, bytesPerTick: number, out: ByteSink): TrainRun[] {
  const { beginSlice, emitSlice, eventsEnd, takenTrainRun } = kernel.call;
  const windows = Math.ceil((to - from) / window);
  const room = Math.ceil(ROOM.factor * bytesPerTick * (to - from)) + ROOM.bytes;
  const ends = kernel.allocate(4 * windows);
  beginSlice(from, to, ends);
  return appendList(out, windows, () => {
    const trainRuns: TrainRun[] = [];
    for (let status: number | undefined; status !== SLICE_DONE;) {
      kernel.append(out, room + OVERRUN_BYTES, (events) => {
        status = emitSlice(events, events + room);
        return eventsEnd();
      });
      if (status === TRAIN_RUN_TAKEN)
        trainRuns.push([...kernel.doubles(takenTrainRun() >>> 0, TRAIN_RUN_FIELDS)] as TrainRun);
    }
    return { ends: kernel.words(ends, windows), trainRuns };
  });
}

export function generateLists(
  context: KernelContext,
  { sources, groups, slices, state }: GenerateInput,
  out: ByteSink,
  nextState: ByteSink,
): Generated {
  const { window } = windowsFor(context, groups);
  const group = loadGroup(context, sources, window, state);
  const bytesPerTick = group.rate * context.eventBytes;
  // A space that is outgrown stays in memory.
  out.reserve(Math.ceil(bytesPerTick * (slices[slices.length - 1].to - slices[0].from)));
  let cuts: number[] = [];
  const ends = slices.map((slice) => {
    cuts = cuts.concat(appendSlice(slice, window, bytesPerTick, out).flatMap((trainRun) => cutsOf(trainRun, slice)));
    return out.length;
  });
  nextState.append(group.state());
  return { ends, cuts };
}
