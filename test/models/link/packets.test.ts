import { describe, expect, it } from 'vitest';
import { haarHurst } from '../../../bench/reproduce/nikolaidis.js';
import { generate } from '../../../index.js';
import { mean, standardError, sum, Z } from '../../support/statistics.js';

async function overSeeds(seeds, measure) {
  const results = [];
  for (let seed = 0; seed < seeds; seed++) results.push(await measure(seed));
  return results;
}

function expectMean(values, wanted, largestError) {
  expect(Math.abs(mean(values) - wanted)).toBeLessThan(Z * standardError(values));
  // A check with a wide interval would show nothing.
  expect(standardError(values)).toBeLessThan(largestError);
}

describe('over seeds', () => {
  // Limited trains have a finite variance, so the mean over seeds has a standard error.
  it('trains has the requested load, gaps included, and the requested shares of packets', async () => {
    const shares = { 64: 0.6, 576: 0.25, 1518: 0.15 };
    const model = { type: 'trains', load: 0.4, sizes: '64:0.6,576:0.25,1518:0.15', maxBurst: 100, sources: 2000 };
    const traces = await overSeeds(60, (seed) => generate(model, { seed, duration: '200ms' }).toArray());
    const loadOf = ({ size }) => (8 * (sum(size) + 20 * size.length)) / 1e9 / 0.2;
    expectMean(traces.map(loadOf), 0.4, 0.003);
    const packets = mean(traces.map(({ size }) => size.length));
    for (const [bytes, share] of Object.entries(shares)) {
      const shareOf = ({ size }) => size.filter((each) => each === Number(bytes)).length / packets;
      expectMean(traces.map(shareOf), share, 0.005);
    }
  });

  it('trains keeps its load with the whole tail too', async () => {
    const loads = await overSeeds(300, async (seed) => {
      const trace = generate({ type: 'trains', load: 0.1 }, { seed, duration: '20ms' });
      await trace.toArray();
      return trace.summary.load.achieved;
    });
    // A load lies between 0 and 1, so its variance is finite. The queue starts empty, which costs well under 1%.
    expectMean(loads, 0.1, 0.005);
  });

  it('renewal sends a packet from each source every `meanGap`, from the start', async () => {
    const counts = await overSeeds(200, async (seed) => {
      const [count] = await generate({ type: 'renewal' }, { seed, duration: '5ms', bin: '5ms' }).toArray();
      return count;
    });
    expectMean(counts, (50 * 5e-3) / 500e-6, 4);
  });

  it.each([
    ['trains', {}, 2e-4],
    ['renewal', { sources: 10 }, 0.02],
  ])('the H of %s rises with `hurst`, and stays near it', async (type, options, bin) => {
    const measured = [];
    for (const hurst of [0.6, 0.75, 0.9]) {
      const length = { bin, duration: 2 ** 13 * bin };
      const estimates = await overSeeds(5, async (seed) =>
        haarHurst(await generate({ type, hurst, ...options }, { seed, ...length }).toArray()),
      );
      // The theory is a limit of long scales, which the finest six octaves approach from the middle of the range.
      expect(Math.abs(mean(estimates) - hurst)).toBeLessThan(0.08);
      measured.push(mean(estimates));
    }
    expect(measured[1] - measured[0]).toBeGreaterThan(0.06);
    expect(measured[2] - measured[1]).toBeGreaterThan(0.06);
  });
});

describe('packets never overlap on the link', () => {
  it.each([
    [{ type: 'trains', link: 1e6, load: 0.99 }, { duration: '200s' }, 20],
    [{ type: 'trains', link: 8e11, load: 0.99 }, { duration: '250us' }, 20],
    [{ type: 'trains', link: 1e6, load: 0.9, gap: 0 }, { start: '24h', duration: '100s' }, 0],
    [{ type: 'renewal', link: 2.6e8 }, { duration: '500ms' }, 0],
  ])('of %o', async (model, length, gap) => {
    const { time, size } = await generate(model, { seed: 1, workers: 2, ...length }).toArray();
    const ticks = time.map((seconds) => Math.round((seconds * model.link) / 8));
    const spare = Array.from(ticks.subarray(1), (tick, row) => tick - ticks[row] - size[row] - gap);
    expect(spare.length).toBeGreaterThan(10_000);
    expect(spare.reduce((least, ticks) => Math.min(least, ticks))).toBe(0);
    // Every time is the double nearest to a whole number of byte times, however late.
    expect(time).toEqual(ticks.map((tick) => tick / (model.link / 8)));
  });
});

it('sources that overload the link are refused, with the arithmetic', () => {
  expect(() => generate({ type: 'renewal', sources: 32, link: '32.768Mbps' })).toThrow(
    '32 × 320 bytes × 8 / 500 µs = 163.84 Mbit/s, and it carries 32.768 Mbit/s',
  );
});
