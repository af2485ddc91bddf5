import { untilAborted } from './abort.js';
import type { Delivery, Pipeline } from './pipeline.js';
import { type Grid, roundsOf } from './rounds.js';

/**
 * Gives the slices in order. Only so many are under way at once, so a slow consumer slows the workers and memory stays
 * flat; but more than two rounds of them, so that a worker that is ahead finds work and none idles at a barrier.
 */
export async function* schedule(
  pipeline: Pipeline,
  grid: Grid,
  workers: number,
  signal?: AbortSignal,
): AsyncGenerator<Delivery> {
  const lookahead = 2 * workers + 1;
  const underWay: Promise<Delivery>[] = [];

  async function* drainTo(count: number): AsyncGenerator<Delivery> {
    while (underWay.length > count) {
      const delivery = await untilAborted(underWay.shift() as Promise<Delivery>, signal);
      yield delivery;
      pipeline.recycle(delivery);
    }
  }

  try {
    for (const round of roundsOf(grid, workers)) {
      for (const startSlice of pipeline.startRound(round)) {
        const slice = startSlice();
        // The failure is thrown when the slice's turn comes, unless an earlier one has ended the trace by then.
        slice.catch(() => undefined);
        underWay.push(slice);
        yield* drainTo(lookahead - 1);
      }
    }
    yield* drainTo(0);
  } finally {
    await pipeline.close();
  }
}
