import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { outcomeOf } from '../../../coordinator/run/split/work.js';
import { generate } from '../../../index.js';
import { lockFolder } from '../../../src/io/split/lock.js';
import { ManifestWriter } from '../../../src/io/split/manifest-writer.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { processStarter, until } from '../../commands/sweep/support.js';
import { contentsOf, editManifest, flipBit, manifestOf, sha256, watchParts } from './support.js';

const path = scratchFolder();
const start = processStarter();

const MODEL = { type: 'onoff', sources: 20, load: 0.9 };
const OPTIONS = { slots: 4500, seed: 1 };
const write = (folder, options = {}, output = {}, model = {}) =>
  generate({ ...MODEL, ...model }, { ...OPTIONS, ...options }).toFolder(folder, { split: 1000, ...output });

let copies = 0;
function copyOfWhole() {
  const folder = path(`copy-${copies++}`);
  cpSync(path('whole'), folder, { recursive: true });
  return folder;
}

beforeAll(() => write(path('whole')));

it.each([
  ['csv', MODEL, 'slots', 1000, {}],
  ['pcap.gz', { type: 'trains', sources: 8 }, 'duration', 0.002, { snaplen: 50 }],
  // Large enough to be hashed on a thread.
  ['npy', { type: 'mginf' }, 'samples', 40_000, {}],
])(
  'each %s part is the file of its own window, and the manifest has its digest',
  async (extension, model, length, split, output) => {
    const folder = path(`parts.${extension}`);
    const summary = await generate(model, { [length]: 2.5 * split, seed: 2 }).toFolder(folder, { split, ...output });
    const { parts } = manifestOf(folder);
    expect(parts.map(({ file }) => file)).toEqual([0, 1, 2].map((index) => `part-0000${index}.${extension}`));
    for (const { index, file, rows, sha256: digest } of parts) {
      const window = { start: index * split, [length]: index < 2 ? split : split / 2, seed: 2 };
      const alone = await generate(model, window).toFile(path(`alone.${extension}`), output);
      expect([sha256(join(folder, file)), sha256(path(`alone.${extension}`)), rows]).toEqual([
        digest,
        digest,
        alone.rows,
      ]);
    }
    expect(summary).toMatchObject({ parts: 3, made: 3, resumed: 0, seed: '2' });
  },
);

it('gives the load and the counted warnings of the whole trace', async () => {
  const trace = generate({ type: 'trains', sources: 8, sizes: '30:1,500:1' }, { duration: '5ms', seed: 1 });
  const whole = await trace.toFile(path('short.pcap'), { precision: 'ns' });
  const summary = await trace.toFolder(path('short'), { split: '2ms', format: 'pcap', precision: 'ns' });
  const counted = whole.warnings.filter((warning) => /^\d/.test(warning));
  expect(counted).not.toEqual([]);
  expect(summary.warnings).toEqual(counted);
  expect(summary.load.achieved).toBeCloseTo(whole.load.achieved, 6);
});

it('lists a load that does not depend on the order in which the slices were added up', () => {
  const listed = (achieved) => outcomeOf({ rows: 1, load: { achieved }, notes: [] }).load;
  expect(listed(1.2881685 - 2 ** -51)).toBe(listed(1.2881685 + 2 ** -51));
});

describe('the same call', () => {
  const remove = (folder, ...names) => names.forEach((name) => rmSync(join(folder, name)));

  it.each([
    ['nothing is wrong', () => undefined, []],
    ['a part is missing', (folder) => remove(folder, 'part-00002.csv'), [2]],
    ['a bit has changed', (folder) => flipBit(join(folder, 'part-00003.csv')), [3]],
    ['a part is not listed', (folder) => editManifest(folder, ({ parts }) => parts.splice(1, 1)), [1]],
    [
      'the state before a missing part is lost',
      (folder) => remove(folder, 'part-00003.csv', 'state-00002.bin'),
      [2, 3],
    ],
  ])('makes only what it must, with the seed of the manifest, when %s', async (_, damage, made) => {
    const folder = copyOfWhole();
    damage(folder);
    const written = watchParts(folder);
    const fractions = [];
    const summary = await write(folder, { seed: undefined, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(written()).toEqual(made.map((index) => `part-0000${index}.csv`));
    expect(summary).toMatchObject({ seed: '1', made: made.length, resumed: 5 - made.length });
    expect(fractions).toEqual(made.map((_, at) => (at + 1) / made.length));
    expect(contentsOf(folder)).toEqual(contentsOf(path('whole')));
  });

  it('begins from the stored state, and not from slot 0', async () => {
    const folder = copyOfWhole();
    remove(folder, 'part-00002.csv');
    await write(path('other-seed'), { seed: 2, slots: 2000 });
    cpSync(path('other-seed/state-00001.bin'), join(folder, 'state-00001.bin'));
    editManifest(folder, ({ parts }) => (parts[1].state = manifestOf(path('other-seed')).parts[1].state));
    await write(folder);
    expect(sha256(join(folder, 'part-00002.csv'))).not.toBe(sha256(path('whole/part-00002.csv')));
  });

  it('replaces a link, and does not write through it', async () => {
    const folder = copyOfWhole();
    writeFileSync(path('outside'), 'mine');
    remove(folder, 'part-00001.csv');
    symlinkSync(path('outside'), join(folder, 'part-00001.csv'));
    const { warnings } = await write(folder);
    expect(warnings).toEqual([expect.stringMatching(/^made again: part-00001.csv has 4 bytes/)]);
    expect(readFileSync(path('outside'), 'utf8')).toBe('mine');
  });

  it('completes a folder after a kill', async () => {
    const args = 'generate mginf --samples 1000 --split 100 --seed 1 --json -o'.split(' ');
    const killed = start([...args, path('killed')]);
    await until(() => existsSync(path('killed/manifest.json')) && manifestOf(path('killed')).parts.length > 0);
    killed.child.kill('SIGKILL');
    await killed.status;
    const listed = manifestOf(path('killed')).parts.length;
    expect(JSON.parse(selfsim([...args, path('killed')]).stdout)).toMatchObject({ resumed: listed, made: 10 - listed });
    await generate({ type: 'mginf' }, { samples: 1000, seed: 1 }).toFolder(path('spared'), { split: 100 });
    expect(contentsOf(path('killed'))).toEqual(contentsOf(path('spared')));
  });
});

it('extends a trace, and makes its short last part again', async () => {
  await write(path('grown'), { slots: 2500 });
  const written = watchParts(path('grown'));
  await write(path('grown'));
  expect(written()).toEqual(['part-00002.csv', 'part-00003.csv', 'part-00004.csv']);
  expect(contentsOf(path('grown'))).toEqual(contentsOf(path('whole')));
});

it('keeps the parts of a run that is stopped, and may then end the trace sooner than was asked', async () => {
  const stop = new AbortController();
  const onProgress = ({ position }) => position > 2000 && stop.abort();
  const stopped = write(path('stopped'), { slots: 1e6, signal: stop.signal, onProgress });
  await expect(stopped).rejects.toMatchObject({ code: 'ABORTED' });
  writeFileSync(path('stopped/part-00007.csv'), 'a part that a kill kept from being listed');
  expect((await write(path('stopped'))).resumed).toBeGreaterThanOrEqual(2);
  expect(contentsOf(path('stopped'))).toEqual(contentsOf(path('whole')));
});

it.each([
  [[{ seed: 2 }], '`seed` is "1" there, and "2" here'],
  [[{ start: 10 }], '`start` is "0 slots" there, and "10 slots" here'],
  [[{ bin: 10 }], '`bin` is not set there, and 10 here'],
  [[{ slots: 3000 }], 'already holds 4,500 slots, and this trace has 3,000 slots'],
  [[{}, { split: 500 }], '`split` is "1,000 slots" there'],
  [[{}, { format: 'npy' }], '`format` is "csv" there, and "npy" here'],
  [[{}, {}, { hurst: 0.7 }], '`hurst` is 0.8 there, and 0.7 here'],
])('refuses the folder of another trace, and leaves it as it is: %j', async (call, message) => {
  const folder = copyOfWhole();
  await expect(write(folder, ...call)).rejects.toThrow(message);
  expect(contentsOf(folder)).toEqual(contentsOf(path('whole')));
});

it.each([{ calibrate: true }, { method: 'paxson' }])(
  'does not extend a trace that depends on its length: %j',
  async (model) => {
    const folder = path(`whole-length-${copies++}`);
    const call = (samples) => generate({ type: 'fgn', ...model }, { samples, seed: 1 }).toFolder(folder, { split: 64 });
    await call(64);
    await expect(call(128)).rejects.toThrow('a trace of another length is another trace');
  },
);

it.each([
  ['manifest.json', 'is not the manifest of a split trace'],
  ['part-00000.csv', 'has no manifest.json, and yet holds part-00000.csv'],
])("does not replace another program's %s", async (name, message) => {
  const folder = path(`foreign-${name}.csv`);
  mkdirSync(folder);
  writeFileSync(join(folder, name), '{}');
  const before = contentsOf(folder);
  await expect(write(folder)).rejects.toThrow(message);
  expect(contentsOf(folder)).toEqual(before);
});

it.each([
  [{ slots: undefined }, {}, 'an endless trace cannot go into a folder'],
  [{ bin: 300 }, {}, '`split` must be a whole number of bins, not 3.333'],
  [{}, { split: 0.5 }, '`split` must be whole slots or a time'],
  [{ slots: 1e9 }, {}, 'would make 1,000,000 parts, and the most is 100,000'],
  [{}, { redis: 'localhost' }, '`redis` must be a URL'],
])('refuses %j %j before it makes a folder', async (options, output, message) => {
  await expect(write(path('never'), options, output)).rejects.toThrow(message);
  expect(existsSync(path('never'))).toBe(false);
});

it('lets one run at a time write to a folder', async () => {
  const folder = copyOfWhole();
  const lock = await lockFolder(folder);
  await expect(write(folder)).rejects.toThrow(`another run is writing to it (process ${process.pid} on `);
  const claim = Object.keys(contentsOf(folder)).find((name) => name.endsWith('.lock'));
  await lock.release();

  const abroad = join(folder, claim.replace('@', '@elsewhere-'));
  writeFileSync(abroad, '');
  await expect(write(folder)).rejects.toThrow('on elsewhere-');
  utimesSync(abroad, 1, 1);
  await write(folder);
  expect(contentsOf(folder)).toEqual(contentsOf(path('whole')));
});

it('saves the manifest once for many parts, and not once its lock is lost', async () => {
  const folder = copyOfWhole();
  const { parts, ...head } = manifestOf(folder);
  let saves = 0;
  const writer = await ManifestWriter.open(folder, { ...head, parts: [] }, { renew: async () => saves++ });
  for (let index = 0; index < 1000; index++) writer.add({ ...parts[0], index });
  await writer.close();
  expect(manifestOf(folder).parts).toHaveLength(1000);
  expect(saves).toBe(2);

  const lock = await lockFolder(folder);
  await lock.release();
  await expect(ManifestWriter.open(folder, { ...head, parts }, lock)).rejects.toThrow('another run has taken it over');
  expect(manifestOf(folder).parts).toHaveLength(1000);
});
