import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { dimension, fit, generate, readTrace } from '../../../index.js';
import { leastValue } from '../../../src/queue/least-value.js';
import { norrosNeed } from '../../../src/queue/norros.js';
import { plainLink } from '../../oracles/link.js';
import { dataFile, hasData } from '../../support/environment.js';
import { TWIN } from '../../twin/support.js';
import { burstyPackets, csvOf, poissonPackets } from '../../queue/support.js';

const packets = burstyPackets(8000, 5);
const notesOf = async (traffic, options) => (await dimension(traffic, options)).warnings.join('\n');

/** Whether a plain simulation of the link meets the target. */
function meets(trace, { loss = 1, lossOf, delay = Infinity, percentile = 99 }, link, buffer) {
  const plain = plainLink(trace, { link, buffer: buffer ?? Infinity });
  return (lossOf === 'packets' ? plain.dropRate : plain.byteLossRate) <= loss && plain.percentile(percentile) <= delay;
}

describe('the answer meets the target in a plain simulation, and 0.5% or 2% less does not', () => {
  test.each([
    [{ loss: [0, 0.01, 0.3], buffer: '4KB,30KB' }, 6],
    [{ loss: 0.01, lossOf: 'packets', buffer: '30KB' }, 1],
    [{ delay: '5ms,20ms', percentile: [90, 100] }, 4],
    [{ delay: '5ms', loss: '2%', buffer: '10KB,50KB' }, 2],
  ])('the rate for %j', async (options, count) => {
    const { results } = await dimension(packets, options);
    expect(results).toHaveLength(count);
    for (const { target, link, buffer, byteLossRate } of results) {
      expect([1, 0.9949, 0.98].map((share) => meets(packets, target, link * share, buffer))).toEqual([
        true,
        false,
        false,
      ]);
      expect(byteLossRate).toBe(plainLink(packets, { link, buffer: buffer ?? Infinity }).byteLossRate);
    }
  });

  test('the buffer for a link', async () => {
    const { results } = await dimension(packets, { loss: [0, 0.02], link: '12Mbps,30Mbps' });
    expect(results.map(({ target, link }) => [target.loss, link])).toEqual([
      [0, 12e6],
      [0, 3e7],
      [0.02, 12e6],
      [0.02, 3e7],
    ]);
    for (const { target, link, buffer } of results) {
      expect([1, 0.9949, 0.98].map((share) => meets(packets, target, link, buffer * share))).toEqual([
        true,
        false,
        false,
      ]);
    }
  });

  test.runIf(hasData())('the Bellcore sample, whose packets are lost less than its bytes', async () => {
    const trace = await readTrace(dataFile('bc-paug89-first100k.TL')).toArray();
    const options = { buffer: '256KiB', loss: '0.1%' };
    const [{ link, target }] = (await dimension(trace, options)).results;
    expect([1, 0.995].map((share) => meets(trace, target, link * share, 262_144))).toEqual([true, false]);
    const [ofPackets] = (await dimension(trace, { ...options, lossOf: 'packets' })).results;
    expect(Math.abs(ofPackets.link / 2.47e6 - 1)).toBeLessThan(0.005);
  });
});

describe('where a larger value can fail', () => {
  const search = (test) =>
    leastValue({
      passes: (values) => values.map(test),
      guesses: [100],
      min: 1,
      max: 1e9,
      tolerance: 0.002,
      neighbourRounds: 8,
    });

  test('the search finds the lower stretch that passes, and reports the failure above it', () => {
    const found = search((value) => value >= 50_000 || (value >= 48_000 && value <= 48_400));
    expect(found.value / 48_000).toBeCloseTo(1, 2);
    expect(found.failsAt).toBeGreaterThan(48_400);
  });

  test('it ends at its bounds', () => {
    expect([search(() => true), search(() => false)]).toEqual([{ value: 1 }, undefined]);
  });

  test('dimension says so', async () => {
    // A buffer of 1000 bytes drops the second packet. One of 1010 takes it, and so drops the two after it.
    const crowded = { time: [0, 0, 0, 0, 10], size: [500, 510, 250, 250, 10] };
    const { results, warnings } = await dimension(crowded, { link: 1e4, loss: 1 / 5, lossOf: 'packets' });
    expect(results[0].buffer).toBe(1000);
    expect(warnings.join()).toContain('misses the target although the answer meets it');
  });
});

describe('beside the answer', () => {
  test('Poisson arrivals need what a Poisson trace does, and less than bursts do', async () => {
    const options = { buffer: '6KB', loss: '1%' };
    const [random] = (await dimension(poissonPackets(100_000, [64, 576, 1500], 1), options)).results;
    // Each side loses over 500 packets, in clumps, which leaves about 1% of doubt in the rate.
    expect(Math.abs(random.poisson.link / random.link - 1)).toBeLessThan(0.04);
    const [bursty] = (await dimension(packets, options)).results;
    expect(bursty.link / bursty.poisson.link).toBeGreaterThan(2);
  });

  const traffic = { meanRate: 8e6, bin: 0.1, variance: 4e8, hurst: 0.5 };

  test("Norros's formula at H = 0.5 is that of Brownian motion, exp(−2·(C − m)·B/σ²)", () => {
    const excess = (-Math.log(1e-3) * 4e9) / (2 * 50_000);
    expect(norrosNeed(traffic, { loss: 1e-3, buffer: 50_000 }) / (8 * (1e6 + excess))).toBeCloseTo(1, 9);
  });

  test('at any H it is the most likely time scale of an overflow, and its three forms agree', () => {
    const persistent = { ...traffic, hurst: 0.8 };
    const link = norrosNeed(persistent, { loss: 0.01, buffer: 50_000 });
    const times = Array.from({ length: 4000 }, (_, step) => 1e-3 * 1.003 ** step);
    const exponents = times.map((t) => (50_000 + (link / 8 - 1e6) * t) ** 2 / (2 * 4e8 * (t / 0.1) ** 1.6));
    expect(Math.exp(-Math.min(...exponents))).toBeCloseTo(0.01, 6);
    expect(norrosNeed(persistent, { loss: 0.01, link })).toBeCloseTo(50_000, 3);
    expect(norrosNeed(persistent, { delay: 4e5 / link, percentile: 99, buffer: Infinity }) / link).toBeCloseTo(1, 9);
    expect(norrosNeed(persistent, { loss: 0.01, link: 7e6 })).toBeUndefined();
  });

  test("it takes the trace's own mean, variance and H", async () => {
    const trace = generate({ type: 'fgn', hurst: 0.8, mean: 100, sd: 25 }, { samples: 4096, interval: 1, seed: 1 });
    const { traffic: seen, results } = await dimension(trace, { buffer: '100KB', loss: 0.01 });
    expect(seen.bin).toBe(1);
    expect(Math.abs(seen.hurst - 0.8)).toBeLessThan(0.04);
    expect(Math.abs(Math.sqrt(seen.variance) / 25_000 - 1)).toBeLessThan(0.1);
    expect(results[0].norros.link).toBe(Math.round(norrosNeed(seen, { buffer: 1e5, loss: 0.01 })));
  });
});

describe('H and the variance are those of whole steps', () => {
  const options = { buffer: '1MB', loss: 0.01, seed: 1 };

  test('of a series, though narrower bins would have enough packets', async () => {
    const counts = await generate({ type: 'fgn', hurst: 0.7, mean: 200, sd: 50 }, { samples: 1024, seed: 1 }).toArray();
    const { traffic } = await dimension(counts, { ...options, interval: 1 });
    expect(traffic.bin).toBe(1);
    expect(Math.abs(traffic.hurst - 0.7)).toBeLessThan(0.06);
    expect(Math.abs(Math.sqrt(traffic.variance) / 50_000 - 1)).toBeLessThan(0.1);
  });

  test('of a coarse clock', async () => {
    const { time, size } = poissonPackets(40_000, [100], 1);
    const { traffic } = await dimension({ time: time.map((each) => Math.floor(each * 25) / 25), size }, options);
    expect(traffic.bin).toBe(0.08);
    expect(Math.abs(traffic.hurst - 0.5)).toBeLessThan(0.08);
    expect(Math.abs(traffic.variance / (80 * 100 ** 2) - 1)).toBeLessThan(0.2);
  });
});

describe('a twin is held to what its trace could show', () => {
  const options = { buffer: '1MB', loss: 0.01, seed: 1, replications: 1 };
  const countsOf = (mean) => generate({ type: 'fgn', mean, sd: mean / 5 }, { samples: 512, seed: 1 }).toArray();

  test('that of a series has no shorter bursts', async () => {
    const { warnings, traffic } = await dimension(await countsOf(200), { ...options, interval: 1, scale: 2 });
    expect([traffic.bin, warnings.join()]).toEqual([
      1,
      expect.stringMatching(/bursts shorter than its interval of 1 s/),
    ]);
    expect(await notesOf(TWIN, { ...options, duration: 20 })).not.toMatch(/bursts shorter|clock/);
  });

  test('that of billions of counted packets is a steady flow, as the series is', async () => {
    const twin = await fit(await countsOf(1e7), { interval: 300 });
    const counts = await generate(twin, { samples: 512, seed: '1-1' }).toArray();
    const { results } = await dimension(twin, { ...options, loss: 0, sizes: 500 });
    expect(Math.abs(results[0].link / ((8 * (500 * Math.max(...counts) - 1e6)) / 300) - 1)).toBeLessThan(0.003);
  });

  test('that of times alone has no sizes', async () => {
    const { time } = poissonPackets(2000, [100], 1);
    await expect(dimension({ time }, { ...options, scale: 2 })).rejects.toThrow(
      /the trace has none: give `sizeColumn`/,
    );
    const twin = await fit({ time }, { method: 'counts', bin: 0.01 });
    await expect(dimension(twin, options)).rejects.toThrow(/this twin has none: give `sizes`/);
    const { input } = await dimension(twin, { ...options, sizes: 300 });
    expect(input.bytes).toBe(300 * input.packets);
  });

  test('that of a coarse clock has its ties', async () => {
    const { time, size } = poissonPackets(4000, [100], 1);
    const twin = await fit(
      { time: time.map((each) => Math.floor(each * 100) / 100), size },
      { bin: 0.04, spread: false },
    );
    const { warnings, traffic } = await dimension(twin, options);
    expect([traffic.bin, warnings.join()]).toEqual([0.06, expect.stringMatching(/ticks every 0.01 s.*`spread`/)]);
  });
});

test('notes say when a trace is too short, and when a target leaves something out', async () => {
  expect(await notesOf(packets, { buffer: '10KB', loss: 0.05 })).not.toMatch(/too short|bursts/);
  expect(await notesOf(packets, { buffer: '100KB', loss: 0.005 })).toMatch(/all the loss comes from \d burst/);
  expect(await notesOf(packets, { buffer: '10KB', loss: 1e-3 })).toMatch(/too short .* needs 10,000 or more/);
  expect(await notesOf(packets, { delay: '1ms', percentile: 'p99.99' })).toMatch(/too short .* needs 100,000/);
  expect(await notesOf(packets, { buffer: '3MB', loss: 0.05 })).toMatch(/still filling/);
  expect(await notesOf(packets, { buffer: '5KB', delay: '10ms' })).toMatch(/drops .* add a `loss` target/);
  expect(await notesOf(packets, { link: '12Mbps', loss: 0.05, delay: '1ms' })).toMatch(/delay is missed/);
});

describe('a model', () => {
  const options = { buffer: '16KiB', loss: '1%' };

  test("gives the median and the range of its runs' own answers, on any number of workers", async () => {
    const answers = [];
    for (let run = 1; run <= 3; run++) {
      answers.push((await dimension(generate(TWIN, { duration: 20, seed: `s-${run}` }), options)).results[0].link);
    }
    answers.sort((a, b) => a - b);
    const runs = { ...options, duration: 20, seed: 's', replications: 3 };
    const summary = await dimension(TWIN, { ...runs, workers: 2 });
    expect(summary).toMatchObject({
      replications: 3,
      results: [{ link: answers[1], range: [answers[0], answers[2]] }],
    });
    expect(await dimension(TWIN, { ...runs, workers: 1 })).toEqual(summary);
  });

  test('stops when it is aborted', async () => {
    const controller = new AbortController();
    const stopping = {
      duration: 20,
      replications: 10_000,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    };
    await expect(dimension(TWIN, { ...options, ...stopping })).rejects.toMatchObject({ code: 'ABORTED' });
  });
});

test('a stream gives the answer of its arrays', async () => {
  const options = { buffer: '10KB', loss: 0.05 };
  const [streamed, held] = await Promise.all(
    [Readable.from([csvOf(packets)]), packets].map((each) => dimension(each, options)),
  );
  expect(streamed.results[0].link).toBe(held.results[0].link);
});

test('a long series of volumes needs the rate at which its peak just fills the buffer', async () => {
  const options = { interval: 100, count: 'bytes', buffer: '1GB', loss: 0 };
  const [{ link }] = (await dimension([1e10, 1e10, 3e10, 1e10], options)).results;
  expect(Math.abs(link / ((8 * 2.9e10) / 100) - 1)).toBeLessThan(0.003);
});

test.each([
  [packets, { buffer: '1MB' }, /give a target/],
  [packets, { loss: 0.01 }, /give a `buffer`/],
  [packets, { loss: 5, buffer: '1MB' }, /`loss` must be shares/],
  [packets, { loss: 0.01, buffer: '1MB', link: '1Gbps' }, /give `buffer` to find the rate/],
  [packets, { delay: '1ms', link: '1Gbps' }, /needs a `loss` target/],
  [packets, { delay: '1ms', percentile: 0.99 }, /`percentile` must be percentages/],
  [packets, { loss: 0.01, buffer: '1MB', replications: 5 }, /`replications` is for a model/],
  [packets, { loss: 0.01, buffer: 256 }, /no link rate .* the largest packet has 1,500 bytes/],
  [{ time: [0, 0, 0, 1], size: [900, 900, 900, 900] }, { loss: 0.01, buffer: 2000 }, /packets with the same time/],
  [{ time: [0, 1] }, { delay: 1 }, /needs the sizes/],
  [{ time: [0, 1], size: [0, 0] }, { delay: 1 }, /no bytes/],
])('a call is refused with its cause: %#', async (traffic, options, message) => {
  await expect(dimension(traffic, options)).rejects.toMatchObject({
    name: 'SelfsimError',
    message: expect.stringMatching(message),
  });
});

describe('a fitted twin that scores poor is judged again on the targets that were asked', () => {
  // One volley in an even stream. No twin has it whole, so the fit's rate for a small buffer is far too low.
  const time = Array.from({ length: 600 }, (_, row) =>
    row >= 300 && row < 400 ? 350 + row / 1e4 : row + ((row * row * 0.618034) % 1),
  );
  const trace = { time, size: time.map(() => 1000) };
  const doubled = { buffer: '10KB', scale: 2, replications: 1, workers: 1, seed: 1 };

  test('it is refused where the volley decides the answer', async () => {
    await expect(dimension(trace, { ...doubled, loss: 0 })).rejects.toThrow(/poor fit.*too little.*`acceptPoor`/);
  });

  test('the same twin is used where the volley may be lost', async () => {
    const [own] = (await dimension(trace, { buffer: '10KB', loss: 0.3 })).results;
    const [twice] = (await dimension(trace, { ...doubled, loss: 0.3 })).results;
    // So lossy a link is always busy, and its rate follows the mean. The twin may be 15% off.
    expect(Math.abs(twice.link / (2 * own.link) - 1)).toBeLessThan(0.15);
  });
});
