import { describe, expect, it } from 'vitest';
import { generate, simulateQueue } from '../../index.js';
import { lowerGamma } from '../../src/base/numeric/gamma.js';
import { plainPackets, triplesOf } from '../oracles/packets.js';
import { parametersOf } from '../oracles/sources.js';
import { chiSquareScore, mean, sum, Z } from '../support/statistics.js';

const VOICE = { type: 'renewal', gaps: 'constant', meanGap: '20ms', packetSize: 218, sources: 7 };
const SHARED = {
  type: 'mix',
  link: '9.9Mbps',
  populations: [VOICE, { type: 'trains', load: 0.3 }, { type: 'poisson', rate: 300 }],
};

it.each([
  { type: 'renewal', gaps: 'exponential', link: '310Mbps' },
  { type: 'renewal', gaps: 'gamma', cv: 3, access: '8.2Mbps' },
  { type: 'renewal', gaps: 'gamma', cv: 0.3 },
  { type: 'renewal', gaps: 'weibull', cv: 2 },
  { type: 'renewal', gaps: 'lognormal', cv: 1.5 },
  { type: 'renewal', gaps: 'constant', meanGap: '333.3us', link: '999Mbps' },
  { type: 'trains', link: '100Mbps', offered: true },
  { type: 'renewal', link: '310Mbps', offered: true },
  { type: 'onoff', link: '212Mbps', load: 0.7, offered: true },
  { type: 'onoff', link: '212Mbps', sources: 9, burst: 300, off: 'exponential', offered: true },
  { type: 'mix', populations: 'onoff hurst=0.6 sources=20; onoff hurst=0.9', cell: 100, offered: true },
  { ...SHARED, link: '49Mbps' },
  { ...SHARED, link: '49Mbps', offered: true },
])('%j equals the plain simulation on any workers and slices', async (model) => {
  const { ticksPerSecond } = await parametersOf(model);
  const plain = await plainPackets(model, 5, 0.02 * ticksPerSecond, 0.06 * ticksPerSecond);
  expect(plain.length).toBeGreaterThan(100);
  for (const run of [{}, { workers: 2, slice: '7ms' }]) {
    expect(triplesOf(await generate(model, { seed: 5, start: '20ms', duration: '40ms', ...run }).toArray())).toEqual(
      plain,
    );
  }
});

describe('gaps of mean 1', () => {
  const sigma = Math.sqrt(Math.log(5));
  /** P(gap ≤ x). Weibull's shape 1/2 has cv² = 5 and scale 1/2. The normal's is a gamma function of half its square. */
  const CASES = [
    [{ gaps: 'exponential' }, (x) => 1 - Math.exp(-x)],
    [{ gaps: 'gamma', cv: Math.SQRT1_2 }, (x) => 1 - Math.exp(-2 * x) * (1 + 2 * x)],
    [{ gaps: 'gamma', cv: 2 }, (x) => lowerGamma(0.25, x / 4)],
    [{ gaps: 'weibull', cv: Math.sqrt(5) }, (x) => 1 - Math.exp(-Math.sqrt(2 * x))],
    [
      { gaps: 'lognormal', cv: 2 },
      (x, z = Math.log(x) / sigma + sigma / 2) => 0.5 + (Math.sign(z) * lowerGamma(0.5, (z * z) / 2)) / 2,
    ],
  ];
  const EDGES = [0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1, 1.5, 2, 3, 5, 8, 15];

  it.each(CASES)('%j have their distribution, and no other', async (options, own) => {
    const model = { type: 'renewal', sources: 1, meanGap: 1, ...options };
    const { time } = await generate(model, { duration: 5e4, seed: 1 }).toArray();
    const observed = Array(EDGES.length + 1).fill(0);
    for (let row = 1; row < time.length; row++)
      observed[EDGES.findLastIndex((edge) => time[row] - time[row - 1] > edge) + 1]++;
    for (const [, below] of CASES) {
      const shares = [0, ...EDGES.map((edge) => below(edge)), 1];
      const expected = observed.map((_, cell) => (time.length - 1) * (shares[cell + 1] - shares[cell]));
      expect(chiSquareScore(observed, expected) < Z).toBe(below === own);
    }
  });

  // A cold start would give 0 packets here for constant gaps, and over twice too many for the bursty ones. A count's
  // variance is at most about (1 + cv²) times its mean.
  it.each([{ gaps: 'constant' }, ...CASES.map(([options]) => options)])('%j start in equilibrium', async (options) => {
    const model = { type: 'renewal', sources: 5e4, meanGap: 1, ...options };
    for (const count of await generate(model, { duration: 0.4, bin: 0.2, seed: 1 }).toArray()) {
      expect(Math.abs(count - 1e4)).toBeLessThan(Z * Math.sqrt(1e4 * (1 + (options.cv ?? 0) ** 2)));
    }
  });
});

it('constant gaps do not drift when a gap is not a whole number of ticks', async () => {
  const { time } = await generate({ ...VOICE, sources: 1, link: '100001bps' }, { duration: 1000, seed: 1 }).toArray();
  expect(Math.abs(time.at(-1) - time[0] - 0.02 * (time.length - 1))).toBeLessThan(8 / 100001);
});

it('offered packets, once queued, are those of the link', async () => {
  const model = { type: 'trains', link: '100Mbps', gap: 0 };
  const trace = generate({ ...model, offered: true }, { duration: 1, seed: 1 });
  const offered = await trace.toArray();
  const served = await generate(model, { duration: 1, seed: 1 }).toArray();
  expect(offered.size.slice(0, served.size.length)).toEqual(served.size);
  expect(trace.summary.load.achieved).toBeCloseTo((8 * sum(offered.size)) / 1e8, 12);

  const first = { time: offered.time.slice(0, served.size.length), size: served.size };
  const delays = served.time.map((time, row) => time + (8 * served.size[row]) / 1e8 - offered.time[row]);
  expect((await simulateQueue(first, { link: '100Mbps' })).results[0].meanDelay).toBeCloseTo(mean(delays), 9);
});

it.each([
  { type: 'onoff', load: 0.7 },
  { type: 'mix', populations: 'onoff burst=500; onoff load=0.5' },
])('the offered cells of %j, sent one a slot, are its runs', async (model) => {
  const [slots, slot] = [50_000, (8 * 53) / 155e6];
  const trace = generate({ ...model, offered: true }, { duration: slots * slot, seed: 2 });
  const { time, size } = await trace.toArray();
  const busy = new Float64Array(slots);
  let free = 0;
  for (const each of time) {
    free = Math.max(free, Math.round(each / slot));
    busy[free++] = 1;
  }
  expect(busy).toEqual(await generate(model, { slots, bin: 1, seed: 2 }).toArray());
  expect(new Set(size)).toEqual(new Set([53]));
  expect(trace.summary.load.achieved).toBeCloseTo(time.length / slots, 12);
});

it("a mix's load is the sum of its populations', and calibration leaves the voice alone", async () => {
  const trace = generate({ ...SHARED, offered: true, calibrate: true }, { duration: 20, seed: 1 });
  const { source } = await trace.toArray();
  const load = 0.3 + (8 * (350 * 238 + 300 * (4342 / 12 + 20))) / 9.9e6;
  expect(trace.summary.load.requested).toBeCloseTo(load, 12);
  expect(Math.abs(trace.summary.load.achieved / load - 1)).toBeLessThan(0.001);
  expect(source.filter((index) => index < 7).length).toBe(7000);
});

it('renewal meets its rate when calibrated, with no link', async () => {
  const trace = generate({ type: 'renewal', sources: 5, meanGap: '1ms', calibrate: true }, { duration: 10, seed: 1 });
  expect(Math.abs((await trace.toArray()).time.length - 5e4)).toBeLessThan(50);
  expect(trace.summary.load).toBeUndefined();
});

it.each([
  [{ type: 'renewal', gaps: 'gamma' }, 'need `cv`'],
  [{ type: 'renewal', cv: 2 }, 'not pareto ones'],
  [{ type: 'renewal', gaps: 'constant', hurst: 0.8 }, '`hurst` is for pareto'],
  [{ type: 'mix', populations: 'onoff; poisson' }, 'number 2 of "populations": poisson sends packets'],
  [{ type: 'mix', populations: 'poisson; onoff' }, 'number 2 of "populations": onoff sends cells'],
])('%j is refused', (model, message) => {
  expect(() => generate(model)).toThrow(message);
});
