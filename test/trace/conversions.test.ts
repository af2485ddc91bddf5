import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { generate } from '../../index.js';
import { addToBins, binIndex, packetsToSeries, sumGroups } from '../../src/trace/bins.js';

const CUT = { seed: 3, workers: 2 };
/** A slot is exactly 2^−20 s, so that the expected times and edges have no rounding. */
const CELLS = { type: 'onoff', load: 0.6, link: 8 * 64 * 2 ** 20, cell: 64 };

async function busySlots(slots) {
  const { state, duration } = await generate(CELLS, { ...CUT, slots }).toArray();
  return [...duration]
    .flatMap((length, run) => Array(length).fill(state[run]))
    .flatMap((busy, slot) => (busy ? slot : []));
}

function histogram(bins, entries) {
  const counts = new Float64Array(bins);
  for (const [bin, weight] of entries) if (bin < bins) counts[bin] += weight;
  return counts;
}

it.each([1, 7, 2.5, 1000, 30_000])('runs in bins of %d slots are counted where each cell begins', async (bin) => {
  const expected = histogram(
    Math.floor(70_001 / bin),
    (await busySlots(70_001)).map((slot) => [Math.floor(slot / bin), 1]),
  );
  const options = { ...CUT, slots: 70_001, slice: 4099, bin };
  // Node's comparison of long typed arrays is many times faster than toEqual.
  deepStrictEqual(await generate(CELLS, options).toArray(), expected);
  deepStrictEqual(
    await generate(CELLS, { ...options, count: 'bytes' }).toArray(),
    expected.map((cells) => 64 * cells),
  );
});

it('runs become a packet for each busy slot', async () => {
  const { time, size } = await generate(CELLS, { ...CUT, slots: 20_000, slice: 999, kind: 'packets' }).toArray();
  expect([...time]).toEqual((await busySlots(20_000)).map((slot) => slot / 2 ** 20));
  expect(new Set(size)).toEqual(new Set([64]));
});

it.each(['packets', 'bytes'])(
  '%s are counted in bins from the start, and a last partial bin is dropped',
  async (count) => {
    const options = { ...CUT, start: '10ms', duration: '50.5ms', slice: '3.3ms' };
    const { time, size } = await generate({ type: 'trains' }, options).toArray();
    const binOf = (seconds) => Math.floor(Math.round(seconds * 125e6) / 125_000) - 10;
    const expected = histogram(
      50,
      Array.from(time, (at, row) => [binOf(at), count === 'bytes' ? size[row] : 1]),
    );
    expect(await generate({ type: 'trains' }, { ...options, bin: '1ms', count }).toArray()).toEqual(expected);
  },
);

it('packets that crowd round the edges of bins go where each would go alone', () => {
  const origins = fc.constantFrom(0, 0.3, 86_400.1, 1.7e9);
  const widths = fc.constantFrom(0.1, 1e-3, 1 / 3, 7);
  /** An edge, and so many last bits to one side of it. */
  const places = fc.array(fc.tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: -40, max: 10 })), {
    minLength: 60,
    maxLength: 120,
  });
  const property = fc.property(origins, widths, places, fc.boolean(), (origin, width, places, bytes) => {
    const time = Float64Array.from(
      places,
      ([bin, bits]) => (origin + bin * width) * (1 + bits * Number.EPSILON),
    ).sort();
    const size = Uint32Array.from(time, (_, row) => 64 + row);
    const { value } = packetsToSeries({ start: origin, time, size }, origin + 5.5 * width, origin, width, bytes);
    expect(value).toEqual(
      histogram(
        6,
        Array.from(time, (at, row) => [binIndex(at, origin, width), bytes ? size[row] : 1]),
      ),
    );
  });
  fc.assert(property, { seed: 1 });
});

it('packets outside the bins are left out, and a partial group of bins too', () => {
  const values = new Float64Array(3);
  addToBins(values, { time: Float64Array.of(0.5, 1, 1.9, 3.5, 4), size: [1, 2, 4, 8, 16] }, 0, 1, 1);
  expect([...values]).toEqual([6, 0, 8]);
  expect([...sumGroups(values, 2, 8)]).toEqual([48]);
});
