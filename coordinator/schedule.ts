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
  const slices: Promise<Delivery>[] = [];
  const pieces: Promise<Delivery>[] = [];

  async function* start(underWay: Promise<Delivery>[], starts: (() => Promise<Delivery>)[]): AsyncGenerator<Delivery> {
    for (const startOne of starts) {
      const delivery = startOne();
      // The failure is thrown when its turn comes, unless an earlier one has ended the trace by then.
      delivery.catch(() => undefined);
      underWay.push(delivery);
      yield* drain(underWay, lookahead - 1);
    }
  }

  async function* drain(underWay: Promise<Delivery>[], keep: number): AsyncGenerator<Delivery> {
    while (underWay.length > keep) {
      const delivery = await untilAborted(underWay.shift() as Promise<Delivery>, signal);
      if (delivery.pieces) {
        yield* start(pieces, delivery.pieces);
        continue;
      }
      // A whole slice must not overtake the pieces before it.
      if (underWay === slices) yield* drain(pieces, 0);
      yield delivery;
      pipeline.recycle(delivery);
    }
  }

  try {
    for (const round of roundsOf(grid, workers)) yield* start(slices, pipeline.startRound(round));
    yield* drain(slices, 0);
    yield* drain(pieces, 0);
  } finally {
    await pipeline.close();
  }
}
