import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { analyze, generate } from '../../../index.js';
import { eigenvaluesOf, synthesize } from '../../../src/models/fgn/circulant.js';
import { deriveKey } from '../../../src/base/random/key.js';
import { pythonWith, ROOT, scratchFolder } from '../../support/environment.js';
import { mean, standardError, sum, Z } from '../../support/statistics.js';
import { laggedMean, sameBytes, series, textbook } from './support.js';

const METHODS = ['stream', 'davies-harte', 'paxson'];
const python = pythonWith('numpy', 'scipy');
const file = scratchFolder();

const whittle = (values) => analyze(values, { estimators: ['whittle'] }).hurst.whittle.h;

// Whittle's standard error at this length is under 0.0007.
test.each([
  ['stream', 0.8, 0.003],
  ['davies-harte', 0.95, 0.003],
  ['paxson', 0.65, 0.01],
])("Whittle's estimate of 2^20 samples by %s is %d within %d", async (method, hurst, tolerance) => {
  expect(Math.abs(whittle(await series({ method, hurst }, 2 ** 20)) - hurst)).toBeLessThan(tolerance);
});

// SciPy's search stops within 1e-5. It takes many seconds over 2^20 samples, so it vouches for ours on fewer.
test.runIf(python)("that estimate is SciPy's", async () => {
  const trace = generate({ type: 'fgn', hurst: 0.95 }, { samples: 2 ** 16, seed: 1 });
  await trace.toFile(file('series.npy'));
  const printed = execFileSync(python, [join(ROOT, 'bench/baselines/whittle.py'), file('series.npy')]);
  expect(whittle(await trace.toArray())).toBeCloseTo(JSON.parse(printed.toString()).hurst, 4);
});

/** The covariance, at a lag, of a series with these eigenvalues: their inverse DFT, by its definition. */
function covarianceAt({ data, length }, lag) {
  let sum = data[0] + data[length] * (-1) ** lag;
  for (let j = 1; j < length / 2; j++) sum += 2 * data[2 * j] * Math.cos((2 * Math.PI * j * lag) / length);
  return sum / length;
}

function leastEigenvalue({ data }) {
  let least = Infinity;
  for (let at = 0; at < data.length; at += 2) least = Math.min(least, data[at]);
  return least;
}

describe('davies-harte', () => {
  test.each([0.01, 0.5, 0.9, 0.999])("has fGn's covariance exactly, up to the last lag, at H = %d", (hurst) => {
    for (const length of [1, 2, 16, 101]) {
      const eigenvalues = eigenvaluesOf({ method: 'davies-harte', target: { hurst }, length });
      expect(leastEigenvalue(eigenvalues)).toBeGreaterThan(0);
      for (let lag = 0; lag < length; lag++) {
        expect(covarianceAt(eigenvalues, lag)).toBeCloseTo(textbook(hurst, lag), 10);
      }
    }
  });

  test('makes 2^24 samples with no negative eigenvalue and no NaN', () => {
    const [hurst, length] = [0.8, 2 ** 24];
    const eigenvalues = eigenvaluesOf({ method: 'davies-harte', target: { hurst }, length });
    expect(leastEigenvalue(eigenvalues)).toBeGreaterThan(0);
    const values = synthesize(eigenvalues, deriveKey('1'), 1).subarray(0, length);
    // The variance of a mean square is 2·Σr²/n over all lags. A NaN would fail this too.
    const error =
      Math.sqrt((4 * (hurst * (2 * hurst - 1)) ** 2) / ((4 * hurst - 3) * (4 * hurst - 2))) * length ** -0.4;
    expect(Math.abs(laggedMean(values, 0) - 1)).toBeLessThan(Z * error);
  });
});

describe('paxson', () => {
  test.each([0.05, 0.5, 0.99])("has the spectrum of Paxson's formula at H = %d", (hurst) => {
    const pair = (k, frequency, power) =>
      (2 * Math.PI * k + frequency) ** power + (2 * Math.PI * k - frequency) ** power;
    function shape(frequency) {
      const aliases = sum([1, 2, 3].map((k) => pair(k, frequency, -2 * hurst - 1)));
      const rest = sum([3, 4].map((k) => pair(k, frequency, -2 * hurst))) / (8 * Math.PI * hurst);
      return (1 - Math.cos(frequency)) * (frequency ** (-2 * hurst - 1) + aliases + rest);
    }
    const { data } = eigenvaluesOf({ method: 'paxson', target: { hurst }, length: 200 });
    for (let j = 2; j <= 100; j++) {
      expect(data[2 * j] / data[2] / (shape((j * Math.PI) / 100) / shape(Math.PI / 100))).toBeCloseTo(1, 10);
    }
  });

  test("has nearly fGn's covariance at short lags, with the mean's share at zero frequency", () => {
    const eigenvalues = eigenvaluesOf({ method: 'paxson', target: { hurst: 0.9 }, length: 4096 });
    for (const lag of [0, 1, 10, 100]) expect(covarianceAt(eigenvalues, lag)).toBeCloseTo(textbook(0.9, lag), 2);
  });
});

describe.each(METHODS)('%s', (method) => {
  test.each([
    [1, 0.8],
    [16, 0.9],
    [251, 0.2],
    [100, 0.5],
  ])('has unit variance across seeds for n = %d at H = %d', async (samples, hurst) => {
    // A stream costs more to start, and its filters are checked exactly elsewhere.
    const [traces, seeds] = [[], method === 'stream' ? 50 : 300];
    for (let seed = 0; seed < seeds; seed++) traces.push(await series({ method, hurst }, samples, seed));
    expect(traces[0]).toHaveLength(samples);
    const squares = traces.map((values) => laggedMean(values, 0));
    expect(Math.abs(mean(squares) - 1)).toBeLessThan(Z * standardError(squares));
  });

  test('scales by `sd` and shifts by `mean`', async () => {
    const [plain, moved] = [await series({ method }, 50), await series({ method, mean: -7, sd: 3 }, 50)];
    plain.forEach((value, t) => expect(moved[t]).toBeCloseTo(3 * value - 7, 12));
  });
});

test('differing lengths and methods, one after another on the same workers, are what each is alone', async () => {
  for (const samples of [30_011, 1, 70_000, 16]) {
    for (const method of METHODS) {
      const pooled = await generate({ type: 'fgn', method }, { samples, seed: 1, workers: 2, slice: 9000 }).toArray();
      expect(sameBytes(pooled, await series({ method }, samples))).toBe(true);
    }
  }
});
