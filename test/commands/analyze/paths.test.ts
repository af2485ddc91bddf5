import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { analyze, generate, tail } from '../../../index.js';
import { scratchFolder, selfsim } from '../../support/environment.js';

const path = scratchFolder();
const paths = generate({ type: 'fgn' }, { paths: 3, samples: 256, seed: 1, workers: 1 });
const rows = await paths.toArray();
const due = rows.map((row) => ({ ...analyze(row), read: expect.any(String) }));
for (const name of ['paths.npy', 'paths.npy.gz']) await paths.toFile(path(name));

describe('analyze gives a result for each path', () => {
  it.each([
    ['what generate returns', paths],
    ['typed arrays', rows],
    ['lists', rows.map((row) => [...row])],
    ['a file', path('paths.npy')],
    ['a compressed file', path('paths.npy.gz')],
  ])('of %s', async (_, matrix) => {
    expect(await analyze(matrix)).toEqual(due);
  });

  it('with the options of one series', async () => {
    const options = { bin: 2, estimators: ['whittle'] };
    expect(await analyze(path('paths.npy'), options)).toEqual(
      await Promise.all(rows.map((row) => analyze(row, options))),
    );
  });

  it('even if it is longer than the row of a table may be', async () => {
    await generate({ type: 'fgn' }, { paths: 2, samples: 70_000, seed: 1, workers: 1 }).toFile(path('long.npy'));
    expect(await analyze(path('long.npy'), { estimators: ['variance'] })).toMatchObject([{ n: 70_000 }, { n: 70_000 }]);
  });

  it('as JSON or as a table, but draws no page', () => {
    expect(JSON.parse(selfsim('analyze - --json', { input: readFileSync(path('paths.npy')) }).stdout)).toEqual(due);
    const lines = selfsim(`analyze ${path('paths.npy')} --estimators whittle`)
      .stdout.trim()
      .split('\n');
    expect(lines.map((line) => line.split(/ +/).slice(0, 2))).toEqual([
      ['Path', 'Whittle'],
      ...due.map(({ hurst }, row) => [String(row), hurst.whittle.h.toFixed(3)]),
    ]);
    const { status, stderr } = selfsim(`analyze ${path('paths.npy')} --report ${path('page.html')}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining('--report draws one series')]);
  });
});

it('a matrix is a table if a column is named, and to other commands', async () => {
  expect(await analyze(path('paths.npy'), { column: '2' })).toMatchObject({ n: 3 });
  await expect(tail(path('paths.npy'))).rejects.toThrow('several columns');
});

it('an error names the path', async () => {
  await expect(analyze([rows[0], [1, NaN]])).rejects.toThrow('path 1: the value at index 1 is NaN');
  writeFileSync(path('cut.npy'), readFileSync(path('paths.npy')).subarray(0, -8));
  await expect(analyze(path('cut.npy'))).rejects.toThrow('cut off after 2 of its 3 paths');
  expect(await analyze(path('cut.npy'), { partial: true })).toEqual(due.slice(0, 2));
});
