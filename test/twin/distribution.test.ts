import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  distancesBetween,
  exactDistribution,
  quantilesOf,
  roundedDistribution,
} from '../../src/twin/scorecard/distribution.js';
import { sum } from '../support/statistics.js';

const wholeNumbers = fc.array(fc.integer({ min: 0, max: 40 }), { minLength: 1, maxLength: 30 });

test('the distances are the largest gap and the area between the distribution functions', () => {
  const property = fc.property(wholeNumbers, wholeNumbers, (a, b) => {
    const share = (sample, value) => sample.filter((each) => each <= value).length / sample.length;
    const gaps = Array.from({ length: 41 }, (_, value) => Math.abs(share(a, value) - share(b, value)));
    expect(
      distancesBetween(exactDistribution(Float64Array.from(a)), roundedDistribution(Float32Array.from(b))),
    ).toEqual({
      ks: expect.closeTo(Math.max(...gaps), 12),
      wasserstein: expect.closeTo(sum(gaps), 10),
    });
  });
  fc.assert(property, { seed: 1 });
});

test('rounding keeps whole numbers up to 4096, and moves no quantile by over 0.025%', () => {
  const sizes = Array.from({ length: 4097 }, (_, size) => size);
  expect([...roundedDistribution(Float32Array.from(sizes)).values]).toEqual(sizes);
  const gaps = sizes.map((step) => 1e-9 * 1.01 ** step);
  const probabilities = [0.01, 0.5, 0.999];
  quantilesOf(roundedDistribution(Float32Array.from(gaps)), probabilities).forEach((value, index) => {
    expect(Math.abs(value / gaps[Math.ceil(probabilities[index] * gaps.length) - 1] - 1)).toBeLessThan(0.00025);
  });
});
