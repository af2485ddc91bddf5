import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { analyze, generate, simulateQueue, sweep } from '../../../index.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { processStarter, read, rowsIn, saved, STUDY, TINY, until } from './support.js';

const path = scratchFolder();
const start = processStarter();

describe('a sweep gives the same rows', () => {
  let expected;
  beforeAll(async () => {
    await sweep(STUDY, { workers: 1, output: path('one.csv') });
    expected = read(path('one.csv'));
  });

  test('on 1 worker and on 2', async () => {
    const { rows } = await sweep(STUDY, { workers: 2, output: path('two.csv') });
    expect(read(path('two.csv'))).toBe(expected);
    expect(new Set(rows.map(({ values }) => values['hurst.wavelet'])).size).toBe(48);
  });

  test('after Ctrl-C, and after the process is killed', async () => {
    const output = path('interrupted.csv');
    const args = ['sweep', saved(path('study.json'), STUDY), '-o', output, '--workers', '1'];
    for (const [signal, status] of [
      ['SIGINT', 130],
      ['SIGKILL', null],
    ]) {
      const before = rowsIn(output);
      const running = start(args);
      await until(() => rowsIn(output) > before);
      running.child.kill(signal);
      expect(await running.status).toBe(status);
    }
    const left = rowsIn(output);
    expect(left).toBeLessThan(48);
    expect((await sweep(STUDY, { workers: 2, output })).resumed).toBe(left);
    expect(read(output)).toBe(expected);
  });

  test('as generate gives for the options and the seed of one row', () => {
    const [hurst, load, , seed, achieved, mean, wavelet] = expected.split('\n')[30].split(',');
    const trace = `--slots ${STUDY.trace.slots} --bin ${STUDY.trace.bin} --summary ${path('summary.json')}`;
    const row = `--hurst ${hurst} --load ${load} --seed ${seed}`;
    const { stdout } = selfsim(`generate ${saved(path('study.json'), STUDY)} ${row} ${trace} --format txt`);
    const counts = stdout.trim().split('\n').slice(1).map(Number);
    expect(JSON.parse(read(path('summary.json'))).load.achieved).toBe(Number(achieved));
    expect(counts.reduce((sum, count) => sum + count) / counts.length).toBeCloseTo(Number(mean), 9);
    expect(analyze(counts).hurst.wavelet.h).toBe(Number(wavelet));
  });
});

describe("a run's seed", () => {
  const seedsOf = async (spec) => (await sweep(spec, { workers: 2 })).rows.map(({ seed }) => seed);

  test('stays when the grid grows, is reordered or is spelt in another way', async () => {
    const output = path('grown.csv');
    await sweep(TINY, { workers: 2, output });
    const model = { sources: '2e1', type: 'onoff' };
    const grown = { ...TINY, model, vary: { hurst: ['80%', 0.7, 0.6] }, replications: 3 };
    const resumed = await sweep(grown, { workers: 2, output });
    expect(resumed.resumed).toBe(4);
    expect(resumed.rows).toEqual((await sweep(grown, { workers: 2 })).rows);
  });

  test("changes with the sweep's seed and with each parameter", async () => {
    const changes = [{}, { seed: 2 }, { model: 'onoff' }, { trace: { ...TINY.trace, bin: 32 } }];
    const seeds = await Promise.all(changes.map((change) => seedsOf({ ...TINY, ...change })));
    expect(new Set(seeds.flat()).size).toBe(16);
  });
});

test("the queue's columns are simulateQueue's results for the row's packets", async () => {
  const queue = { utilization: [0.5, 0.9], capacity: [4, 'unbounded'] };
  const model = { type: 'trains' };
  const spec = { model, trace: { duration: '50ms', bin: '1ms' }, measure: ['queue', 'r1'], queue };
  const [{ seed, values }] = (await sweep(spec, { workers: 2 })).rows;
  const { results } = await simulateQueue(generate({ ...model, offered: true }, { duration: '50ms', seed }), queue);
  expect(results).toHaveLength(4);
  for (const result of results) {
    for (const name of ['meanPopulation', 'maxPopulation', 'meanDelay', 'dropRate']) {
      expect(values[`queue.${name}@${result.utilization}/${result.capacity ?? 'none'}`]).toBe(result[name]);
    }
  }
  const counts = await generate(model, { duration: '50ms', bin: '1ms', seed }).toArray();
  expect(values['series.r1']).toBeCloseTo(analyze(counts).acf[1], 12);
});

test('a run that fails by bad luck leaves a note, and the sweep goes on', async () => {
  const spec = { model: { type: 'onoff', calibrate: true }, vary: { slots: [3, 1e6] }, measure: 'load' };
  const options = { workers: 2, output: path('unlucky.csv') };
  const { rows, means, warnings } = await sweep(spec, options);
  expect(rows[0]).toMatchObject({
    values: { 'load.achieved': null },
    note: expect.stringMatching(/^calibrate cannot/),
  });
  expect(rows[1].values['load.achieved']).toBeCloseTo(0.2, 3);
  expect(means[0].values['load.achieved']).toEqual({ n: 0, mean: null, sd: null, ci: null });
  expect(warnings).toEqual([expect.stringContaining('at slots=3: there is a note on 1 run of 1')]);
  expect(await sweep(spec, options)).toMatchObject({ rows, resumed: 2 });
});

describe('kept traces', () => {
  test('are the files that generate writes, and one that is missing is made again', async () => {
    const options = { workers: 2, output: path('kept.csv'), traces: path('kept') };
    const spec = { ...TINY, keep: 'csv.gz' };
    const { rows } = await sweep(spec, options);
    const kept = path(`kept/${rows[3].seed}.csv.gz`);
    rmSync(kept);
    expect((await sweep(spec, options)).resumed).toBe(3);
    await generate({ ...TINY.model, hurst: 0.8 }, { ...TINY.trace, seed: rows[3].seed }).toFile(path('alone.csv.gz'));
    expect(readFileSync(kept)).toEqual(readFileSync(path('alone.csv.gz')));
    expect(readdirSync(path('kept'))).toHaveLength(4);
  });

  test('leave no part of a file when a long run is aborted', async () => {
    const controller = new AbortController();
    const spec = { model: 'onoff', trace: { slots: 1e14, bin: 1e6 }, keep: 'npy' };
    const swept = sweep(spec, { workers: 2, traces: path('aborted'), signal: controller.signal });
    await until(() => existsSync(path('aborted')) && readdirSync(path('aborted')).length > 0);
    controller.abort();
    await expect(swept).rejects.toMatchObject({ code: 'ABORTED' });
    expect(readdirSync(path('aborted'))).toEqual([]);
  });
});
