import { cpSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { generate, inspect, readTrace } from '../../../index.js';
import { ROOT, scratchFolder, selfsim } from '../../support/environment.js';
import { contentsOf, editManifest, flipBit, manifestOf } from './support.js';

const path = scratchFolder();
const FIXTURE = join(ROOT, 'test/fixtures/v1/split');
const REQUESTS = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/v2/requests.json'), 'utf8'));

let folders = 0;
const newPath = (extension = '') => path(`${folders++}${extension}`);
const arrayOf = async (source, options) => (await readTrace(source, options)).toArray();

function copyOfFixture() {
  const folder = newPath();
  cpSync(FIXTURE, folder, { recursive: true });
  return folder;
}

/** The trace as a folder and as one file. */
async function bothWays(model, options, split, extension) {
  const trace = generate(model, { ...options, seed: 1 });
  const [folder, file] = [newPath(`.${extension}`), newPath(`.${extension}`)];
  const encoding = extension === 'htsim' ? { timestampUnit: 'us' } : {};
  await trace.toFolder(folder, { split, ...encoding });
  await trace.toFile(file, encoding);
  return [folder, file];
}

const ONOFF = { type: 'onoff', sources: 4 };
const TRAINS = { type: 'trains', sources: 4, link: '100Mbps' };
const CASES = [
  ['runs that last for several parts', ONOFF, { slots: 60, start: 7 }, 12, ['txt', 'msgpack']],
  ['bins that are no whole number of slots', ONOFF, { duration: '20.5ms', start: 33, bin: '1ms' }, '5ms', ['msgpack']],
  [
    'packets',
    TRAINS,
    { duration: '30ms', start: '10ms' },
    '12ms',
    ['csv.gz', 'parquet', 'msgpack', 'pcap', 'ditg-sizes'],
  ],
  ['bins of packets', TRAINS, { duration: '30.5ms', start: '7ms', bin: '1ms', count: 'bytes' }, '10ms', ['jsonl']],
  ['parts with one packet or none', { type: 'poisson', rate: 100 }, { duration: '80ms' }, '10ms', ['bellcore']],
  ['times that come to need an epoch', { type: 'poisson', rate: 1e-4 }, { duration: 2e5, start: 1e6 }, 8e4, ['pcap']],
  ['flows', { type: 'flows', rate: 100 }, { duration: 1 }, 0.4, ['htsim']],
  ['requests', REQUESTS, { samples: 6, kind: 'packets' }, 4, ['mooncake']],
].flatMap(([title, model, options, split, formats]) => formats.map((format) => [title, format, model, options, split]));

it.each(CASES)('%s in %s read as the one file does', async (_, extension, model, options, split) => {
  const [folder, file] = await bothWays(model, options, split, extension);
  const [whole, one] = [await readTrace(folder), await readTrace(file)];
  expect(await whole.toArray()).toEqual(await one.toArray());
  expect(whole.info).toMatchObject(one.info);
  expect(whole.info.end).toBe(one.info.end);
});

it.each(['ns2', 'ns3', 'ditg'])(
  '%s counts from the start of each part, and is put back on one clock',
  async (format) => {
    const [folder, file] = await bothWays(TRAINS, { duration: '30ms', start: '10ms' }, '12ms', format);
    const inNanoseconds = async (source) => (await arrayOf(source)).time.map((time) => Math.round(time * 1e9));
    expect(await inNanoseconds(folder)).toEqual(await inNanoseconds(file));
  },
);

it('takes a rising series for a series, and knows the marks and units that a table does not state', async () => {
  const rising = generate({ type: 'fgn', mean: 9, cumulative: true }, { samples: 40, seed: 1 });
  await rising.toFolder(path('rising'), { split: 20, format: 'txt' });
  expect(await arrayOf(path('rising'))).toEqual(await rising.toArray());

  const requests = generate(REQUESTS, { samples: 6, kind: 'packets', seed: 1 });
  await requests.toFolder(path('requests'), { split: 4 });
  expect((await arrayOf(path('requests'))).marks).toEqual((await requests.toArray()).marks);
  expect((await inspect(FIXTURE)).seconds).toBeCloseTo((250 * 53 * 8) / 155e6, 12);
});

it('applies the options to the whole trace', async () => {
  const [folder, file] = await bothWays(TRAINS, { duration: '30ms' }, '12ms', 'csv');
  for (const options of [{ bin: '5ms', count: 'bytes' }, { column: 'gap' }, { from: '10ms', to: '26ms' }]) {
    expect(await arrayOf(folder, options)).toEqual(await arrayOf(file, options));
  }
  await expect(arrayOf(folder, { skip: 1 })).rejects.toThrow('`skip` is for tables, and this is a split trace');
});

it.each([
  ['is missing', (folder) => rmSync(join(folder, 'part-00002.csv'))],
  ['has 20 bytes, and should have', (folder) => truncateSync(join(folder, 'part-00002.csv'), 20)],
  ['does not match its digest', (folder) => flipBit(join(folder, 'part-00002.csv'))],
  ['has not been made yet', (folder) => editManifest(folder, ({ parts }) => parts.pop())],
])('refuses a folder whose last part %s, unless it is asked for what comes before', async (fault, damage) => {
  const folder = copyOfFixture();
  damage(folder);
  await expect(arrayOf(folder)).rejects.toThrow(`part-00002.csv ${fault}`);
  expect(await inspect(folder, { partial: true, bin: 1 })).toMatchObject({
    rows: 200,
    warnings: [expect.stringContaining('read only as far as the 2 parts before it')],
  });
});

it.each([
  [(manifest) => (manifest.version = 2), 'it is in version 2 of the format, and this selfsim reads 1: update selfsim'],
  [({ parts }) => (parts[1].file = '../part-00001.csv'), '"parts.1.file" is damaged'],
  [({ parts }) => (parts[1].state.file = '../state-00001.bin'), '"parts.1.state.file" is damaged'],
  [({ parts }) => parts.push(parts[2]), '"parts.3.index" is damaged'],
  [({ parts }) => (parts[1].start = 101), '"parts.1.start" is damaged'],
  [({ parts }) => (parts[1].rows = 0), 'part-00001.csv: the manifest lists 0 rows'],
  [({ parts }) => delete parts[0].sha256, '"parts.0.sha256" is damaged'],
  [({ parts }) => parts.splice(1, 1), 'part-00001.csv has not been made yet'],
])('refuses a manifest that was altered: %s', async (edit, message) => {
  const folder = copyOfFixture();
  editManifest(folder, edit);
  await expect(arrayOf(folder)).rejects.toThrow(message);
});

it('reads a folder of version 1, and extends it from its stored state', async () => {
  const { model, seed } = manifestOf(FIXTURE);
  const trace = (slots) => generate(model, { slots, seed });
  expect(await arrayOf(FIXTURE)).toEqual(await trace(250).toArray());
  const folder = copyOfFixture();
  expect(await trace(400).toFolder(folder, { split: 100 })).toMatchObject({ resumed: 2, made: 2 });
  expect(await arrayOf(folder)).toEqual(await trace(400).toArray());
});

it('takes a manifest as a model file, which makes the trace again', () => {
  const folder = newPath();
  const { stderr } = selfsim(['generate', join(FIXTURE, 'manifest.json'), '--split', '100', '-o', folder]);
  expect(stderr).toMatch(/^parts +3, with/m);
  expect(contentsOf(folder)['part-00002.csv']).toBe(contentsOf(FIXTURE)['part-00002.csv']);
});
