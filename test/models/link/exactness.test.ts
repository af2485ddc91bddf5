import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generate, readTrace } from '../../../index.js';
import { eventLayout, windowsFor } from '../../../src/models/link/event.js';
import { nikolaidis, pairsOf } from '../../oracles/nikolaidis.js';
import { plainPackets, triplesOf } from '../../oracles/packets.js';
import { parametersOf } from '../../oracles/sources.js';

const between = (min, max) => fc.integer({ min, max });
const hundredths = (min, max) => between(min, max).map((value) => value / 100);
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const sources = (least) => fc.oneof(between(least, 7), between(least, 60));
const load = fc.oneof(hundredths(1, 99), fc.constant(0.99));

const bursts = (load) =>
  fc.record({
    type: fc.constant('onoff'),
    hurst: hundredths(51, 99),
    load,
    burst: fc.oneof(between(1, 20), hundredths(100, 2000)),
    sources: sources(1),
    off: fc.constantFrom('pareto', 'exponential'),
    maxBurst: optional(between(20, 200)),
  });

const trains = (load) =>
  fc.record({
    type: fc.constant('trains'),
    onShape: hundredths(105, 195),
    offShape: hundredths(105, 195),
    load,
    sources: sources(3),
    sizes: fc.constantFrom('imix', 100, '1:0.5,300:0.5'),
    maxBurst: optional(between(1, 50)),
  });

const renewal = fc.record({
  type: fc.constant('renewal'),
  shape: hundredths(105, 195),
  sources: sources(1),
  access: optional(fc.constantFrom('5.2Mbps', '8.2Mbps')),
  link: optional(fc.constantFrom('310Mbps', '10Gbps')),
});

const mixOf = (population) =>
  fc.record({
    type: fc.constant('mix'),
    populations: fc.array(population(hundredths(1, 33)), { minLength: 1, maxLength: 3 }),
  });

/** Up to 40 slices of any length from 1 tick up, after a lead-in. */
const cutting = (longest) =>
  fc.record({
    seed: fc.nat(),
    slice: fc.oneof(fc.constant(1), between(1, 20), { arbitrary: between(1, longest / 40), weight: 2 }),
    slices: hundredths(1, 4000),
    start: fc.oneof(fc.constant(0), between(0, longest / 4)),
  });

/** As `toEqual`, which takes seconds over long lists, and is left to show the first row that differs. */
function expectRows(rows, expected) {
  const first = rows.findIndex((row, index) => row.some((value, column) => value !== expected[index]?.[column]));
  expect([rows.length, rows[first]]).toEqual([expected.length, expected[first]]);
}

async function expectPapersRuns(model, { seed, slice, slices, start }, workers) {
  const slots = Math.ceil(slice * slices);
  const runs = await generate(model, { seed, slots, start, slice, workers }).toArray();
  const { runs: expected, longestQueue } = await nikolaidis(model, seed, slots, start);
  expect(runs.start).toBe(start);
  expectRows(pairsOf(runs), expected);
  return longestQueue / slice;
}

async function expectPlainPackets(model, { seed, slice, slices, start }, workers) {
  const { ticksPerSecond } = await parametersOf(model);
  const ticks = Math.ceil(slice * slices);
  const seconds = { duration: ticks / ticksPerSecond, start: start / ticksPerSecond, slice: slice / ticksPerSecond };
  const packets = await generate(model, { seed, workers, ...seconds }).toArray();
  expectRows(triplesOf(packets), await plainPackets(model, seed, start, start + ticks));
  return packets.time.length;
}

/** The results of a seeded property's runs, so that a test can show that its cases were not trivial. */
async function resultsOf(models, longest, workers, numRuns, check) {
  const results = [];
  const property = fc.asyncProperty(models, cutting(longest), async (model, cut) => {
    results.push(await check(model, cut, workers));
  });
  await fc.assert(property, { seed: workers, numRuns, unbiased: true });
  return results;
}

describe.each([1, 2, 3, 4, 5, 6, 7, 8])('on %i workers', (workers) => {
  it("onoff equals the paper's one-thread algorithm, slot for slot", async () => {
    const queues = await resultsOf(bursts(load), 20_000, workers, 40, expectPapersRuns);
    // Some queue was long enough for its fixup to cross many slices.
    expect(Math.max(...queues)).toBeGreaterThan(20);
  });

  it('trains equals a plain simulation', async () => {
    const counts = await resultsOf(trains(load), 2e6, workers, 15, expectPlainPackets);
    expect(Math.max(...counts)).toBeGreaterThan(200);
  });

  it('renewal equals a plain simulation', async () => {
    const counts = await resultsOf(renewal, 4e7, workers, 15, expectPlainPackets);
    expect(Math.max(...counts)).toBeGreaterThan(200);
  });

  it('mix equals the same oracles', async () => {
    await resultsOf(mixOf(bursts), 20_000, workers, 8, expectPapersRuns);
    await resultsOf(mixOf(trains), 2e6, workers, 8, expectPlainPackets);
  });
});

describe('slices that are sorted in several windows and merged in several steps', () => {
  it.each([1, 2, 3])('are exact on %i workers', async (workers) => {
    await expectPapersRuns({ type: 'onoff', load: 0.9 }, { seed: 1, slice: 700_001, slices: 1.2, start: 0 }, workers);
    await expectPlainPackets({ type: 'trains' }, { seed: 1, slice: 5e7, slices: 1.2, start: 0 }, workers);
  });
});

describe('bursts on either side of what short events hold', () => {
  // In the first, a window is so sparse that the insertion sort finishes it.
  it.each([
    [4, { load: 0.08 }, 8],
    [8, { load: 0.078 }, 8],
    [4, { load: 0.95, burst: 120, hurst: 0.6 }, 3],
    [4, { load: 0.5, hurst: 0.97, sources: 30 }, 2],
  ])('are exact in %i bytes for %o on %i workers', async (bytes, options, workers) => {
    const model = { type: 'onoff', ...options };
    expect(eventLayout(await parametersOf(model)).eventBytes).toBe(bytes);
    const slice = options.sources ? 3e6 : 2 ** 24 + 2 ** 20;
    await expectPapersRuns(model, { seed: 1, slice, slices: 1.1, start: 0 }, workers);
  });
});

describe('packets on either side of what short events hold', () => {
  // Each slice has several windows, and the last is cut short.
  it.each([
    [4, { type: 'trains', load: 0.05 }, 5],
    [8, { type: 'trains', load: 0.04 }, 5],
    [4, { type: 'trains', load: 0.9, sources: 2, sizes: 64 }, 2],
    [4, { type: 'renewal', sources: 16, access: '100Mbps', link: '1Gbps' }, 3],
  ])('are exact in %i bytes for %o on %i workers', async (bytes, model, workers) => {
    expect(eventLayout(await parametersOf(model)).eventBytes).toBe(bytes);
    const slice = model.sources === 2 ? 7e6 : 8e7;
    expect(await expectPlainPackets(model, { seed: 1, slice, slices: 1.2, start: 0 }, workers)).toBeGreaterThan(4000);
  });
});

it('so many sources that the heap has more leaves are exact', async () => {
  const model = { type: 'onoff', sources: 9000 };
  const parameters = await parametersOf(model);
  expect(windowsFor({ ...eventLayout(parameters), parameters }, 5).leaves).toBe(3);
  await expectPapersRuns(model, { seed: 1, slice: 50_000, slices: 2.5, start: 0 }, 5);
});

describe('packets on either side of what narrow columns hold', () => {
  const sizes = (count) => Array.from({ length: count }, (_, index) => [300 + index, 1]);
  it.each([
    { sources: 256, sizes: sizes(8) },
    { sources: 257, sizes: sizes(8) },
    { sources: 256, sizes: sizes(200) },
    { sizes: 65_535 },
    { sizes: 65_536 },
  ])('are exact, also as msgpack, case %#', async (options) => {
    const model = { type: 'trains', ...options };
    await expectPlainPackets(model, { seed: 1, slice: 1e6, slices: 3, start: 1e5 }, 2);
    const trace = generate(model, { seed: 1, start: '1ms', duration: '30ms', slice: '7ms', workers: 2 });
    expectRows(triplesOf(await readTrace(trace.toStream('msgpack')).toArray()), triplesOf(await trace.toArray()));
  });
});

describe('lengths past 32 bits', () => {
  it('are exact in bursts, queues and runs', async () => {
    const model = { type: 'onoff', burst: 1e9, sources: 3, load: 0.7 };
    const cut = { seed: 3, slice: 2 ** 31, slices: 100, start: 2 ** 33 };
    await expectPapersRuns(model, cut, 3);
    const { runs } = await nikolaidis(model, cut.seed, cut.slice * cut.slices, cut.start);
    expect(runs.some(([state, duration]) => state === 1 && duration > 2 ** 32)).toBe(true);
  });

  it('are exact through a day at 800 Gbit/s', async () => {
    const model = { type: 'trains', link: '800Gbps', load: 1e-10, sources: 20 };
    const { time } = await generate(model, { seed: 1, duration: '24h', workers: 3 }).toArray();
    const expected = await plainPackets(model, 1, 0, 8.64e15);
    expect(time.length).toBe(expected.length);
    expect(time.length).toBeGreaterThan(1000);
    // The two evaluate a cubic in different orders, which moves an OFF period of 1e14 byte times by one or two.
    expected.forEach(([at], row) => expect(Math.abs(time[row] - at)).toBeLessThan(1e-9));
  });
});
