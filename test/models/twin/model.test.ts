import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readModelFile } from '../../../commands/open/model-file.js';
import { generate, simulateQueue } from '../../../index.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { countsOf, TWIN, TWIN_FILE } from '../../twin/support.js';

const scratch = scratchFolder();
const traceOf = (model, options) => generate(model, { seed: 1, ...options }).toArray();

describe('a twin', () => {
  test('opens from a file of version 1, and its packets add up to its counts', async () => {
    const { stdout } = selfsim(`generate ${TWIN_FILE} --duration 20s --seed 1 --format txt`);
    const { time, size } = await traceOf(TWIN, { duration: 20, kind: 'packets' });
    const [heading, ...counts] = stdout.trim().split('\n');
    expect(heading).toBe('# packets_per_250ms');
    expect(counts.map(Number)).toEqual(countsOf(time, 20 / TWIN.interval, TWIN.interval));
    expect(new Set(size)).toEqual(new Set([64, 594, 1518]));
  });

  test('is the same whatever the workers, the slices and the start', async () => {
    const whole = await traceOf(TWIN, { samples: 300, kind: 'packets', workers: 1 });
    expect(await traceOf(TWIN, { samples: 300, kind: 'packets', workers: 2, slice: 7 })).toEqual(whole);
    const { time } = await traceOf(TWIN, { start: 200, samples: 100, kind: 'packets' });
    expect(time).toEqual(whole.time.filter((each) => each >= 200 * TWIN.interval));
  });

  test('is endless without a length, and its summary names the same trace', async () => {
    const trace = generate(TWIN, { samples: 50, seed: 1 });
    const counts = await trace.toArray();
    for await (const { value } of generate(JSON.parse(JSON.stringify(trace.summary.model)), { seed: 1 })) {
      expect(value.subarray(0, 50)).toEqual(counts);
      break;
    }
  });

  test.each([
    [{ correlation: 'fgn' }, { hurst: TWIN.hurst }],
    [
      { correlation: 'gnk', lags: 9 },
      { hurst: TWIN.hurst, lags: 9 },
    ],
    [{ acf: { lags: [1, 5], values: [0.5, 0] }, lags: 3 }, { acf: [0.5, 0.375, 0.25] }],
  ])('with %j is the rounded series of fgn', async (change, plain) => {
    const expected = await traceOf({ type: 'fgn', marginal: TWIN.marginal, ...plain }, { samples: 500 });
    expect(await traceOf({ ...TWIN, ...change }, { samples: 500 })).toEqual(expected.map(Math.round));
  });

  test('keeps its own bursts on the way to a queue, also as counts in a msgpack file', async () => {
    const [servers, trace] = [{ utilization: 0.7 }, generate(TWIN, { samples: 300, seed: 1 })];
    const population = async (traffic, more = {}) =>
      (await simulateQueue(traffic, { ...servers, ...more })).results[0].meanPopulation;
    const expected = await population(generate(TWIN, { samples: 300, seed: 1, kind: 'packets' }));
    expect(await population(trace)).toBeCloseTo(expected, 9);
    expect(await population(trace.toStream('msgpack'))).toBeCloseTo(expected, 9);
    expect(await population(await trace.toArray(), { interval: TWIN.interval, seed: 1 })).not.toBeCloseTo(expected, 1);
  });

  test('gives the bytes of its packets with --count, and one that counts bytes gives packets of that volume', async () => {
    const { size } = await traceOf(TWIN, { duration: 2, kind: 'packets' });
    const { stdout } = selfsim(`generate ${TWIN_FILE} --duration 2s --bin 2s --count bytes --seed 1 --format txt`);
    expect(Number(stdout.trim().split('\n').at(-1))).toBe(size.reduce((total, bytes) => total + bytes));
    const volumes = await traceOf({ ...TWIN, unit: 'bytes' }, { duration: 2 });
    expect(volumes).toHaveLength(2 / TWIN.interval);
    expect(await traceOf({ ...TWIN, unit: 'bytes' }, { duration: 2, bin: TWIN.interval })).toEqual(volumes);
  });

  test.each([
    [{}, []],
    [{ acf: { lags: [1], values: [0.9] }, lags: 1 }, [expect.stringContaining('misses its autocorrelation')]],
  ])('says when its measured autocorrelation cannot be had: %j', async (change, expected) => {
    const trace = generate({ ...TWIN, ...change }, { samples: 1 });
    await trace.toArray();
    expect(trace.summary.warnings).toEqual(expected);
  });
});

describe('a damaged model file', () => {
  const file = scratch('damaged.json');

  function refusalOf(text) {
    writeFileSync(file, text);
    return readModelFile(file).then(
      () => 'accepted',
      (error) => `${error.code} ${error.message}`,
    );
  }

  function changed(path, value) {
    const model = structuredClone(TWIN);
    path.slice(0, -1).reduce((parent, key) => parent[key], model)[path.at(-1)] = value;
    return JSON.stringify(model);
  }

  /** The path of every field, and of the first entry of every list. */
  function pathsIn(value, path = []) {
    const keys = typeof value === 'object' ? Object.keys(value).slice(0, Array.isArray(value) ? 1 : undefined) : [];
    return keys.flatMap((key) => [[...path, key], ...pathsIn(value[key], [...path, key])]);
  }

  test('is refused by the name of the field, whichever that is', async () => {
    for (const path of pathsIn(TWIN)) {
      // A mix of sizes is read as a whole.
      const name = path[0] === 'sizes' ? 'sizes' : path.join('.');
      for (const value of [null, { wrong: 1 }]) {
        expect(await refusalOf(changed(path, value))).toMatch(RegExp(`^INVALID_INPUT .*damaged.json: .*"${name}[".]`));
      }
    }
  });

  test.each([
    ['version', 4, '"version" must be 1, 2 or 3, not 4: it needs a newer selfsim'],
    ['hurst', 1.2, '"hurst" must be'],
    ['husrt', 0.7, '"husrt" is not known'],
    ['marginal', undefined, 'has a "load", and this has none'],
    ['acf', undefined, '"acf" is missing'],
    ['interval', undefined, '"interval" is missing'],
    ['lags', 5000, '"lags" must be at most'],
    ['acf.values.2', 1.5, '"acf.values.2" must be'],
    ['acf.values', [0.5], '"acf.lags" and "acf.values" must have as many'],
    ['acf.lags.3', 2, '"acf.lags" must ascend'],
    ['marginal.quantiles.5', 1e6, '"marginal.quantiles" must ascend'],
    ['marginal.probabilities.0', 1e-9, '"marginal.probabilities" must run from 0 to 1'],
    ['dispersion.1.from', 3, '"dispersion.1.from" must be a power of two'],
    ['dispersion.2.clumping', [], '"dispersion.2.clumping" must have one entry'],
    ['dispersion', new Array(31).fill(TWIN.dispersion[0]), '"dispersion" takes up to 30'],
  ])('with a wrong %s is told what would do', async (path, value, message) => {
    expect(await refusalOf(changed(path.split('.'), value))).toContain(message);
  });

  test('that is cut off ends the command with the line and the field', () => {
    const text = readFileSync(TWIN_FILE, 'utf8');
    writeFileSync(file, text.slice(0, text.indexOf('"quantiles"') + 40));
    const { status, stderr } = selfsim(`generate ${file} --samples 1`);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^selfsim: .*line \d+.*"quantiles"\n$/)]);
  });
});
