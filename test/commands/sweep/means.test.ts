import { readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { sweepCharts } from '../../../commands/sweep/charts.js';
import { meansOf } from '../../../commands/sweep/results.js';
import { tidyCsv } from '../../../commands/sweep/tidy-means.js';
import { sweep } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';

const path = scratchFolder();
const SPEC = {
  models: { '=1+1': { type: 'trains', load: 0.7 }, 'plain, Poisson': { type: 'poisson', rate: 5000 } },
  trace: { duration: '50ms' },
  vary: { hurst: [0.6, 0.8] },
  replications: 2,
  measure: ['dropRate'],
  queue: { utilization: 0.9, buffer: '4KB,8KB' },
};

test('`means` has a row for each point and server, with the numbers of the result, and text stays text', async () => {
  const { means } = await sweep(SPEC, { means: path('means.csv'), workers: 1 });
  const [headings, ...rows] = parse(readFileSync(path('means.csv')));
  expect(headings.join()).toBe('model,hurst,queue.utilization,queue.buffer,measure,runs,mean,sd,low,high');
  const { mean, sd, ci } = means[1].values['queue.dropRate@0.9/8000B'];
  expect(rows[3]).toEqual(["'=1+1", 0.8, 0.9, 8000, 'queue.dropRate', 2, mean, sd, ...ci].map(String));
  expect(rows.slice(4).map((row) => row.slice(0, 2))).toEqual([0, 1].map(() => ['plain, Poisson', '']));
  await expect(sweep(SPEC, { means: path('means.csv'), workers: 1 })).resolves.toBeDefined();
});

test('`means` replaces no file of another kind, nor the output', async () => {
  writeFileSync(path('data.csv'), 'time,size\n');
  await expect(sweep(SPEC, { means: path('data.csv') })).rejects.toThrow(/is not a sweep's means/);
  expect(readFileSync(path('data.csv'), 'utf8')).toBe('time,size\n');
  await expect(sweep(SPEC, { means: path('a.csv'), output: path('a.csv') })).rejects.toThrow(/the same file/);
});

test("an option does not take a figure's heading", () => {
  expect(tidyCsv([{ at: { mean: 5 }, measure: 'series.mean', n: 1, mean: 4.9, sd: null, ci: null }])).toBe(
    'model.mean,measure,runs,mean,sd,low,high\n5,series.mean,1,4.9,,,\n',
  );
});

test('the interval of a loss that one run in five has stays above 0', () => {
  const rows = [0, 0, 0, 0, 0.005].map((loss) => ({ options: {}, values: { 'queue.dropRate@0.5': loss } }));
  // The standard error equals the mean, and Student's quantile for four degrees of freedom is 2.776.
  const ends = [-2.776, 2.776].map((t) => expect.closeTo(0.001 * Math.exp(t), 4));
  expect(meansOf(rows, 5)[0].values['queue.dropRate@0.5'].ci).toEqual(ends);
});

test('loss is drawn on a logarithmic axis though some of it is 0, with labels in words', () => {
  const cell = (hurst, buffer, mean) => ({ measure: 'queue.dropRate', at: { hurst, 'queue.buffer': buffer }, mean });
  const [{ chart }] = sweepCharts(
    [0.6, 0.8].flatMap((hurst) => [1e3, 1e4, 1e5].map((bytes, at) => cell(hurst, bytes, 0.02 - at / 100))),
  );
  expect(chart.y).toEqual({ label: 'share of the packets dropped', log: true });
  expect([chart.x.label, chart.x.format(1e4)]).toEqual(['buffer', '10 KB']);
  expect(chart.layers.flatMap(({ label }) => label ?? [])).toEqual(['H = 0.6', 'H = 0.8']);
});
