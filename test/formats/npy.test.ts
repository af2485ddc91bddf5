import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { readSeries } from '../../src/io/input/series.js';
import { pythonWith, scratchFolder } from '../support/environment.js';
import { npy, read } from '../io/support.js';

const scratch = scratchFolder();
const python = pythonWith('numpy');

const SERIES = [
  ...['<f8', '>f8', '<f4', '<i8', '>u8', '<i4', '<u4', '>i2', '<u2', 'i1', 'u1'].map((type) => `x.astype('${type}')`),
  'x.reshape(-1, 1)',
  'x.reshape(1, -1)',
  'np.column_stack([np.arange(4), x])',
  'np.asfortranarray(np.column_stack([np.arange(4), x]))',
  "np.rec.fromarrays([list('abcd'), x], names='site,größe')",
  "np.rec.fromarrays([list('abcd'), x], names='site,負荷')",
  "x.astype(np.dtype([('load', 'f4')], align=True))",
];
const REFUSED = [
  ['x.astype(complex)', /type "<c16" cannot be read/],
  ['x.astype(object)', /type "\|O" cannot be read/],
  ['np.ones((2, 3, 4))', /shape \(2, 3, 4\) cannot be read/],
  ["np.zeros(2, [('a', 'f8', (2,))])", /nested fields/],
  ['np.column_stack([x, x[::-1]])', /choose 1 or 2 with `column`/],
  ['np.array([1, np.nan])', /row 2: .*NaN.*`missing`/s],
];

describe.runIf(python)('what NumPy saves', () => {
  const LABELLED = "np.rec.fromarrays([['負荷', 'a', '負荷', '負荷😀'], x], names='site,load')";
  const arrays = [LABELLED, ...SERIES, ...REFUSED.map(([array]) => array)];
  const saved = (array) => readFileSync(scratch(`${arrays.indexOf(array)}.npy`));
  beforeAll(() => {
    const saves = arrays.map((array, index) => `np.save('${index}.npy', ${array})`);
    const script = ['import numpy as np', 'x = np.array([7., 100, 0, 3])', ...saves].join('\n');
    execFileSync(python, ['-W', 'ignore', '-c', script], { cwd: scratch() });
  });

  it.each(SERIES)('%s is a series', async (array) => {
    expect((await read(saved(array))).value).toEqual([7, 100, 0, 3]);
  });

  it('has text that can choose the rows', async () => {
    expect((await read(saved(LABELLED), { where: 'site=負荷' })).value).toEqual([7, 0]);
  });

  it.each(REFUSED)('%s is refused', async (array, message) => {
    await expect(read(saved(array))).rejects.toThrow(message);
  });
});

it('an array that is cut off is refused, or read up to the cut', async () => {
  const file = npy("'<f8'", '5,', Float64Array.of(4, 1, 2));
  await expect(read(file)).rejects.toThrow('cut off after 3 of its 5 rows; `partial`');
  expect((await read(file, { partial: true })).value).toEqual([4, 1, 2]);
});

it('an array that is too long for memory is refused from its header', async () => {
  const file = npy("'<f8'", '1000000000,', Float64Array.of(4, 1, 2));
  await expect(readSeries(file)).rejects.toThrow('more than 134,217,728 values');
});
