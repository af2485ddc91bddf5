// Whatever selfsim writes says what it holds, and reads back with no option and no column lost.
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { convert, dimension, fit, generate, readTrace, simulateQueue } from '../../index.js';
import { scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();
const caseFile = (name) => new URL(`../cases/${name}`, import.meta.url);
const SEEDED = { seed: 1, workers: 1 };
const TRAINS = { type: 'trains', link: '10Mbps' };
const BINNED = { duration: '2s', bin: '12.5ms' };
const twinOf = (name, options = {}) => fit(caseFile(name), options);

const ANY_KIND = ['csv', 'txt', 'jsonl', 'parquet', 'npy', 'msgpack'];
const WITH_MARKS = ['csv', 'jsonl', 'parquet', 'msgpack'];
const REQUESTS = { sizeColumn: 'ContextTokens', marks: 'GeneratedTokens,model' };

/** A model, the trace that is made of it, the length of a part, and the formats that hold it. */
const TRACES = {
  runs: [{ type: 'onoff' }, { slots: 4000 }, 1500, ANY_KIND],
  packets: [{ type: 'trains', link: '100Gbps' }, { duration: '200us' }, '100us', [...ANY_KIND, 'pcap']],
  values: [{ type: 'fgn' }, { samples: 200 }, 80, ANY_KIND],
  counts: [TRAINS, BINNED, '1s', ANY_KIND],
  bytes: [TRAINS, { ...BINNED, count: 'bytes' }, '1s', ANY_KIND],
  bits: [TRAINS, { ...BINNED, count: 'bits' }, '1s', ANY_KIND],
  rates: [await twinOf('mbps.csv'), { samples: 100 }, 50, ANY_KIND],
  flows: [{ type: 'flows', rate: 50, meanSize: 3e9 }, { duration: '1s' }, '500ms', ['csv', 'jsonl', 'parquet']],
  smallFlows: [{ type: 'flows', rate: 50, maxSize: '2GB' }, { duration: '1s' }, '500ms', ['hpcc']],
  requests: [await twinOf('requests-with-model.csv', REQUESTS), { duration: '20s' }, '10s', WITH_MARKS],
  formulas: [await twinOf('formula-heading.csv', { marks: '@tenant' }), { duration: '20s' }, '10s', WITH_MARKS],
};

/** csv has every column, a series' unit and interval, and times to the nanosecond. So equal csv is an equal trace. */
async function asCsv(path) {
  await convert(path, `${path}.csv`);
  return readFileSync(`${path}.csv`, 'utf8');
}

describe.each(Object.entries(TRACES))('%s', (name, [model, options, split, formats]) => {
  const trace = () => generate(model, { ...options, ...SEEDED });
  let expected;

  beforeAll(async () => {
    await trace().toFile(scratch(`${name}.csv`));
    expected = readFileSync(scratch(`${name}.csv`), 'utf8');
    expect(expected.split('\n').length).toBeGreaterThan(20);
  });

  test.each(formats)('read back from a file and from a folder of %s', async (format) => {
    const [file, folder] = [`file.${format}`, 'folder'].map((each) => scratch(`${name}-${format}-${each}`));
    await trace().toFile(file);
    await trace().toFolder(folder, { split, format });
    expect(await asCsv(folder)).toBe(expected);
    expect(await asCsv(file)).toBe(expected);
  });
});

test.each([
  ['counts', 'packets_per_12500us'],
  ['bytes', 'bytes_per_12500us'],
  ['values', 'value'],
  ['rates', 'Mbps_every_60s'],
  ['flows', 'time,source,destination,size'],
  ['requests', 'time,ContextTokens,GeneratedTokens,model'],
  ['formulas', "time,size,'@tenant"],
])('the csv of %s is headed %s', async (name, heading) => {
  const [model, options] = TRACES[name];
  await generate(model, { ...options, ...SEEDED }).toFile(scratch('headed.csv'));
  expect(readFileSync(scratch('headed.csv'), 'utf8').split('\n')[0]).toBe(heading);
});

describe('the link of runs', () => {
  const runs = () => generate({ type: 'onoff', link: '2.048Mbps', cell: 48 }, { slots: 4000, ...SEEDED });

  test.each(['txt', 'npy', 'parquet', 'msgpack'])('comes back from %s', async (format) => {
    await runs().toFile(scratch(`link.${format}`));
    const { info } = await readTrace(scratch(`link.${format}`));
    expect(info).toMatchObject({ cell: 48, slotsPerSecond: 2.048e6 / (8 * 48) });
  });

  test.each(['csv', 'jsonl'])('has no place in %s, so what needs it asks for it', async (format) => {
    const path = scratch(`link.${format}`);
    await runs().toFile(path);
    await expect(convert(path, scratch('link.pcap'))).rejects.toThrow(/`link`/);
    await expect(readTrace(path, { bin: '10ms' })).rejects.toThrow(/`link`/);
    await expect(simulateQueue(path, { utilization: 0.5, buffer: '1MiB' })).rejects.toThrow(/--link/);
  });
});

describe.each(['csv', 'jsonl'])('a log in %s', (format) => {
  const log = (headings, timeAt) => {
    const rows = Array.from(
      { length: 40 },
      (_, row) => `${timeAt(row)},${1 + ((row * 37) % 91)},${1 + ((row * 53) % 71)}`,
    );
    return Buffer.from(`${headings}\n${rows.join('\n')}\n`);
  };
  const even = (row) => (1000 * row).toFixed(3);
  const uneven = (row) => row ** 2 + ((row * 7) % 10) / 10;
  async function saved(bytes, options) {
    await convert(bytes, scratch(`log.${format}`), options);
    return scratch(`log.${format}`);
  }

  test.each([
    ['with even times', 'time,cost,other', even, { marks: 'cost' }],
    ['with even times in ns', 'time_ns,cost,other', even, { marks: 'cost,other' }],
    ['with even times and bytes', 'time,bytes,cost', even, { marks: 'cost' }],
    ['with a mark that is named like a size', 'time,Sent,bytes', uneven, { sizeColumn: 'Sent', marks: 'bytes' }],
  ])('%s reads back as it was', async (_, headings, timeAt, options) => {
    const original = await readTrace(log(headings, timeAt), options).toArray();
    expect(await readTrace(await saved(log(headings, timeAt), options)).toArray()).toEqual(original);
  });

  test.each([
    [/`sizeColumn`/, 'time,Sent,cost', uneven, { sizeColumn: 'Sent', marks: 'cost' }],
    [/`input` times/, 'time_ns,cost,other', (row) => Math.round(1e9 * uneven(row)), { marks: 'cost' }],
  ])('that does not say what a queue needs asks for %s', async (flag, headings, timeAt, options) => {
    const path = await saved(log(headings, timeAt), options);
    await expect(simulateQueue(path, { link: '1Mbps', buffer: '1MiB' })).rejects.toThrow(flag);
  });
});

test('text that a spreadsheet would run reads back as it was', async () => {
  const marks = { '=note': ['=1+1', "'=1+1", "'plain", '-5', '@a,b'] };
  await convert({ time: [0.1, 0.25, 0.3, 0.9, 1], size: [1, 2, 3, 4, 5], marks }, scratch('text.csv'));
  expect((await readTrace(scratch('text.csv')).toArray()).marks).toEqual(marks);
});

describe('a file gives the answer of what it was made from', () => {
  const LINK = { buffer: '1MiB', loss: '1%', ...SEEDED };
  const rateFor = async (path, options = {}) => (await dimension(path, { ...LINK, ...options })).results[0].link;

  test('bytes in bins', async () => {
    await generate(TRAINS, { duration: '60s', bin: '1s', count: 'bytes', ...SEEDED }).toFile(scratch('b.csv'));
    expect((await rateFor(scratch('b.csv'))) / 1e6).toBeCloseTo(4.721, 2);
  });

  test('rates through msgpack', async () => {
    await convert(caseFile('mbps.csv'), scratch('m.msgpack'));
    expect((await rateFor(scratch('m.msgpack'))) / 1e6).toBeCloseTo(209.1, 0);
  });

  test('rates that are added up become amounts', async () => {
    await convert(Buffer.from('Mbps_every_60s\n1\n2\n3\n4\n'), scratch('sums.csv'), { bin: '2min' });
    expect(readFileSync(scratch('sums.csv'), 'utf8')).toBe('bits_per_120s\n180000000\n420000000\n');
  });

  test('a unit that only the cells had', async () => {
    await convert(Buffer.from('rx\n1 kB/s\n2 MB/s\n'), scratch('cells.csv'));
    expect(readFileSync(scratch('cells.csv'), 'utf8')).toBe('bytes/s\n1000\n2000000\n');
  });

  test.each(['msgpack', 'parquet'])("the packets of a twin's rates in %s", async (format) => {
    const twin = await fit(Buffer.from(`kbps_every_1s\n${'80\n160\n120\n240\n40\n'.repeat(60)}`));
    const rates = generate(twin, { samples: 20, ...SEEDED });
    await rates.toFile(scratch(`kbps.${format}`));
    await convert(scratch(`kbps.${format}`), scratch('kbps.npy'), { kind: 'packets' });
    const sum = (values) => values.reduce((total, value) => total + value, 0);
    const bytes = sum((await readTrace(scratch('kbps.npy')).toArray()).size);
    expect(bytes / (125 * sum(await rates.toArray()))).toBeCloseTo(1, 1);
  });

  test('a pcap of 100 Gbit/s loses nothing on its own link', async () => {
    await generate({ type: 'trains', link: '100Gbps' }, { duration: '1ms', ...SEEDED }).toFile(scratch('p.pcap'));
    const { results } = await simulateQueue(scratch('p.pcap'), { link: '100Gbps', buffer: '4KB' });
    expect(results[0].dropRate).toBe(0);
  });

  test('flows are not taken for packets', async () => {
    await generate({ type: 'flows' }, { duration: '2s', ...SEEDED }).toFile(scratch('f.csv'));
    await expect(simulateQueue(scratch('f.csv'), { link: '1Gbps', buffer: '1MiB' })).rejects.toThrow(/lists flows/);
    await expect(convert(scratch('f.csv'), scratch('f.pcap'))).rejects.toThrow(/lists flows/);
  });
});

test('a pcap folder whose manifest names no precision is not continued in nanoseconds', async () => {
  const write = (options) =>
    generate(TRAINS, { duration: '20ms', ...SEEDED }).toFolder(scratch('us.pcap'), { split: '10ms', ...options });
  await write({ precision: 'us' });
  const manifest = scratch('us.pcap/manifest.json');
  writeFileSync(manifest, readFileSync(manifest, 'utf8').replace('"precision":"us"', ''));
  await expect(write({})).rejects.toThrow(/precision.* is "us" there, and "ns" here/);
  expect((await write({ precision: 'us' })).made).toBe(0);
});
