import { describe, expect, test } from 'vitest';
import { createTrace } from '../../../coordinator/run/trace.js';
import { generate } from '../../../index.js';
import { resolveModel } from '../../../src/models/resolve.js';
import { arfimaAutocorrelation } from '../../../src/base/numeric/arfima.js';
import { laggedMean, largestGap, sameBytes } from '../fgn/support.js';
import { arfimaCorrelation } from '../../oracles/arfima.js';
import { covarianceOf } from '../../oracles/filter-bank.js';
import { selfsim } from '../../support/environment.js';
import { mean, standardError, Z } from '../../support/statistics.js';

const series = (options, samples, seed = 1, more = {}) =>
  createTrace({ type: 'arfima', ...options }, { samples, seed, ...more }, true).toArray();

function planOf(options) {
  const resolved = resolveModel({ type: 'arfima', ...options });
  return resolved.model.plan(resolved.options, { window: { from: 0, to: 1000 } });
}

function lagsUpTo(last, ratio) {
  const lags = [];
  for (let lag = 0; lag < last; lag = Math.max(lag + 1, Math.floor(lag * (lag < 1e5 ? ratio : 10 * ratio))))
    lags.push(lag);
  return lags;
}

const MIXED = { d: 0.3, ar: [0.5, 0.1], ma: [-0.4] };
const SEASONAL = { d: 0.2, ar: [...Array(11).fill(0), 0.6], ma: [] };

describe('the autocorrelation', () => {
  // The spectral density, integrated by SciPy's quad.
  test.each([
    [MIXED, [0.63197447219, 0.57198319654, 0.28502546926, 0.10925110022]],
    [{ d: -0.25, ar: [1.2, -0.8], ma: [0.5] }, [0.66449615756, -0.04331782709, -0.14930490331, -0.00015732305]],
    [{ d: 0.45, ar: [-0.7], ma: [] }, [0.13388732431, 0.67565805725, 0.3919507963, 0.30072390896]],
  ])('of %j is the transform of its spectrum', (model, expected) => {
    expect(largestGap([1, 2, 10, 100].map(arfimaAutocorrelation(model)), expected)).toBeLessThan(1e-10);
  });

  test.each([
    [MIXED, 400],
    [{ d: 0.49, ar: [0.99], ma: [] }, 4000],
    [{ d: -0.4, ar: [1.97, -0.98], ma: [1] }, 4000],
  ])('of %j is the plain sum, inside the table and far beyond it', (model, terms) => {
    const lags = lagsUpTo(9e15, 1.3);
    expect(largestGap(lags.map(arfimaAutocorrelation(model)), lags.map(arfimaCorrelation(model, terms)))).toBeLessThan(
      1e-9,
    );
  });

  test('of AR(1) is a power of its coefficient, also near the limit of its memory', () => {
    const lags = lagsUpTo(1e7, 2);
    const actual = lags.map(arfimaAutocorrelation({ d: 0, ar: [0.9999], ma: [] }));
    expect(
      largestGap(
        actual,
        lags.map((lag) => 0.9999 ** lag),
      ),
    ).toBeLessThan(1e-9);
  });
});

describe('the filters', () => {
  async function worstError(options, expected, distorted = (r) => r) {
    const { bank, sd } = (await planOf(options)).parameters;
    const covariance = covarianceOf(bank);
    const errors = lagsUpTo(9e15, bank.reach > 256 ? 6 : 1.6).map((lag) => {
      const from = (lag * 7919) % 100_003;
      return Math.abs(distorted(sd * sd * covariance(from, from + lag)) - expected(lag));
    });
    return Math.max(...errors);
  }

  test.each([
    [MIXED, 400],
    [{ d: 0.499 }, 1],
    [{ d: 0.4, ar: [0.99] }, 4000],
    // A peak between the bands of two levels, which needs longer filters.
    [{ d: 0.1, ar: [1.9 * Math.cos(0.12), -(0.95 ** 2)] }, 800],
    [SEASONAL, 800],
    [{ d: -0.3, ma: [0.9] }, 2],
  ])('give %j its autocorrelation within 1e-5 up to lag 9e15', async (options, terms) => {
    expect(await worstError(options, arfimaCorrelation(options, terms))).toBeLessThan(1e-5);
  });

  test('give a lognormal series the same autocorrelation', async () => {
    const distorted = (r) => Math.expm1(r) / Math.expm1(1);
    expect(
      await worstError({ ...MIXED, marginal: 'lognormal:shape=1' }, arfimaCorrelation(MIXED), distorted),
    ).toBeLessThan(1e-5);
  });
});

describe('a trace', () => {
  /** How far the mean squared steps of 24 pieces of a trace are from 2·(1 − r(k)), in standard errors. */
  async function largestScore(options, model) {
    const correlation = arfimaCorrelation(model, 800);
    // The long memory cancels in a step, so the pieces' mean squared steps are as good as independent.
    const whole = await series(options, 240_000);
    const traces = Array.from({ length: 24 }, (_, piece) => whole.subarray(10_000 * piece, 10_000 * (piece + 1)));
    const scores = [1, 2, 3, 12, 100, 1000].map((lag) => {
      const steps = traces.map((values) =>
        laggedMean(
          values.subarray(lag).map((value, t) => value - values[t]),
          0,
        ),
      );
      return Math.abs(mean(steps) - 2 * (1 - correlation(lag))) / standardError(steps);
    });
    return Math.max(...scores);
  }

  test.each([MIXED, SEASONAL, { ...MIXED, marginal: 'uniform' }])('of %j has its autocorrelation', async (options) => {
    expect(await largestScore(options, options)).toBeLessThan(Z);
  });

  test.each([
    ['the other sign of `ma`', { ...MIXED, ma: [0.4] }],
    ['`ar` in the other order', { ...MIXED, ar: [0.1, 0.5] }],
    ['a `d` that is 0.02 too small', { ...MIXED, d: 0.28 }],
    ['a marginal that is not compensated', { ...MIXED, marginal: 'uniform', compensate: false }],
  ])('with %s fails that test', async (_, options) => {
    expect(await largestScore(options, MIXED)).toBeGreaterThan(Z);
  });

  test('starts in equilibrium, with its `mean` and `sd`', async () => {
    // Started from rest, this series would begin with 2% of its variance.
    const squares = [];
    for (let seed = 0; seed < 36; seed++) {
      squares.push((((await series({ d: 0.3, ar: [0.9], mean: 5, sd: 3 }, 1, seed))[0] - 5) / 3) ** 2);
    }
    expect(Math.abs(mean(squares) - 1)).toBeLessThan(Z * Math.sqrt(2 / squares.length));
  });

  test.each([MIXED, { ...SEASONAL, cumulative: true }])(
    'of %j is the same for any workers, slice and start',
    async (options) => {
      const start = 1e12;
      const whole = await series(options, 150_000, 1, { start });
      const part = generate(
        { type: 'arfima', ...options },
        { start: start + 777, samples: 140_000, seed: 1, workers: 2, slice: 30_001 },
      );
      expect(sameBytes(await part.toArray(), whole.subarray(777, 140_777))).toBe(true);
      const { model } = JSON.parse(JSON.stringify(part.summary));
      expect(sameBytes(await series(model, 100, 1, { start }), whole.subarray(0, 100))).toBe(true);
    },
  );

  test('with the longest filters has the right running sum', async () => {
    const options = { d: 0.2, ar: [-0.99] };
    const [values, sums] = [await series(options, 240_000), await series({ ...options, cumulative: true }, 240_000)];
    let total = 0;
    expect(
      largestGap(
        sums,
        values.map((value) => (total += value)),
      ),
    ).toBeLessThan(1e-7);
  });
});

describe('the options', () => {
  test('`hurst` is `d` + 0.5, and coefficients may be text, one number or a typed array', async () => {
    const expected = await series({ d: 0.3, ar: [0.5, 0.1], ma: [0.2] }, 50);
    expect(await series({ hurst: 0.8, ar: '0.5, 0.1', ma: 0.2 }, 50)).toEqual(expected);
    expect(await series({ ar: Float64Array.of(0.5, 0.1), ma: '0.2' }, 50)).toEqual(expected);
  });

  test.each([
    [{ d: 0.5 }, /`d` must be .* non-stationary$/],
    [{ d: 0.8 }, /non-stationary: for that series, give `d` -0.2 and `cumulative`/],
    [{ d: -0.5 }, /`d` must be .* non-invertible/],
    [{ d: NaN }, /`d` must be a number/],
    [{ d: 0.3, hurst: 0.8 }, /`d` or `hurst`, not both/],
    [{ ar: 1 }, /`ar` makes the series non-stationary/],
    [{ ar: '0.7,0.3' }, /`ar` makes the series non-stationary/],
    [{ ar: [0.2, 0.1, -1.01] }, /`ar` makes the series non-stationary/],
    [{ ar: [0.9, 0.9, -0.5] }, /`ar` makes the series non-stationary/],
    [{ ar: '0.5,,0.1' }, /`ar` must be up to 512 numbers/],
    [{ ma: [Infinity] }, /`ma` must be up to 512 numbers/],
    [{ marginal: 'gamma:mean=2', mean: 3 }, /leave out `mean`/],
  ])('%j are refused at once', (options, message) => {
    expect(() => generate({ type: 'arfima', ...options })).toThrow(message);
  });

  test.each([
    [[0.99999], /`ar` is too close .* the effect of one value lasts/],
    [[-0.9995], /`ar` is too close .* oscillates/],
  ])('`ar` %j is refused, since its autocorrelation could not be kept', async (ar, message) => {
    await expect(series({ ar }, 10)).rejects.toThrow(message);
  });

  test.each([
    [{ ma: [-0.7, -0.3] }, /differences the series/],
    [{ ar: [-0.8], marginal: 'lognormal', approximate: true }, /cannot be reached with this `marginal`/],
  ])('%j get a warning', async (options, message) => {
    expect((await planOf(options)).notes).toMatchObject([{ says: expect.stringMatching(message) }]);
  });

  test('are flags, and may be negative', async () => {
    const { stdout } = selfsim('generate arfima --d -0.2 --ar -0.5,0.1 --ma -0.3 --samples 5 --seed 1');
    const expected = await series({ d: -0.2, ar: [-0.5, 0.1], ma: [-0.3] }, 5);
    expect(stdout.trim().split('\n').slice(1).map(Number)).toEqual([...expected]);
  });
});
