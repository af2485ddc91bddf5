// `fit` with no flags, and the methods and cycles that it chooses among.
import { describe, expect, test } from 'vitest';
import { fit, generate, readTrace } from '../../../index.js';
import { linkFigures, linkScale, linkScore } from '../../../src/queue/link-score.js';
import { adjusted } from '../../../src/twin/fit/adjustments.js';
import { modelText } from '../../../src/twin/fit/twin-file.js';
import { PacketModels } from '../../../src/twin/fit/methods.js';
import { Recorder } from '../../../src/twin/fit/recording.js';
import { runTrials } from '../../../src/twin/fit/score.js';
import { resolveModel } from '../../../src/models/resolve.js';
import { momentsOfTable } from '../../../src/models/twin/marginal.js';
import { prepareTwin } from '../../../src/models/twin/traffic.js';
import { deriveKey } from '../../../src/base/random/key.js';
import { dataFile, hasData } from '../../support/environment.js';
import { mean, sum, variance } from '../../support/statistics.js';
import { countsOf, burstyPackets, dailyCounts, poissonTimes, requestLog, videoFrames } from '../support.js';
import { upgraded } from '../../../src/models/twin/options.js';

const packetsOf = (model, options) =>
  generate(model, { samples: model.fitted.bins, kind: 'packets', seed: 1, ...options }).toArray();
const meanStep = (values) => mean(values.subarray(1).map((value, at) => Math.abs(value - values[at])));
const profileOf = (values, period) =>
  Array.from({ length: period }, (_, phase) => mean(values.filter((_, at) => at % period === phase)));

/** The largest errors of the rates and of the delays, on seeds of the test's own. */
function worstErrors(trace, model) {
  const scale = linkScale(trace);
  const seeds = Array.from({ length: 21 }, (_, seed) => String(seed));
  const twins = runTrials(
    { model: upgraded(resolveModel(model).options), bins: model.fitted.bins, seeds, scale },
    () => undefined,
  );
  const { rate, delay } = linkScore(linkFigures(trace, scale), twins);
  return [rate, delay].map((errors) => Math.max(...errors.map(Math.abs)));
}

describe('packets whose sizes come in runs', () => {
  const trace = burstyPackets(150);

  test('get a twin that holds on a link, where that of their counts does not', async () => {
    const model = await fit(trace, { workers: 1 });
    const [rate, delay] = worstErrors(trace, model);
    expect([model.version, model.method, rate < 0.15, delay < 0.25]).toEqual([3, 'classes', true, true]);
    expect(worstErrors(trace, await fit(trace, { method: 'counts', bin: model.interval }))[1]).toBeGreaterThan(0.25);

    const { score, warnings } = model.fitted;
    expect(warnings).toEqual([]);
    expect(score.packets).toBe(trace.time.length);
    expect(score.rate.every((error, at) => score.low.rate[at] <= error && error <= score.high.rate[at])).toBe(true);
    expect(Object.keys(model).join(' ')).toBe(
      'version type method interval unit correlation hurst lags whole perBin sizes load classes fitted',
    );
    expect(modelText(model).length).toBeLessThan(100_000);
    const twin = await packetsOf(model, { samples: 20 * model.fitted.bins });
    expect(Math.abs(sum(twin.size) / 20 / sum(trace.size) - 1)).toBeLessThan(0.05);
  });

  test('are told how a poor fit errs, and what would do better', async () => {
    const { fitted } = await fit(trace, { method: 'counts', workers: 1 });
    expect(fitted.warnings.at(-1)).toMatch(/the fit is poor: .* too little .* too small; `method` auto/);
  });

  test('are resampled only on request, into a file that says what it holds', async () => {
    const model = await fit(trace, { method: 'resample', bin: 2 });
    expect(model.fitted.warnings).toContainEqual(expect.stringContaining("holds the trace's own times"));
    const binsOf = ({ time, size }, origin) => {
      const bins = [];
      time.forEach(
        (each, row) => (bins[Math.floor((each - origin) / 2)] += ` ${((each - origin) % 2).toFixed(5)}:${size[row]}`),
      );
      return bins;
    };
    const real = binsOf(trace, trace.time[0]);
    const twin = binsOf(await packetsOf(model), 0);
    expect(twin.filter((bin) => !real.includes(bin))).toEqual([]);
    expect(twin).not.toEqual(real.slice(0, twin.length));
  });
});

test('sizes that rise with the rate do so in the twin, and its counts are no burstier for it', () => {
  const time = poissonTimes(20_000, 1, 3).map((each) => each / 20 + 25 * Math.sin(each / 1000));
  const size = Uint32Array.from(time, (_, row) => 1000 * (1.5 - 0.4 * Math.cos(row / 1000) + ((row * 0.618) % 1) / 5));
  const recorder = new Recorder('rising');
  recorder.add({ kind: 'packets', start: 0, time, size, source: new Uint32Array(time.length) });
  // With one class, only its bands can tie the sizes to the rate.
  const models = new PacketModels({ ...recorder.finish(), classes: [{ least: 0, below: Infinity }] }, {});
  models.widest = 8;
  const twin = prepareTwin(models.model({ method: 'classes', interval: 8 }, 'sample'))(deriveKey('1')).packets(
    0,
    5000,
    8,
  );
  const variations = (packets, bins) => {
    const [counts, bytes] = [new Float64Array(bins), new Float64Array(bins)];
    packets.time.forEach(
      (each, row) => (counts[Math.floor(each / 8)]++, (bytes[Math.floor(each / 8)] += packets.size[row])),
    );
    return [counts, bytes].map((values) => Math.sqrt(variance(values)) / mean(values));
  };
  const real = variations({ time, size }, 120);
  expect(real[1] / real[0]).toBeGreaterThan(1.35);
  variations(twin, 5000).forEach((variation, index) =>
    expect(Math.abs(variation / real[index] - 1)).toBeLessThan(0.12),
  );
});

test('the peak of the load can be made more likely by itself, and the mean stays', () => {
  const marginal = { probabilities: [0, 0.9, 0.98, 0.999, 1], quantiles: [0, 10, 20, 90, 100] };
  const { load } = adjusted({ load: { marginal, spectrum: { frequencies: [0.5], power: [1] } } }, [0, 0, 0, 0, 2]);
  expect(load.marginal.probabilities.slice(0, 3)).toEqual([0, 0.9, 0.98]);
  // The odds of the top 0.001 within the top 0.0125 grow by e^0.8.
  expect(1 - load.marginal.probabilities[3]).toBeCloseTo(0.0125 / (1 + 11.5 / Math.exp(0.8)), 8);
  expect(momentsOfTable(load.marginal).mean).toBeCloseTo(momentsOfTable(marginal).mean, 4);
});

test('one huge response does not become a flood of small ones', async () => {
  const time = poissonTimes(4000, 40, 1);
  const size = Uint32Array.from(time, (_, row) => (row === 2000 ? 1e6 : 100));
  const model = await fit({ time, size }, { bin: 1, workers: 1 });
  const twin = await packetsOf(model, { samples: 20_000 });
  const counts = await generate(model, { samples: 20_000, seed: 1 }).toArray();
  expect(Math.max(...counts)).toBeLessThan(
    1.25 *
      Math.max(
        ...countsOf(
          time.map((each) => each - time[0]),
          200,
        ),
      ),
  );
  expect(Math.abs(mean(counts) / model.fitted.mean - 1)).toBeLessThan(0.02);
  // About 200 are expected, and 50 is over three standard deviations.
  expect(Math.abs(twin.size.filter((each) => each === 1e6).length - 200)).toBeLessThan(50);
});

test('packets that were measured on a busy link do not overlap in the twin either', async () => {
  const model = await fit(generate({ type: 'trains', link: '1Mbps' }, { duration: 17, seed: 1 }), {
    bin: 0.5,
    workers: 1,
  });
  expect(model.classes.wire.stamp).toBe('start');
  expect(Math.abs(model.classes.wire.bytes / (0.5e6 / 8) - 1)).toBeLessThan(0.1);
  const { time, size } = await packetsOf(model);
  const overlapping = time.filter((each, row) => time[row + 1] - each < (0.85 * 8 * size[row]) / 1e6);
  // Only the last packet of a bin may.
  expect(overlapping.length).toBeLessThanOrEqual(model.fitted.bins);
});

test('frames keep their clock, their groups of pictures, and sizes beyond those of packets', async () => {
  const trace = videoFrames(2400);
  const model = await fit(trace);
  expect([model.method, model.load.cycle.period]).toEqual(['frames', 12]);
  const { time, size } = await packetsOf(model);
  const gaps = (times) => times.subarray(1).map((each, at) => each - times[at]);
  expect(mean(gaps(time))).toBeCloseTo(1 / 25, 4);
  expect(Math.abs(Math.sqrt(variance(gaps(time)) / variance(gaps(trace.time))) - 1)).toBeLessThan(0.1);
  const [first, ...others] = profileOf(new Float64Array(size), 12);
  expect(Math.abs(first / mean(others) / 7.5 - 1)).toBeLessThan(0.1);
  expect(first).toBeGreaterThan(262_144);
});

describe('a grid', () => {
  const times = poissonTimes(3000, 4, 1);

  test('is kept evenly in a bin that is no power of two ticks, and named in one that does not fit it', async () => {
    const model = await fit({ time: times.map(Math.floor) }, { bin: 5, spread: false });
    expect(
      (await fit({ time: times.map(Math.floor) }, { bin: 5.5, method: 'counts', spread: false })).fitted.warnings[0],
    ).toContain('grid of 1 s');
    const { time } = await packetsOf(model, { samples: 4000 });
    const counts = new Float64Array(20_000);
    for (const each of time) counts[each]++;
    expect(sum(counts)).toBe(time.length);
    for (const level of profileOf(counts, 5)) expect(Math.abs(level / 4 - 1)).toBeLessThan(0.1);
    // Poisson counts have their mean as their variance.
    expect(Math.abs(variance(counts) / 4 - 1)).toBeLessThan(0.15);
  });
});

test('marks stay together, under their headings, and no rare text is kept', async () => {
  const model = await fit(requestLog(3000), { marks: 'input_tokens,output_tokens,model,user', verbatim: 'model,user' });
  expect(modelText(model)).not.toContain('user-');
  expect(model.fitted.warnings.join('\n')).toMatch(/link served their "input_tokens"[^]*rare values of "user"/);
  const { marks } = await packetsOf(model);
  const [input, output] = [marks.input_tokens, marks.output_tokens].map((column) => column.map(Math.log));
  const covariance = mean(input.map((value, row) => value * output[row])) - mean(input) * mean(output);
  expect(covariance / Math.sqrt(variance(input) * variance(output))).toBeCloseTo(-0.8, 1);
  expect(marks.model.filter((name, row) => (name === 'large') !== input[row] > 7.35).length).toBeLessThan(30);
  const headingOf = async (options) => {
    let text = '';
    for await (const chunk of generate(model, options).toStream('csv')) text += chunk;
    return text.split('\n')[0];
  };
  const duration = 2 * model.interval;
  const asked = [{ samples: 2, kind: 'packets' }, { duration }, { samples: 2 }, { duration, kind: 'series' }];
  const requests = 'timestamp,input_tokens,output_tokens,model,user';
  expect(await Promise.all(asked.map(headingOf))).toEqual([requests, requests, 'packets_per_1s', 'packets_per_1s']);
});

describe('a cycle', () => {
  const counts = dailyCounts(30);

  test("is found, and begins at the trace's own phase", async () => {
    const model = await fit(counts, { interval: '30min' });
    expect([model.load.cycle.period, model.fitted.warnings]).toEqual([48, []]);
    const twin = await generate(model, { samples: 48 * 300, seed: 1 }).toArray();
    const real = profileOf(counts, 48);
    profileOf(twin, 48).forEach((level, phase) => expect(Math.abs(level / real[phase] - 1)).toBeLessThan(0.03));
    expect(Math.abs(meanStep(twin) / meanStep(counts) - 1)).toBeLessThan(0.1);
  });

  test.each([
    [{ period: '1w' }, 336],
    [{ period: 96, method: 'counts' }, 96],
    [{ period: 'none' }, undefined],
    [{ method: 'counts' }, 48],
  ])('follows %j', async (options, period) => {
    expect((await fit(counts, { interval: '30min', ...options })).load?.cycle?.period).toBe(period);
  });

  test('is kept in packets too, in bins that show it', async () => {
    const time = Float64Array.from(
      [...dailyCounts(6)].flatMap((count, bin) =>
        [...poissonTimes(200, count / 1e5, bin).filter((each) => each < 1800)].map((each) => 1800 * bin + each),
      ),
    );
    const model = await fit({ time }, { origin: 0 });
    const hours = profileOf(await generate(model, { duration: '1440h', bin: '1h', seed: 1 }).toArray(), 24);
    expect(model.load.cycle.period * model.interval).toBeCloseTo(86_400);
    expect(mean(hours.slice(1, 5)) / mean(hours.slice(13, 17))).toBeGreaterThan(5);
  });

  test.each([
    ['a hump', counts.subarray(24, 72 + 6), /single hump/],
    ['a trend', counts.map((count, at) => count + 2 * at), /rises by .* a trend/],
    ['a growth by which the cycle grows too', counts.map((count, at) => count * (1 + at / 720)), /rises by .* a trend/],
    ['a sudden doubling', counts.map((count, at) => count * (at < 900 ? 1 : 2)), /rises by .* near bin 90\d, a shift/],
  ])('is not %s, which is named', async (_, values, warning) => {
    expect((await fit(values, { interval: '30min' })).fitted.warnings).toContainEqual(expect.stringMatching(warning));
  });

  test.runIf(hasData())('of taxi rides keeps its peak-to-trough ratio, and its smoothness', async () => {
    const real = await (await readTrace(dataFile('nyc-taxi.csv'))).toArray();
    const twin = await generate(await fit(dataFile('nyc-taxi.csv')), { samples: real.length, seed: 1 }).toArray();
    const day = profileOf(twin, 48);
    expect(Math.abs(Math.max(...day) / Math.min(...day) / 7.46 - 1)).toBeLessThan(0.1);
    expect(Math.abs(meanStep(twin) / meanStep(real) - 1)).toBeLessThan(0.25);
  });
});

test('a series of Mbit/s gives a twin in Mbit/s, and packets of that volume', async () => {
  const rows = Array.from({ length: 64 }, (_, row) => `${10 * row},${2 + ((row * row) % 7) / 10}\n`);
  const model = await fit(Buffer.from(`time,Mbps\n${rows.join('')}`));
  const trace = generate(model, { samples: 3, seed: 1 });
  const rates = await trace.toArray();
  expect([trace.info.headings, rates.every((rate) => rate >= 2 && rate < 2.7)]).toEqual([{ value: 'Mbps' }, true]);
  const { size } = await packetsOf(model, { samples: 3 });
  expect(Math.abs(sum(size) - (sum(rates) * 1e7) / 8)).toBeLessThan(3);
});

test('a long trace is counted whole, and sampled all along', () => {
  const recorder = new Recorder('long');
  const BLOCK = 50_000;
  for (let block = 0; block < 44; block++) {
    const time = new Float64Array(BLOCK).map((_, at) => block + at / BLOCK);
    recorder.add({
      kind: 'packets',
      start: block,
      time,
      size: new Uint32Array(BLOCK).fill(100 + block),
      source: new Uint32Array(BLOCK),
    });
  }
  const { sample, narrow, packets } = recorder.finish(44);
  expect([packets, sum(narrow.counts.map(sum))]).toEqual([44 * BLOCK, 44 * BLOCK]);
  expect([sample.time.length <= 2 ** 19, sample.size[0], sample.size.at(-1) > 135]).toEqual([true, 100, true]);
  expect(sample.time.at(-1)).toBeCloseTo((sample.time.length - 1) / BLOCK, 6);
});

test.each([
  [{ time: [1, 2, 3] }, {}, /32 packets or more, and this has 3/],
  [{ time: new Array(50).fill(1) }, {}, /every packet has the same time/],
  [{ time: poissonTimes(500, 1, 1), size: new Array(500).fill(0) }, {}, /every size is 0/],
  [{ time: poissonTimes(500, 1, 1) }, { bin: 100 }, /32 bins or more/],
  [{ time: poissonTimes(500, 1, 1) }, { period: 24 }, /needs `bin`/],
  [{ time: poissonTimes(500, 1, 1) }, { period: '24h' }, /must fit twice/],
  [{ time: poissonTimes(500, 1, 1) }, { method: 'frames' }, /constant rate/],
  [dailyCounts(3), { method: 'classes' }, /needs packets/],
  [dailyCounts(3), { period: '24h' }, /give `interval`/],
  [dailyCounts(3), { period: 'daily' }, /`period` must be auto, none/],
  [requestLog(200), { method: 'counts', marks: 'model' }, /keeps no marks/],
])('fit refuses with its cause: %#', async (traffic, options, message) => {
  await expect(fit(traffic, options)).rejects.toThrow(message);
});
