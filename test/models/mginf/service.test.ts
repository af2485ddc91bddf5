import { describe, expect, it } from 'vitest';
import { ServiceDistribution } from '../../../src/models/mginf/service.js';
import { printedService } from '../../oracles/sousa-vieira.js';

const PAIRS = [0.55, 0.7, 0.95].flatMap((hurst) => [0.01, 0.5, 0.87, 0.97].map((r1) => [hurst, r1]));

describe('the S distribution', () => {
  it.each(PAIRS)('is that of Appendix B at H = %d, r1 = %d', (hurst, r1) => {
    const [service, printed] = [new ServiceDistribution(hurst, r1), printedService(hurst, r1)];
    expect(service.correlation(1)).toBeCloseTo(r1, 14);
    for (let k = 1; k <= 200; k++) {
      expect(service.probability(k)).toBeCloseTo(printed.probability(k), 12);
      expect(service.survival(k)).toBeCloseTo(printed.survival(k), 12);
      expect(service.correlation(k)).toBeCloseTo(printed.correlation(k), 13);
    }
  });

  it('begins at m when that is whole, although r1 is rounded', () => {
    const service = new ServiceDistribution(0.75, 8 / 9);
    expect([service.knee, service.shortest, service.probability(2)]).toEqual([3, 3, 0]);
    // (r(2) − 2·r(3) + r(4))/(1 − r1)
    expect(service.probability(3)).toBeCloseTo(9 * (7 / 9 - 4 / 3 + Math.sqrt(3 / 4) / 1.5), 13);
  });

  it('keeps its digits far out, where the printed second difference cancels', () => {
    const service = new ServiceDistribution(0.8, 0.5);
    for (const k of [1e7, 1e10, 1e15]) expect(service.probability(k) / (0.4 * 1.4 * k ** -2.4)).toBeCloseTo(1, 12);
  });
});
