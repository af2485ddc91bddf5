import { describe, expect, test } from 'vitest';
import { generate } from '../../../index.js';
import { gridOf } from '../../../src/models/fgn/bank.js';
import { Integral } from '../../../src/models/fgn/integral.js';
import { Noise } from '../../../src/models/fgn/noise.js';
import { Stream } from '../../../src/models/fgn/stream.js';
import { normalCdf } from '../../../src/base/numeric/normal.js';
import { deriveKey } from '../../../src/base/random/key.js';
import { covarianceOf, sampler } from '../../oracles/filter-bank.js';
import { normalsOf } from '../../oracles/ziggurat.js';
import { chiSquareScore, mean, sum, Z } from '../../support/statistics.js';
import { laggedMean, largestGap, planOf, sameBytes, series, textbook } from './support.js';

const KEY = deriveKey('1');
const bankOf = async (options) => (await planOf(options)).parameters.bank;

describe('normal variates', () => {
  const noise = new Noise(KEY);

  test('are those of the plain ziggurat', () => {
    for (const index of [0, 1, 2, 2 ** 40]) {
      expect(largestGap(noise.normals(7, index, 4096), normalsOf(KEY, 7, index, 4096))).toBeLessThan(1e-11);
    }
  });

  test('follow the normal distribution into the tails, and not a distribution 0.3% wider', () => {
    const [streams, observed] = [2000, Array(240).fill(0)];
    for (let index = 0; index < streams; index++) {
      const normals = noise.normals(0, index, 4096);
      for (let i = 0; i < normals.length; i++) observed[Math.floor(20 * normals[i] + 120)]++;
    }
    const expected = (sd) =>
      observed.map(
        (_, cell) => 4096 * streams * (normalCdf((cell - 119) / 20 / sd) - normalCdf((cell - 120) / 20 / sd)),
      );
    expect(chiSquareScore(observed, expected(1))).toBeLessThan(Z);
    expect(chiSquareScore(observed, expected(1.003))).toBeGreaterThan(Z);
  });
});

describe('the filters', () => {
  test.each([0.01, 0.1, 0.5, 0.8, 0.95, 0.99])(
    "give fGn's autocorrelation within 1e-6 up to lag 9e15 at H = %d",
    async (hurst) => {
      const covariance = covarianceOf(await bankOf({ hurst }));
      let worst = 0;
      for (let lag = 0; lag < 9e15; lag = lag < 20 ? lag + 1 : Math.ceil(lag * (lag < 1e4 ? 1.1 : 1.9))) {
        const from = (lag * 7919) % 100_003;
        worst = Math.max(worst, Math.abs(covariance(from, from + lag) - textbook(hurst, lag)));
      }
      expect(worst).toBeLessThan(1e-6);
    },
  );

  test.each([
    [{ hurst: 0.9 }, 0],
    [{ hurst: 0.3 }, 1e12],
    [{ lags: 16, hurst: 0.845 }, 5e9],
  ])('are what the kernel applies, across the seams of blocks and groups, for %j near %d', async (options, near) => {
    const { bank, sd } = (await planOf(options)).parameters;
    const { group } = gridOf(bank);
    const [hop, noise, blocks] = [group / 4, new Noise(KEY), new Map()];
    function noiseAt(level, position) {
      const block = Math.floor(position / hop);
      if (!blocks.has(block * 16 + level)) {
        const scratch = noise.kernel.allocate(8 * hop);
        noise.kernel.call.fillNormals(scratch, hop, 8, noise.key, 0x100 + level, block);
        blocks.set(block * 16 + level, noise.kernel.doubles(scratch, hop).slice());
      }
      return blocks.get(block * 16 + level)[position % hop];
    }
    const sample = sampler(bank, noiseAt, normalsOf(KEY, 0x180, 0, 1)[0]);
    // The end of a group of level 2, and so of the finer ones too.
    const start = (Math.floor(near / (256 * group)) + 1) * 256 * group - group;
    const values = await series({ ...options, mean: 5, sd: 3 }, 2 * group, 1, { start });
    const places = [0, 1, hop - 1, hop, 2 * hop + 77, 3 * hop, group - 1, group, 2 * group - 1];
    expect(
      largestGap(
        places.map((at) => values[at]),
        places.map((at) => 5 + 3 * sd * sample(start + at)),
      ),
    ).toBeLessThan(1e-12);
  });
});

test.each([{ hurst: 0.99 }, { lags: 4 }])('a rekeyed stream of %j equals a new one', async (options) => {
  const bank = await bankOf(options);
  const used = new Stream(bank, deriveKey('2'), 5, 3);
  used.groups(0, 1);
  used.rekey(KEY);
  expect(sameBytes(used.groups(0, 1), new Stream(bank, KEY, 5, 3).groups(0, 1))).toBe(true);
});

describe('across seeds, the variance of block means', () => {
  const SEEDS = 100;
  /** The mean square of normal variates of variance 1, in standard errors from 1. */
  const score = (values) => Math.abs(laggedMean(values, 0) - 1) / Math.sqrt(2 / values.length);

  test.each([0.2, 0.9])('is m^(2H−2) from one sample to 1e15 of them at H = %d', async (hurst) => {
    const bank = await bankOf({ hurst });
    const groups = [1, 500, 1e6, 7e10];
    const rows = Array.from({ length: SEEDS }, (_, seed) => {
      const stream = new Stream(bank, deriveKey(String(seed)), 0, 1);
      const integral = new Integral(stream);
      return [
        stream.groups(0, 1)[0],
        ...groups.map((count) => integral.before(count) / (count * stream.groupLength) ** hurst),
      ];
    });
    rows[0].forEach((_, column) => expect(score(rows.map((row) => row[column]))).toBeLessThan(Z));
  });

  test('is right for a block of 32 slices, and would not be if the slices were independent', async () => {
    const [hurst, slice, slices] = [0.9, 1024, 32];
    const traces = [];
    for (let seed = 0; seed < 64; seed++) traces.push(await series({ hurst }, slice * slices, seed, { slice }));
    const scaled = (average) => average * (slice * slices) ** (1 - hurst);
    expect(score(traces.map((values) => scaled(mean(values))))).toBeLessThan(Z);
    const joined = (seed) => Array.from({ length: slices }, (_, k) => mean(traces[(seed + k) % 64].subarray(0, slice)));
    expect(score(traces.map((_, seed) => scaled(mean(joined(seed)))))).toBeGreaterThan(Z);
  });
});

const VARIANTS = [
  {},
  { cumulative: true, mean: 2, sd: 3 },
  { lags: 100, cumulative: true },
  { marginal: 'gamma', cumulative: true },
  { acf: [0.5, 0.1], marginal: [1, 2, 2, 9] },
  { method: 'davies-harte', cumulative: true },
  { method: 'paxson', marginal: 'uniform' },
];
const wholes = await Promise.all(VARIANTS.map((options) => series(options, 100_000)));

// The workers are the outer loop, because another number of them starts new threads.
describe.each([
  { workers: 1, slice: 14_336, start: 0 },
  { workers: 3, slice: 40_001, start: 57_345 },
  { workers: 2, slice: 9973, start: 0 },
  { workers: 2, slice: 7, start: 99_950 },
])('with %j', (schedule) => {
  test.each(VARIANTS)('%j is the same, byte for byte, as in one piece', async (options) => {
    const trace = generate({ type: 'fgn', ...options }, { samples: 100_000 - schedule.start, seed: 1, ...schedule });
    expect(sameBytes(await trace.toArray(), wholes[VARIANTS.indexOf(options)].subarray(schedule.start))).toBe(true);
  });
});

test.each([{}, { cumulative: true }, { lags: 8, marginal: 'pareto', approximate: true }])(
  '%j from 1e12 agrees with an overlapping window',
  async (options) => {
    const earlier = await series(options, 50_000, 1, { start: 1e12 - 30_000 });
    expect(sameBytes(await series(options, 20_000, 1, { start: 1e12 }), earlier.subarray(30_000))).toBe(true);
  },
);

describe('cumulative', () => {
  test.each([
    { hurst: 0.1 },
    { hurst: 0.99, mean: -3, sd: 2 },
    { lags: 4 },
    { marginal: 'lognormal' },
    { method: 'paxson' },
  ])('is the running sum of %j', async (options) => {
    let total = 0;
    const sums = (await series(options, 500_000)).map((value) => (total += value));
    const scale = sum(sums.map(Math.abs)) / sums.length;
    expect(largestGap(await series({ ...options, cumulative: true }, 500_000), sums)).toBeLessThan(1e-9 * scale);
  });

  test.each([0.2, 0.8])('does not jump where the groups of seven levels end together, at H = %d', async (hurst) => {
    const start = 14_336 * 16 ** 6 - 50;
    const motion = await series({ hurst, cumulative: true }, 101, 1, { start: start - 1 });
    const steps = motion.slice(1).map((value, t) => value - motion[t]);
    // Rounding alone is in proportion to the motion's size.
    expect(largestGap(steps, await series({ hurst }, 100, 1, { start }))).toBeLessThan(1e-11 * start ** hurst);
  });
});
