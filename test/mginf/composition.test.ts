import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generate } from '../../index.js';
import { remainderWeights } from '../../src/models/mginf/blocks.js';
import { compose, compositionOf } from '../../src/models/mginf/composition.js';
import { fitGeometrics, mixtureAt } from '../../src/models/mginf/geometric-fit.js';
import { ServiceLaw } from '../../src/models/mginf/service.js';
import { printedLaw } from '../oracles/sousa-vieira.js';
import { sum } from '../support/statistics.js';
import { widening } from './harness.js';

async function variates(model) {
  const trace = generate({ type: 'mginf', ...model }, { samples: 1, seed: 1 });
  await trace.toArray();
  return trace.summary.plan.variatesPerSample;
}

describe("the paper's tables", () => {
  it.each([
    [0.1, 64, '58.6'],
    [0.1, 1024, '922.6'],
    [0.1, 16384, '14746.6'],
    [0.9, 64, '7.4'],
    [0.9, 1024, '103.4'],
    [0.9, 16384, '1639.4'],
  ])('Table 1: at r1 = %d and mean %d, the direct method takes %s variates', async (r1, mean, printed) => {
    for (const hurst of [0.6, 0.9]) {
      expect((await variates({ mean, hurst, r1, method: 'direct' })).toFixed(1)).toBe(printed);
    }
  });

  it('Table 2: K = 4, and two geometrics that meet S at 5, 6, 15 and 16', () => {
    const law = new ServiceLaw(0.7, 0.5);
    const { geometrics, rest, variatesPerSample } = compositionOf(law, 512, 4, fitGeometrics(law, 4, [5, 15]));
    const shares = [...[1, 2, 3, 4].map((k) => law.probability(k)), ...geometrics.map(({ share }) => share), rest];
    expect(shares.map((share) => (512 * share).toFixed(2)).join(' ')).toBe(
      '337.79 101.26 30.96 14.06 11.99 14.11 1.82',
    );
    expect(variatesPerSample.toFixed(2)).toBe('10.82');
  });

  it.each([
    [0.6, 0.1, '14746.6', '25.4', 12.5],
    [0.9, 0.1, '14746.6', '28.2', 13.8],
    [0.6, 0.9, '1639.4', '67.9', 27.9],
    [0.9, 0.9, '1639.4', '76.6', 45.9],
  ])('Table 3: H = %d and r1 = %d take %s, %s and at most %d variates', async (hurst, r1, direct, simple, mixed) => {
    const model = { mean: 16384, hurst, r1 };
    expect((await variates({ ...model, method: 'direct' })).toFixed(1)).toBe(direct);
    expect((await variates({ ...model, method: 'scm' })).toFixed(1)).toBe(simple);
    expect(await variates({ ...model, method: 'mcm' })).toBeLessThanOrEqual(mixed);
  });
});

describe('the search', () => {
  it.each([
    [20, 0.8, 0.5],
    [100, 0.6, 0.5],
    [100, 0.9, 0.9],
    [300, 0.7, 0.95],
    [1000, 0.6, 0.1],
  ])('does as well as trying every K and every place of two geometrics, at λ = %d, H = %d, r1 = %d', (rate, h, r1) => {
    const law = new ServiceLaw(h, r1);
    const printed = printedLaw(h, r1);
    let simple = 1 + rate;
    for (let shift = 1, groups = 0; shift < 200; shift++) {
      if (printed.probability(shift) > 0) groups++;
      simple = Math.min(simple, groups + 1 + rate * printed.survival(shift));
    }
    expect(compose(law, rate, 'scm').variatesPerSample).toBeCloseTo(simple, 9);

    let mixed = simple;
    const attempt = (shift, touches) => {
      const fit = fitGeometrics(law, shift, touches);
      if (fit) mixed = Math.min(mixed, compositionOf(law, rate, shift, fit).variatesPerSample);
    };
    for (let shift = Math.ceil(printed.m); shift < printed.m + 5; shift++) {
      for (let first = shift + 1; first < 3 * shift + 4; first++) {
        attempt(shift, [first]);
        for (const second of widening(first + 2, 8 * first, 1.1).slice(0, -1)) attempt(shift, [first, second]);
      }
    }
    expect(compose(law, rate, 'mcm').variatesPerSample).toBeLessThan(mixed + 0.01);
  });

  it('leaves a remainder that is never negative, and that makes up the rest of S', () => {
    const power = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((value) => 10 ** (value / 100));
    const hurst = fc.integer({ min: 501, max: 999 }).map((value) => value / 1000);
    const r1 = fc.oneof(
      power(-3, -0.3),
      power(-4, -0.3).map((gap) => 1 - gap),
    );
    const property = fc.property(power(2, 7), hurst, r1, (mean, hurst, r1) => {
      const law = new ServiceLaw(hurst, r1);
      const composition = compose(law, mean * (1 - r1), 'mcm');
      const { shift, geometrics, rest } = composition;
      const weights = remainderWeights(law, composition, Math.max(shift + 1, law.shortest), 4096);
      expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
      expect(sum(weights) / rest).toBeCloseTo(1, 6);
      const far = widening(shift + 4096, 1e9, 1.01).slice(0, -1);
      expect(far.filter((time) => !(mixtureAt(geometrics, time - shift) <= law.probability(time)))).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});
