import { expect, it } from 'vitest';
import { generate } from '../../index.js';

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
  expect(await generate(CELLS, options).toArray()).toEqual(expected);
  expect(await generate(CELLS, { ...options, count: 'bytes' }).toArray()).toEqual(expected.map((cells) => 64 * cells));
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
