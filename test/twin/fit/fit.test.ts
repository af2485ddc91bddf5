import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { convert, fit, generate } from '../../../index.js';
import { meanSize } from '../../../src/trace/size-mix.js';
import { fitCorrelation } from '../../../src/twin/fit/correlation.js';
import { fitMarginal } from '../../../src/twin/fit/load.js';
import { modelText } from '../../../src/twin/fit/twin-file.js';
import { detailedMix } from '../../../src/twin/fit/sizes.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { mean, sum, variance } from '../../support/statistics.js';
import { countsOf, poissonTimes } from '../support.js';

const scratch = scratchFolder();
const noise = (options, samples = 4096) => generate({ type: 'fgn', ...options }, { samples, seed: 1 }).toArray();

function plainCorrelation(values, lag) {
  const centre = mean(values);
  const products = values.subarray(lag).map((value, at) => (value - centre) * (values[at] - centre));
  return sum(products) / (values.length - 1) / variance(values);
}

describe('the parts of a model', () => {
  test('the marginal of few different values is their exact staircase', () => {
    expect(fitMarginal(Float64Array.of(7, 0, 0, 2))).toEqual({
      probabilities: [0, 0.5, 0.5, 0.75, 0.75, 1],
      quantiles: [0, 0, 2, 2, 7, 7],
    });
  });

  test.each(['normal', 'lognormal', 'pareto:shape=2.2'])(
    'a short table keeps the moments of %s values',
    async (marginal) => {
      const values = await noise({ hurst: 0.5, marginal, mean: 1 }, 50_000);
      const { probabilities, quantiles } = fitMarginal(values);
      const moment = (of) =>
        sum(
          quantiles.slice(1).map((high, at) => (probabilities[at + 1] - probabilities[at]) * of(quantiles[at], high)),
        );
      const centre = moment((low, high) => (low + high) / 2);
      const spread = moment((low, high) => (low * low + low * high + high * high) / 3) - centre ** 2;
      expect(quantiles).toHaveLength(48);
      expect([quantiles[0], quantiles[47]]).toEqual([Math.min(...values), Math.max(...values)]);
      expect(Math.abs(centre / mean(values) - 1)).toBeLessThan(0.001);
      // A third of what a twin's sd may be off by in all.
      expect(Math.abs(Math.sqrt(spread / variance(values)) - 1)).toBeLessThan(0.01);
    },
  );

  test('the table of any counts ascends from 0 to 1', () => {
    const counts = fc.array(fc.oneof(fc.constant(0), fc.nat(40), fc.nat()), { minLength: 1, size: 'large' });
    const property = fc.property(counts, (list) => {
      const table = fitMarginal(Float64Array.from(list));
      for (const column of Object.values(table)) expect(column).toEqual(column.toSorted((a, b) => a - b));
      expect([table.probabilities[0], table.probabilities.at(-1)]).toEqual([0, 1]);
    });
    fc.assert(property, { seed: 1 });
  });

  test('the correlation is the plain sample autocorrelation: exactly at early lags, and smoothed at later ones', async () => {
    const values = await noise({ hurst: 0.9 }, 2 ** 15);
    const table = fitCorrelation(values, 100);
    expect(table.lags.slice(14)).toEqual([15, 16, 20, 24, 28, 32, 40, 48, 56, 64, 80, 96, 112]);
    table.lags.forEach((lag, at) => {
      // Smoothing takes away the noise of a single lag, whose sd is about 1/√n.
      const tolerance = lag <= 16 ? 1e-9 : 4 / Math.sqrt(values.length);
      expect(Math.abs(table.values[at] - plainCorrelation(values, lag)), `lag ${lag}`).toBeLessThan(tolerance);
    });
  });

  test('sizes keep their mean and their common values, in a short list', () => {
    const random = seedrandom.xor128('sizes');
    const size = Uint32Array.from({ length: 20_000 }, (_, at) => [64, 1518][at % 4] ?? 65 + 1400 * random());
    const mix = detailedMix(size);
    expect([mix[0], mix.at(-1)]).toEqual([
      [64, 5000],
      [1518, 5000],
    ]);
    expect(mix.length).toBeLessThanOrEqual(100);
    expect(Math.abs(meanSize(mix) - mean(size))).toBeLessThan(0.5);
  });

  test('the text of a model is the same JSON', () => {
    const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (model) => {
      expect(JSON.stringify(JSON.parse(modelText(model)))).toBe(JSON.stringify(model));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('fit', () => {
  const time = poissonTimes(30_000, 50, 1);

  test('finds the H of fGn, and has nothing to warn of', async () => {
    const model = await fit(await noise({ hurst: 0.75 }), { correlation: 'fgn' });
    // Four of Whittle's standard errors.
    expect(Math.abs(model.hurst - 0.75)).toBeLessThan(0.042);
    expect(model).toMatchObject({
      type: 'twin',
      correlation: 'fgn',
      lags: 256,
      whole: false,
      fitted: { warnings: [] },
    });
  });

  test('gives packets and their counts the same model, but for what happens inside a bin', async () => {
    const { classes, fitted, ...ofPackets } = await fit({ time }, { method: 'counts', bin: '1s', origin: 0 });
    const counts = countsOf(time, fitted.bins + 1).slice(0, -1);
    expect(await fit(counts, { method: 'counts', interval: 1 })).toMatchObject(ofPackets);
    // Poisson arrivals do not clump: the halves of a twin's bins have their mean as their variance.
    const twin = await generate({ ...ofPackets, classes }, { samples: 4000, bin: 0.5, seed: 1 }).toArray();
    // The trace's 600 bins tell that variance to within √(2/600) = 6%, and this is three times that.
    expect(Math.abs(variance(twin) / mean(twin) - 1)).toBeLessThan(0.18);
  });

  test('keeps nothing of a capture but statistics, and gives the same model for the trace and its file', async () => {
    const trace = generate({ type: 'trains', link: '1Mbps' }, { duration: 100, seed: 1 });
    await trace.toFile(scratch('private.pcap'), { snaplen: 64, precision: 'ns' });
    const model = await fit(scratch('private.pcap'), { method: 'counts', bin: '100ms' });
    expect(model.load).toEqual((await fit(trace, { method: 'counts', bin: '100ms' })).load);
    expect(model.sizes.map(([size]) => size)).toEqual([64, 594, 1518]);
    expect(Object.keys(model).join(' ')).toBe(
      'version type method interval unit correlation hurst lags whole sizes load classes flows fitted',
    );
    expect(modelText(model)).not.toContain('private');
    expect(modelText(model).length).toBeLessThan(20_000);
  });

  test('makes evenly spaced packets even again', async () => {
    const counts = Array.from({ length: 50 }, (_, bin) => (bin % 3 ? 64 : 128));
    const even = counts.flatMap((count, bin) => Array.from({ length: count }, (_, at) => bin + (at + 0.5) / count));
    const model = await fit({ time: even }, { method: 'counts', bin: 1, origin: 0, period: 'none' });
    const parts = await generate(model, { samples: 20, bin: 1 / 64, seed: 1 }).toArray();
    expect(new Set(parts)).toEqual(new Set([1, 2]));
  });

  test('stops halving soon below the mean gap when packets share their timestamps', async () => {
    const pairs = poissonTimes(400, 4, 1).reduce((all, each) => [...all, each, each], []);
    const model = await fit({ time: pairs }, { method: 'counts', bin: 1 });
    // Ten levels below a mean gap of about 1/8 s.
    expect(Math.abs(model.classes.splits.length - 13.5)).toBe(0.5);
    // At the last level a pair goes whole to one half.
    const [[, , ...imbalances]] = model.classes.splits.at(-1)[0].rows;
    expect(imbalances.filter((each) => Math.abs(each) === 1000).length).toBeGreaterThanOrEqual(13);
  });

  test('reads runs as their cells', async () => {
    const trace = generate({ type: 'onoff' }, { slots: 2e5, seed: 1 });
    expect(await fit(trace, { method: 'counts', bin: 1000 })).toMatchObject({
      sizes: [[53, expect.any(Number)]],
      unit: 'packets',
    });
  });

  test.each([
    ['a shift', (value, at) => value + (at > 2000 ? 3 : 0), {}, /the mean rises by .* near bin/],
    ['a cycle', (value, at) => value + Math.sin((Math.PI * at) / 16), {}, /a cycle of about 32 bins/],
    ['rare busy bins', (value) => Math.exp(2 * value), {}, /very skewed/],
    ['empty bins', (value) => Number(value > 1), {}, /% of the bins are empty/],
    ['a spectrum unlike fGn', (value, at, all) => value + all.at(at - 3), { correlation: 'gnk' }, /fGn does not/],
  ])('warns of %s', async (_, change, options, warning) => {
    const { fitted } = await fit((await noise({ hurst: 0.6 })).map(change), options);
    expect(fitted.warnings).toContainEqual(expect.stringMatching(warning));
  });

  test('warns of few bins, and of sizes that come in runs', async () => {
    const size = time.map((each) => (Math.floor(each) % 3 === 0 ? 1500 : 64));
    const { fitted } = await fit({ time, size }, { method: 'counts', bin: '2s' });
    expect(fitted.warnings.join('\n')).toMatch(/bins show little[^]*draws each size by itself/);
  });

  test.each([
    [[1, 2, 3], {}, /32 bins or more, and this has 3/],
    [new Array(64).fill(5), {}, /every bin holds 5/],
    [Array.from(time, (each) => each * 1e60), {}, /rescale/],
    [time.subarray(0, 100), { lags: 26 }, /`lags` must be at most 25/],
    [time, { correlation: 'arma' }, /`correlation` must be fgn, gnk or ack/],
    [{ time, size: time.map(Math.ceil) }, { count: 'bytes' }, /give `bin`/],
    [generate({ type: 'fgn' }), {}, /endless/],
  ])('refuses with its cause: %#', async (traffic, options, message) => {
    await expect(fit(traffic, options)).rejects.toThrow(message);
  });
});

describe('the command', () => {
  const [file, text] = [scratch('times.csv'), `time\n${poissonTimes(1200, 20, 2).join('\n')}\n`];
  writeFileSync(file, text);

  test("writes the library's model, and prints its facts and its warnings", async () => {
    const { stdout, stderr } = selfsim(`fit ${file} --bin 1s -o ${scratch('twin.json')}`);
    const saved = readFileSync(scratch('twin.json'), 'utf8');
    expect(JSON.parse(saved)).toEqual(await fit(file, { bin: '1s' }));
    expect(stdout).toMatch(/^packets +1,200\n/);
    expect(stderr).toContain('take a narrower --bin');
    expect(selfsim('fit - --bin 1s', { input: text }).stdout).toBe(saved);
  });

  test.each([
    [`-o ${file}`, '--output must not be the file that is read'],
    [`--report ${file}`, '--report must not be the file that is read'],
    [`-o ${scratch('both')} --report ${scratch('both')}`, 'must not be the same file'],
    [`--output= --report ${scratch('both')}`, '--output must name a file'],
    [`-o ${scratch('both')} --lags 1000`, '--lags must be at most'],
  ])('loses nothing to a slip: %#', (flags, message) => {
    expect(selfsim(`fit ${file} --bin 1s ${flags}`)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect([readFileSync(file, 'utf8') === text, existsSync(scratch('both'))]).toEqual([true, false]);
  });
});

test.each(['bytes', 'packets'])('a column of %s gives a twin in that unit', async (unit) => {
  const rows = Array.from({ length: 64 }, (_, second) => `${second},${1000 + ((second * second) % 37)}\n`);
  expect(await fit(Buffer.from(`time,${unit}\n${rows.join('')}`))).toMatchObject({ interval: 1, unit });
});

test.each(['bytes', 'packets'])('bins of %s keep that unit as a trace, in msgpack and in a twin', async (unit) => {
  const [packets, generated, converted] = ['a', 'b', 'c'].map((name) => scratch(`${name}-${unit}.msgpack`));
  const [model, length, bins] = [{ type: 'trains' }, { duration: '100ms', seed: 1 }, { bin: '1ms', count: unit }];
  const trace = generate(model, { ...length, ...bins });
  await trace.toFile(generated);
  await generate(model, length).toFile(packets);
  await convert(packets, converted, bins);
  const twin = generate(await fit(trace), { samples: 100, seed: 1 });
  for (const series of [trace, generated, converted, twin]) expect(await fit(series)).toMatchObject({ unit });
});
