// The findings of bench/reproduce/sansores.ts, on shorter traces.
import { expect, test } from 'vitest';
import { generate, sweep, tail } from '../../../index.js';

const SOURCE = { type: 'renewal', meanGap: '500us', packetSize: 320 };

test.each([1.2, 1.8])("Hill's estimate of one source's gaps is their shape, %d", async (shape) => {
  const { time } = await generate({ ...SOURCE, shape, sources: 1 }, { duration: '30s', seed: 1 }).toArray();
  const { alpha, k } = tail(time.subarray(1).map((next, packet) => next - time[packet])).hill;
  expect(Math.abs(alpha - shape)).toBeLessThan((4 * shape) / Math.sqrt(k));
});

test('the estimate of H follows the shape, and is the same for 8 sources and for 50', async () => {
  const spec = {
    model: { ...SOURCE, access: '8.2Mbps' },
    trace: { duration: '20s', bin: '10ms' },
    vary: { shape: [1.5, 1.7], sources: [8, 50] },
    replications: 10,
    measure: 'whittle',
  };
  const { means } = await sweep(spec, { workers: 2 });
  const [few, many, , lighter] = means.map(({ values }) => values['hurst.whittle']);
  // Student's t with about 18 degrees of freedom passes 4 by chance less than once in 1000.
  const distance = (a, b) => Math.abs(a.mean - b.mean) / Math.sqrt(a.sd ** 2 / a.n + b.sd ** 2 / b.n);
  expect(distance(few, many)).toBeLessThan(4);
  expect(distance(many, lighter)).toBeGreaterThan(4);
});
