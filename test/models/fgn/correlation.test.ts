// GnK, AcK and compensation.
import { describe, expect, test } from 'vitest';
import { covarianceOf } from '../../oracles/filter-bank.js';
import { mean, standardError, Z } from '../../support/statistics.js';
import { laggedMean, planOf, sameBytes, series, textbook } from './support.js';

const lagsUpTo = (last) => Array.from({ length: last + 1 }, (_, lag) => lag);

/** The exact autocorrelation of the Gaussian process that `stream` makes. */
async function gaussianCorrelation(options) {
  const { bank, sd } = (await planOf(options)).parameters;
  const covariance = covarianceOf(bank);
  return (lag) => sd * sd * covariance(0, lag);
}

/** How far the mean products of 32 series, less their known mean, are from `expected`, in standard errors. */
async function largestScore(options, expected) {
  const traces = [];
  for (let seed = 0; seed < 32; seed++) traces.push(await series(options, 8192, seed));
  const deviations = traces.map((values) => values.map((value) => value - (options.mean ?? 0)));
  const scores = expected.map((covariance, lag) => {
    const products = deviations.map((values) => laggedMean(values, lag));
    return Math.abs(mean(products) - covariance) / standardError(products);
  });
  return Math.max(...scores);
}

describe('the filter', () => {
  test.each([
    [0.845, 256],
    [0.7, 16],
    [0.2, 5],
    [0.8, 0],
  ])("of GnK at H = %d has fGn's autocorrelation up to lag %d, and none beyond", async (hurst, lags) => {
    const correlation = await gaussianCorrelation({ hurst, lags });
    for (const lag of lagsUpTo(2 * lags + 3)) {
      expect(Math.abs(correlation(lag) - (lag <= lags ? textbook(hurst, lag) : 0))).toBeLessThan(1e-6);
    }
  });

  test('of AcK has a list that swings below zero', async () => {
    const acf = lagsUpTo(300).map((lag) => 0.95 ** lag * Math.cos(lag));
    const correlation = await gaussianCorrelation({ acf });
    for (const lag of lagsUpTo(400)) expect(Math.abs(correlation(lag) - (acf[lag] ?? 0))).toBeLessThan(1e-6);
  });
});

test('`acf` may start at lag 0 or 1, be a typed array, and be cut by `lags`', async () => {
  const expected = await series({ acf: [0.5, 0.25] }, 100);
  for (const options of [{ acf: Float64Array.of(1, 0.5, 0.25) }, { acf: [1, 0.5, 0.25, 0.9], lags: 2 }]) {
    expect(sameBytes(await series(options, 100), expected)).toBe(true);
  }
});

describe('a negative spectrum', () => {
  // 1 + 1.6·cos ω is negative beyond ω = edge. These integrate what is left of it.
  const edge = Math.acos(-1 / 1.6);
  const variance = (edge + 1.6 * Math.sin(edge)) / Math.PI;
  const firstLag = (Math.sin(edge) + 0.8 * edge + 0.4 * Math.sin(2 * edge)) / Math.PI / variance;

  test.each(['stream', 'davies-harte', 'paxson'])('is clipped, rescaled and reported by %s', async (method) => {
    const { details, notes } = await planOf({ acf: [0.8], method });
    expect(details.correlation).toEqual({
      clipped: expect.closeTo(variance - 1, 6),
      largestError: expect.closeTo(firstLag - 0.8, 6),
      atLag: 1,
    });
    expect(notes).toMatchObject([
      { says: expect.stringMatching(/11% of the variance was clipped.* 0\.17 \(at lag 1\)/) },
    ]);
    expect(await largestScore({ acf: [0.8], method }, [1, firstLag])).toBeLessThan(Z);
  });

  test("is reported for the paper's Gn16, and not for targets that can be reached", async () => {
    expect((await planOf({ hurst: 0.845, lags: 16 })).notes).toMatchObject([
      { says: expect.stringContaining('clipped') },
    ]);
    for (const options of [{ hurst: 0.845, lags: 256 }, { acf: [0.4] }, { hurst: 0.99, marginal: [0, 1] }]) {
      expect((await planOf(options)).notes).toEqual([]);
    }
  });
});

describe('compensation', () => {
  test.each([
    ['lognormal:shape=1', (r) => Math.expm1(r) / Math.expm1(1)],
    ['uniform', (r) => (6 / Math.PI) * Math.asin(r / 2)],
  ])("gives %s fGn's autocorrelation within 1e-6 up to lag 1e9", async (marginal, distorted) => {
    const correlation = await gaussianCorrelation({ hurst: 0.9, marginal });
    for (const lag of [0, 1, 2, 7, 64, 261, 1000, 54_321, 1e7, 1e9]) {
      expect(Math.abs(distorted(correlation(lag)) - textbook(0.9, lag))).toBeLessThan(1e-6);
    }
  });

  test.each(['stream', 'davies-harte', 'paxson'])(
    'shows in the output of %s, unless it is turned off',
    async (method) => {
      const options = { method, acf: [0.4, 0.1], marginal: 'gamma', mean: 1 };
      expect(await largestScore(options, [1, 0.4, 0.1, 0])).toBeLessThan(Z);
      expect(await largestScore({ ...options, compensate: false }, [1, 0.4, 0.1, 0])).toBeGreaterThan(Z);
    },
  );

  test.each([
    [{ hurst: 0.2, marginal: 'lognormal', approximate: true }, /cannot be reached with this `marginal`.*\(at lag 1\)/],
    [{ marginal: 'pareto:shape=1.5' }, /no finite variance/],
  ])('says why it fails for %j', async (options, message) => {
    expect((await planOf(options)).notes).toMatchObject([{ says: expect.stringMatching(message) }]);
  });
});
