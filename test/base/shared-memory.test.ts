import { expect, it, vi } from 'vitest';
import { parametersOf } from '../oracles/sources.js';

const PAGES = 2 ** 16 - 1;
const span = { from: 0, to: 2 ** 24 };

/** A slice through the link's stages, on a thread whose shared memory has so many pages left, or that has none. */
async function sliceWith(parameters, pagesLeft) {
  vi.resetModules();
  const { ByteSink } = await import('../../src/base/bytes.js');
  const { createSharedMemory, SharedMemory } = await import('../../src/base/shared-memory.js');
  const { createProducer } = await import('../../src/models/link/producer.js');
  const shared = pagesLeft === undefined ? undefined : new SharedMemory(createSharedMemory());
  shared?.memory.grow(PAGES - shared.memory.grow(0) - pagesLeft);
  SharedMemory.ofThread = shared;

  const producer = createProducer(parameters, Uint32Array.of(1, 2, 3, 4));
  const [list, merged] = [0, 1].map(() => new ByteSink(undefined, shared?.claim));
  producer.generate({ sources: { from: 0, to: 100 }, groups: 1, slices: [span] }, list, new ByteSink());
  const summary = producer.merge({ span, slice: span, lists: [list.written()] }, merged);
  const initial = { queue: 1e5, state: 0, since: 0, idleLeft: 0, work: 0 };
  const { block } = producer.fixup({ span, wanted: span, window: span, merged: merged.written(), initial });
  const rows = Buffer.from(Float64Array.from(block.time ?? block.duration).buffer).toString('base64');
  return { result: { summary, rows }, inPlace: merged.offset > 0 };
}

it.each(['onoff', 'trains'])(
  '%s is the same in place, at addresses past 2 GB, and when the memory runs out',
  async (type) => {
    const parameters = await parametersOf({ type, sources: 100 });
    const { result } = await sliceWith(parameters);
    expect(result.rows.length).toBeGreaterThan(10_000);
    expect(await sliceWith(parameters, 2000)).toEqual({ result, inPlace: true });
    // There is no room for the kernel, for the list, for the merge's scratch memory, or for its result.
    for (const pagesLeft of [0, 32, 33, 44, 56])
      expect((await sliceWith(parameters, pagesLeft)).result).toEqual(result);
  },
);
