import { AbortableWaits } from '../src/base/abort.js';
import type { Delivery, Pipeline, Start } from './pipeline.js';
import { type Grid, roundsOf } from './rounds.js';

/** Yields the slices in order. The pipeline's limit on those in progress makes a slow consumer slow the workers. */
export async function* schedule(pipeline: Pipeline, grid: Grid, signal?: AbortSignal): AsyncGenerator<Delivery> {
  const { slicesInRound, slices, pieces } = pipeline.limits;
  /** Work in progress, by depth: slices, their pieces, and the pieces of those. Deeper work is earlier in the trace. */
  const queues: Promise<Delivery>[][] = [];
  const waits = new AbortableWaits(signal);

  async function* start(depth: number, starts: Start[]): AsyncGenerator<Delivery> {
    for (const startOne of starts) {
      const delivery = startOne();
      // A failure is thrown when this delivery is awaited. Until then it must not count as unhandled.
      delivery.catch(() => undefined);
      (queues[depth] ??= []).push(delivery);
      yield* drain(depth, (depth === 0 ? slices : pieces) - 1);
    }
  }

  async function* drain(depth: number, keep: number): AsyncGenerator<Delivery> {
    while (queues[depth].length > keep) {
      const delivery = await waits.for(queues[depth].shift() as Promise<Delivery>);
      if (delivery.pieces) {
        yield* start(depth + 1, delivery.pieces);
        continue;
      }
      if (queues.length > depth + 1) yield* flush(depth + 1);
      yield delivery;
      await pipeline.finish(delivery);
    }
  }

  async function* flush(from: number): AsyncGenerator<Delivery> {
    for (let depth = from; depth < queues.length; depth++) yield* drain(depth, 0);
  }

  try {
    for (const round of roundsOf(grid, slicesInRound)) yield* start(0, pipeline.startRound(round));
    yield* flush(0);
    await pipeline.flush();
  } finally {
    waits.end();
    await pipeline.close();
  }
}
