import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { generate } from '../../../index.js';
import { deriveKey } from '../../../src/base/random/key.js';
import { largestGap, sameBytes, textbook } from '../../models/fgn/support.js';
import { arfimaCorrelation } from '../../oracles/arfima.js';
import { normalsOf } from '../../oracles/ziggurat.js';
import { ROOT, scratchFolder, selfsim } from '../../support/environment.js';
import { mean, standardError, Z } from '../../support/statistics.js';

const file = scratchFolder();
const FGN = { type: 'fgn', hurst: 0.8 };
const TWIN = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/v1/twin.json'), 'utf8'));
const rowsOf = (model, options) => generate(model, { seed: 1, ...options }).toArray();
const matrixOf = async (model, options) => new Float64Array((await rowsOf(model, options))[0].buffer);
const score = (values, expected) => Math.abs(mean(values) - expected) / standardError(values);

describe('short Gaussian paths', () => {
  // A period that is a power of 4, and one that is twice such a power.
  test.each([
    [1, 4],
    [7, 16],
    [16, 32],
    [50, 128],
  ])('of %d samples are plain Fourier sums over a period of %d', async (samples, period) => {
    const angle = (j, t) => (2 * Math.PI * j * t) / period;
    const digits = Math.floor(Math.log2(period) / 2);
    const reversed = (row) =>
      parseInt([...(row % 4 ** digits).toString(4).padStart(digits, '0')].reverse().join(''), 4);
    // Paths 4 and 6 are the real and imaginary parts of one sum, and so are 5 and 7.
    const normals = [4, 5, 6, 7].map((path) => normalsOf(deriveKey('1'), 0x182, path, period));
    const expected = normals.map(() => Array(samples).fill(5));
    for (let row = 0; row < period; row++) {
      const j = (period / 4 ** digits) * reversed(row) + Math.floor(row / 4 ** digits);
      let eigenvalue = 0;
      for (let k = 0; k < period; k++) eigenvalue += textbook(0.8, Math.min(k, period - k)) * Math.cos(angle(j, k));
      for (const pair of [0, 1]) {
        const [re, im] = [pair, pair + 2].map((lane) => 3 * Math.sqrt(eigenvalue / period) * normals[lane][row]);
        for (let t = 0; t < samples; t++) {
          expected[pair][t] += re * Math.cos(angle(j, t)) - im * Math.sin(angle(j, t));
          expected[pair + 2][t] += re * Math.sin(angle(j, t)) + im * Math.cos(angle(j, t));
        }
      }
    }
    const matrix = await matrixOf({ ...FGN, mean: 5, sd: 3 }, { paths: 8, samples });
    expect(largestGap(matrix.subarray(4 * samples), expected.flat())).toBeLessThan(1e-11);
  });

  /** How far the mean products over many paths are from the autocorrelation, in standard errors. */
  async function largestScore(model, correlation, paths = 10_000) {
    const rows = await rowsOf(model, { paths, samples: 16 });
    const centre = model.mean ?? 0;
    const pairs = [
      [0, 0],
      [15, 15],
      [0, 1],
      [7, 9],
      [3, 11],
      [0, 15],
    ];
    return Math.max(
      ...pairs.map(([s, t]) =>
        score(
          rows.map((row) => (row[s] - centre) * (row[t] - centre)),
          correlation(t - s),
        ),
      ),
    );
  }

  const fgn = (lag) => textbook(0.8, lag);
  // The embedding of 16 samples has negative eigenvalues for this model, so it has to grow.
  const oscillating = { d: 0.2, ar: [1.6, -0.95] };

  test.each([
    [FGN, fgn],
    [{ ...FGN, marginal: 'gamma', mean: 1 }, fgn],
    [{ ...FGN, lags: 8, hurst: 0.7 }, (lag) => (lag > 8 ? 0 : textbook(0.7, lag))],
    [{ type: 'arfima', ...oscillating }, arfimaCorrelation(oscillating, 1500)],
  ])('of %j have its covariance', async (model, correlation) => {
    expect(await largestScore(model, correlation)).toBeLessThan(Z);
  });

  test("fail that test by Paxson's method, whose paths are periodic", async () => {
    expect(await largestScore({ ...FGN, method: 'paxson' }, fgn, 200)).toBeGreaterThan(Z);
  });

  test('are independent, which the pieces of one long trace are not', async () => {
    const neighbours = (means, apart) => means.slice(apart).map((value, at) => value * means[at]);
    const means = (await rowsOf(FGN, { paths: 8192, samples: 128 })).map(mean);
    // Four paths share an FFT, and a batch holds 256.
    for (const apart of [1, 2, 3, 4, 256]) expect(score(neighbours(means, apart), 0)).toBeLessThan(Z);
    const long = await generate(FGN, { samples: 2048 * 128, seed: 1 }).toArray();
    const pieces = Array.from({ length: 2048 }, (_, at) => mean(long.subarray(128 * at, 128 * (at + 1))));
    expect(score(neighbours(pieces, 1), 0)).toBeGreaterThan(Z);
  });

  test('each have their own running sum', async () => {
    const options = { paths: 3, samples: 50 };
    const [steps, sums] = [await rowsOf(FGN, options), await rowsOf({ ...FGN, cumulative: true }, options)];
    let total = 0;
    expect(sums[2]).toEqual(steps[2].map((step) => (total += step)));
  });

  test('are the same on this thread and on workers, and fewer are the first of more', async () => {
    const few = await matrixOf(FGN, { paths: 3001, samples: 256 });
    const many = generate(FGN, { paths: 33_001, samples: 256, seed: 1, workers: 2 });
    expect(sameBytes(new Float64Array((await many.toArray())[0].buffer, 0, few.length), few)).toBe(true);
    expect(many.summary).toMatchObject({ workers: 2, model: { method: 'stream' } });
    expect((await rowsOf(FGN, { paths: 1, samples: 256, seed: 2 }))[0][0]).not.toBe(few[0]);
  });
});

describe('any other path', () => {
  test.each([
    ['mginf', { type: 'mginf', mean: 30 }, { samples: 100 }, 9],
    ['a twin', TWIN, { samples: 100 }, 2],
    ['a binned link', { type: 'onoff' }, { slots: 10_050, bin: 100 }, 9],
    ['binned fgn', { ...FGN, mean: 9 }, { samples: 100, interval: '1s', bin: '10s' }, 2],
    ['fgn with a profile', { ...FGN, mean: 50, profile: '0:1,100:3' }, { samples: 100 }, 2],
    ['calibrated fgn', { ...FGN, calibrate: true }, { samples: 100 }, 2],
    ['fgn with a clipped spectrum', { type: 'fgn', acf: [0.8] }, { samples: 100 }, 2],
    ['fgn of several slices', FGN, { samples: 70_000, slice: 30_000 }, 2],
  ])('of %s is the trace of the seed SEED/NUMBER', async (_, model, options, paths) => {
    const generated = generate(model, { ...options, paths, seed: 1, workers: 2 });
    let path = 0;
    for await (const values of generated) {
      expect(sameBytes(values, await generate(model, { ...options, seed: `1/${path++}`, workers: 2 }).toArray())).toBe(
        true,
      );
    }
    expect(path).toBe(paths);
  });

  test('is the same for any workers, and again from the summary', async () => {
    const paths = generate({ type: 'mginf', mean: 30 }, { paths: 20, samples: 10, workers: 1 });
    const rows = await paths.toArray();
    const { model, options } = JSON.parse(JSON.stringify(paths.summary));
    expect(await generate(model, { ...options, workers: 2 }).toArray()).toEqual(rows);
  });

  test('reports its warnings, once for all paths or with its number', async () => {
    const clipped = generate({ type: 'fgn', acf: [0.8] }, { paths: 2, samples: 5 });
    await clipped.toArray();
    expect(clipped.summary.warnings).toEqual([expect.stringMatching(/^the target autocorrelation cannot be reached/)]);
    const loads = generate({ type: 'onoff', hurst: 0.9 }, { paths: 12, slots: 2000, bin: 100, seed: 1, workers: 2 });
    await loads.toArray();
    expect(loads.summary.warnings[0]).toMatch(/^path \d+: .*load/);
    expect(loads.summary.warnings.at(-1)).toMatch(/^later paths had \d+ more warning/);
  });

  test('can fail on a worker, and can be aborted', async () => {
    const options = { paths: 1000, samples: 3, workers: 2 };
    await expect(rowsOf({ type: 'mginf', mean: 2.5, calibrate: true }, options)).rejects.toMatchObject({
      code: 'CALIBRATION_FAILED',
    });
    const controller = new AbortController();
    const aborting = { ...options, signal: controller.signal, onProgress: () => controller.abort() };
    await expect(rowsOf({ type: 'mginf' }, aborting)).rejects.toMatchObject({ code: 'ABORTED' });
  });
});

describe('`paths`', () => {
  test('are written as the rows of an npy matrix, by the command and the library', async () => {
    const flags = `--hurst 0.8 --paths 3 --samples 5 --seed 1`;
    const { stderr } = selfsim(`generate fgn ${flags} -o ${file('paths.npy')} --summary ${file('run.json')}`);
    expect(stderr).toMatch(/3 paths of 5 samples/);
    const bytes = readFileSync(file('paths.npy'));
    expect(bytes.toString('latin1', 10, 128).trim()).toBe(
      "{'descr': '<f8', 'fortran_order': False, 'shape': (3, 5), }",
    );
    expect(new Float64Array(new Uint8Array(bytes.subarray(128)).buffer)).toEqual(
      await matrixOf(FGN, { paths: 3, samples: 5 }),
    );
    selfsim(`generate ${file('run.json')} -o ${file('again.npy')}`);
    expect(readFileSync(file('again.npy'))).toEqual(bytes);
    const stream = generate(FGN, { paths: 3, samples: 5, seed: 1 }).toStream('npy', { gzip: true });
    expect(gunzipSync(await buffer(stream))).toEqual(bytes);
  });

  test.each([
    [FGN, { paths: 0, samples: 5 }, /`paths` must be a whole number/],
    [FGN, { paths: 2 }, /`paths` must have an end/],
    [FGN, { paths: 2, samples: 5, start: 3 }, /leave out `start`/],
    [FGN, { paths: 2, samples: 5, interval: '1s' }, /`paths` needs a series.*`interval`/],
    [{ type: 'trains' }, { paths: 2, duration: 1 }, /`paths` needs a series.*`bin`/],
  ])('of %j with %j are refused at once', (model, options, message) => {
    expect(() => generate(model, options)).toThrow(message);
  });

  test('go into no other format, and into no array that is too large', async () => {
    const paths = generate(FGN, { paths: 1e9, samples: 5 });
    await expect(paths.toFile(file('paths.csv'))).rejects.toThrow(/npy matrix, not as csv/);
    await expect(paths.toArray()).rejects.toThrow(/write it to a file/);
  });
});
