import { describe, expect, test } from 'vitest';
import { compensate, distort, distortionOf } from '../../src/models/marginal/distortion.js';
import { planMarginal } from '../../src/models/marginal/marginal.js';
import { poissonCells } from '../../src/models/marginal/poisson.js';
import { createTransfer } from '../../src/models/marginal/transfer.js';
import { optionNamingFile } from '../../src/models/digests.js';
import { normalQuantile } from '../../src/base/numeric/normal.js';
import { chiSquareScore, mean, Z } from '../support/statistics.js';

const plan = (spec) => planMarginal(spec, { mean: 10, sd: 4 }, { readSeries: async () => Float64Array.of(3, 1, 2) });

async function mapped(spec, inputs, counts = undefined, start = 0) {
  const values = Float64Array.from(inputs);
  createTransfer((await plan(spec)).mapping, counts)(values, start);
  return [...values];
}

/** The midpoints of equal shares of the normal distribution. */
const strata = (length) => Array.from({ length }, (_, i) => normalQuantile((i + 0.5) / length));

describe('a normal variate', () => {
  test.each([
    ['uniform:min=2,max=5', [2.0000000028, 2.3258043564, 3.9662652248, 4.9980089754, 5.0]],
    ['normal', [-14.04, 5.064, 11.6, 22.84, 41.08]],
    ['lognormal', [0.91668033864, 5.7717347108, 10.831692834, 31.97766744, 185.26592448]],
    ['gamma', [0.18016643285, 5.4623129736, 11.107908032, 27.894900465, 77.496367168]],
    ['gamma:shape=0.05', [2.6011040942e-179, 6.0883528957e-18, 0.02501818403, 612.06645537, 5407.3932426]],
    ['gamma:mean=1e4,sd=10', [9940.0170193, 9987.6617444, 10003.997199, 10032.131017, 10077.898025]],
    ['pareto:mean=3,shape=1.5', [1.0000000006, 1.0796559566, 2.034579912, 131.4305791, 4019370744.2]],
    ['pareto:mean=1.5,sd=0.8660254037844386', [1.0000000003, 1.0390649434, 1.4263870134, 11.464317646, 63398.507429]],
  ])("becomes SciPy's quantile of %s", async (spec, expected) => {
    const values = await mapped(spec, [-6.01, -1.234, 0.4, 3.21, 7.77]);
    values.forEach((value, i) => expect(Math.abs(value / expected[i] - 1)).toBeLessThan(1e-7));
  });

  test.each(['gamma:shape=0.001', 'gamma:shape=0.3', 'gamma:sd=0.01', 'pareto:shape=1.001', 'lognormal:shape=4'])(
    'keeps its rank, and stays finite and positive, under %s',
    async (spec) => {
      const values = await mapped(
        spec,
        Array.from({ length: 4801 }, (_, i) => i / 200 - 12),
      );
      expect(values.every((value, i) => value > 0 && value < Infinity && value >= (values[i - 1] ?? 0))).toBe(true);
    },
  );

  test('takes each value of a sample as often as the sample has it', async () => {
    const sample = [7, -1, 7, 0.25, 7, 100, -1];
    expect(await mapped(sample, strata(7000))).toEqual(
      sample.toSorted((a, b) => a - b).flatMap((x) => Array(1000).fill(x)),
    );
    expect(await mapped(sample, [-50, 50])).toEqual([-1, 100]);
  });

  test('follows a table of quantiles through its ramps, flats and jumps', async () => {
    const table = { probabilities: [0, 0.2, 0.5, 0.5, 1], quantiles: [0, 0, 3, 10, 20] };
    const values = await mapped(table, [0.1, 0.3, 0.499, 0.75].map(normalQuantile));
    [0, 1, 2.99, 15].forEach((expected, i) => expect(values[i]).toBeCloseTo(expected, 7));
    expect((await plan(table)).mean).toBeCloseTo(0.3 * 1.5 + 0.5 * 15, 12);
  });
});

describe('a Poisson count', () => {
  const key = Uint32Array.of(1, 2, 3, 4);

  /** Counts in their exact proportions. */
  function poisson(rate, length) {
    const counts = [];
    for (let k = 0, logProbability = -rate, below = 0; counts.length < length; logProbability += Math.log(rate / ++k)) {
      below += Math.exp(logProbability);
      while (counts.length + 0.5 < below * length) counts.push(k);
    }
    return counts;
  }

  async function uniformity(rate, assumed) {
    const observed = Array(50).fill(0);
    const values = await mapped('uniform:min=0,max=50', poisson(rate, 50_000), { ...poissonCells(assumed), key });
    for (const value of values) observed[Math.floor(value)]++;
    return chiSquareScore(observed, Array(50).fill(1000));
  }

  test.each([0.01, 2.5, 1024])('of mean %d takes the marginal exactly', async (rate) => {
    expect(await uniformity(rate, rate)).toBeLessThan(Z);
  });

  test('of another mean does not', async () => {
    expect(await uniformity(2.5, 2.7)).toBeGreaterThan(Z);
  });

  test('is spread by its position, not by its place in a call', async () => {
    const [counts, cells] = [Array(5000).fill(3), { ...poissonCells(3), key }];
    const whole = await mapped('gamma', counts, cells, 1e12);
    expect(await mapped('gamma', counts.slice(1234), cells, 1e12 + 1234)).toEqual(whole.slice(1234));
  });
});

describe('correlation', () => {
  test.each([
    ['uniform', (r) => (6 / Math.PI) * Math.asin(r / 2), 1e-8],
    ['lognormal:shape=1.5', (r) => Math.expm1(2.25 * r) / Math.expm1(2.25), 1e-8],
    [[0, 1], (r) => (2 / Math.PI) * Math.asin(r), 1e-4],
  ])('changes under %j as its closed form says, and compensation undoes that', async (spec, exact, tolerance) => {
    const distortion = distortionOf((await plan(spec)).mapping);
    for (const r of [-0.9, -0.2, 1e-9, 0.3, 0.9]) {
      expect(Math.abs(distort(distortion, r) - exact(r))).toBeLessThan(tolerance);
      expect(compensate(distortion, distort(distortion, r)) / r).toBeCloseTo(1, 10);
    }
  });

  test('below the least that a skewed distribution can have is met as nearly as possible', async () => {
    expect(compensate(distortionOf((await plan('lognormal:shape=1.5')).mapping), -0.5)).toBeCloseTo(-1, 6);
  });
});

test('a file is read into the option', async () => {
  expect(await plan('values.txt')).toMatchObject({ spec: [3, 1, 2], mean: expect.closeTo(mean([3, 1, 2]), 12) });
  const options = [{ marginal: 'values.txt' }, { acf: 'r.txt' }, { marginal: 'gamma:shape=2', acf: [1] }, {}];
  expect(options.map(optionNamingFile)).toEqual(['marginal', 'acf', undefined, undefined]);
});

test.each([
  ['gamma:scale=2', /takes mean=NUMBER, sd=NUMBER or shape=NUMBER/],
  ['gamma:mean=', /not "mean="/],
  ['gamma:mean=1,mean=2', /each once/],
  ['gamma:mean=-1', /a mean above 0/],
  ['gamma:sd=1,shape=1', /not both/],
  ['normal:sd=0', /an sd above 0/],
  ['pareto:shape=1', /a shape from 1.001/],
  ['lognormal:sd=1e9', /ratio of sd to mean/],
  ['uniform:min=1', /a min below a max/],
  [[1, 1e200], /must lie within/],
])('%j is refused', async (spec, message) => {
  await expect(plan(spec)).rejects.toThrow(message);
});
