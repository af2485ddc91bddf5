// What queue and dimension answer with no flags but the question.
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { dimension, fit, generate, simulateQueue } from '../../../index.js';
import { dimensionTable, queueTables } from '../../../src/queue/tables.js';
import { plainLink } from '../../oracles/link.js';
import { dataFile, hasData } from '../../support/environment.js';
import { TWIN } from '../../twin/support.js';
import { burstyPackets, csvOf } from '../../queue/support.js';

const packets = burstyPackets(4000, 5);
const TARGET = { buffer: '64KiB', loss: '1%', seed: 1 };
const first = async (summary) => (await summary).results[0];

describe('a utilisation', () => {
  const servers = { utilization: 0.5, capacity: 64 };

  test.runIf(hasData())("serves the Bellcore sample by size, unless the papers' queue is asked for", async () => {
    const file = dataFile('bc-paug89-first100k.TL');
    const { dropRate, delay } = await first(simulateQueue(file, servers));
    expect([(100 * dropRate).toFixed(2), Math.round(1e3 * delay.p99)]).toEqual(['1.25', 136]);
    const constant = await first(simulateQueue(file, { ...servers, bySize: false }));
    expect([constant.dropRate, Math.round(1e3 * constant.delay.p99)]).toEqual([0, 21]);
  });

  test('serves packets with sizes as a plain link does', async () => {
    const { link, meanDelay } = await first(simulateQueue(packets, servers));
    expect(meanDelay).toBeCloseTo(plainLink(packets, { link, capacity: 64 }).meanDelay, 9);
  });

  test.each([
    ['times alone', { time: packets.time }, {}, 'serviceTime'],
    ['counts of packets', [5, 9, 2], { interval: 1 }, 'serviceTime'],
    ['a model of counts', { type: 'fgn', mean: 9, sd: 1 }, { interval: 1, duration: 9 }, 'serviceTime'],
    ['counts with sizes', [5, 9, 2], { interval: 1, sizes: 'imix' }, 'link'],
    ['counts of bytes', [5e4, 9e4], { interval: 1, count: 'bytes' }, 'link'],
    ['a model of packets', { type: 'poisson', rate: 50 }, { duration: 9 }, 'link'],
  ])('sets the speed that suits %s', async (_, traffic, options, speed) => {
    expect(await first(simulateQueue(traffic, { ...servers, ...options }))).toHaveProperty(speed);
  });

  test('shows both speeds where only some traces have sizes', async () => {
    const { results } = await simulateQueue([packets, { time: packets.time }], servers);
    expect(queueTables(results)[0][0]).toEqual(expect.arrayContaining(['Service (ms)', 'Link (Mbit/s)']));
  });

  test('with one service time has no buffer in bytes', async () => {
    await expect(simulateQueue(packets, { ...servers, bySize: false, buffer: 9000 })).rejects.toThrow(/by their size/);
  });
});

describe('a model gives its offered traffic', () => {
  const trains = { type: 'trains', link: '10Mbps', load: 0.7 };

  test('to queue, unless it says otherwise', async () => {
    const options = { duration: 60, seed: 1, link: '10Mbps', buffer: '64KiB' };
    expect((await first(simulateQueue(trains, options))).byteLossRate).toBeCloseTo(0.0393, 4);
    expect((await first(simulateQueue({ ...trains, offered: false }, options))).dropRate).toBe(0);
  });

  test('to dimension, which then asks for more than their own link', async () => {
    const { link } = await first(dimension(trains, { ...TARGET, loss: '0.1%', duration: 60, replications: 5 }));
    expect(link).toBe(17.04e6);
  });

  test.each([
    trains,
    { type: 'onoff', link: '10Mbps', load: 0.7 },
    { type: 'renewal', link: '10Mbps', meanGap: '20ms' },
    { type: 'mix', link: '10Mbps', populations: 'onoff; onoff' },
  ])('as generate does: %j', async (model) => {
    const target = { buffer: '2KB', loss: 0.001 };
    const { link } = await first(dimension(model, { ...target, duration: 2, seed: 1, replications: 1 }));
    const offered = generate({ ...model, offered: true }, { duration: 2, seed: '1-1' });
    expect(link).toBe((await first(dimension(offered, target))).link);
  });
});

describe('dimension', () => {
  const once = { ...TARGET, replications: 1 };

  test('refuses a twin whose rates scored poor, but not one whose delays did', async () => {
    const scored = (rate, delay) => {
      const errors = { rate: [0, rate], delay: [delay] };
      const score = { ...errors, low: errors, high: errors, twins: 8, packets: 1000 };
      return {
        ...TWIN,
        fitted: { bins: 20, mean: 1, sd: 1, skewness: 0, hurst: TWIN.hurst ?? 0.8, lags: 1, score, warnings: [] },
      };
    };
    await expect(dimension(scored(-0.4, 0), once)).rejects.toThrow(/40% too little capacity.*`acceptPoor`/);
    await expect(dimension(scored(0.2, 0), once)).rejects.toThrow(/20% too much/);
    const accepted = await first(dimension(scored(-0.4, 0), { ...once, acceptPoor: true }));
    expect(accepted).toEqual(await first(dimension(scored(0.1, 0.9), once)));
  });

  test('never gives more users less than the trace needs, from a stream too', async () => {
    // A twin that is run for so short a time does not reach the one great burst.
    const counts = Array.from({ length: 512 }, (_, index) => (index === 300 ? 3000 : 20 + ((index * 7) % 11)));
    const options = { ...TARGET, interval: 1, count: 'packets' };
    const scaled = { ...options, scale: 1.1, duration: 8, replications: 1 };
    const { link } = await first(dimension(counts, options));
    for (const traffic of [counts, Readable.from([`${counts.join('\n')}\n`])]) {
      const { results, warnings } = await dimension(traffic, scaled);
      expect([results[0].link, warnings.at(-1)]).toEqual([link, expect.stringMatching(/what the trace needs/)]);
    }
    expect((await first(dimension(counts, { ...scaled, scale: 0.9 }))).link).toBeLessThan(link / 10);
  });

  test('says "at least" where a series, or its twin, cannot show bursts as short as the buffer', async () => {
    const counts = await generate({ type: 'fgn', mean: 200, sd: 40 }, { samples: 256, seed: 1 }).toArray();
    // At about 2 Mbit/s the buffers take 0.3 s and 4 s to send.
    const options = { ...TARGET, buffer: '64KiB,1MiB' };
    const { results } = await dimension(counts, { ...options, interval: 1 });
    const ofTwin = await dimension(await fit(counts, { interval: 1 }), { ...options, replications: 1 });
    const delays = await dimension(counts, { delay: '100ms,5s', interval: 1, seed: 1 });
    for (const each of [results, ofTwin.results, delays.results]) {
      expect(each.map(({ atLeast }) => atLeast)).toEqual([true, undefined]);
    }
    expect(dimensionTable(results).map((row) => row[2].startsWith('at least '))).toEqual([false, true, false]);
    expect(await first(dimension(Buffer.from(csvOf(packets)), TARGET))).not.toHaveProperty('atLeast');
  });

  test('says "at least" for records of flows, and refuses those that have no length', async () => {
    const rows = Array.from(packets.time.subarray(0, 200), (time) => `${time.toFixed(6)},20,20000`);
    const lasting = Buffer.from(`start,packets,bytes,duration\n${rows.join(',1.5\n')},1.5\n`);
    expect(await first(dimension(lasting, TARGET))).toMatchObject({ atLeast: true });
    const instant = Buffer.from(`start,packets,bytes\n${rows.join('\n')}\n`);
    await expect(dimension(instant, TARGET)).rejects.toThrow(/flows with no duration/);
    await expect(simulateQueue(instant, { link: 1e6, scale: 2 })).rejects.toThrow(/flows with no duration/);
  });

  test.each([
    [TWIN, { scale: 1e6, duration: 20 }],
    [TWIN, { duration: 1e9 }],
    [{ type: 'trains', calibrate: true }, { duration: 1e5 }],
  ])('refuses a run that it could not hold, before it makes any: %#', async (model, options) => {
    await expect(dimension(model, { ...TARGET, ...options })).rejects.toThrow(/a run would have about .* `duration`/);
  });
});
