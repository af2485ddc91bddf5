import { describe, expect, it } from 'vitest';
import { generate } from '../../../index.js';
import { Blocks } from '../../../src/models/mginf/blocks.js';
import { printedService } from '../../oracles/sousa-vieira.js';
import { Z } from '../../support/statistics.js';
import { wrongLags } from './autocovariance.js';
import { countScore, keyOf, METHODS, occupancy, poissonDistribution, queueOf, tailScore, widening } from './harness.js';

/** r1 is below 1/α in the first and the fourth, and m is 3 in the third. */
const MODELS = [
  { mean: 0.1, hurst: 0.55, r1: 0.3 },
  { mean: 5, hurst: 0.95, r1: 0.95 },
  { mean: 100, hurst: 0.75, r1: 8 / 9 },
  { mean: 400, hurst: 0.9, r1: 0.5 },
  { mean: 1e6, hurst: 0.9, r1: 0.999 },
];
/** Large geometric groups that turn over in a few samples. The direct method would draw 5e5 variates for each. */
const CROWDED = { mean: 1e6, hurst: 0.55, r1: 0.5 };
const CASES = [
  ...MODELS.flatMap((model) => METHODS.map((method) => ({ ...model, method }))),
  ...['mcm', 'scm'].map((method) => ({ ...CROWDED, method })),
];
const LAGS = [1, 2, 3, 4, 10, 100, 1e3, 1e4, 1e5, 1e6];

const seeds = (count, make) => Array.from({ length: count }, (_, seed) => make(seed));

const MAX_LENGTH = 1.05e6;
const scratch = new Float64Array(MAX_LENGTH);
const longTrace = (queue, seed, to = MAX_LENGTH) =>
  occupancy(queue, seed, { to, slice: 400_000 }, scratch.subarray(0, to));

describe.each(CASES)('$method at mean $mean, H = $hurst, r1 = $r1', (model) => {
  const { mean, hurst, r1 } = model;

  it('is Poisson from the first sample, and keeps r(k) over many edges of blocks and slices', async () => {
    const queue = await queueOf(model, { chunk: 4, block: 8 });
    const traces = seeds(400, (seed) => occupancy(queue, seed, { to: 20, slice: 7 }));
    for (const at of [0, 1, 8, 19]) {
      const values = traces.map((trace) => trace[at]);
      expect(countScore(values, poissonDistribution(mean))).toBeLessThan(Z);
    }
    expect(wrongLags(model, [1, 2, 3, 4, 8, 19], traces.length, (seed) => traces[seed])).toEqual([]);
  });

  it('keeps r(k) up to lag 1e6, or as far as 5e6 variates reach', async () => {
    const queue = await queueOf(model);
    const { variatesPerSample } = queue.composition;
    const to = variatesPerSample < 20 ? MAX_LENGTH : Math.floor(5e6 / variatesPerSample);
    const lags = LAGS.filter((lag) => lag < to);
    expect(wrongLags(model, lags, 6, (seed) => longTrace(queue, seed, to))).toEqual([]);
  });

  // The covariance of two samples is the mean number of customers present at both. Counting them is a far sharper
  // test of the long lags than any estimate from traces, and it costs one block.
  it('leaves as many customers behind a block as r(k) asks, at lags up to 1e9', async () => {
    const block = 256;
    const blocks = new Blocks(await queueOf(model, { chunk: 64, block }), keyOf(1));
    const count = Math.min(1500, Math.ceil(2e6 / mean) + 10);
    const leaving = new Map();
    for (let start = 0; start < count * block; start += block) {
      const list = blocks.laterDepartures(start);
      for (let at = 0; at < list.length; at += 2) {
        const lag = list[at] - (start + block);
        leaving.set(lag, (leaving.get(lag) ?? 0) + list[at + 1]);
      }
    }
    const { correlation } = printedService(hurst, r1);
    const from = (lag) => count * mean * (correlation(lag) - correlation(lag + block));
    expect(tailScore([...leaving], widening(0, 1e9, 1.5), from)).toBeLessThan(Z);
  });
});

describe('a queue whose r(1e6) is 0.36', () => {
  const model = { mean: 20, hurst: 0.95, r1: 0.999 };

  it('has it, over enough seeds to reject a trace whose second half starts afresh', async () => {
    const queue = await queueOf(model);
    expect(wrongLags(model, [1e5, 1e6], 150, (seed) => longTrace(queue, seed))).toEqual([]);
    const afresh = (seed) => {
      occupancy(queue, 1000 + seed, { to: MAX_LENGTH - 1e6, slice: 1e5 }, scratch.subarray(1e6));
      longTrace(queue, seed, MAX_LENGTH - 1e6);
      return scratch;
    };
    expect(wrongLags(model, [1e6], 150, afresh)).toEqual([1e6]);
  });

  it('is not Poisson after a cold start', async () => {
    const queue = await queueOf(model, { chunk: 4, block: 1024 });
    const cold = seeds(400, (seed) => occupancy(queue, seed, { from: 1024, to: 2048, slice: 1024 })[1023]);
    expect(countScore(cold, poissonDistribution(model.mean))).toBeGreaterThan(Z);
  });
});

describe('a marginal', () => {
  const firstValues = async (model) => {
    const values = [];
    for (let seed = 0; seed < 300; seed++) {
      values.push((await generate({ type: 'mginf', ...model }, { samples: 1, seed }).toArray())[0]);
    }
    return values;
  };

  it('is Poisson unless another is asked for', async () => {
    expect(countScore(await firstValues({}), poissonDistribution(1024))).toBeLessThan(Z);
  });

  it('is exact from the first sample, even when the counts are few', async () => {
    const values = await firstValues({ mean: 2, marginal: 'gamma:mean=3,shape=1' });
    const from = (value) => values.length * Math.exp(-value / 3);
    const pairs = values.map((value) => [value, 1]);
    expect(tailScore(pairs, [0, 0.2, 0.5, 1, 1.5, 2, 3, 4, 6, 9, Infinity], from)).toBeLessThan(Z);
  });

  it('keeps the order of the counts', async () => {
    const trace = (model) => generate({ type: 'mginf', ...model }, { samples: 5000, seed: 1 }).toArray();
    const [counts, values] = [await trace({}), await trace({ marginal: 'lognormal:mean=5,sd=4' })];
    const byValue = [...values.keys()].sort((one, other) => values[one] - values[other]).map((at) => counts[at]);
    expect(byValue).toEqual([...counts.slice().sort()]);
    expect(new Set(values).size).toBe(5000);
  });
});
