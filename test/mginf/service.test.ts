import { describe, expect, it } from 'vitest';
import { ServiceLaw } from '../../src/models/mginf/service.js';
import { printedLaw } from '../oracles/sousa-vieira.js';

const PAIRS = [0.55, 0.7, 0.95].flatMap((hurst) => [0.01, 0.5, 0.87, 0.97].map((r1) => [hurst, r1]));

describe('the S distribution', () => {
  it.each(PAIRS)('is that of Appendix B at H = %d, r1 = %d', (hurst, r1) => {
    const [law, printed] = [new ServiceLaw(hurst, r1), printedLaw(hurst, r1)];
    expect(law.correlation(1)).toBeCloseTo(r1, 14);
    for (let k = 1; k <= 200; k++) {
      expect(law.probability(k)).toBeCloseTo(printed.probability(k), 12);
      expect(law.survival(k)).toBeCloseTo(printed.survival(k), 12);
      expect(law.correlation(k)).toBeCloseTo(printed.correlation(k), 13);
    }
  });

  it('begins at m when that is whole, although r1 is rounded', () => {
    const law = new ServiceLaw(0.75, 8 / 9);
    expect([law.knee, law.shortest, law.probability(2)]).toEqual([3, 3, 0]);
    // (r(2) − 2·r(3) + r(4))/(1 − r1)
    expect(law.probability(3)).toBeCloseTo(9 * (7 / 9 - 4 / 3 + Math.sqrt(3 / 4) / 1.5), 13);
  });

  it('keeps its digits far out, where the printed second difference cancels', () => {
    const law = new ServiceLaw(0.8, 0.5);
    for (const k of [1e7, 1e10, 1e15]) expect(law.probability(k) / (0.4 * 1.4 * k ** -2.4)).toBeCloseTo(1, 12);
  });
});
