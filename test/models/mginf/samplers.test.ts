import { join } from 'node:path';
import { main as compile } from 'assemblyscript/asc';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { bytesOf } from '../../../src/base/bytes.js';
import { ServiceDistribution } from '../../../src/models/mginf/service.js';
import { geometricSurvival, printedService } from '../../oracles/sousa-vieira.js';
import { ROOT } from '../../support/environment.js';
import { chiSquareScore, sum, Z } from '../../support/statistics.js';
import { binomialDistribution, countScore, keyOf, poissonDistribution, tailScore, widening } from './harness.js';

const DRAWS = 100_000;
let kernel, key, state, out;

beforeAll(async () => {
  let binary;
  const flags = ['-o', 'samplers.wasm', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];
  const { error, stderr } = await compile([join(ROOT, 'test/models/mginf/samplers-kernel.ts'), ...flags], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(String(stderr));
  kernel = (await WebAssembly.instantiate(binary)).instance.exports;
  [key, state, out] = [16, 16, 4 * DRAWS].map(kernel.allocate);
  new Uint32Array(kernel.memory.buffer, key, 4).set(keyOf(1));
});

const restart = () => kernel.seedStream(state, key, 0, 1n);
beforeEach(restart);

const integers = (address, count) => new Int32Array(kernel.memory.buffer, address, count).slice();

function draws(sampler, ...parameters) {
  kernel[sampler](...parameters, state, out, DRAWS);
  return integers(out, DRAWS);
}

function tableOf(weights, first) {
  const address = kernel.allocate(8 * weights.length);
  new Float64Array(kernel.memory.buffer, address, weights.length).set(weights);
  return kernel.aliasTable(address, weights.length, first);
}

function serviceOf(mean, hurst, r1) {
  const { decay, knee, scale } = new ServiceDistribution(hurst, r1);
  return kernel.createService(mean, decay, knee, scale, r1);
}

describe('alias tables', () => {
  it('draw each value in proportion to its weight, and none that has no weight', () => {
    const weights = Array.from({ length: 1000 }, (_, index) => (index % 7) * (index + 1) ** -1.5);
    const observed = weights.map(() => 0);
    for (const value of draws('drawMany', tableOf(weights, 5))) observed[value - 5]++;
    const total = sum(weights);
    const expected = weights.map((weight) => (DRAWS * weight) / total);
    expect(chiSquareScore(observed, expected)).toBeLessThan(Z);
    expect(sum(observed.filter((_, index) => weights[index] === 0))).toBe(0);
  });

  it('reach a value that is less likely than 2^−32, by drawing more bits', () => {
    // The word 0 is one in 2^32, so it must give value 0 in a quarter of all cases, and no other word ever may.
    const table = tableOf([2 ** -34, 1 - 2 ** -34], 0);
    const zeros = (bits) => sum(Array.from({ length: 10_000 }, () => 1 - kernel.aliasValue(table, bits, state)));
    expect(Math.abs(zeros(0) - 2500)).toBeLessThan(Z * Math.sqrt(10_000 * 0.25 * 0.75));
    expect([1, 2, 3].map(zeros)).toEqual([0, 0, 0]);
  });

  it('give the same values four at a time as one by one, ties included', () => {
    // With 2^18 cells, one draw in 16,384 ties.
    const table = tableOf(
      Float64Array.from({ length: 2 ** 18 }, (_, index) => 1 + (index % 5)),
      0,
    );
    const together = draws('drawMany', table);
    const after = integers(state, 4);
    restart();
    expect(bytesOf(draws('drawOneByOne', table)).equals(bytesOf(together))).toBe(true);
    expect(integers(state, 4)).toEqual(after);
  });
});

describe('the Poisson sampler', () => {
  it.each([0.001, 0.1, 1, 7.4, 337.79, 16384, 1e7])('fits its distribution at mean %d', (mean) => {
    expect(countScore(draws('drawMany', kernel.poissonTable(mean)), poissonDistribution(mean))).toBeLessThan(Z);
  });

  it('is told from a distribution whose mean is 1% higher', () => {
    expect(countScore(draws('drawMany', kernel.poissonTable(7.4)), poissonDistribution(7.474))).toBeGreaterThan(Z);
  });
});

// Inversion, the least means of BTRD, both of its density checks, and probabilities over a half; one digit, two, and a base.
describe.each([
  [1, 0.3],
  [19, 0.5],
  [20, 0.5],
  [31, 0.97],
  [32, 0.4],
  [1000, 0.0099],
  [1000, 0.0101],
  [3071, 0.2],
  [3072, 0.05],
  [4096, 0.83],
  [300_001, 1e-5],
  [9_876_543, 0.37],
])('a binomial of %d trials with probability %d', (trials, probability) => {
  it('fits its distribution by BTRD or inversion', () => {
    expect(
      countScore(draws('drawBinomials', trials, probability), binomialDistribution(trials, probability)),
    ).toBeLessThan(Z);
  });

  it('fits its distribution in a group, by the tables of a base and two digits', () => {
    expect(
      countScore(draws('drawThinned', trials, probability, 0), binomialDistribution(trials, probability)),
    ).toBeLessThan(Z);
  });

  it('fits its distribution in a group whose base was chosen when it was empty', () => {
    expect(
      countScore(draws('drawThinned', trials, probability, 1), binomialDistribution(trials, probability)),
    ).toBeLessThan(Z);
  });
});

describe("the geometric groups' fast loop", () => {
  // No base; a base that comes and goes; sizes that often leave the window.
  it.each([
    [5, 0.3],
    [31, 0.01],
    [1e4, 0.01],
  ])('equals single steps, with %d arrivals a sample and probability %d', (rate, probability) => {
    const fast = draws('drawLeaving', rate, probability, true);
    const after = integers(state, 4);
    restart();
    expect(bytesOf(draws('drawLeaving', rate, probability, false)).equals(bytesOf(fast))).toBe(true);
    expect(integers(state, 4)).toEqual(after);
    expect(sum(fast) / (DRAWS * rate)).toBeCloseTo(1, 1);
  });
});

describe('the tail of R', () => {
  it.each([0.55, 0.95])('is that of S less a geometric, at H = %d', (hurst) => {
    const [first, shift, r1] = [1030, 4, 0.5];
    const printed = printedService(hurst, r1);
    const probability = (5 - 2 * hurst) / first;
    // At `first` the geometric has the slope of S and nine tenths of its height.
    const share = (0.9 * printed.probability(first)) / (probability * (1 - probability) ** (first - shift - 1));
    const tail = kernel.createTail(serviceOf(1, hurst, r1), first, share * (1 - r1), probability, shift);
    const times = Array.from({ length: 20_000 }, () => [kernel.drawTail(tail, state), 1]);
    const score = (geometrics) => {
      const from = (time) => printed.survival(time - 1) - geometricSurvival(geometrics, time - 1 - shift);
      return tailScore(times, widening(first, 1e8, 1.2), (time) => (times.length * from(time)) / from(first));
    };
    expect(score([{ share, probability }])).toBeLessThan(Z);
    expect(score([])).toBeGreaterThan(Z);
  });
});

describe('the initial customers', () => {
  it.each([
    [1e6, 0.55, 0.3, 0],
    [1e4, 0.9, 0.999, 0],
    [1e7, 0.95, 0.95, 2 ** 20],
  ])('have the residual life of S, at mean %d, H = %d, r1 = %d, from sample %d', (mean, hurst, r1, start) => {
    const { correlation } = printedService(hurst, r1);
    const changes = integers(
      kernel.initialCustomerChanges(serviceOf(mean, hurst, r1), key, start, 2 ** 14, state),
      2 ** 14,
    );
    // Sample 0 also holds their arrival.
    const leaving = changes.subarray(1).map((change) => -change);
    const expected = Array.from(leaving, (_, at) => mean * (correlation(start + at + 1) - correlation(start + at + 2)));
    expect(chiSquareScore(leaving, expected)).toBeLessThan(Z);
    expect(Math.abs(sum(leaving) - sum(expected))).toBeLessThan(Z * Math.sqrt(sum(expected)));
  });
});
