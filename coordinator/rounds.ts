import type { Span } from '../src/models/producer.js';
import type { Round } from '../workers/messages.js';

/** How a job's ticks are cut into slices. */
export interface Grid {
  window: Span;
  slice: number;
  /** For a model that cannot seek: the tick from which it is run, and the slice length up to the window. */
  leadIn?: { from: number; slice: number };
  /** Edges of slices in the window, in order, at which a round must end. */
  breaks?: number[];
}

/** Rounds of up to `slices` slices each. One of them begins exactly at the start of the window. */
export function* roundsOf({ window, slice, leadIn, breaks = [] }: Grid, slices: number): Generator<Round> {
  const stretches = piecesOf(window, breaks).map((span) => ({ ...span, slice }));
  if (leadIn) stretches.unshift({ ...leadIn, to: window.from });
  for (const { from, to, slice } of stretches) {
    for (let start = from; start < to; start += slices * slice) {
      yield { from: start, to: Math.min(start + slices * slice, to), slice };
    }
  }
}

/**
 * Every group costs each slice a list, and advancing the sources is under half of the work. So beyond this many groups,
 * each has several sources.
 */
const FEW_GROUPS = 16;
const MIN_GROUP_SOURCES = 4;

/** Splits the sources into consecutive groups of nearly equal size, up to one for each worker. */
export function groupsOf(sources: number, workers: number): Span[] {
  const groups = Math.min(sources, workers, Math.max(FEW_GROUPS, Math.floor(sources / MIN_GROUP_SOURCES)));
  const edge = (group: number): number => Math.floor((group * sources) / groups);
  return Array.from({ length: groups }, (_, group) => ({ from: edge(group), to: edge(group + 1) }));
}

/** Cuts a slice at those of `cuts` that lie inside it. */
export function piecesOf({ from, to }: Span, cuts: number[]): Span[] {
  if (cuts.length === 0) return [{ from, to }];
  const inside = [...new Set(cuts.filter((cut) => cut > from && cut < to))].sort((a, b) => a - b);
  return [from, ...inside].map((start, index) => ({ from: start, to: inside[index] ?? to }));
}

// How much work is in progress at once. Its buffers are most of the memory, so each limit is about the least that keeps
// the workers busy. test/coordinator/schedule.test.ts tries them on pretend workers.

export interface Limits {
  slicesInRound: number;
  /** Rounds whose lists are held. */
  rounds: number;
  /** Slices from the start of their merge to the end of their fixup. */
  merged: number;
  /** Slices that have been started and not yet delivered. This is what makes a slow consumer slow the workers. */
  slices: number;
  /** The same for the pieces of a large slice, which do not wait for rounds. */
  pieces: number;
}

/** With so few workers memory is small. Much work in hand then lets the main thread sleep through several slices. */
const FEW_WORKERS = 4;

export function limitsFor(workers: number): Limits {
  const share = (part: number): number => Math.ceil(part * workers);
  const pieces = workers + 2;
  if (workers <= FEW_WORKERS) return { slicesInRound: 4, rounds: 2, merged: workers + 3, slices: workers + 4, pieces };
  // About half of the workers advance sources at any time, so short rounds give the others slices enough.
  return { slicesInRound: share(3 / 8), rounds: 3, merged: share(7 / 8) + 2, slices: share(1.2) + 3, pieces };
}
