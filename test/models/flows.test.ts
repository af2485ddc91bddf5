import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { analyze, generate, simulateQueue, sweep } from '../../index.js';
import { plainFlowPackets, plainFlows } from '../oracles/flows.js';
import { triplesOf } from '../oracles/packets.js';
import { parametersOf } from '../oracles/sources.js';
import { scratchFolder } from '../support/environment.js';
import { chiSquareScore, mean, sum, Z } from '../support/statistics.js';

const path = scratchFolder();
const flows = (model, options) => generate({ type: 'flows', ...model }, { seed: 1, ...options }).toArray();

describe('exactness', () => {
  // The longest flow lasts 0.8 s, so the oracle needs to begin only that much earlier.
  const MODEL = { rate: 2000, meanSize: 5000, maxSize: '300KB', peak: '3Mbps', hosts: 5, hurst: 0.9 };
  const RUNS = [{}, { slice: '37ms', workers: 2 }, { slice: '300ms', workers: 1 }];

  it.each([0, 0.5])(
    'the flows and their packets from %d s equal the plain ones, on any workers and slices',
    async (start) => {
      const parameters = await parametersOf({ type: 'flows', ...MODEL });
      const plain = plainFlows(parameters, 1, -1, start + 1);
      for (const run of RUNS) {
        const { time, source, destination, size } = await flows(MODEL, { start, duration: 1, ...run });
        const rows = Array.from(time, (at, row) => [Math.round(at * 1e9), source[row], destination[row], size[row]]);
        expect(rows).toEqual(plain.filter(([at]) => at >= start * 1e9));
        const packets = await flows(MODEL, { start, duration: 1, kind: 'packets', ...run });
        expect(triplesOf(packets)).toEqual(plainFlowPackets(plain, parameters, start, start + 1));
      }
    },
  );

  it.each([
    {},
    { incast: 9, incastEvery: '20ms', incastSize: 9000 },
    { profile: '0:1,0.3:0,0.4:0,0.7:2', repeat: true },
  ])('a start of 1e7 s has the packets of a longer run, with %j', async (own) => {
    const model = { link: '100Mbps', hurst: 0.9, ...own };
    const long = triplesOf(await flows(model, { start: 1e7 - 2, duration: 3, kind: 'packets', slice: '130ms' }));
    const late = triplesOf(await flows(model, { start: 1e7, duration: 1, kind: 'packets' }));
    expect(late.length).toBeGreaterThan(1000);
    expect(late).toEqual(long.filter(([time]) => time >= 1e7));
  });
});

describe('the Poisson Pareto burst process', () => {
  /** The variance of the bytes in `width` seconds: 2λr² ∫₀ᵀ (T − τ) E[(D − τ)⁺] dτ, for Pareto durations D. */
  function varianceIn(width, { rate, peak, sizes: { shape, scale } }) {
    const least = scale / (peak / 8);
    const excess = (lag) =>
      lag < least ? (shape * least) / (shape - 1) - lag : (least * (least / lag) ** (shape - 1)) / (shape - 1);
    const steps = 1e5;
    let integral = 0;
    for (let lag = width / steps / 2; lag < width; lag += width / steps)
      integral += ((width - lag) * excess(lag) * width) / steps;
    return 2 * rate * (peak / 8) ** 2 * integral;
  }

  // The steps between neighbouring bins have the variance 4V(T) − V(2T), and next to no memory, so one trace measures it.
  it.each([0.7, 0.9])('has the variance of H = %d at each scale, and not that of another H', async (hurst) => {
    const model = { type: 'flows', rate: 500, meanSize: 2e4, peak: '8Mbps', packetSize: 1000, hurst };
    const [own, other] = await Promise.all([model, { ...model, hurst: 1.6 - hurst }].map(parametersOf));
    const fine = await flows(model, { duration: 600, bin: '40ms', count: 'bytes' });
    const errors = (parameters) =>
      [1, 4, 16].map((bins) => {
        const totals = Array.from({ length: fine.length / bins }, (_, at) =>
          sum(fine.subarray(at * bins, (at + 1) * bins)),
        );
        const squares = totals.slice(1).map((total, at) => (total - totals[at]) ** 2);
        const expected = 4 * varianceIn(0.04 * bins, parameters) - varianceIn(0.08 * bins, parameters);
        // A square's variance is 2 for a normal step; overlap and kurtosis about double that.
        return Math.abs(mean(squares) / expected - 1) / Math.sqrt(4 / squares.length);
      });
    expect(Math.max(...errors(own))).toBeLessThan(Z);
    expect(Math.max(...errors(other))).toBeGreaterThan(Z);
  });

  // 20,000 flows are under way on average, a Poisson number. A cold start would have none of them.
  it.each([0.6, 0.95])('has its mean rate from the first instant at H = %d', async (hurst) => {
    const [bytes] = await flows(
      { link: '20Gbps', load: 1, peak: '1Mbps', hurst },
      { duration: '12ms', bin: '12ms', count: 'bytes' },
    );
    expect(Math.abs((8 * bytes) / 0.012 / 2e10 - 1)).toBeLessThan(Z / Math.sqrt(2e4));
  });
});

it('hosts are paired evenly, and never with themselves', async () => {
  const { source, destination } = await flows({ rate: 2e4, hosts: 4 }, { duration: 1 });
  const pairs = Array(16).fill(0);
  source.forEach((host, row) => pairs[4 * host + destination[row]]++);
  expect(pairs.filter((_, pair) => pair % 5 === 0)).toEqual([0, 0, 0, 0]);
  expect(
    chiSquareScore(
      pairs.filter((_, pair) => pair % 5 > 0),
      Array(12).fill(2e4 / 12),
    ),
  ).toBeLessThan(Z);
});

it('an incast is different senders to one host at one time, and adds 2% of the link', async () => {
  const { time, source, destination, size } = await flows(
    { rate: 1e-9, hosts: 64, incast: 60, link: '1Tbps' },
    { duration: 10 },
  );
  expect(new Set(size)).toEqual(new Set([5e5]));
  for (let first = 0; first < time.length; first += 60) {
    const distinct = (column) => new Set(column.subarray(first, first + 60));
    expect([distinct(time).size, distinct(destination).size, distinct(source).add(destination[first]).size]).toEqual([
      1, 1, 61,
    ]);
  }
  const expected = (0.02 * 1e12 * 10) / 8 / 3e7;
  expect(Math.abs(time.length / 60 - expected)).toBeLessThan(Z * Math.sqrt(expected));
});

it.each([
  [
    'a table in per cent',
    '0 0\n1000 50\n3000 90\n100000 100\n',
    [500, 1000, 2000, 3000, 51500],
    [25, 25, 20, 20, 5, 5],
  ],
  ['a table of shares', 'bytes,cdf\n100,0.25\n300,1\n', [100, 200], [25, 37.5, 37.5]],
  ['a sample', '1500\n64\n9000000\n1500\n', [64, 1500], [25, 50, 25]],
])('sizes follow %s', async (_, text, edges, percents) => {
  writeFileSync(path('sizes.txt'), text);
  const trace = generate({ type: 'flows', rate: 2e4, flowSizes: path('sizes.txt') }, { duration: 1, seed: 1 });
  const whole = await trace.toArray();
  const observed = percents.map(() => 0);
  for (const size of whole.size) observed[edges.findLastIndex((edge) => size > edge) + 1]++;
  expect(
    chiSquareScore(
      observed,
      percents.map((percent) => 200 * percent),
    ),
  ).toBeLessThan(Z);
  const model = { ...trace.summary.model, flowSizes: path('sizes.txt') };
  expect(await generate(model, trace.summary.options).toArray()).toEqual(whole);
});

it('arrivals follow a profile', async () => {
  const { time } = await flows({ rate: 1e4, profile: '0:0,2:2' }, { duration: 3 });
  const counts = [0, 1, 2].map((second) => time.filter((at) => Math.floor(at) === second).length);
  expect(chiSquareScore(counts, [5e3, 15e3, 2e4])).toBeLessThan(Z);
});

it('the first cycle of a repeated profile is like the later ones', async () => {
  // Flows last 2 s and start only in a cycle's last second, so its first second has only those of the cycle before.
  const model = {
    rate: 1e4,
    flowSizes: [[2000, 1]],
    peak: 8000,
    packetSize: 100,
    profile: '3:0,3:1,4:1',
    repeat: true,
  };
  const [first] = await flows(model, { duration: 1, bin: 1, count: 'bytes' });
  expect(Math.abs(first / 1e7 - 1)).toBeLessThan(Z / Math.sqrt(1e4));
});

it('sizes of 0 count as the one byte that they become', async () => {
  const { size } = await flows(
    {
      link: '1Mbps',
      flowSizes: [
        [0, 0.5],
        [4, 0.5],
        [4, 1],
      ],
    },
    { duration: 1 },
  );
  expect(Math.abs(sum(size) / 62_500 - 1)).toBeLessThan(Z * Math.sqrt(8.5 / 2.5 / 62_500));
});

it('a sweep reads the files of its sizes and its profile', async () => {
  writeFileSync(path('cdf.txt'), '1000 0\n1000 100\n');
  writeFileSync(path('ramp.txt'), '0 0.2\n2 1\n');
  const run = (own) =>
    sweep({ model: { type: 'flows', link: '10Mbps', ...own }, trace: { duration: 1 }, measure: ['load'] });
  const { rows } = await run({ flowSizes: path('cdf.txt'), profile: path('ramp.txt') });
  // 250 flows are expected, for a load of 0.2.
  expect(Math.abs(rows[0].values['load.achieved'] / 0.2 - 1)).toBeLessThan(Z / Math.sqrt(250));
});

it('meets its load when calibrated, and a queue takes its packets', async () => {
  const trace = generate({ type: 'flows', link: '100Mbps', calibrate: true }, { duration: 10, seed: 1 });
  const { input } = await simulateQueue(trace, { link: '200Mbps' });
  expect(Math.abs((8 * input.bytes) / 1e9 / 0.5 - 1)).toBeLessThan(0.001);
});

it('is analysed as its packets', async () => {
  const [whole, binned] = [{}, { bin: '10ms' }].map((own) =>
    generate({ type: 'flows' }, { duration: 2, seed: 1, ...own }),
  );
  expect((await analyze(whole, { bin: '10ms', origin: 0 })).mean).toBeCloseTo(mean(await binned.toArray()), 9);
});

it.each([
  [{ rate: 1, load: 0.5 }, {}, 'give one of them'],
  [{ flowSizes: [[1, 1]], hurst: 0.8 }, {}, '`hurst` is for Pareto sizes'],
  [
    {
      flowSizes: [
        [6, 1],
        [13, 1],
      ],
    },
    {},
    '`flowSizes` must be a file, or rising pairs',
  ],
  [{ maxSize: '50KB' }, {}, '`maxSize` must be above `meanSize`'],
  [{ incast: 16 }, {}, 'needs 17 `hosts`'],
  [{ incastSize: 100 }, {}, 'needs `incast`'],
  [{ hurst: 0.5 }, {}, 'use the model poisson'],
  [{}, { kind: 'flows', bin: 1 }, 'takes no `bin`'],
  [{}, { samples: 1 }, 'use `duration`'],
  [{ type: 'trains' }, { kind: 'flows' }, 'needs the model flows'],
])('%j with %j is refused', (model, options, message) => {
  expect(() => generate({ type: 'flows', ...model }, options)).toThrow(message);
});
