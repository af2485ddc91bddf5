import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { generate } from '../../../index.js';
import { plainPackets } from '../../oracles/packets.js';
import { scratchFolder } from '../../support/environment.js';

const path = scratchFolder();
const MODEL = { type: 'trains', onShape: 1.05, sources: 6, load: 0.6, sizes: '64:0.9,200:0.1' };
const TICKS_PER_SECOND = 125e6;
const duration = 0.3;
/** In each, one train makes most of the trace's packets. */
const SEEDS = [11, 23];

async function fileOf(name, options) {
  await generate(MODEL, { duration, ...options }).toFile(path(name));
  return readFileSync(path(name));
}

describe.each(SEEDS)('a slice with a long train, seed %i', (seed) => {
  it('equals a plain simulation, from any start', async () => {
    const all = await plainPackets(MODEL, seed, 0, duration * TICKS_PER_SECOND);
    for (const [workers, start, slice] of [
      [1, 0, undefined],
      [2, 0, 0.15],
      [3, 0.2, undefined],
    ]) {
      const options = { seed, workers, start, slice, duration: duration - start };
      const { time, size, source } = await generate(MODEL, options).toArray();
      const expected = all.filter(([at]) => at >= start);
      const differs = ([at, bytes, from], row) => time[row] !== at || size[row] !== bytes || source[row] !== from;
      expect([time.length, expected.findIndex(differs)]).toEqual([expected.length, -1]);
    }
  });

  it('is cut at the same places on any number of workers', async () => {
    const one = await fileOf('one.msgpack', { seed, workers: 1 });
    for (const workers of [2, 5]) expect(one.equals(await fileOf('more.msgpack', { seed, workers }))).toBe(true);
  });

  it.each([
    ['frames.pcap', {}],
    ['counts.npy', { bin: '7ms' }],
  ])('gives the same %s as short slices do', async (name, more) => {
    const cut = await fileOf(name, { seed, workers: 2, ...more });
    expect(cut.equals(await fileOf(name, { seed, workers: 2, slice: 0.01, ...more }))).toBe(true);
  });
});

it('no slice grows with the train that it holds', async () => {
  const counts = [];
  for await (const { time } of generate(MODEL, { seed: 23, duration: 4, slice: 4, workers: 2 }))
    counts.push(time.length);
  expect(counts.reduce((sum, count) => sum + count)).toBeGreaterThan(3e6);
  expect(Math.max(...counts)).toBeLessThan(1e6);
});
