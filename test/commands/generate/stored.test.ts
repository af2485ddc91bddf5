// These manifests were written before a missed correlation or mean was refused, and before packets filled a time exactly.
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readModelFile } from '../../../commands/open/model-file.js';
import { generate } from '../../../index.js';
import { manifestOf } from '../../io/split/support.js';
import { ROOT, scratchFolder } from '../../support/environment.js';

const path = scratchFolder();
const fixture = (name) => join(ROOT, 'test/fixtures/v2', `${name}.json`);
const json = (name) => JSON.parse(readFileSync(fixture(name), 'utf8'));
const TWIN = json('classes');

describe.each([
  ['fgn-marginal', { type: 'fgn', lags: 8, marginal: 'pareto' }, { samples: 300 }, 100],
  ['mginf-marginal', { type: 'mginf', r1: 0.5, marginal: 'lognormal:mean=100,sd=300' }, { samples: 300 }, 100],
  ['fgn-clipped', { type: 'fgn', mean: 10, sd: 20 }, { interval: '1s', duration: '30s' }, '10s'],
  ['twin-whole-samples', TWIN, { start: '0.5s', duration: '5s', kind: 'packets' }, '2s'],
])('the stored %s', (name, model, options, split) => {
  const { parts, model: recorded } = json(`manifests/${name}`);
  async function partsOf(folder, model, options) {
    await generate(model, { seed: 1, ...options }).toFolder(folder, { split, format: 'csv' });
    return manifestOf(folder).parts;
  }

  it('is not what its call gives in a new folder', async () => {
    expect(await partsOf(path(`new-${name}`), model, options).catch(({ code }) => code)).not.toEqual(parts);
  });

  it('is completed by its call, with the same digests', async () => {
    mkdirSync(path(name));
    copyFileSync(fixture(`manifests/${name}`), path(`${name}/manifest.json`));
    expect(await partsOf(path(name), model, options)).toEqual(parts);
  });

  it('is made again from its manifest', async () => {
    const { spec, summaryOptions } = await readModelFile(fixture(`manifests/${name}`));
    expect(await partsOf(path(`again-${name}`), spec, summaryOptions)).toEqual(parts);
    // A msgpack header holds the model, so its bytes depend on the order of the keys.
    expect(JSON.stringify(manifestOf(path(`again-${name}`)).model)).toBe(JSON.stringify(recorded));
  });
});

it('a folder of whole samples is extended to an exact time that is asked for', async () => {
  const write = (duration) =>
    generate(TWIN, { duration, kind: 'packets', seed: 1 }).toFolder(path('extended'), { split: '2s' });
  await write(5);
  expect((await write(5.5)).length).toBe(5.5);
});
