import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { generate, readTrace, simulateQueue } from '../../index.js';
import { plainQueue } from '../oracles/queue.js';
import { hasData, scratchFolder, selfsim } from '../support/environment.js';
import { mean, standardError, sum, Z } from '../support/statistics.js';
import { BELLCORE, poissonTimes, REAL_TIMES, UTILIZATIONS } from '../twin/support.js';

const scratch = scratchFolder();
const populations = ({ results }) => results.map(({ meanPopulation }) => meanPopulation);

function expectClose(result, plain) {
  for (const [name, value] of Object.entries(plain)) {
    if (value === null) expect(result[name], name).toBeNull();
    else if (typeof value === 'object') expectClose(result[name], value);
    else expect(result[name], name).toBeCloseTo(value, 7);
  }
}

function timesOf(gaps) {
  let time = 5;
  return gaps.map((gap) => (time += gap));
}

describe('the queue', () => {
  // Gaps and service times are multiples of 1/8, so arrivals often tie with departures, and the oracle has no rounding.
  const packets = fc
    .array(fc.record({ gap: fc.nat(12).map((eighths) => eighths / 8), size: fc.integer({ min: 1, max: 16 }) }), {
      maxLength: 200,
      size: 'max',
    })
    .map((list) => [{ gap: 0, size: 1 }, ...list, { gap: 1, size: 1 }]);
  const capacity = [1, 2, 7, Infinity];

  test('with constant service equals an event-by-event simulation', async () => {
    const utilization = [0.375, 0.75, 1.25];
    const property = fc.asyncProperty(packets, async (list) => {
      const time = timesOf(list.map(({ gap }) => gap));
      const { results } = await simulateQueue({ time }, { utilization, capacity, rate: 1 });
      const servers = capacity.flatMap((most) => utilization.map((service) => plainQueue(time, () => service, most)));
      servers.forEach((plain, row) => expectClose(results[row], plain));
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('with service by size equals it too', async () => {
    const property = fc.asyncProperty(packets, async (list) => {
      const [time, size] = [timesOf(list.map(({ gap }) => gap)), list.map((packet) => packet.size)];
      const { results } = await simulateQueue({ time, size }, { link: 64, capacity });
      capacity.forEach((most, row) =>
        expectClose(
          results[row],
          plainQueue(time, (at) => size[at] / 8, most),
        ),
      );
      expect(results[0].utilization).toBeCloseTo(sum(size) / 8 / (time.at(-1) - time[0]), 9);
    });
    await fc.assert(property, { seed: 2, numRuns: 40 });
  });

  test('of equal packets is the same by size, also overloaded and over many blocks, and says that it grows', async () => {
    const time = poissonTimes(150_000, 1000, 1);
    const options = { utilization: [0.8, 1.2], capacity: [3000, null], packetSize: 500 };
    const [constant, bySize] = await Promise.all(
      [false, true].map((bySize) => simulateQueue({ time }, { ...options, bySize })),
    );
    constant.results.forEach(({ meanPopulation, maxPopulation, dropRate }, row) => {
      expect(bySize.results[row].meanPopulation / meanPopulation).toBeCloseTo(1, 6);
      expect(bySize.results[row]).toMatchObject({ maxPopulation, dropRate });
    });
    expect(constant.warnings).toEqual([expect.stringContaining('grows')]);
  });

  test('on Poisson arrivals agrees with the M/D/1 formula, and not with that of M/M/1', async () => {
    const utilization = [0.3, 0.6, 0.8];
    const runs = [];
    for (let seed = 0; seed < 16; seed++) {
      runs.push(populations(await simulateQueue({ time: poissonTimes(50_000, 200, seed) }, { utilization })));
    }
    utilization.forEach((load, row) => {
      const seen = runs.map((run) => run[row]);
      const score = (formula) => Math.abs(mean(seen) - formula) / standardError(seen);
      expect(score(load + load ** 2 / (2 * (1 - load)))).toBeLessThan(Z);
      expect(score(load / (1 - load))).toBeGreaterThan(Z);
    });
  });

  test.runIf(hasData())('gives the known populations of BC-pAug89 within 0.5%', () => {
    const { stdout } = selfsim(`queue ${BELLCORE} --utilization ${UTILIZATIONS} --capacity 256,unbounded --json`);
    const summary = JSON.parse(stdout);
    const expected = [...REAL_TIMES.bounded, ...REAL_TIMES.unbounded];
    expect(summary.results.map((row) => row.capacity)).toEqual(expected.map((_, row) => (row < 7 ? 256 : null)));
    populations(summary).forEach((found, row) => expect(Math.abs(found / expected[row] - 1)).toBeLessThan(0.005));
  });
});

describe('its input', () => {
  const options = { utilization: 0.7, capacity: 20 };

  test('may be a trace, its file, that file opened, or a stream of it', async () => {
    const trace = generate({ type: 'trains', link: '10Mbps' }, { duration: 5, seed: 1 });
    await trace.toFile(scratch('trains.msgpack'));
    const { results, input } = await simulateQueue(trace, options);
    expect(input).toMatchObject({ packets: trace.summary.rows, seconds: 5 });
    for (const same of [scratch('trains.msgpack'), readTrace(scratch('trains.msgpack')), trace.toStream('msgpack')]) {
      expectClose((await simulateQueue(same, options)).results[0], results[0]);
    }
  });

  test('may be runs, whose cells never wait at the rate of their own link', async () => {
    const trace = generate({ type: 'onoff' }, { slots: 1e5, seed: 1 });
    const [result] = (await simulateQueue(trace, { link: '155Mbps' })).results;
    expect(result.maxPopulation).toBe(1);
    expect(result.meanPopulation).toBeCloseTo(trace.summary.load.achieved, 6);
  });

  test('may be counts, which the reported seed places in the same way again', async () => {
    const counts = Array.from({ length: 300 }, (_, bin) => 400 + (bin % 7) * 50);
    const first = await simulateQueue(counts, { ...options, interval: '10ms' });
    expect(first.input).toMatchObject({ packets: sum(counts), seconds: 3 });
    const { stdout } = selfsim(
      `queue - --interval 10ms --count packets --utilization 0.7 --capacity 20 --seed ${first.seed} --json`,
      {
        input: counts.join('\n'),
      },
    );
    expect(JSON.parse(stdout).results).toEqual(first.results);
  });

  test('is read twice if it is too long to keep, with the same packets both times', async () => {
    const counts = new Float64Array(4500).fill(1000);
    const twice = await simulateQueue(counts, { ...options, interval: 1 });
    const once = await simulateQueue(counts, { ...options, interval: 1, rate: 1000, seed: twice.seed });
    expect(twice).toEqual(once);
  });

  test('is sorted if it is out of order, with a note', async () => {
    const shuffled = await simulateQueue({ time: [0, 2, 1, 3] }, options);
    expect(shuffled.results).toEqual((await simulateQueue([0, 1, 1, 1], { ...options, input: 'gaps' })).results);
    expect(shuffled.warnings).toEqual([expect.stringContaining('sorted 1 packet')]);
  });

  test.each([
    [{ time: [1, 2] }, {}, /give `utilization`/],
    [{ time: [1, 2] }, { utilization: '0.5,high' }, /`utilization` must be numbers/],
    [{ time: [1, 2] }, { utilization: 70 }, /`utilization` must be numbers from/],
    [{ time: [1, 2] }, { utilization: 0.5, capacity: 0 }, /`capacity` must be whole numbers from 1/],
    [{ time: [1, 2] }, { link: '1Gbps' }, /needs the sizes/],
    [{ time: [1, 2] }, { link: '1Gbps', rate: 5 }, /`rate` sets a constant service time/],
    [{ time: [1, 2], size: [64] }, options, /"size" must hold/],
    [{ time: [1, NaN] }, options, /index 1 is NaN/],
    [{ time: [1, 1] }, options, /no arrival rate/],
    [[3, 4], options, /only with `interval`/],
    [[0, 0], { ...options, interval: 1 }, /no packets/],
    [generate({ type: 'trains' }), options, /endless/],
    [42, options, /must be a path/],
    [{ time: [1, 2] }, { ...options, signal: AbortSignal.abort() }, /interrupted/],
  ])('is refused with its cause: %#', async (traffic, given, message) => {
    await expect(simulateQueue(traffic, given)).rejects.toMatchObject({
      name: 'SelfsimError',
      message: expect.stringMatching(message),
    });
  });

  test('that fails as a stream fails the call', async () => {
    const stream = new Readable({ read: () => undefined }).destroy(new Error('the disk is gone'));
    await expect(simulateQueue(stream, options)).rejects.toThrow(/the disk is gone/);
  });
});

test('the command prints a row for each server', () => {
  writeFileSync(scratch('packets.csv'), 'time,size\n0,1000\n0,1000\n0,1000\n1,1000\n');
  const { stdout } = selfsim(`queue ${scratch('packets.csv')} --link 80kbps --capacity 2,unbounded`);
  const rows = stdout
    .trim()
    .split('\n')
    .slice(-2)
    .map((line) => line.trim().split(/ +/));
  expect(rows).toEqual([
    ['0.4', '2', '0.08', '0.300', '2', '133.3', '25%'],
    ['0.4', 'unbounded', '0.08', '0.600', '3', '175', '0%'],
  ]);
});
