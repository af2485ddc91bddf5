// Stage 1: a group of sources writes its run-length-encoded activity, as one list a slice.
import { OVERRUN_BYTES, SLICE_DONE, TRAIN_RUN_FIELDS, TRAIN_RUN_TAKEN } from '../../../kernels/link/layout.js';
import type { ByteSink } from '../../base/bytes.js';
import type { Generated, GenerateInput, Span } from '../producer.js';
import { loadGroup } from './group.js';
import { kernel, type KernelContext } from './kernel.js';
import { appendList, cutsOf, type TrainRun } from './list.js';
import { windowsFor } from './event.js';

/** Events leave the kernel in steps of this size, which stay in the cache. */
const STEP_BYTES = 2 ** 17;

function appendSlice({ from, to }: Span, window: number, out: ByteSink): TrainRun[] {
  const { beginSlice, emitSlice, eventsEnd, takenTrainRun } = kernel.call;
  const bottom = kernel.top;
  const windows = Math.ceil((to - from) / window);
  const events = kernel.allocate(STEP_BYTES + OVERRUN_BYTES);
  const ends = kernel.allocate(4 * windows);
  kernel.top = bottom;
  beginSlice(from, to, ends);
  return appendList(out, windows, () => {
    const trainRuns: TrainRun[] = [];
    for (let status; status !== SLICE_DONE;) {
      status = emitSlice(events, events + STEP_BYTES);
      out.append(kernel.bytes(events, eventsEnd() - events));
      if (status === TRAIN_RUN_TAKEN)
        trainRuns.push([...kernel.doubles(takenTrainRun(), TRAIN_RUN_FIELDS)] as TrainRun);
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
  // A shared buffer that is outgrown lingers until every thread has collected its garbage.
  out.reserve(Math.ceil(group.rate * (slices[slices.length - 1].to - slices[0].from)) * context.eventBytes);
  let cuts: number[] = [];
  const ends = slices.map((slice) => {
    cuts = cuts.concat(appendSlice(slice, window, out).flatMap((trainRun) => cutsOf(trainRun, slice)));
    return out.length;
  });
  nextState.append(group.state());
  return { ends, cuts };
}
