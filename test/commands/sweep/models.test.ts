import { beforeAll, expect, test } from 'vitest';
import { analyze, fit, generate, sweep } from '../../../index.js';
import { MODELS } from '../../../src/models/table.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { saved } from './support.js';

const path = scratchFolder();
const SERIES = { samples: 1024 };
const RUNS = { slots: 2 ** 16, bin: 64 };
const PACKETS = { duration: '100ms', bin: '100us' };
const TWO_POPULATIONS = 'onoff hurst=0.6 load=0.3; onoff hurst=0.9 load=0.1';

/** The model as a spec gives it, the trace, and one varied option. */
const CASES = [
  ['onoff', 'onoff', RUNS, ['off', 'exponential']],
  ['trains', { type: 'trains' }, PACKETS, ['sizes', '64:0.5,1518:0.5']],
  ['renewal', 'renewal', PACKETS, ['shape', 1.5]],
  ['poisson', 'poisson', PACKETS, ['load', 0.3]],
  ['flows', 'flows', PACKETS, ['peak', '1Gbps']],
  ['arfima', 'arfima', SERIES, ['d', 0.2]],
  ['mix', 'mix', RUNS, ['populations', TWO_POPULATIONS]],
  ['mginf', { type: 'mginf', mean: 20 }, SERIES, ['marginal', path('values.txt')]],
  ['fgn', { type: 'fgn', marginal: path('values.txt') }, SERIES, ['method', 'davies-harte']],
  ['fgn', 'fgn', SERIES, ['acf', path('acf.txt')]],
  ['twin', path('twin.json'), { duration: '1s', bin: '1ms' }, ['sizes', 'imix']],
];

beforeAll(async () => {
  const values = await generate({ type: 'mginf', mean: 9 }, { ...SERIES, seed: 1 }).toArray();
  saved(path('values.txt'), values.join('\n'));
  saved(path('acf.txt'), '1\n0.5\n0.25\n');
  const capture = generate({ type: 'trains', link: '10Mbps' }, { duration: '20s', seed: 1 });
  saved(path('twin.json'), await fit(capture, { bin: '20ms' }));
});

test('every model has a case', () => {
  expect(new Set(CASES.map(([type]) => type))).toEqual(new Set(Object.keys(MODELS)));
});

test.each(CASES)('a row of %s is what generate gives for the spec', async (_, model, trace, [name, value]) => {
  const spec = saved(path('study.json'), { model, trace, vary: { [name]: [value] }, measure: ['sd', 'wavelet'] });
  const [{ seed, values }] = (await sweep(spec, { workers: 2 })).rows;
  const options = Object.entries({ ...trace, [name]: value, seed, format: 'txt' });
  const { stdout } = selfsim(['generate', spec, ...options.flatMap(([flag, given]) => [`--${flag}`, `${given}`])]);
  const { sd, hurst } = analyze(stdout.match(/^[^#\n]+$/gm).map(Number), { estimators: 'wavelet' });
  expect(values).toEqual({ 'series.sd': sd, 'hurst.wavelet': hurst.wavelet.h });
});

test("varying `count` changes what a twin's bins count, and not the twin", async () => {
  const spec = { model: path('twin.json'), trace: { duration: '1s', bin: '20ms' }, measure: 'mean' };
  const { rows } = await sweep({ ...spec, vary: { count: ['packets', 'bytes'] } }, { workers: 2 });
  const [packets, bytes] = rows.map(({ values }) => values['series.mean']);
  expect(bytes / packets).toBeGreaterThan(64);
});

test('a run notes the counts that were altered on the way to its queue', async () => {
  const trace = { samples: 100, interval: '1s' };
  const { rows } = await sweep({
    model: { type: 'fgn', approximate: true },
    trace,
    measure: 'dropRate',
    queue: { utilization: 0.5 },
  });
  const values = await generate({ type: 'fgn' }, { samples: 100, seed: rows[0].seed }).toArray();
  expect(rows[0].note).toContain(`${values.filter((value) => value < 0).length} negative counts gave no packets`);
});

test("mginf's verdict is analyze's, and a row says when Whittle's H or the verdict's is off", async () => {
  const spec = { model: 'mginf', trace: { samples: 32768 }, vary: { hurst: [0.6, 0.75, 0.9] }, replications: 2 };
  const { rows, means } = await sweep({ ...spec, measure: ['whittle', 'verdict'] }, { workers: 2 });
  for (const { options, seed, values, note } of rows) {
    const { verdict } = analyze(await generate({ type: 'mginf', ...options }, { samples: 32768, seed }).toArray());
    expect([values['verdict.h'], values['verdict.low'], values['verdict.high']]).toEqual([verdict.h, ...verdict.ci]);
    expect(values['verdict.longRange']).toBe(Number(verdict.kind === 'long-range-dependent'));
    expect(note).toMatch(options.hurst === 0.75 ? /the model's H is 0.75, which/ : /Whittle's H is biased/);
  }
  expect(means.map(({ noted }) => noted)).toEqual([2, 2, 2]);
  const alone = await sweep({ ...spec, measure: 'whittle' }, { workers: 2 });
  expect(alone.rows.map(({ note }) => note)).toEqual(rows.map(({ note }) => note));
});

test('exact fGn needs no note', async () => {
  const spec = { model: { type: 'fgn', hurst: 0.8 }, trace: { samples: 8192 }, measure: 'whittle' };
  expect(await sweep(spec, { workers: 1 })).toMatchObject({ rows: [{ note: '' }], warnings: [] });
});

test('a run notes a load that it missed', async () => {
  const [model, trace] = [{ type: 'onoff', hurst: 0.95, sources: 5 }, { slots: 1e5 }];
  const { rows } = await sweep({ model, trace, replications: 4, measure: 'load' }, { workers: 1 });
  for (const { seed, note } of rows) {
    const run = generate(model, { ...trace, seed });
    await run.toArray();
    for (const warning of run.summary.warnings) expect(note).toContain(warning.replaceAll('`', ''));
  }
  expect(rows.map(({ note }) => note).join()).toMatch(/load/);
});

test('a spec of version 1 keeps the traces of a model whose default has changed', async () => {
  const model = { type: 'mginf', r1: 0.5, marginal: 'lognormal:mean=100,sd=300' };
  const [{ seed, values }] = (await sweep({ version: 1, model, trace: SERIES, measure: 'r1' }, { workers: 1 })).rows;
  const stored = await generate({ ...model, version: 1 }, { ...SERIES, seed }).toArray();
  expect(values['series.r1']).toBeCloseTo(analyze(stored).acf[1], 12);
});
