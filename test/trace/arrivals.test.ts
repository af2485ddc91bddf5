import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { generate } from '../../index.js';
import { chiSquareScore, mean, standardError, sum, variance, Z } from '../support/statistics.js';
import { countsOf, poissonTimes, spread } from '../twin/support.js';

const halving = (clumping, tilt = 0) => ({ tilt, from: 2, clumping: [clumping] });
const filled = (bins, count) => new Array(bins).fill(count);
const firstHalves = (time, bins) => countsOf(time, 2 * bins, 0.5).filter((_, half) => half % 2 === 0);

/** The distribution of the first half's count, from the urn's definition: each draw adds ρ to the weight of its side. */
function polya(count, probability, clumping) {
  let distribution = [1];
  for (let drawn = 0; drawn < count; drawn++) {
    const first = (taken) => (probability * (1 - clumping) + taken * clumping) / (1 - clumping + drawn * clumping);
    distribution = [...distribution, 0].map(
      (stay, taken) => stay * (1 - first(taken)) + (distribution[taken - 1] ?? 0) * first(taken - 1),
    );
  }
  return distribution;
}

function splitScore(count, drawnWith, judgedBy) {
  const bins = 4000;
  const { time } = spread(filled(bins, count), { dispersion: [halving(drawnWith)] });
  const expected = polya(count, 0.5, judgedBy).map((probability) => probability * bins);
  return chiSquareScore(countsOf(firstHalves(time, bins), count + 1), expected);
}

describe('counts become packets', () => {
  const halvings = fc.array(
    fc.record({
      tilt: fc.double({ min: -0.95, max: 0.95, noNaN: true }),
      from: fc.constantFrom(2, 8, 64),
      clumping: fc.array(fc.double({ min: -1, max: 0.99, noNaN: true }), { minLength: 1, maxLength: 4 }),
    }),
    { maxLength: 30, size: 'max' },
  );
  const counts = fc.array(fc.oneof(fc.nat(3), fc.nat(400)), { minLength: 2, maxLength: 12 });

  test('each bin gets its count, in order, whatever the slice that holds it', () => {
    const property = fc.property(counts, halvings, (values, dispersion) => {
      const spec = { dispersion, sizes: [64, 576, 1500].map((size) => [size, 1]) };
      const { time, size } = spread(values, spec);
      expect(countsOf(time, values.length)).toEqual(values);
      expect(time).toEqual(time.toSorted());
      const later = spread(values.slice(1), { ...spec, start: 1 });
      expect(later).toEqual({ time: time.slice(values[0]), size: size.slice(values[0]) });
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('with no dispersion, Poisson counts give exponential gaps', () => {
    const { time } = spread(
      countsOf(
        poissonTimes(60_000, 10, 1).filter((each) => each < 5000),
        5000,
      ),
    );
    const uniforms = time.slice(1).map((each, packet) => 1 - Math.exp(-10 * (each - time[packet])));
    expect(chiSquareScore(countsOf(uniforms, 50, 1 / 50), filled(50, uniforms.length / 50))).toBeLessThan(Z);
  });

  test('halvings with no clumping and no tilt leave the times uniform', () => {
    const { time } = spread(filled(300, 150), { dispersion: filled(6, halving(0)) });
    const places = time.map((each) => each % 1);
    expect(chiSquareScore(countsOf(places, 1000, 1e-3), filled(1000, 45))).toBeLessThan(Z);
  });

  test.each([
    [5, 0.3],
    [40, 0.05],
    [40, -1 / 59],
    [150, 0],
    [150, 0.1],
    [150, 0.6],
  ])('%i packets with clumping %f divide by the Pólya distribution', (count, clumping) => {
    expect(splitScore(count, clumping, clumping)).toBeLessThan(Z);
  });

  test('that check tells a clumping of 0.05 from one of 0.04', () => {
    expect(splitScore(150, 0.05, 0.04)).toBeGreaterThan(Z);
  });

  test('many packets with negative clumping have the variance of the formula, and none at its limit', () => {
    const halves = (clumping) => firstHalves(spread(filled(2000, 200), { dispersion: [halving(clumping)] }).time, 2000);
    const expected = (200 / 4) * (1 - 199 * 0.003);
    expect(Math.abs(variance(halves(-0.003)) / expected - 1)).toBeLessThan(Z * Math.sqrt(2 / 2000));
    expect(new Set(halves(-1))).toEqual(new Set([100]));
  });

  test('a fraction is rounded up with its own probability, and a negative count gives nothing', () => {
    const counts = countsOf(spread(filled(10_000, 2.3)).time, 10_000);
    expect(new Set(counts)).toEqual(new Set([2, 3]));
    expect(Math.abs(mean(counts) - 2.3)).toBeLessThan(Z * standardError(counts));
    const tallies = [];
    expect(countsOf(spread([-4, 2, -0.5], { tally: (...what) => tallies.push(what) }).time, 3)).toEqual([0, 2, 0]);
    expect(tallies).toEqual([['negative counts gave no packets', 2]]);
  });

  test('sizes follow their shares', () => {
    const shares = [7, 4, 1];
    const { size } = spread(filled(100, 120), { sizes: shares.map((share, index) => [index + 1, share]) });
    const expected = shares.map((share) => 1000 * share);
    expect(chiSquareScore(countsOf(size, 4).slice(1), expected)).toBeLessThan(Z);
  });

  test('a count that no memory could hold is refused, with its place', () => {
    expect(() => spread([1, 1e12], { start: 7 })).toThrow(/value 8 of the series is 1,000,000,000,000/);
  });

  test('any series model gives packets through `interval`, and binning them gives the series back', async () => {
    const [model, options] = [
      { type: 'mginf', mean: 30 },
      { samples: 500, seed: 3 },
    ];
    const series = await generate(model, options).toArray();
    const { time } = await generate(model, { ...options, interval: '10ms', slice: 64 }).toArray();
    expect(time.length).toBe(sum(series));
    expect(await generate(model, { ...options, interval: '10ms', bin: '10ms' }).toArray()).toEqual(series);
  });
});
