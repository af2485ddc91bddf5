import { describe, expect, test } from 'vitest';
import { createTrace } from '../../coordinator/run/trace.js';
import { generate } from '../../index.js';
import { largestGap, sameBytes } from './fgn/support.js';
import { mean, variance } from '../support/statistics.js';

const traceOf = (model, options = {}) => createTrace(model, { samples: 5000, seed: 1, ...options }, true);
const valuesOf = (model, options) => traceOf(model, options).toArray();
const SEEDS = [1, 2];

describe('`calibrate`', () => {
  test.each([
    [{ type: 'fgn', hurst: 0.9, mean: 200, sd: 80 }, 200],
    [{ type: 'fgn', hurst: 0.9, mean: -200, sd: 80, method: 'paxson' }, -200],
    [{ type: 'fgn', hurst: 0.9, mean: 200, sd: 150, marginal: 'lognormal' }, 200],
    [{ type: 'fgn', hurst: 0.9, marginal: 'pareto:mean=5,shape=1.3' }, 5],
    [{ type: 'fgn', hurst: 0.9, marginal: [64, 64, 576, 1500] }, 551],
    [{ type: 'arfima', d: 0.4, ar: [0.5], marginal: 'uniform:min=0,max=10' }, 5],
    [{ type: 'mginf', hurst: 0.9, mean: 20.5 }, 20.5],
    [{ type: 'mginf', hurst: 0.9, mean: 0.5 }, 0.5],
    [{ type: 'mginf', hurst: 0.9, marginal: 'gamma:mean=3,shape=2' }, 3],
  ])('brings %j to its mean of %d, which it otherwise misses', async (model, expected) => {
    const plainMisses = [];
    for (const seed of SEEDS) {
      const trace = traceOf({ ...model, calibrate: true }, { seed, start: 300 });
      const achieved = mean(await trace.toArray());
      expect(Math.abs(achieved / expected - 1)).toBeLessThanOrEqual(0.001);
      expect(trace.summary.calibratedMean).toMatchObject({
        requested: expect.closeTo(expected, 9),
        achieved: expect.closeTo(achieved, 9),
      });
      expect(trace.summary.calibratedMean.trials).toBeLessThan(12);
      plainMisses.push(Math.abs(mean(await valuesOf(model, { seed, start: 300 })) / expected - 1));
    }
    expect(Math.max(...plainMisses)).toBeGreaterThan(0.01);
  });

  test.each([0, 1e6])(
    'only shifts a Gaussian series, and meets the mean %d to a fraction of its sd',
    async (centre) => {
      const model = { type: 'fgn', hurst: 0.9, mean: centre };
      const plain = await valuesOf(model);
      const shift = centre - mean(plain);
      expect(Math.abs(shift)).toBeGreaterThan(0.01);
      const shifted = plain.map((value) => value + shift);
      expect(largestGap(await valuesOf({ ...model, calibrate: true }), shifted)).toBeLessThan(1e-7);
    },
  );

  test('keeps the order of the values, and keeps them within the marginal', async () => {
    const model = { type: 'fgn', hurst: 0.95, marginal: 'uniform:min=2,max=3' };
    const [plain, calibrated] = [await valuesOf(model), await valuesOf({ ...model, calibrate: true })];
    const ordered = [...plain.keys()].sort((a, b) => plain[a] - plain[b]).map((at) => calibrated[at]);
    expect(ordered).toEqual([...calibrated.slice().sort()]);
    expect([ordered[0] > 2, ordered.at(-1) < 3]).toEqual([true, true]);
  });

  test("keeps mginf's counts whole, and moves them all alike", async () => {
    const model = { type: 'mginf', hurst: 0.9, mean: 100 };
    const [plain, calibrated] = [await valuesOf(model), await valuesOf({ ...model, calibrate: true })];
    expect(calibrated.every(Number.isInteger)).toBe(true);
    const moves = calibrated.map((count, at) => count - plain[at]);
    expect(Math.abs(mean(moves))).toBeGreaterThan(0.5);
    // Rounding a move up or down has a variance of at most 1/4, beside the counts' 100.
    expect(variance(moves)).toBeLessThan(0.5);
  });

  test('applies to the steps of a running sum', async () => {
    const sums = await valuesOf({ type: 'fgn', mean: 2, cumulative: true, calibrate: true });
    expect(sums.at(-1)).toBeCloseTo(2 * 5000, 6);
  });

  test.each([
    { type: 'fgn', marginal: 'gamma', calibrate: true },
    { type: 'mginf', calibrate: true },
  ])('gives %j the same trace for any workers and slices, and again from its summary', async (model) => {
    const trace = generate(model, { samples: 600_000, seed: 1, workers: 2, slice: 70_001 });
    const values = await trace.toArray();
    expect(sameBytes(await valuesOf(trace.summary.model, { samples: 600_000 }), values)).toBe(true);
  });

  test('accepts a constant series as it is', async () => {
    expect(await valuesOf({ type: 'fgn', marginal: [0.1], calibrate: true }, { samples: 3 })).toEqual(
      Float64Array.of(0.1, 0.1, 0.1),
    );
  });

  test('warns when the mean rests on values that the trace does not hold', async () => {
    const trace = traceOf(
      { type: 'fgn', hurst: 0.5, marginal: 'pareto:mean=1,shape=1.01', calibrate: true },
      { samples: 100 },
    );
    await trace.toArray();
    expect(trace.summary.warnings).toContainEqual(expect.stringMatching(/had to shift the series by/));
  });

  test('fails where no trace of that length has the mean, and for an endless trace', async () => {
    await expect(valuesOf({ type: 'mginf', mean: 2.5, calibrate: true }, { samples: 3 })).rejects.toMatchObject({
      code: 'CALIBRATION_FAILED',
      message: expect.stringMatching(/mean to 2\.5: the nearest is 2\.(333|667)/),
    });
    const endless = generate({ type: 'fgn', calibrate: true })[Symbol.asyncIterator]();
    await expect(endless.next()).rejects.toThrow('`calibrate` needs a trace that ends');
  });
});
