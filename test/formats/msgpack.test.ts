import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Packr } from 'msgpackr';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/environment.js';
import { inChunks, read } from '../io/support.js';

const fixture = (name) => readFileSync(join(ROOT, 'test/fixtures/v1', name));
const packer = new Packr({ useRecords: false });
const file = (header, ...records) =>
  Buffer.concat([{ format: 'selfsim', version: 1, start: 0, ...header }, ...records].map((each) => packer.pack(each)));
const doubles = (...values) => Buffer.from(Float64Array.from(values).buffer);

// Every later release must open these files. Their contents were decoded with Python's msgpack.
describe.each(Object.entries(JSON.parse(fixture('msgpack-contents.json'))))(
  'a version 1 file of %s',
  (kind, stored) => {
    it('gives its whole header and every row', async () => {
      const bytes = fixture(`${kind}.msgpack`);
      for (const source of [bytes, inChunks(bytes, 1)]) expect(await read(source)).toEqual({ ...stored, warnings: [] });
    });
  },
);

describe('a msgpack file', () => {
  const series = { kind: 'series' };
  const first = { start: 0, count: 2, value: doubles(4, 5) };

  it('may have fields that this release does not know', async () => {
    const bytes = file({ ...series, later: [1] }, { ...first, later: {} }, { end: true, rows: 2 });
    expect((await read(bytes)).value).toEqual([4, 5]);
  });

  it('holds runs of any length, in short lists and long', async () => {
    const lengths = [127, 128, 255, 256, 65_535, 65_536, 2 ** 32 - 1];
    // From 65,536 items on, msgpackr writes the 32-bit array that selfsim always does.
    for (const duration of [lengths, [...Array(65_536).fill(1), ...lengths], [...Array(65_536).fill(1), 2 ** 40]]) {
      const count = duration.length;
      const bytes = file({ kind: 'runs' }, { start: 0, count, state: 0, duration }, { end: true, rows: count });
      expect((await read(bytes)).duration.join()).toBe(duration.join());
    }
  });

  it('that is cut off is read up to its last whole record', async () => {
    const bytes = file({ ...series, end: 4 }, first, { ...first, start: 2 }).subarray(0, -1);
    const result = await read(bytes, { partial: true });
    expect(result).toMatchObject({ value: [4, 5], warnings: [expect.stringMatching('cut off after 2 rows')] });
    expect(result.end).toBeUndefined();
  });

  it.each([
    ['a later version', file({ ...series, version: 2 }), /version 2 .*update selfsim/],
    ['a slice missing', file(series, first, { ...first, start: 4 }), /not the next slice/],
    ['its last slice missing', file(series, first, { end: true, rows: 4 }), /counts 4 rows, not 2/],
    ['a short column', file(series, { ...first, count: 3 }), /not the next slice/],
    ['NaN', file(series, { ...first, value: doubles(4, NaN) }), /not the next slice/],
    ['another file after it', file(series, first, { end: true, rows: 2 }, series), /more data follows/],
    ['a series that ends early', file({ ...series, end: 3 }, first, { end: true, rows: 2 }), /does not end where/],
    [
      'runs that end early',
      file({ kind: 'runs', end: 9 }, { start: 0, count: 1, state: 0, duration: [8] }, { end: true, rows: 1 }),
      /does not end where/,
    ],
  ])('with %s is refused', async (_, bytes, message) => {
    await expect(read(bytes)).rejects.toThrow(message);
  });
});
