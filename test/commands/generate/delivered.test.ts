// What is asked for is delivered, or refused.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { withModelFlags } from '../../../commands/cli/model-flags.js';
import { dimension, fit, generate, readTrace } from '../../../index.js';
import { twinFacts } from '../../../commands/fit/print.js';
import { dataFile, hasData, scratchFolder } from '../../support/environment.js';

const fixture = (name) => JSON.parse(readFileSync(new URL(`../../fixtures/${name}.json`, import.meta.url), 'utf8'));
const traceOf = async (model, options) => generate(model, { seed: 1, workers: 1, ...options }).toArray();
const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;
const CLASSES = fixture('v2/classes');
const scratch = scratchFolder();

function lagOne(values) {
  const mean = meanOf(values);
  const deviations = values.map((value) => value - mean);
  const products = deviations.subarray(1).map((deviation, at) => deviation * deviations[at]);
  return meanOf(products) / meanOf(deviations.map((deviation) => deviation ** 2));
}

describe('a correlation with a marginal', () => {
  const SKEWED = { type: 'mginf', r1: 0.5, marginal: 'lognormal:mean=100,sd=300' };

  // The sample r₁ of the lognormal, whose tail is the heaviest, scatters by about 0.02. Uncompensated, the cases miss by 0.08 to 0.25.
  test.each([
    [SKEWED, 0.06],
    [{ type: 'mginf', r1: 0.5, mean: 1, marginal: 'normal' }, 0.01],
    [{ type: 'mginf', r1: 0.6, mean: 4, marginal: [1, 2, 2, 9] }, 0.01],
  ])('is refused, or reached with `compensate`: %j', async (model, tolerance) => {
    await expect(traceOf(model, { samples: 10 })).rejects.toThrow(/lowers `r1`.*`compensate`/);
    const values = await traceOf({ ...model, hurst: 0.6, compensate: true }, { samples: 5e5 });
    expect(Math.abs(lagOne(values) - model.r1)).toBeLessThan(tolerance);
  });

  test.each([
    [{ type: 'mginf', mean: 1, r1: 0.95, marginal: 'normal', compensate: true }, /`r1` can be at most 0.85/],
    [{ type: 'mginf', r1: 0.5, marginal: 'pareto:shape=1.5' }, /no finite variance/],
    [{ type: 'fgn', hurst: 0.1, marginal: 'lognormal:mean=1,sd=3' }, /would be off by/],
    [{ type: 'arfima', ar: [-0.9], marginal: 'lognormal' }, /would be off by/],
    [{ type: 'arfima', hurst: 0.8, ma: [-1] }, /cannot have this `hurst`/],
  ])('is refused where it is out of reach: %j', async (model, message) => {
    await expect(traceOf(model, { samples: 10 })).rejects.toThrow(message);
  });

  test('a stored model keeps its trace, until a flag changes it', async () => {
    const { r1, ...unasked } = SKEWED;
    const before = await traceOf(unasked, { samples: 100 });
    expect(await traceOf({ ...SKEWED, approximate: true }, { samples: 100 })).toEqual(before);
    expect(await traceOf({ version: 1, ...SKEWED }, { samples: 100 })).toEqual(before);
    const changed = withModelFlags({ version: 1, ...SKEWED }, { r1: '0.6' });
    await expect(traceOf(changed, { samples: 100 })).rejects.toThrow(/lowers `r1`/);
  });
});

describe('a series that becomes packets', () => {
  const AS_PACKETS = { interval: '1s', duration: '1000s' };

  // E[max(0, X)] = μ·Φ(μ/σ) + σ·φ(μ/σ) = 13.96.
  test.each([
    [{ type: 'fgn', mean: 10, sd: 20, calibrate: true }],
    [{ type: 'arfima', mean: 10, sd: 20 }],
    [{ type: 'mginf', marginal: 'normal:mean=10,sd=20' }],
  ])('is refused if its negative values would move its mean: %j', async (model) => {
    await expect(traceOf(model, AS_PACKETS)).rejects.toThrow(/mean would be 13.96, not 10/);
  });

  test('has its mean with the marginal that the refusal names', async () => {
    const { time } = await traceOf({ type: 'fgn', mean: 10, sd: 20, marginal: 'gamma', calibrate: true }, AS_PACKETS);
    // Each count is rounded at random, which scatters the total by at most √(1000/4) = 16.
    expect(Math.abs(time.length - 10_000)).toBeLessThan(60);
  });
});

describe('a twin', () => {
  const WIDE = { ...CLASSES, interval: 8 };

  test.each(['v1/twin', 'v2/classes', 'v2/frames', 'v2/requests', 'v2/resample'])(
    'gives exactly the stretch of its packets that is asked for: %s',
    async (name) => {
      const model = { ...fixture(name), interval: 8 };
      const { time } = await traceOf(model, { duration: '64s', kind: 'packets' });
      for (const [start, duration] of [
        [0, 30],
        [3, 30],
        [9, 5],
      ]) {
        const trace = generate(model, { start: `${start}s`, duration, kind: 'packets', seed: 1, slice: 2, workers: 1 });
        expect((await trace.toArray()).time).toEqual(time.filter((each) => each >= start && each < start + duration));
        expect(trace.info).toMatchObject({ start, end: start + duration });
      }
    },
  );

  test('gives 20 s of packets, or of narrow bins, from bins of 4,096 s', async () => {
    const model = { ...CLASSES, interval: 4096, scale: 20 };
    const whole = (await traceOf(model, { samples: 1, kind: 'packets' })).time.filter((time) => time < 20);
    expect(whole.length).toBeGreaterThan(0);
    expect((await traceOf(model, { duration: '20s', kind: 'packets' })).time).toEqual(whole);
    const counts = await traceOf(model, { duration: '20s', bin: '1s' });
    expect([counts.length, counts.reduce((sum, count) => sum + count)]).toEqual([20, whole.length]);
    await expect(traceOf(model, { duration: '20s' })).rejects.toThrow(/at least one sample.*`kind` packets/);
  });

  test('fills a folder to the exact end, and extends it from there', async () => {
    const path = scratch('parts');
    for (const duration of [30, 31.5]) {
      const options = { duration, kind: 'packets', seed: 1, workers: 1 };
      await generate(WIDE, options).toFolder(path, { split: '16s', format: 'msgpack' });
      expect((await readTrace(path).toArray()).time).toEqual((await traceOf(WIDE, options)).time);
    }
  });

  test('says where its counts end, if that is not at `duration`', async () => {
    const trace = generate(WIDE, { duration: '30s' });
    expect(await trace.toArray()).toHaveLength(3);
    expect(trace.summary.warnings).toEqual([expect.stringContaining('from 0 s to 24 s')]);
  });

  test.each([
    [{ hurst: 0.6 }, {}, /`hurst` has no effect/],
    [{ correlation: 'fgn', lags: 3 }, {}, /`lags` has no effect/],
    [{ calibrate: true }, { duration: 2.5, kind: 'packets' }, /multiples of 1 s/],
    [{ scale: 1e6 }, { kind: 'packets' }, /`scale` 1,000,000 puts .* packets into a bin/],
  ])('refuses what it cannot deliver: %j', async (change, options, message) => {
    await expect(traceOf({ ...CLASSES, ...change }, { duration: 2, ...options })).rejects.toThrow(message);
  });
});

test('flows and poisson refuse a start beyond the last arrival that can be counted', async () => {
  const options = { duration: '1us', start: '8e8s' };
  await expect(traceOf({ type: 'flows', rate: 1e10 }, options)).rejects.toThrow(/lower `start`/);
  const poisson = { type: 'poisson', rate: 1e10, profile: '0s:1e6' };
  await expect(traceOf(poisson, { duration: 1e-11, start: '8e4s' })).rejects.toThrow(/lower `start`/);
  // A Poisson count of mean 10,000, within four standard deviations.
  const { time } = await traceOf({ type: 'flows', rate: 1e10 }, { ...options, start: '8e5s' });
  expect(Math.abs(time.length - 10_000)).toBeLessThan(400);
});

describe('fit', () => {
  test('states H with its interval, and none from too little', async () => {
    const ofSeries = async (samples) => twinFacts(await fit(await traceOf({ type: 'fgn' }, { samples }))).H;
    expect(await ofSeries(64)).toBe('unknown: 64 bins are too few');
    expect(await ofSeries(4096)).toMatch(/^0\.(7[89]|8[012]) ± 0\.02$/);
    const sparse = { ...CLASSES, fitted: { ...CLASSES.fitted, bins: 1000, packets: 100 } };
    expect(twinFacts(sparse).H).toBe('unknown: 100 packets are too few');
  });

  test.skipIf(!hasData())(
    'with `correlation` sizes the link that Bellcore needs, 3.003 Mbit/s',
    async () => {
      const model = await fit(dataFile('bc-paug89-first100k.TL'), { correlation: 'fgn', workers: 1 });
      expect(model).toMatchObject({ method: 'classes', correlation: 'fgn' });
      const { results } = await dimension(model, { buffer: '64KiB', loss: '1%', seed: 1, replications: 9, workers: 1 });
      expect(Math.abs(results[0].link / 3.003e6 - 1)).toBeLessThan(0.1);
    },
    120_000,
  );
});
