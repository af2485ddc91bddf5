import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { packets, runs, series, write } from './harness.js';
import { npyRecords, ORACLES } from './oracles.js';

const check = (numRuns, ...args) => fc.assert(fc.asyncProperty(...args), { seed: 5, numRuns });
const cuts = fc.array(fc.nat(60), { maxLength: 6 });
const rows = (row) => fc.array(row, { maxLength: 60, size: 'max' });

/** Times on the grids of real links, which fall on the ties of rounding, and just short of whole seconds. */
const gap = fc.oneof(
  fc.constantFrom(0, 1, 0.9999999996, 0.9999996, 0.5e-9, 0.5e-6, 2 ** -10, 1e-3),
  fc.tuple(fc.nat(2000), fc.constantFrom(1e6, 1e9, 8e11)).map(([bytes, rate]) => (8 * bytes) / rate),
  fc.double({ min: 0, max: 4000, noNaN: true }),
);
const size = fc.oneof(fc.nat(100), fc.nat(1600), fc.constantFrom(9999, 10_000, 65_549, 65_550, 99_999));
const source = fc.oneof(fc.nat(200), fc.nat(12_468_223));
const settings = fc.record({
  start: fc.constantFrom(0, 0.3, 86_400, 99_999.5, 1e9),
  // With the latest start, this is still a time that pcap holds.
  epoch: fc.constantFrom(undefined, 1_100_000_000),
  snaplen: fc.oneof(fc.constant(undefined), fc.integer({ min: 1, max: 130 })),
  precision: fc.constantFrom(undefined, 'us', 'ns'),
  stripFcs: fc.boolean(),
});

/** The last packet makes the trace long enough for every format. */
function traceOf(list, start) {
  const all = [...list, [0.01, 1504, 0]];
  const column = (index) => all.map((row) => row[index]);
  return packets(
    column(0).map((step) => (start += step)),
    column(1),
    column(2),
  );
}

async function expectOracle(format, block, options) {
  const [{ bytes }, expected] = [await write(format, block, options), ORACLES[format](block, options)];
  if (!bytes.equals(expected)) expect(bytes.toString('latin1')).toBe(expected.toString('latin1'));
}

describe.each(Object.keys(ORACLES))('%s', (format) => {
  test('packets are written as the plain oracle does, however they are cut', () =>
    check(150, rows(fc.tuple(gap, size, source)), settings, cuts, (list, options, cuts) =>
      expectOracle(format, traceOf(list, options.start), { ...options, cuts }),
    ));

  test('so is a block that takes the kernel several passes', async () => {
    const list = Array.from({ length: 20_000 }, (_, row) => [(row % 7) * 1.25e-5, 30 + ((row * 37) % 1500), row]);
    await expectOracle(format, traceOf(list, 0), { cuts: [1001] });
  });
});

test.each([...Object.keys(ORACLES), 'npy'])('%s: neither bytes nor tallies depend on the cuts', (format) =>
  check(30, rows(fc.tuple(gap, size, source)), settings, cuts, async (list, options, cuts) => {
    const block = traceOf(list, options.start);
    const [whole, cut] = [await write(format, block, options), await write(format, block, { ...options, cuts })];
    expect(cut.bytes.equals(whole.bytes)).toBe(true);
    expect(cut.tallies).toEqual(whole.tallies);
  }),
);

test.each([
  [
    'packets',
    packets(
      Array.from({ length: 20_000 }, (_, row) => row / 3),
      Array.from({ length: 20_000 }, (_, row) => row ** 2),
    ),
  ],
  [
    'short runs',
    runs(
      1,
      Uint32Array.from({ length: 20_001 }, (_, row) => 2 ** 32 - 1 - row),
    ),
  ],
  [
    'long runs',
    runs(
      0,
      Float64Array.from({ length: 20_001 }, (_, row) => 1 + row * 2 ** 38),
    ),
  ],
])("npy's records of %s are those of the plain oracle", async (_, block) => {
  const { bytes } = await write('npy', block, { epoch: 1000, cuts: [1001] });
  expect(bytes.subarray(bytes.indexOf('\n') + 1).equals(npyRecords(block, 1000))).toBe(true);
});

test('the longest frames, and the short ones that follow them, have nothing but zeros for a payload', async () => {
  const sizes = [...Array(17_000).fill(42), 262_144, 262_144, 100, 262_100, 262_144, 81];
  await expectOracle(
    'pcap',
    packets(
      sizes.map((_, row) => row),
      sizes,
    ),
    {},
  );
});

test('every UDP checksum is right, also the one that comes to zero', async () => {
  const numbers = Array.from({ length: 16_384 }, (_, row) => row);
  const checksums = new Set();
  for (const size of [64, 8256, 16_448, 24_640]) {
    const block = packets(numbers, size, numbers);
    const { bytes } = await write('pcap', block, { snaplen: 42 });
    numbers.forEach((row) => checksums.add(bytes.readUint16BE(24 + 58 * row + 56)));
    if (checksums.has(0xffff)) return expectOracle('pcap', block, { snaplen: 42 });
  }
  expect.unreachable('no checksum came to zero');
});

describe.each(['csv', 'txt'])('%s', (format) => {
  const powers = fc
    .integer({ min: 0, max: 15 })
    .chain((power) => fc.constantFrom(10 ** power, 10 ** power + 1, 10 ** (power + 1) - 1));
  const duration = fc.oneof(fc.nat(20_000), fc.maxSafeNat(), powers);

  test('runs are written as the plain oracle does, in either width', () =>
    check(200, fc.nat(1), rows(duration), fc.constantFrom(Uint32Array, Float64Array), cuts, (state, list, Type, cuts) =>
      expectOracle(format, runs(state, Type.from(list)), { cuts }),
    ));

  test('runs alternate from one pass of the kernel to the next', () =>
    expectOracle(
      format,
      runs(
        1,
        Uint32Array.from({ length: 20_001 }, (_, row) => row + 1),
      ),
      {},
    ));

  test('series are written as the plain oracle does', () =>
    check(200, rows(fc.oneof(fc.double(), fc.float(), fc.integer(), duration)), cuts, (list, cuts) =>
      expectOracle(format, series(list), { cuts }),
    ));
});

describe('doubles are as short as JavaScript prints them', () => {
  const seeded = (count, make) => {
    const words = fc.sample(fc.noBias(fc.nat(2 ** 26 - 1)), { seed: 9, numRuns: 2 * count });
    return Array.from({ length: count }, (_, row) =>
      make((words[2 * row] * 2 ** 26 + words[2 * row + 1]) / 2 ** 52, row),
    );
  };
  const neighbours = (value) => [value, value * (1 + 2 ** -52), value * (1 - 2 ** -53), value];
  const cases = {
    'at every exponent': () => seeded(30_000, (uniform, row) => (1 + uniform) * 2 ** ((row % 1140) - 1074)),
    'about 1': () => seeded(30_000, (uniform) => Math.tan(3 * uniform)),
    'with few digits': () => seeded(30_000, (uniform, row) => +`${uniform.toFixed(row % 17)}e${(row % 29) - 14}`),
    'with few bits, which lie halfway between decimals': () =>
      seeded(30_000, (uniform, row) => Math.floor(uniform * 2 ** (row % 53)) / 2 ** (row % 31)),
    'about the powers of two': () => Array.from({ length: 2098 }, (_, row) => neighbours(2 ** (row - 1074))).flat(),
    'about the powers of ten': () => Array.from({ length: 632 }, (_, row) => neighbours(+`1e${row - 323}`)).flat(),
  };
  test.each(Object.keys(cases))('%s', (name) => expectOracle('txt', series(cases[name]()), {}));
});
