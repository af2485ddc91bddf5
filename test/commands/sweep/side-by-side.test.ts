import { describe, expect, test } from 'vitest';
import { dimension, generate, simulateQueue, sweep } from '../../../index.js';
import { columnsOf, measuresOf } from '../../../commands/sweep/measures.js';
import { scratchFolder } from '../../support/environment.js';
import { read, saved } from './support.js';

const path = scratchFolder();
const run = (spec, output) => sweep(spec, { workers: 2, output });

describe('several models', () => {
  const onoff = { type: 'onoff', sources: 20 };
  const spec = {
    models: {
      bursts: onoff,
      '=noise': { model: 'fgn', trace: { slots: null, bin: null, samples: 256 }, vary: { sd: [2, 3] } },
      mixed: saved(path('mix.json'), { type: 'mix', populations: 'onoff load=0.1; onoff load=0.2' }),
    },
    trace: { slots: 2 ** 14, bin: 64 },
    vary: { hurst: [0.6, 0.8] },
    measure: ['load', 'sd'],
  };

  test('each run at the varied options that they have, with the rows of a sweep of their own', async () => {
    const { rows } = await run(spec, path('models.csv'));
    expect(rows.map(({ options }) => Object.values(options))).toEqual([
      ['bursts', 0.6, null],
      ['bursts', 0.8, null],
      ['=noise', 0.6, 2],
      ['=noise', 0.6, 3],
      ['=noise', 0.8, 2],
      ['=noise', 0.8, 3],
      ['mixed', null, null],
    ]);
    const { trace, vary, measure } = spec;
    const alone = [
      ...(await run({ model: onoff, trace, vary, measure })).rows,
      ...(await run({ model: 'fgn', trace: { samples: 256 }, vary: { ...vary, sd: [2, 3] }, measure: 'sd' })).rows,
      ...(await run({ model: spec.models.mixed, trace, measure })).rows,
    ];
    expect(rows).toMatchObject(alone.map(({ seed, values }) => ({ seed, values })));
    expect(rows[2]).toMatchObject({ values: { 'load.achieved': null }, note: expect.stringContaining('not defined') });
    expect(read(path('models.csv'))).toMatch(/^model,hurst,sd,replication,.*\n'=noise,0.6,2,1,/s);
  });

  test('resume from the results of one of them', async () => {
    await run({ ...spec, models: undefined, model: onoff }, path('grown.csv'));
    expect(await run(spec, path('grown.csv'))).toMatchObject({ resumed: 2, rows: { length: 7 } });
  });

  test('may also be a varied `type`, of which only one has a varied option', async () => {
    const vary = { type: ['fgn', 'mginf'], sd: [2, 3] };
    const { rows } = await run({ model: 'fgn', trace: { samples: 64 }, vary, measure: 'mean' });
    expect(rows.map(({ options }) => options.type)).toEqual(['fgn', 'fgn', 'mginf']);
  });
});

test("a group's name stands for the columns that it had in version 1", () => {
  const names = columnsOf(measuresOf(['queue', 'hurst', 'series', 'load'])).map(({ name }) => name.split('.')[1]);
  expect(names.join(' ')).toBe(
    'achieved mean sd skewness r1 whittle localWhittle wavelet rs variance absoluteMoments periodogram dfa ' +
      'meanPopulation maxPopulation meanDelay dropRate',
  );
  expect(measuresOf(['dropRate', 'meanDelay'])).toEqual(['queue.meanDelay', 'queue.dropRate']);
});

describe("a link's measures", () => {
  const model = { type: 'trains', link: '1Gbps', load: 0.1 };
  const trace = { duration: '100ms' };

  test("are simulateQueue's byte loss and delays, for each buffer", async () => {
    const queue = { link: ['150Mbps', '300Mbps'], buffer: ['16KiB', 'unbounded'] };
    const [{ seed, values }] = (await run({ model, trace, queue, measure: ['byteLossRate', 'delay'] })).rows;
    const { results } = await simulateQueue(generate({ ...model, offered: true }, { ...trace, seed }), queue);
    const expected = results.flatMap(({ link, buffer, byteLossRate, delay }) => {
      const server = `@${link}bps/${buffer ? `${buffer}B` : 'none'}`;
      const delays = Object.entries(delay).map(([name, seconds]) => [`queue.delay.${name}${server}`, seconds]);
      return [[`queue.byteLossRate${server}`, byteLossRate], ...delays];
    });
    expect(values).toEqual(Object.fromEntries(expected));
    expect(values['queue.byteLossRate@150000000bps/16384B']).toBeGreaterThan(0);
  });

  test("are dimension's least rates and least buffers", async () => {
    const measure = ['dimension', 'dimension.delay.p99'];
    for (const [targets, sought, names] of [
      [
        { buffer: ['16KiB', '64KB'], loss: [0.01, 0.05] },
        'link',
        ['@16384B/loss=0.01', '@64000B/loss=0.01', '@16384B/loss=0.05', '@64000B/loss=0.05'],
      ],
      [{ link: '300Mbps', loss: '1%' }, 'buffer', ['']],
    ]) {
      const [{ seed, values }] = (await run({ model, trace, dimension: targets, measure })).rows;
      const { results } = await dimension(generate({ ...model, offered: true }, { ...trace, seed }), targets);
      const expected = results.flatMap((result, at) => [
        [`dimension.${sought}${names[at]}`, result[sought]],
        [`dimension.utilization${names[at]}`, result.utilization],
        [`dimension.delay.p99${names[at]}`, result.delay.p99],
      ]);
      expect(values).toEqual(Object.fromEntries(expected));
    }
  });

  test('say when a trace is too short for a target, and resume only with the same targets', async () => {
    const spec = { model, trace, dimension: { buffer: '16KiB', loss: 1e-6 }, measure: 'link' };
    expect((await run(spec, path('rare.csv'))).rows[0].note).toMatch(/too short/);
    const changed = { ...spec, dimension: { buffer: '16KiB', loss: 0.1 } };
    await expect(run(changed, path('rare.csv'))).rejects.toThrow(/another "dimension"/);
  });

  test("note a link that is no slower than the model's own, if its packets are not the offered ones", async () => {
    const spec = { trace, queue: { link: '1Gbps' }, measure: 'dropRate' };
    const { warnings } = await run({ ...spec, model: { ...model, offered: false } });
    expect(warnings).toEqual([expect.stringContaining('already been through a link')]);
    expect((await run({ ...spec, model })).rows[0].note).not.toContain('already been');
  });

  test('show trains losing more than Poisson traffic of the same load', async () => {
    const models = Object.fromEntries(['trains', 'poisson'].map((type) => [type, { type, link: '10Mbps', load: 0.7 }]));
    const queue = { link: '10Mbps', buffer: '64KiB' };
    const { means } = await run({ models, trace: { duration: '20s' }, replications: 4, queue, measure: 'dropRate' });
    const [trains, poisson] = means.map(({ values }) => values['queue.dropRate@10000000bps'].mean);
    expect(trains).toBeGreaterThan(0.01);
    expect(poisson).toBeLessThan(1e-4);
  });

  test("are the loss of onoff's offered cells, beside the load on its own link", async () => {
    const [onoff, queue] = [
      { type: 'onoff', load: 0.7 },
      { utilization: 0.7, capacity: 10 },
    ];
    const spec = { model: onoff, trace: { slots: 1e5 }, replications: 3, queue, measure: ['load', 'dropRate'] };
    for (const { seed, values } of (await run(spec)).rows) {
      const { results } = await simulateQueue(generate({ ...onoff, offered: true }, { slots: 1e5, seed }), queue);
      expect(values['queue.dropRate@0.7']).toBe(results[0].dropRate);
      expect(values['queue.dropRate@0.7']).toBeGreaterThan(0);
    }
  });

  test('serve by size, unless told not to', async () => {
    const values = async (more) =>
      (await run({ model, trace, queue: { utilization: 0.7, ...more }, measure: 'meanDelay' })).rows[0].values;
    expect(await values()).toEqual(await values({ bySize: true }));
    expect(await values()).not.toEqual(await values({ bySize: false }));
  });
});
