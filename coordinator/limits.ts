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
