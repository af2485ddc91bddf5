import { describe, expect, it } from 'vitest';
import { offScale } from '../../../bench/reproduce/kramer.js';
import { generate } from '../../../index.js';
import { exponentialWithMean, paretoWithMean, paretoMean } from '../../../src/models/link/distribution.js';
import { parametersOf, quantile, tabulated } from '../../oracles/sources.js';
import { chiSquareScore, mean, standardError, Z } from '../../support/statistics.js';

/** P(X > k), from the definition of a distribution. */
function survival({ shape, scale, limit, offset }, k) {
  const y = k + 1 - offset;
  if (shape === 0) return Math.exp(-Math.max(0, y) / scale);
  const cut = (scale / limit) ** shape;
  return y <= scale ? 1 : Math.max(0, ((scale / y) ** shape - cut) / (1 - cut));
}

/** E[min(X, cap)], term by term. */
function cappedMean(distribution, cap) {
  let total = 0;
  for (let k = cap - 1; k >= 0; k--) total += survival(distribution, k);
  return total;
}

/** The score of lengths against a distribution, in cells that widen into the tail. */
function fitScore(lengths, distribution) {
  const edges = [...new Set(Array.from({ length: 400 }, (_, cell) => Math.floor(1.08 ** cell) - 1)), Infinity];
  const observed = edges.map(() => 0);
  for (const length of lengths) observed[edges.findIndex((edge) => length <= edge)]++;
  const below = (cell) => (cell < 0 ? 0 : 1 - survival(distribution, edges[cell]));
  return chiSquareScore(
    observed,
    edges.map((_, cell) => lengths.length * (below(cell) - below(cell - 1))),
  );
}

/** A lone source never queues, so the link's runs are its periods. The first and last are cut, and left out. */
async function periodsOf(options, slots) {
  const model = { type: 'onoff', sources: 1, ...options };
  const { state, duration } = await generate(model, { seed: 2, slots }).toArray();
  const whole = (wanted) => duration.filter((_, run) => run > 0 && run < duration.length - 1 && state[run] === wanted);
  const [{ on, off }] = (await parametersOf(model)).populations;
  return { on: { distribution: on, lengths: whole(1) }, off: { distribution: off, lengths: whole(0) } };
}

describe('a distribution has the mean that it was solved for', () => {
  it.each([
    [1.4, 10],
    [1.02, 10],
    [1.98, 1.001],
    [1.2, 0.3],
    [1.4, 24_990],
  ])('at shape %d and mean %d', (shape, wanted) => {
    const distribution = paretoWithMean(shape, wanted);
    const cap = 2e6;
    // The midpoint rule's error, for the terms from `cap` on, is under 1e-12 of the mean.
    const rest = (distribution.scale ** shape * (cap + 0.5 - distribution.offset) ** (1 - shape)) / (shape - 1);
    expect((cappedMean(distribution, cap) + rest) / wanted).toBeCloseTo(1, 9);
  });

  it.each([11, 100, 5000])('when lengths end at %i', (longest) => {
    const distribution = paretoWithMean(1.4, 10, longest);
    expect(cappedMean(distribution, longest)).toBeCloseTo(10, 8);
    expect(survival(distribution, longest)).toBe(0);
  });

  it.each([0.5, 1, 40])('when it is exponential with mean %d', (wanted) => {
    expect(cappedMean(exponentialWithMean(wanted), 5000)).toBeCloseTo(wanted, 9);
  });
});

it("the table's cubics are within 3e-8 of the quantile, down to a probability of 2^−64", () => {
  for (const shape of [1.02, 1.4, 1.98]) {
    const distribution = paretoWithMean(shape, 10);
    for (let u = 0.9999; u > 2 ** -64; u *= 0.9871) {
      expect(Math.abs(tabulated(distribution, u) / quantile(distribution, shape, u) - 1)).toBeLessThan(3e-8);
    }
  }
});

describe('the sampled periods follow their exact distributions', () => {
  it.each([
    { hurst: 0.8 },
    { hurst: 0.6, burst: 2 },
    { hurst: 0.9, burst: 300, load: 0.01 },
    { hurst: 0.8, off: 'exponential', maxBurst: 200 },
  ])('with %o', async (options) => {
    const cycle = (options.burst ?? 10) / (options.load ?? 0.2);
    for (const { distribution, lengths } of Object.values(await periodsOf(options, 2e5 * cycle))) {
      expect(lengths.length).toBeGreaterThan(5e4);
      expect(fitScore(lengths, distribution)).toBeLessThan(Z);
      // The variance is infinite, so it is the mean of capped lengths that has a standard error.
      const cap = Math.ceil(200 * distribution.scale);
      const capped = lengths.map((length) => Math.min(length, cap));
      expect(Math.abs(mean(capped) - cappedMean(distribution, cap))).toBeLessThan(Z * standardError(capped));
    }
  });

  it('and the test would notice a shape that is off by 0.05', async () => {
    const { on } = await periodsOf({}, 1e7);
    expect(fitScore(on.lengths, { ...on.distribution, shape: 1.45 })).toBeGreaterThan(Z);
  });

  it('with `maxBurst`, none is longer, and the means still hold', async () => {
    const { on, off } = await periodsOf({ maxBurst: 50, off: 'exponential' }, 1e7);
    expect(on.lengths.reduce((longest, length) => Math.max(longest, length))).toBe(50);
    expect(Math.abs(mean(on.lengths) - 10)).toBeLessThan(Z * standardError(on.lengths));
    expect(Math.abs(mean(off.lengths) - 40)).toBeLessThan(Z * standardError(off.lengths));
  });
});

it("Kramer's B-9 gives 0.597, or 0.583 with the whole tail, and a floored train has a mean of ζ(1.4)", () => {
  expect(offScale(2 ** -32)).toBeCloseTo(0.597, 3);
  expect(offScale(0)).toBeCloseTo(0.583, 3);
  expect(paretoMean({ shape: 1.4, scale: 1, limit: Infinity, offset: 0 })).toBeCloseTo(3.106, 3);
});
