// What every twin promises, whatever its method and the version of its file.
import { describe, expect, test } from 'vitest';
import { generate, simulateQueue } from '../../../index.js';
import { resolveModel } from '../../../src/models/resolve.js';
import { prepareTwin } from '../../../src/models/twin/traffic.js';
import { STREAMS } from '../../../src/models/twin/users.js';
import { deriveKey } from '../../../src/base/random/key.js';
import { binIndex } from '../../../src/trace/bins.js';
import { cascade } from '../../oracles/class-cascade.js';
import { mean, sum, variance } from '../../support/statistics.js';
import { v3Model, TWIN, v2Model } from '../../twin/support.js';
import { upgraded } from '../../../src/models/twin/options.js';

const NAMES = ['classes', 'requests', 'frames', 'resample'];
const CLASSES = v2Model('classes');
const traceOf = (model, options) => generate(model, { seed: 1, ...options }).toArray();
const trafficOf = (model, seed = '1') => prepareTwin(upgraded(resolveModel(model).options))(deriveKey(seed));

function perBin({ time, size }, { interval }, bins, weigh = () => 1) {
  const sums = new Float64Array(bins);
  time.forEach((each, row) => (sums[binIndex(each, 0, interval)] += weigh(size[row])));
  return sums;
}

function correlation(values, lag) {
  const centre = mean(values);
  return mean(values.subarray(lag).map((value, at) => (value - centre) * (values[at] - centre))) / variance(values);
}

describe.each([...NAMES.map((name) => [name, v2Model(name)]), ['version 1', TWIN], ['counts', v3Model('counts')]])(
  '%s',
  (_, model) => {
    test.each([1, 2.5])(
      'at scale %d, its packets are in order, add up to its counts, and are the same in any slices',
      (scale) => {
        const traffic = trafficOf({ ...model, scale });
        const packets = (from, to) => structuredClone({ ...traffic.packets(from, to, model.interval), start: 0 });
        const whole = packets(0, 40);
        expect(whole.time).toEqual(whole.time.toSorted());
        expect(perBin(whole, model, 40)).toEqual(traffic.counts(0, 40));
        const parts = [0, 1, 2, 17].map((from, index, all) => packets(from, all[index + 1] ?? 40));
        for (const column of ['time', 'size', 'source'])
          expect(parts.flatMap((part) => [...part[column]])).toEqual([...whole[column]]);
        expect(Math.max(...whole.source)).toBe(Math.ceil(scale) - 1);
      },
    );
  },
);

test.each(NAMES)('%s follows `sizes`, `interval` and `profile`, and its summary names the same trace', async (name) => {
  const model = v2Model(name);
  const length = { samples: 20, kind: 'packets' };
  const { time } = await traceOf(model, length);
  const changed = generate(model, { ...length, seed: 1, sizes: 700, interval: 2 * model.interval });
  const whole = await changed.toArray();
  expect(new Set(whole.size)).toEqual(new Set([700]));
  expect(whole.time).toHaveLength(time.length);
  expect(whole.time.at(-1) / time.at(-1)).toBeCloseTo(2, 1);
  expect(changed.summary.model.version).toBe(2);
  expect(await traceOf({ ...model, ...JSON.parse(JSON.stringify(changed.summary.model)) }, length)).toEqual(whole);

  const ramped = { ...model, profile: '0:0.3,20:3' };
  const packets = await traceOf(ramped, length);
  expect(packets.time).toEqual(packets.time.toSorted());
  expect(perBin(packets, model, 20)).toEqual(await traceOf(ramped, { samples: 20 }));
});

test.each([
  ['classes', CLASSES],
  ['version 1', TWIN],
  ['version 3', v3Model('classes')],
])('`calibrate` gives a twin of %s its mean count, also as packets', async (_, model) => {
  const countOf = async (own) => (await traceOf(own, { samples: 200, kind: 'packets' })).time.length / 200;
  expect(Math.abs((await countOf(model)) / model.fitted.mean - 1)).toBeGreaterThan(0.005);
  expect(Math.abs((await countOf({ ...model, calibrate: true })) / model.fitted.mean - 1)).toBeLessThan(0.002);
});

test('a twin with marks is the same on any workers, and from any start', async () => {
  const model = { ...v2Model('requests'), scale: 1.5 };
  const whole = await traceOf(model, { samples: 60, kind: 'packets', workers: 1 });
  expect(await traceOf(model, { samples: 60, kind: 'packets', workers: 2, slice: 7 })).toEqual(whole);
  const { time, marks } = await traceOf(model, { start: 50, samples: 10, kind: 'packets' });
  expect([time, marks.model]).toEqual([whole.time.slice(-time.length), whole.marks.model.slice(-time.length)]);
});

test('the counts of a twin in a msgpack file become its own packets again', async () => {
  const trace = generate(CLASSES, { samples: 100, seed: 1 });
  const population = async (traffic) => (await simulateQueue(traffic, { link: '1Mbps' })).results[0].meanDelay;
  const expected = await population(generate(CLASSES, { samples: 100, seed: 1, kind: 'packets' }));
  expect(await population(trace.toStream('msgpack'))).toBeCloseTo(expected, 9);
});

test('the kernel halves as the plain cascade does', () => {
  const [LEVELS, BINS, FIRST] = [5, 60, 1000];
  const classes = { ...CLASSES.classes, ticks: 2 ** LEVELS, splits: CLASSES.classes.splits.slice(0, LEVELS) };
  // One size for each class, so that a packet shows its own. The many packets make several batches.
  const sizes = classes.list.toSorted((a, b) => a.from - b.from).map(({ from, to }, rank) => [rank + 1, to - from]);
  const classOfSize = classes.list.map((own, index) => [own.from, index]).sort((a, b) => a[0] - b[0]);
  const { time, size } = trafficOf({ ...CLASSES, classes, sizes }).packets(FIRST, FIRST + BINS, 1);
  const countsIn = (parts) => {
    const cells = Array.from({ length: BINS * parts }, () => classes.list.map(() => 0));
    time.forEach((each, row) => cells[Math.floor((each - FIRST) * parts)][classOfSize[size[row] - 1][1]]++);
    return cells;
  };
  const expected = cascade(countsIn(1), FIRST, classes.splits, deriveKey('1'), STREAMS.classes + 1);
  const inner = (_, cell) => cell >= 2 * 2 ** LEVELS && cell < (BINS - 2) * 2 ** LEVELS && sum(expected[cell]) > 0;
  expect(classes.splits[0]).toHaveLength(3);
  expect(expected.filter(inner).length).toBeGreaterThan(200);
  expect(countsIn(2 ** LEVELS).filter(inner)).toEqual(expected.filter(inner));
});

describe('the released overrides', () => {
  const countsWith = (change) => trafficOf({ ...CLASSES, ...change }).counts(0, 2 ** 14);

  test('set the correlation of the counts', () => {
    // fGn with H = 0.9 has 0.45 at lag 10. An estimate from these bins has an sd of about 0.01 where there is none.
    expect(correlation(countsWith({ correlation: 'fgn', hurst: 0.9 }), 10)).toBeGreaterThan(0.25);
    expect(Math.abs(correlation(countsWith({ correlation: 'fgn', hurst: 0.5 }), 10))).toBeLessThan(0.04);
    const cut = countsWith({ correlation: 'gnk', hurst: 0.8, lags: 4 });
    expect([correlation(cut, 1) > 0.25, Math.abs(correlation(cut, 10)) < 0.05]).toEqual([true, true]);
  });

  test('end a measured spectrum at `lags`', () => {
    const load = { ...CLASSES.load, spectrum: { frequencies: [0.01, 0.5], power: [1, 1e-3] } };
    expect(correlation(countsWith({ load }), 10)).toBeGreaterThan(0.5);
    expect(Math.abs(correlation(countsWith({ load, lags: 8 }), 10))).toBeLessThan(0.07);
  });

  test('and an edit of a table that is not used is refused', async () => {
    const marginal = { ...CLASSES.marginal, quantiles: CLASSES.marginal.quantiles.map((value) => 2 * value) };
    const trace = generate({ ...CLASSES, marginal }, { samples: 1 });
    await expect(trace.toArray()).rejects.toThrow('"marginal" has no effect');
  });
});

describe.each([
  ['classes', CLASSES],
  ['cycle', v2Model('cycle')],
  ['version 1', TWIN],
])('`scale` on %s', (_, model) => {
  const period = model.load?.cycle?.period ?? 1;
  function moments(scale) {
    const [traffic, bins] = [trafficOf({ ...model, scale }), 48 * (model.classes ? 200 : 1000)];
    // Classes are driven by their bytes.
    const counts = model.classes
      ? perBin(traffic.packets(0, bins, 1), model, bins, (size) => size)
      : traffic.counts(0, bins);
    const profile = Array.from({ length: period }, (_, phase) =>
      mean(counts.filter((_, bin) => bin % period === phase)),
    );
    return [mean(counts), variance(counts.map((count, bin) => count - profile[bin % period]))];
  }
  const [ownMean, ownVariance] = moments(1);

  test.each([0.4, 3])('multiplies the mean, and the variance about the cycle, by %d', (scale) => {
    const [scaledMean, scaledVariance] = moments(scale);
    // Multiplying the counts would give the square of `scale` for the variance.
    expect(Math.abs(scaledMean / ownMean / scale - 1)).toBeLessThan(0.04);
    // A fraction of a user has few packets of each class, whose rounding adds variance.
    expect(Math.abs(scaledVariance / ownVariance / scale - 1)).toBeLessThan(model.classes && scale < 1 ? 0.2 : 0.1);
  });
});

test('`scale` may be more users than are simulated', () => {
  const counts = trafficOf({ ...TWIN, scale: 1e6 }).counts(0, 100);
  expect(Math.abs(mean(counts) / 1e6 / TWIN.fitted.mean - 1)).toBeLessThan(0.02);
});

describe('a damaged file of version 2', () => {
  function refusalOf(name, path, value) {
    const model = v2Model(name);
    path.slice(0, -1).reduce((parent, key) => parent[key], model)[path.at(-1)] = value;
    return () => resolveModel(JSON.parse(JSON.stringify(model)));
  }

  test.each([
    ['classes', 'load', undefined, '"load" is missing'],
    ['classes', 'method', 'counts', '"classes" is for the "method" classes'],
    ['classes', 'unit', 'bytes', '"unit" must be packets'],
    ['classes', 'load.spectrum.power', [1], 'must have as many entries'],
    ['classes', 'load.marginal.quantiles.0', -1, 'must not be negative'],
    ['classes', 'classes.list.1.share', undefined, '`classes.list.1.share` must be given'],
    ['classes', 'classes.list.1.share.rows.0.3', 1.5, 'no share above 1'],
    ['classes', 'classes.splits.2.1.rows.0', [1, 0], '`classes.splits.2.1.rows.0` must have 16 entries'],
    ['classes', 'classes.splits.2.1.rows', [], 'must have one row or more'],
    ['classes', 'classes.splits.2.0.largest.half', 1, 'from a half to all'],
    ['classes', 'classes.splits.1', [], 'a table for each class'],
    ['classes', 'classes.ticks', 4, 'at most 2 levels'],
    ['requests', 'marks.columns.0.values', [1], '`marks.columns.0.values` must have'],
    ['requests', 'marks.columns.2.values.0', 99, 'be indices of "labels"'],
    ['frames', 'frames.jitter', 0.7, '`frames.jitter` must be'],
    ['resample', 'fragments.counts.0', 1e6, 'fragments.'],
    ['resample', 'scale', 2000, '`scale` must be at most 1024'],
    ['cycle', 'load.cycle.profile', [], 'one entry or more'],
    ['cycle', 'scale', 0, '`scale` must be a number above 0'],
  ])('of %s with a wrong %s is refused by name', (name, path, value, message) => {
    expect(refusalOf(name, path.split('.'), value)).toThrow(message);
  });
});

describe('a file of version 3', () => {
  test('has its version in its summary, which names the same trace', async () => {
    const trace = generate(v3Model('counts'), { samples: 20, kind: 'packets', seed: 1 });
    const packets = await trace.toArray();
    const { model, options } = JSON.parse(JSON.stringify(trace.summary));
    expect([model.version, await generate(model, options).toArray()]).toEqual([3, packets]);
  });

  test('follows an edit of its marginal', async () => {
    const model = v3Model('series');
    model.load.marginal = { probabilities: [0, 1], quantiles: [10, 20] };
    expect(mean(await traceOf({ ...model, calibrate: true }, { samples: 2000 }))).toBeCloseTo(15, 1);
  });

  test.each([
    [{ acf: undefined }, '`load.acf` is missing'],
    [{ acf: { lags: [1], values: [0.5] } }, '`lags` must be at most 1, where "load.acf" ends'],
    [{ spectrum: CLASSES.load.spectrum }, 'and not both'],
  ])('is refused with a wrong load: %#', (change, message) => {
    const model = v3Model('series');
    expect(() => resolveModel({ ...model, load: { ...model.load, ...change } })).toThrow(message);
  });
});
