import { describe, expect, it } from 'vitest';
import { analyze, generate } from '../../index.js';
import { autoregression, exactFgn, pareto, seriesOf, uniforms } from './samples.js';

const onoff = (hurst, slots, seed) =>
  generate({ type: 'onoff', hurst }, { slots, bin: 256, seed, workers: 1 }).toArray();
const quickly = (values, options) => analyze(values, { estimators: ['localWhittle', 'wavelet'], lags: 0, ...options });

describe('lightly loaded ON/OFF traffic', () => {
  // The estimate is biased by up to 0.025 here, and its standard deviation is 0.02.
  it.each([0.7, 0.8, 0.9])('with H = %f is measured below its longest bursts', async (truth) => {
    for (const seed of [1, 2, 3]) {
      const { hurst, verdict, warnings } = quickly(await onoff(truth, 2 ** 25, seed));
      const { h, bursty, range } = hurst.wavelet;
      expect(bursty).toBe(true);
      expect(Math.abs(h - truth)).toBeLessThan(0.08);
      expect(verdict).toMatchObject({ kind: 'long-range-dependent', estimator: 'wavelet', h });
      expect(verdict.text).toContain(`up to ${(2 ** range[1]).toLocaleString('en')} samples`);
      expect(warnings.join()).toMatch(/few long bursts/);
    }
  });

  it('reads low on coarse octaves, which does not change the verdict', async () => {
    const values = await onoff(0.8, 2 ** 26, 1);
    const { hurst, verdict } = quickly(values, { octaves: '9:' });
    expect(hurst.wavelet.bursty).toBe(false);
    expect(hurst.wavelet.h).toBeLessThan(0.65);
    expect(verdict).toEqual(quickly(values).verdict);
  });
});

describe('other series', () => {
  it.each([
    ['a heavy marginal on fGn', async (seed) => (await exactFgn(20_000, 0.8, seed)).map(Math.exp)],
    ['independent heavy tails', (seed) => pareto(20_000, 1.4, seed)],
    ['a shift in short memory', (seed) => autoregression(50_000, 0.3, seed).map((x, t) => x + 3 * Number(t > 20_000))],
  ])('are not taken for it: %s', async (_, sample) => {
    for (const seed of [1, 2, 3]) expect(quickly(await sample(seed)).hurst.wavelet.bursty).toBe(false);
  });

  it('with rare bursts of geometric length are not called long-range dependent', () => {
    for (const seed of [1, 2, 3, 4, 5]) {
      const uniform = uniforms(seed);
      let isOn = false;
      const values = seriesOf(10_000, () => Number((isOn = uniform() < (isOn ? 1 / 2 : 1 / 200))));
      expect(quickly(values).verdict.kind).toMatch(/inconclusive|short-range/);
    }
  });
});
