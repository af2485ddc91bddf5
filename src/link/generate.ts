// Stage 1: a group of sources writes its run-length-encoded activity, sorted by start, as one list a slice.
import type { ByteSink } from '../bytes.js';
import type { Generated, GenerateInput, Span } from '../models/producer.js';
import { Group } from './group.js';
import type { Resident } from './kernel.js';
import { appendFolds, cutsOf, type Fold } from './long-trains.js';
import { appendWindow, commonWindow } from './run-list.js';
import { windowFor } from './window.js';

function appendBursts(group: Group, window: number, { from, to }: Span, out: ByteSink): void {
  for (let start = from; start < to; start += window) {
    appendWindow(out, group.advance(start, 0, Math.min(window, to - start), []));
  }
}

/** Gives the ticks at which the slice is to be cut. */
function appendPackets(group: Group, slice: Span, out: ByteSink): number[] {
  const window = windowFor(group.count, group.rate);
  const length = slice.to - slice.from;
  const folds: Fold[] = [];
  for (let tick = 0; tick < length; tick += window) {
    out.append(group.advance(slice.from, tick, Math.min(tick + window, length), folds));
  }
  appendFolds(out, folds);
  return folds.flatMap((fold) => cutsOf(fold, slice));
}

export function generateLists(
  resident: Resident,
  { sources, groups, slices, state }: GenerateInput,
  out: ByteSink,
  nextState: ByteSink,
): Generated {
  const group = new Group(resident, sources, state);
  // A shared buffer that is outgrown lingers until every thread has collected its garbage.
  out.reserve(Math.ceil(group.rate * (slices[slices.length - 1].to - slices[0].from)) * resident.eventBytes);
  let cuts: number[] = [];
  const ends = slices.map((slice) => {
    if (resident.parameters.kind === 'runs') appendBursts(group, commonWindow(resident, groups), slice, out);
    else cuts = cuts.concat(appendPackets(group, slice, out));
    return out.length;
  });
  nextState.append(group.state());
  return { ends, cuts };
}
