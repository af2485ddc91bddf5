import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  printedComposition,
  TABLE_1,
  TABLE_2,
  TABLE_3,
  variatesPerSample,
} from '../../../bench/reproduce/sousa-vieira.js';
import { generate } from '../../../index.js';
import { remainderWeights } from '../../../src/models/mginf/blocks.js';
import { compose, compositionOf } from '../../../src/models/mginf/composition.js';
import { fitGeometrics, mixtureAt } from '../../../src/models/mginf/geometric-fit.js';
import { ServiceDistribution } from '../../../src/models/mginf/service.js';
import { printedService } from '../../oracles/sousa-vieira.js';
import { sum } from '../../support/statistics.js';
import { widening } from './harness.js';

describe("the paper's tables", () => {
  it.each(TABLE_1)('Table 1: mean $mean, H = $hurst and r1 = $r1 take $printed variates', (row) => {
    expect(variatesPerSample(row, 'direct').toFixed(1)).toBe(row.printed);
  });

  it('Table 2: K = 4, and two geometrics that meet S at 5, 6, 15 and 16', () => {
    expect(printedComposition()).toEqual(Object.values(TABLE_2));
  });

  it.each(TABLE_3)(
    'Table 3: the summary gives its counts at H = $hurst and r1 = $r1, or fewer for mcm',
    async (row) => {
      const { mean, hurst, r1, printed } = row;
      const reported = async (method) => {
        const trace = generate({ type: 'mginf', mean, hurst, r1, method }, { samples: 1, seed: 1 });
        await trace.toArray();
        return trace.summary.plan.variatesPerSample;
      };
      expect((await reported('direct')).toFixed(1)).toBe(printed.direct);
      expect((await reported('scm')).toFixed(1)).toBe(printed.scm);
      expect(await reported('mcm')).toBeLessThanOrEqual(Number(printed.mcm));
    },
  );
});

describe('the search', () => {
  it.each([
    [20, 0.8, 0.5],
    [100, 0.6, 0.5],
    [100, 0.9, 0.9],
    [300, 0.7, 0.95],
    [1000, 0.6, 0.1],
  ])('does as well as trying every K and every place of two geometrics, at λ = %d, H = %d, r1 = %d', (rate, h, r1) => {
    const service = new ServiceDistribution(h, r1);
    const printed = printedService(h, r1);
    let simple = 1 + rate;
    for (let shift = 1, groups = 0; shift < 200; shift++) {
      if (printed.probability(shift) > 0) groups++;
      simple = Math.min(simple, groups + 1 + rate * printed.survival(shift));
    }
    expect(compose(service, rate, 'scm').variatesPerSample).toBeCloseTo(simple, 9);

    let mixed = simple;
    const attempt = (shift, contacts) => {
      const fit = fitGeometrics(service, shift, contacts);
      if (fit) mixed = Math.min(mixed, compositionOf(service, rate, shift, fit).variatesPerSample);
    };
    for (let shift = Math.ceil(printed.m); shift < printed.m + 5; shift++) {
      for (let first = shift + 1; first < 3 * shift + 4; first++) {
        attempt(shift, [first]);
        for (const second of widening(first + 2, 8 * first, 1.1).slice(0, -1)) attempt(shift, [first, second]);
      }
    }
    expect(compose(service, rate, 'mcm').variatesPerSample).toBeLessThan(mixed + 0.01);
  });

  it('leaves a remainder that is never negative, and that makes up the rest of S', () => {
    const power = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((value) => 10 ** (value / 100));
    const hurst = fc.integer({ min: 501, max: 999 }).map((value) => value / 1000);
    const r1 = fc.oneof(
      power(-3, -0.3),
      power(-4, -0.3).map((gap) => 1 - gap),
    );
    const property = fc.property(power(2, 7), hurst, r1, (mean, hurst, r1) => {
      const service = new ServiceDistribution(hurst, r1);
      const composition = compose(service, mean * (1 - r1), 'mcm');
      const { shift, geometrics, rest } = composition;
      const weights = remainderWeights(service, composition, Math.max(shift + 1, service.shortest), 4096);
      expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
      expect(sum(weights) / rest).toBeCloseTo(1, 6);
      const far = widening(shift + 4096, 1e9, 1.01).slice(0, -1);
      expect(far.filter((time) => !(mixtureAt(geometrics, time - shift) <= service.probability(time)))).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});
