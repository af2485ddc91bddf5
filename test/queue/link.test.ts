import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dimension, fit, generate, simulateQueue } from '../../index.js';
import { Probes } from '../../src/queue/probes.js';
import { findWire, Spacing } from '../../src/queue/upstream-link.js';
import { plainLink } from '../oracles/link.js';
import { dataFile, hasData, ROOT, scratchFolder } from '../support/environment.js';
import { mean, standardError, sum, Z } from '../support/statistics.js';
import { TWIN, TWIN_FILE } from '../twin/support.js';
import { burstyPackets, expectPercentiles, poissonPackets } from './support.js';

const scratch = scratchFolder();

function expectSame(result, { percentile, meanDelay, ...counts }) {
  expect(result).toMatchObject(counts);
  expect(result.meanDelay / meanDelay).toBeCloseTo(1, 9);
  expectPercentiles(result.delay, percentile);
}

describe('a link with a buffer in bytes', () => {
  // At 8 bytes a second and gaps in eighths, packets often fill the buffer exactly, and the oracle has no rounding.
  const traces = fc
    .array(fc.record({ gap: fc.nat(12), size: fc.integer({ min: 1, max: 16 }) }), { maxLength: 200, size: 'max' })
    .map((list) => {
      const packets = [{ gap: 0, size: 1 }, ...list, { gap: 8, size: 1 }];
      let clock = 5;
      return { time: packets.map(({ gap }) => (clock += gap / 8)), size: packets.map(({ size }) => size) };
    });

  test('equals an event-by-event simulation, with and without a capacity', async () => {
    const [buffer, capacity] = [
      [10, 16, 40, Infinity],
      [1, 3, Infinity],
    ];
    const servers = buffer.flatMap((bytes) => capacity.map((most) => ({ link: 64, buffer: bytes, capacity: most })));
    const property = fc.asyncProperty(traces, async (packets) => {
      const { results } = await simulateQueue(packets, { link: 64, buffer, capacity });
      servers.forEach((server, row) => expectSame(results[row], plainLink(packets, server)));
    });
    await fc.assert(property, { seed: 3, numRuns: 25 });
  });

  test('equals it over many blocks, and so do the probes of a search', async () => {
    const packets = burstyPackets(70_000, 1);
    const servers = [3000, 20_000].flatMap((buffer) => [4e6, 8e6, 2e7, 3e7, 5e7].map((link) => ({ link, buffer })));
    const { results, input } = await simulateQueue(packets, { link: [4e6, 8e6, 2e7, 3e7, 5e7], buffer: '3KB,20KB' });
    const probes = new Probes(servers.map((server, row) => ({ ...server, delay: results[row].delay.max / 2 })));
    probes.add(packets);
    servers.forEach((server, row) => {
      const plain = plainLink(packets, server);
      const { lostBytes, served, late } = probes.results()[row];
      expectSame(results[row], plain);
      expect([lostBytes / input.bytes, (70_000 - served) / 70_000]).toEqual([plain.byteLossRate, plain.dropRate]);
      expect(plain.percentile(100 * (1 - late / served))).toBeLessThan(results[row].delay.max / 2 + 1e-9);
      expect(plain.percentile(100 * (1 - (late - 1) / served))).toBeGreaterThan(results[row].delay.max / 2);
    });
  });

  test('takes packets of one time that fill it exactly, however late the clock', async () => {
    const time = [...Array(513).fill(1e5 + 0.1), 2e5];
    const [result] = (
      await simulateQueue({ time }, { link: '7Gbps', buffer: '256KB', packetSize: 500, keep: 'strays' })
    ).results;
    expect(result).toMatchObject({ buffer: 256_000, maxPopulation: 512, dropRate: 1 / 514 });
  });

  test('says so if the rows are too large to be packets', async () => {
    const flows = { time: [0, 1], size: [2e6, 100] };
    for (const { warnings } of [await simulateQueue(flows, { link: 1e9 }), await dimension(flows, { delay: 1 })]) {
      expect(warnings).toContainEqual(expect.stringContaining('If the rows are flows'));
    }
  });

  test('says so if it is smaller than a packet', async () => {
    const { results, warnings } = await simulateQueue({ time: [0, 1], size: [100, 100] }, { link: 1e6, buffer: 64 });
    expect(results[0]).toMatchObject({ byteLossRate: 1, maxPopulation: 0, delay: { p99: NaN } });
    expect(warnings).toEqual([expect.stringContaining('`buffer` counts bytes')]);
  });

  test.runIf(hasData())(
    'gives the Bellcore sample a mean delay of 6.3 ms and a p99 of 72.5 ms at 4 Mbit/s',
    async () => {
      const [result] = (await simulateQueue(dataFile('bc-paug89-first100k.TL'), { link: '4Mbps', buffer: '256KiB' }))
        .results;
      expect(result.meanDelay).toBeCloseTo(0.0063, 4);
      expect(Math.abs(result.delay.p99 / 0.0725 - 1)).toBeLessThan(0.005);
    },
  );
});

test('constant service has the percentiles and the byte loss of a plain queue', async () => {
  const packets = burstyPackets(5000, 2);
  const equal = { ...packets, size: packets.size.map(() => 1) };
  const { results } = await simulateQueue(packets, { utilization: [0.3, 0.5, 0.9], capacity: [4, 50], rate: 1000 });
  for (const { serviceTime, capacity, delay } of results) {
    expectPercentiles(delay, plainLink(equal, { link: 8 / serviceTime, capacity }).percentile);
  }
  const three = await simulateQueue({ time: [0, 0, 1], size: [10, 70, 20] }, { utilization: 0.5, capacity: 1 });
  expect(three.results[0].byteLossRate).toBe(0.7);
});

describe('on Poisson arrivals', () => {
  async function runs(sizes, options) {
    const all = [];
    for (let seed = 0; seed < 16; seed++)
      all.push((await simulateQueue(poissonPackets(20_000, sizes, seed), options)).results[0]);
    return all;
  }
  const score = (seen, formula) => Math.abs(mean(seen) - formula) / standardError(seen);

  test("the mean delay is Pollaczek and Khinchine's for M/G/1, and not that of M/D/1", async () => {
    const services = [100, 100, 1600].map((size) => (8 * size) / 8e6);
    const [first, second] = [1, 2].map((power) => mean(services.map((service) => service ** power)));
    const delayFor = (square) => first + (1000 * square) / (2 * (1 - 1000 * first));
    const seen = (await runs([100, 100, 1600], { link: 8e6 })).map(({ meanDelay }) => meanDelay);
    expect(score(seen, delayFor(second))).toBeLessThan(Z);
    expect(score(seen, delayFor(first ** 2))).toBeGreaterThan(Z);
  });

  test("the percentiles are those of Erlang's distribution for M/D/1", async () => {
    const load = 0.6;
    /** The probability of waiting at most `wait` service times. */
    function waitingAtMost(wait) {
      let [total, factorial] = [0, 1];
      for (let k = 0; k <= wait; factorial *= ++k)
        total += ((load * (k - wait)) ** k / factorial) * Math.exp(load * (wait - k));
      return (1 - load) * total;
    }
    const results = await runs([600], { link: 8e6 });
    for (const [name, probability] of [
      ['p50', 0.5],
      ['p90', 0.9],
      ['p99', 0.99],
    ]) {
      // Half a bin is added, since a percentile is its bin's lower edge.
      const seen = results.map(({ delay }) => waitingAtMost((delay[name] * 1.0014) / 6e-4 - 1));
      expect(score(seen, probability), name).toBeLessThan(Z);
    }
  });

  test("a link with no waiting room loses Erlang's share, whatever the sizes", async () => {
    const seen = (await runs([100, 100, 1600], { link: 8e6, capacity: 1 })).map(({ byteLossRate }) => byteLossRate);
    expect(score(seen, 0.6 / 1.6)).toBeLessThan(Z);
  });
});

describe('a trace that has been through a link', () => {
  const trains = generate({ type: 'trains', link: '100Mbps' }, { duration: 0.5, seed: 1, workers: 1 });
  const notes = async (traffic, link) =>
    (await simulateQueue(traffic, { link })).warnings.filter((note) => /already been/.test(note));

  test('is named at a link as fast or faster, also from a capture or a table, and not at a slower one', async () => {
    await trains.toFile(scratch('trains.pcap'), { snaplen: 64 });
    await trains.toFile(scratch('trains.csv'));
    for (const traffic of [trains, scratch('trains.pcap'), scratch('trains.csv')]) {
      expect(await notes(traffic, '100Mbps')).toEqual([expect.stringMatching(/link of (100|about 9\d) Mbit\/s/)]);
      expect(await notes(traffic, '1Gbps')).toHaveLength(1);
      expect(await notes(traffic, '80Mbps')).toEqual([]);
    }
  });

  function upstreamOf({ time, size }, tick) {
    const spacing = new Spacing();
    spacing.add({ time: time.map((at) => Math.floor(at / tick) * tick), size });
    return spacing.upstreamLink(tick);
  }

  test('is known by times in microseconds, of the starts or of the ends of its packets', async () => {
    const { time, size } = await trains.toArray();
    for (const times of [time, time.map((start, packet) => start + (8 * size[packet]) / 1e8)]) {
      // The model sends 20 bytes of framing with each packet.
      expect(upstreamOf({ time: times, size }, 1e-6)).toBeGreaterThan(0.95e8);
      expect(upstreamOf({ time: times, size }, 1e-6)).toBeLessThan(1.01e8);
    }
  });

  test("keeps a twin's packets apart at its own rate, also if the times jitter", async () => {
    const { time, size } = await trains.toArray();
    const ends = time.map((start, packet) => start + (8 * size[packet]) / 1e8);
    const rate = expect.toSatisfy((bytes) => 8 * bytes > 0.95e8 && 8 * bytes < 1.01e8);
    expect(findWire({ time, size })).toEqual({ rate, stamp: 'start' });
    expect(findWire({ time: ends, size })).toEqual({ rate, stamp: 'end' });
    const jittered = time.map((start, packet) => start + 5e-6 * ((packet * 0.618) % 1));
    expect(findWire({ time: jittered, size })?.stamp).toBe('start');
    expect(findWire(poissonPackets(9000, [500], 1))).toBeUndefined();
    expect(findWire({ time: time.map((at) => Math.floor(at * 100) / 100), size }, 0.01)).toBeUndefined();
  });

  test('is not seen in random arrivals, on any clock', () => {
    for (const tick of [1e-9, 1e-6, 1e-4, 1e-3, 3e-3, 1e-2, 1]) {
      expect(upstreamOf(poissonPackets(9000, [500], 1), tick)).toBeUndefined();
      expect(upstreamOf(burstyPackets(9000, 1), tick)).toBeUndefined();
    }
  });
});

describe('a long series of volumes', () => {
  // 100 MB a second for the first and last 200 s, and 150 MB for the 100 s between, into a link of 125 MB a second.
  const bytes = [2e10 / 2, 2e10 / 2, 1.5e10, 2e10 / 2, 2e10 / 2];
  const options = { interval: 100, count: 'bytes', link: '1Gbps' };

  test('is a steady flow, whose backlog is a triangle', async () => {
    const { results, input, read } = await simulateQueue(bytes, { ...options, buffer: ['unbounded', '1GB'] });
    expect(read).toContain('steady flow');
    expect(input).toEqual({ packets: 5.5e7, bytes: sum(bytes), seconds: 500 });
    // The backlog grows to 2.5 GB, or 20 s, and drains in 100 s. The 25 GB of those 200 s wait 10 s on average.
    expect(results[0].delay.max).toBeCloseTo(20, 4);
    expect(results[0].meanDelay).toBeCloseTo((10 * 25) / 55, 4);
    expect(results[0].delay.p90 / (20 * (1 - 5.5 / 25))).toBeCloseTo(1, 2);
    expect(results[1].byteLossRate).toBeCloseTo(1.5 / 55, 6);
  });

  test('is a flow when its twin is run, too', async () => {
    const noise = await generate({ type: 'fgn', mean: 1e10, sd: 1e9 }, { samples: 256, seed: 1 }).toArray();
    const twin = await fit(noise, { interval: 100, count: 'bytes' });
    const { input } = await simulateQueue(twin, { link: '1Gbps', seed: 1 });
    expect(input.bytes / sum(await generate(twin, { samples: 256, seed: 1 }).toArray())).toBeCloseTo(1, 9);
  });

  test('agrees with the same series as packets where the link is overloaded', async () => {
    const [flow, packets] = await Promise.all(
      [1000, 200_000].map(
        async (sizes) => (await simulateQueue(bytes, { ...options, buffer: '1GB', sizes, seed: 1 })).results[0],
      ),
    );
    // Random arrivals move the backlog by some 200 packets in 5,000.
    for (const name of ['byteLossRate', 'meanDelay'])
      expect(Math.abs(packets[name] / flow[name] - 1)).toBeLessThan(0.1);
  });
});

describe('files that the queue once misread', () => {
  const file = (name) => join(ROOT, 'test/cases', name);

  test('hourly bits are fed to it in full', async () => {
    const { input, results } = await simulateQueue(file('hourly-bits.csv'), { link: '1Gbps' });
    expect([8 * input.bytes, input.seconds]).toEqual([5.3976e12, 360_000]);
    expect(results[0].utilization).toBeCloseTo(5.3976e12 / 3.6e14, 9);
  });

  test('a clock of whole seconds is spread, which gives the population of M/D/1', async () => {
    const spread = expect.stringMatching(/within each tick of 1 s/);
    expect((await dimension(file('whole-seconds.csv'), { delay: '100ms' })).warnings).toContainEqual(spread);
    const { results } = await simulateQueue(file('whole-seconds.csv'), { utilization: 0.5 });
    expect(Math.abs(results[0].meanPopulation - 0.75)).toBeLessThan(0.04);
  });
});

describe('models and several traces', () => {
  const options = { link: '4Mbps', buffer: '16KiB' };

  test('a model, or its file, gives the results of the trace that generate makes', async () => {
    const { results } = await simulateQueue(generate(TWIN, { duration: 20, seed: 7 }), options);
    for (const model of [TWIN, TWIN_FILE]) {
      expect(await simulateQueue(model, { ...options, duration: '20s', seed: 7 })).toMatchObject({
        results,
        seed: '7',
      });
    }
  });

  test('a model runs for about a million packets unless it is told otherwise', async () => {
    const { input, read } = await simulateQueue(
      { type: 'fgn', mean: 100, sd: 10 },
      { ...options, interval: '10ms', seed: 1 },
    );
    expect([input.seconds, read]).toEqual([100, expect.stringContaining('run for 100 s')]);
  });

  test("a summary gives its trace's length and interval", async () => {
    const trace = generate(TWIN, { duration: 2, interval: '50ms', seed: 7 });
    const { results } = await simulateQueue(trace, options);
    writeFileSync(scratch('summary.json'), JSON.stringify(trace.summary));
    expect((await simulateQueue(scratch('summary.json'), { ...options, seed: 7 })).results).toEqual(results);
  });

  test('each of several inputs has the results that it has alone', async () => {
    const inputs = [burstyPackets(2000, 1), TWIN_FILE];
    const both = await simulateQueue(inputs, { ...options, duration: 5, seed: 1 });
    expect(both.traces.map(({ name }) => name)).toEqual(['trace 1', TWIN_FILE]);
    expect(both.results).toEqual([
      { trace: 'trace 1', ...(await simulateQueue(inputs[0], options)).results[0] },
      { trace: TWIN_FILE, ...(await simulateQueue(TWIN, { ...options, duration: 5, seed: 1 })).results[0] },
    ]);
  });

  test('a model file may have a byte-order mark and any name, and a damaged one is named as JSON', async () => {
    writeFileSync(scratch('model.txt'), `\ufeff${JSON.stringify(TWIN, null, 2)}`, 'utf16le');
    expect((await simulateQueue(scratch('model.txt'), { ...options, duration: 2 })).read).toContain('a model');
    writeFileSync(scratch('cut.json'), '{ "type": "trains", ');
    await expect(simulateQueue(scratch('cut.json'), options)).rejects.toThrow(/JSON is damaged/);
  });

  test.each([
    [{ time: [1, 2], size: [1, 1] }, { duration: 5 }, /`duration` is for a model/],
    [TWIN, { column: 2 }, /`column` does not apply/],
    [{ type: 'trains' }, { sizes: 100 }, /`sizes` does not apply/],
    [{ type: 'fgn' }, {}, /`interval`/],
    [TWIN, { buffer: '1Mb' }, /`buffer` must be sizes in bytes/],
    [[TWIN, { time: [1, 1], size: [1, 1] }], { duration: 1 }, /^trace 2: .* no arrival rate/],
    [['-', '-'], {}, /only once/],
  ])('a call is refused with its cause: %#', async (traffic, more, message) => {
    await expect(simulateQueue(traffic, { ...options, ...more })).rejects.toThrow(message);
  });
});
