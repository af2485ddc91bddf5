import seedrandom from 'seedrandom';
import { expect, test } from 'vitest';
import { fitMarks } from '../../../src/twin/fit/marks.js';
import { sum, Z } from '../../support/statistics.js';

function tableOf(marks, verbatim) {
  const rows = marks.path.length;
  const fitted = fitMarks({ size: new Uint32Array(rows).fill(100), marks }, new Uint8Array(rows), verbatim);
  const { weights, columns } = fitted.marks;
  const rowsWith = (column, value) => sum(weights.filter((_, group) => columns[column].values[group] === value));
  return { labels: columns[0].labels, rowsWith, notes: fitted.notes };
}

test('each verbatim path keeps its count, and a rare status its share among them', () => {
  const random = seedrandom('marks');
  const path = Array.from({ length: 6000 }, (_, row) => `/${row % 2000}`);
  const status = Float64Array.from(path, () => (random() < 0.1 ? 304 : 200));
  const { labels, rowsWith } = tableOf({ path, status }, ['path']);
  expect(labels.map((_, index) => rowsWith(0, index))).toEqual([...new Array(1900).fill(3), 300]);
  // At worst one draw stands for each of the 1,900 paths.
  expect(Math.abs(rowsWith(1, 304) / path.length - 0.1)).toBeLessThan(Z * Math.sqrt(0.09 / 1900));
});

test('beyond the limit on paths, a note gives the share that is left out', () => {
  const { labels, notes } = tableOf({ path: Array.from({ length: 12_500 }, (_, row) => `/${row}`) }, ['path']);
  expect([labels.length, labels.at(-1)]).toEqual([10_001, 'other']);
  expect(notes[0].says).toContain('in 20% of the rows');
});

test('without `verbatim` no path is kept', () => {
  expect(tableOf({ path: new Array(40).fill('/secret') }).labels).toEqual(['path-1']);
});
