import { createReadStream, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { withTee } from '../../../commands/cli/tee.js';
import { compare, fit, generate } from '../../../index.js';
import { linkFigures, linkScale, linkScore } from '../../../src/queue/link-score.js';
import { omissions, verdictOn } from '../../../src/twin/scorecard/scorecard.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { median, sum, variance } from '../../support/statistics.js';

const scratch = scratchFolder();
const MODEL = { type: 'trains', link: '10Mbps' } as const;

/** Poisson arrivals at 1000 a second from time 0. Half are large, in runs of about `run` packets. */
function packets(count, seed, run = 1) {
  const random = seedrandom(`compare ${seed}`);
  let [now, isLarge] = [0, false];
  const time = Array.from({ length: count }, (_, packet) => (packet ? (now -= Math.log(1 - random()) / 1000) : 0));
  const size = time.map(() => {
    if (random() < 1 / run) isLarge = random() < 0.5;
    return isLarge ? 1500 : 100;
  });
  return { time, size };
}

function binned({ time, size }, width, weights = size) {
  const values = new Array(Math.floor(time.at(-1) / width)).fill(0);
  time.forEach((now, packet) => now / width < values.length && (values[Math.floor(now / width)] += weights[packet]));
  return values;
}

function csv(name, heading, { time, size }) {
  writeFileSync(scratch(name), `${heading}\n${time.map((now, packet) => `${now},${size[packet]}\n`).join('')}`);
  return scratch(name);
}

const REAL = packets(20_000, 1, 200);
const typed = ({ time, size }) => ({ time: Float64Array.from(time), size: Uint32Array.from(size) });
const lacks = ({ notCompared }) => notCompared.map(({ what }) => what).sort();

describe('two traces of packets', () => {
  test('are equal if one is a shifted copy of the other', async () => {
    const result = await compare(REAL, { ...REAL, time: REAL.time.map((time) => time + 64) });
    const [other] = result.others;
    for (const error of [...other.score.rate, ...other.score.delay]) expect(error).toBeCloseTo(0, 6);
    for (const what of ['sizes', 'gaps', 'bins']) expect(other.figures[what].ks).toBeLessThan(1e-3);
    expect([other.notCompared, result.warnings, verdictOn(result, other).caution]).toEqual([[], [], false]);
  });

  test('have the figures that plain formulas give', async () => {
    const doubled = { ...REAL, size: REAL.size.map((size) => 2 * size) };
    const { real, others, axes } = await compare(REAL, [doubled], { bin: '125ms' });
    const seconds = REAL.time.at(-1);
    expect(real.figures.bitRate).toBeCloseTo((8 * sum(REAL.size)) / seconds, 3);
    expect(real.figures.packetRate).toBeCloseTo(20_000 / seconds, 6);
    expect(real.figures.scales.variance[axes.scales.indexOf(1)] / variance(binned(REAL, 0.125))).toBeCloseTo(1, 9);
    expect(real.figures.scales.variance[axes.scales.indexOf(4)] / variance(binned(REAL, 0.5))).toBeCloseTo(1 / 16, 9);
    // Doubling moves each value by itself, multiplies every variance by 4, and leaves the gaps and H alone.
    const [{ figures, score }] = others;
    expect([figures.sizes.wasserstein, figures.bins.wasserstein, figures.gaps.ks]).toEqual([
      expect.closeTo(1, 9),
      expect.closeTo(1, 9),
      0,
    ]);
    expect(figures.scales.waveletEnergy[3] - real.figures.scales.waveletEnergy[3]).toBeCloseTo(2, 9);
    expect(figures.hurst.whittle).toBeCloseTo(real.figures.hurst.whittle, 5);
    const scale = linkScale(typed(REAL));
    expect(score).toEqual({
      ...linkScore(linkFigures(typed(REAL), scale), [linkFigures(typed(doubled), scale)]),
    });
  });

  test('differ on the link if only one has its sizes in runs, and the headline says which way', async () => {
    const result = await compare(REAL, packets(20_000, 2));
    expect(result.others[0].figures.gaps.ks).toBeLessThan(0.03);
    expect(verdictOn(result, result.others[0])).toEqual({
      caution: true,
      text: expect.stringMatching(/delay \d+% too low.*too small/),
    });
  });

  test('are told when a rate is only the end of the search, by fit too', async () => {
    const ticking = { ...REAL, time: REAL.time.map((now) => Math.floor(now * 16) / 16) };
    const { warnings } = await compare(ticking, [ticking]);
    expect(warnings.join()).toMatch(/a buffer of 32 packets, even 10,000 times the mean rate loses over 1%/);
    expect((await fit(ticking, { bin: 0.25, workers: 1 })).fitted.warnings).toContain(warnings.at(-1));
  });

  test('are compared as equal packets if the real one has no sizes, and not on the link if only the other has none', async () => {
    const sizeless = await compare({ time: REAL.time }, REAL);
    expect([sizeless.link.unit, sizeless.count, lacks(sizeless.others[0])]).toEqual([
      'packets/s',
      'packets',
      ['sizes'],
    ]);
    expect(sizeless.others[0].score.delay).toEqual([0, 0, 0]);
    expect(lacks((await compare(REAL, { time: REAL.time })).others[0])).toEqual(['link', 'sizes']);
  });
});

describe('a series', () => {
  test('equals the packets that it counts, and is said to have no sizes, gaps or arrival times', async () => {
    const result = await compare(REAL, {
      traffic: binned(REAL, 0.125),
      name: 'volumes',
      interval: 0.125,
      count: 'bytes',
    });
    const [other] = result.others;
    expect([result.bin, result.count, other.figures.bins.ks, lacks(other)]).toEqual([
      0.125,
      'bytes',
      0,
      ['gaps', 'link', 'sizes'],
    ]);
    const at = result.axes.scales.indexOf(2);
    expect(other.figures.scales.variance[at]).toBeCloseTo(result.real.figures.scales.variance[at], 3);
    expect(omissions(result)).toEqual([
      'volumes: sizes and gaps are not compared, because it is a series, which has no packets',
    ]);
  });

  test('as the real trace puts every trace on the link by its bins, the widest of them', async () => {
    const counts = (width) =>
      binned(
        REAL,
        width,
        REAL.size.map(() => 1),
      );
    const result = await compare(counts(0.125), [REAL, { traffic: counts(0.25), interval: 0.25 }], { interval: 0.125 });
    expect([result.bin, result.link.placed]).toEqual([0.25, true]);
    for (const { score } of result.others) expect([...score.rate, ...score.delay]).toEqual([0, 0, 0, 0, 0, 0]);
    expect(result.warnings).toEqual([expect.stringMatching(/^trace 1: read without `interval`/)]);
  });

  test('goes on the link if its counts are all below 1 and add up to many packets', async () => {
    const values = Array.from({ length: 512 }, (_, at) => Math.sin(at * at) ** 2 * 0.9);
    expect((await compare(values, [values], { interval: 1 })).others[0].score.delay).toEqual([0, 0, 0]);
  });

  test('of too many packets for the link has a headline by its bins', async () => {
    const values = Array.from({ length: 512 }, (_, at) => 1e6 * (2 + Math.sin(at * at)));
    const result = await compare(values, [{ traffic: values.map((value) => 1.1 * value), name: 'b' }], {
      interval: 60,
    });
    expect(verdictOn(result, result.others[0]).text).toMatch(
      /^By the packets in 60 s, b differs .* \+10.0% in the mean, \+10.0% in .* \+10.0% in the largest. It could not be/,
    );
  });

  test('with no time scale is compared value by value, with a model too', async () => {
    const real = await generate({ type: 'fgn', hurst: 0.9 }, { samples: 4096, seed: 'real' }).toArray();
    const [other] = (await compare(real, { type: 'fgn', hurst: 0.6 }, { seeds: 5 })).others;
    // Whittle's standard error is 0.01 for 4096 values.
    expect(Math.abs(other.figures.hurst.whittle - 0.6)).toBeLessThan(0.04);
    expect([other.used.rows, lacks(other)]).toEqual([4096, ['gaps', 'link', 'sizes']]);
  });
});

describe('a model', () => {
  test('has the median of the traces of its seeds, on any number of threads', async () => {
    const real = await generate(MODEL, { duration: 4, seed: 'real' }).toArray();
    writeFileSync(scratch('model.json'), JSON.stringify(MODEL));
    const [one, two] = await Promise.all(
      [1, 2].map((workers) => compare(real, scratch('model.json'), { seeds: 5, seed: 7, workers })),
    );
    expect(two).toEqual(one);
    const twins = [];
    for (let seed = 7; seed < 12; seed++) {
      twins.push(
        linkFigures(
          await generate({ ...MODEL, offered: true }, { duration: one.real.used.seconds, seed }).toArray(),
          linkScale(real),
        ),
      );
    }
    const [{ figures, low, high, seeds }] = one.others;
    expect(figures.link.delay[1]).toBeCloseTo(median(twins.map(({ delay }) => delay[1])), 12);
    expect([seeds, low.bitRate < figures.bitRate, figures.bitRate < high.bitRate]).toEqual([
      { first: 7, count: 5 },
      true,
      true,
    ]);
    expect(JSON.parse(JSON.stringify(one))).toEqual(one);
  });

  test('may stand for the real trace, and stops when the signal is aborted', async () => {
    expect((await compare(MODEL, MODEL, { limit: 5000, seeds: 1 })).real.used).toMatchObject({
      rows: 5000,
      whole: false,
    });
    const controller = new AbortController();
    const options = { duration: 1, workers: 1, signal: controller.signal, onProgress: () => controller.abort() };
    await expect(compare(MODEL, MODEL, options)).rejects.toMatchObject({ code: 'ABORTED' });
  });
});

describe('reading', () => {
  test('stops at the limit, even in an endless stream, cuts the others to that time, and says so', async () => {
    async function* endless() {
      yield 'time,size\n';
      for (let row = 0; ; row += 1000)
        yield Array.from({ length: 1000 }, (_, at) => `${(row + at) / 1000},${100 + (at % 7)}\n`).join('');
    }
    const { real, others, warnings } = await compare(endless(), REAL, { limit: 5001 });
    expect(real.used).toEqual({ kind: 'packets', rows: 5001, seconds: 5, whole: false });
    expect(others[0].used).toMatchObject({
      rows: REAL.time.filter((time) => time < 5).length,
      seconds: 5,
      whole: false,
    });
    expect(warnings[0]).toMatch(/compared the first 5,001 packets in 5 s/);
  });

  test('leaves an option out for a file that it does not fit, but refuses one that fits no file', async () => {
    const files = [csv('log.csv', 'time,tokens', REAL), csv('twin.csv', 'time,size', REAL)];
    const { others, warnings } = await compare(files[0], files[1], { sizeColumn: 'tokens' });
    expect(others[0].score.delay).toEqual([0, 0, 0]);
    expect(warnings).toEqual([expect.stringMatching(/twin.csv: read without `sizeColumn`/)]);
    await expect(compare(files[0], files[1], { sizeColumn: 'tokns' })).rejects.toThrow(/log.csv.*tokns/);
    await expect(compare(files[1], files[1], { interval: 1 })).rejects.toThrow(/`interval` is for a series/);
  });

  test('warns of a very different length or rate', async () => {
    const { warnings } = await compare(REAL, { ...REAL, time: REAL.time.map((time) => time / 1000) });
    expect(warnings).toEqual([expect.stringMatching(/0.001 times as long/), expect.stringMatching(/check the units/)]);
  });

  test.each([
    ['no other trace', () => compare(REAL, []), /nothing to compare/],
    ['packets at one time', () => compare({ time: [1, 1, 1] }, REAL), /all have one time/],
    ['a series with no interval beside packets', () => compare(REAL, [[3, 1, 2]]), /give its `interval`/],
    ['packets beside a series with no interval', () => compare([3, 1, 2], REAL), /give its `interval`/],
    ['a model with no interval beside packets', () => compare(REAL, { type: 'fgn' }), /give `interval`/],
    ['a stream that fails while it waits', () => compare(REAL, createReadStream(scratch('none'))), /cannot read/],
    ['standard input twice', () => compare('-', '-'), /only one/],
  ])('refuses %s', (_, call, message) => expect(call()).rejects.toThrow(message));

  test('from a pipe goes on for one reader when the other has stopped', async () => {
    const source = Readable.from(Array.from({ length: 50 }, () => Buffer.alloc(2 ** 16)));
    async function bytesOf(stream, most) {
      let bytes = 0;
      for await (const chunk of stream) if ((bytes += chunk.length) >= most) break;
      return bytes;
    }
    const [all] = await withTee(source, undefined, (a, b) => Promise.all([bytesOf(a, Infinity), bytesOf(b, 1)]));
    expect(all).toBe(50 * 2 ** 16);
  });
});

test('each result has the word of its headline', async () => {
  const { others } = await compare(REAL, [REAL, packets(20_000, 2), { time: REAL.time }]);
  expect(others.map(({ verdict }) => verdict)).toEqual(['close', 'unlike', 'unknown']);
});

test('the command prints the headline, the table and how each file was read', () => {
  const { stdout, stderr } = selfsim([
    'compare',
    csv('a.csv', 'time,size', REAL),
    csv('b.csv', 'time,size', packets(20_000, 2)),
  ]);
  expect(stdout).toMatch(/^On a link that serves by size, b.csv is unlike the real trace/);
  expect(stdout).toMatch(/\n {2}utilisation 0.7 +[\d.]+ ms +−\d+\.\d%\n/);
  expect(stderr).toMatch(/^read a.csv as .*\nread b.csv as /);
});

test.each(['Mbps', 'kB/s', 'pps', 'bytes'])(
  'a series of %s and its twin are two series of one length',
  async (unit) => {
    const random = seedrandom(unit);
    const rows = Array.from({ length: 300 }, (_, minute) => `${60 * minute},${Math.round(150 + 100 * random())}\n`);
    const file = scratch('rates.csv');
    writeFileSync(file, `time,${unit}\n${rows.join('')}`);
    const twin = await fit(file);
    for (const [first, second] of [
      [file, twin],
      [twin, file],
    ]) {
      const { real, others } = await compare(first, second, { seeds: 3, limit: 1e4 });
      for (const { used } of [real, ...others])
        expect(used).toEqual({ kind: 'series', rows: 300, seconds: 18000, whole: true });
      // The mean of 300 such values has a standard error of 0.8%.
      expect(Math.abs(others[0].figures.bins.mean / real.figures.bins.mean - 1)).toBeLessThan(0.05);
    }
  },
);

test('a model puts its offered traffic on the links, and its own packets in the other figures', async () => {
  const models = [MODEL, { ...MODEL, offered: true }, { ...MODEL, offered: false }];
  const { others } = await compare(packets(5000, 1), models, { seeds: 1 });
  const [plain, offered, smoothed] = others.map(({ figures }) => figures);
  expect(plain.link).toEqual(offered.link);
  expect(plain.link).not.toEqual(smoothed.link);
  expect(plain.gaps).toEqual(smoothed.gaps);
});
