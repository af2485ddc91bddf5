import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generate } from '../../../index.js';
import { bytesOf } from '../../../src/base/bytes.js';
import { Blocks } from '../../../src/models/mginf/blocks.js';
import { ROOT, scratchFolder, selfsim } from '../../support/environment.js';
import { keyOf, METHODS, occupancy, queueOf } from './harness.js';

const file = scratchFolder();

/** Every block's changes and departures in one array, and its running sum: no slices, no hand-over. */
function plainOccupancy(queue, seed, length) {
  const blocks = new Blocks(queue, keyOf(seed));
  const changes = new Float64Array(length + queue.block);
  for (let start = 0; start < length; start += queue.block) {
    const own = new Int32Array(blocks.changesIn(start, 0, queue.block).changes.slice().buffer);
    own.forEach((change, at) => (changes[start + at] += change));
    const list = blocks.laterDepartures(start);
    for (let at = 0; at < list.length && list[at] < length; at += 2) changes[list[at]] -= list[at + 1];
  }
  let level = 0;
  return changes.subarray(0, length).map((change) => (level += change));
}

describe('an M/G/∞ trace', () => {
  it('is the plain sum of its blocks, however it is sliced', async () => {
    const model = fc.record({
      mean: fc.constantFrom(0.5, 30, 3000),
      hurst: fc.constantFrom(0.55, 0.8, 0.95),
      r1: fc.constantFrom(0.1, 0.9, 0.99),
      method: fc.constantFrom(...METHODS),
    });
    const slices = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 2000 }));
    const property = fc.asyncProperty(
      model,
      fc.constantFrom(4, 64),
      slices,
      fc.nat(),
      async (model, block, slice, seed) => {
        const queue = await queueOf(model, { chunk: 4, block });
        const values = occupancy(queue, seed, { to: 1500, slice });
        expect(bytesOf(values).equals(bytesOf(plainOccupancy(queue, seed, 1500)))).toBe(true);
        expect(Math.min(...values)).toBeGreaterThanOrEqual(0);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it.each([
    { method: 'mcm', mean: 16384, hurst: 0.9, r1: 0.9 },
    { method: 'mcm', mean: 1e5, hurst: 0.95, marginal: 'pareto' },
    { method: 'scm', mean: 300 },
    { method: 'direct', mean: 30 },
  ])('is the same for any workers, slice and start: %o', async (model) => {
    const samples = 280_000;
    const trace = (options) => generate({ type: 'mginf', ...model }, { samples, seed: 7, ...options }).toArray();
    const whole = await trace({ workers: 1 });
    const isSame = (values, from) => bytesOf(values).equals(bytesOf(whole.subarray(from, from + values.length)));
    for (const slice of [9973, 65536]) expect(isSame(await trace({ workers: 3, slice }), 0)).toBe(true);
    expect(isSame(await trace({ workers: 3, slice: 1, start: 262_100, samples: 100 }), 262_100)).toBe(true);
    expect(isSame(await trace({ seed: 8, samples: 100 }), 0)).toBe(false);
  });

  it('is not disturbed by another that is read at the same time', async () => {
    const options = { samples: 6000, slice: 500, workers: 3 };
    const traces = [100, 100, 200].map((mean, seed) => generate({ type: 'mginf', mean }, { ...options, seed }));
    const together = await Promise.all(traces.map((trace) => trace.toArray()));
    for (const [at, trace] of traces.entries()) expect(await trace.toArray()).toEqual(together[at]);
  });

  it('takes no more memory for 1e8 samples than for 1e7', () => {
    const peak = (samples) => {
      const probe = `--require ${JSON.stringify(join(ROOT, 'dist/bench/usage-probe.cjs'))}`;
      const env = { ...process.env, NODE_OPTIONS: probe, SELFSIM_BENCH_USAGE: file('usage.json') };
      const line = `generate mginf --mean 30 --hurst 0.95 --r1 0.99 --samples ${samples} --workers 2 --seed 1 --format npy`;
      expect(selfsim(line, { env, stdio: 'ignore' }).status).toBe(0);
      return JSON.parse(readFileSync(file('usage.json'), 'utf8')).peakMegabytes;
    };
    // Keeping as little as half a byte a sample would add 45 MB.
    expect(peak(1e8)).toBeLessThan(peak(1e7) + 40);
  });
});
