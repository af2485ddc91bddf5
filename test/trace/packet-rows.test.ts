import { expect, test } from 'vitest';
import { ByteSink } from '../../src/base/bytes.js';
import { cutPackets, joinPackets, pickPackets } from '../../src/trace/packet-rows.js';
import type { PacketsSlice } from '../../src/trace/slice.js';
import { readColumns, writeColumns } from '../../workers/layouts.js';

const NAMES = ['', 'é "b"\n', 'c', '😀'];

/** Each column of row n is a function of n, so that a column out of step shows. */
function packets(rows: number[], start = rows[0] + 0.5): PacketsSlice {
  return {
    kind: 'packets',
    start,
    time: Float64Array.from(rows, (row) => row + 0.5),
    size: Uint32Array.from(rows, (row) => 100 + row),
    source: Uint32Array.from(rows),
    marks: {
      path: rows.map((row) => NAMES[row]),
      ['__proto__']: Float64Array.from(rows, (row) => (row === 2 ? NaN : row / 4)),
    },
  };
}

test('cutting, picking and joining keep each mark with its packet', () => {
  const whole = packets([0, 1, 2, 3]);
  expect(cutPackets(whole, 1, -1)).toEqual(packets([1, 2]));
  expect(pickPackets(whole, [3, 0, 3])).toEqual(packets([3, 0, 3]));
  expect(joinPackets([cutPackets(whole, 0, 1), cutPackets(whole, 1, 1), cutPackets(whole, 1)])).toEqual(whole);
  expect(Object.keys(joinPackets([whole]).marks ?? {})).toEqual(['path', '__proto__']);
});

test('a cut shares memory unless copies are asked for', () => {
  const whole = packets([0, 1]);
  expect(cutPackets(whole, 1).time.buffer).toBe(whole.time.buffer);
  expect(cutPackets(whole, 1, 2, 'copies').time.buffer).not.toBe(whole.time.buffer);
});

test.each(['views', 'copies'] as const)('marks cross between threads as %s', (as) => {
  const out = new ByteSink();
  const layout = writeColumns(packets([0, 1, 2]), out);
  expect(readColumns(layout, out.buffer, 3, as)).toEqual(packets([0, 1, 2]));
  expect(readColumns(layout, out.buffer, 2, as)).toEqual(packets([0, 1]));
});
