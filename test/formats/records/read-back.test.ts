// Every format that selfsim writes is read with no flags.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { convert, generate, readTrace } from '../../../index.js';
import { FORMATS } from '../../../src/formats/choose.js';
import { scratchFolder } from '../../support/environment.js';
import { EPOCH, sum } from './support.js';

const scratch = scratchFolder();
const TRACES = {
  packets: () => generate({ type: 'trains', link: '10Mbps', load: 0.8 }, { duration: '1s', seed: 1, workers: 1 }),
  runs: () => generate({ type: 'onoff' }, { slots: 5000, seed: 1, workers: 1 }),
  series: () => generate({ type: 'mginf' }, { samples: 600, seed: 1, workers: 1 }),
};
const packets = await TRACES.packets().toArray();
const worstError = (found, times) => Math.max(...times.map((time, row) => Math.abs(found[row] - time)));

/** The seconds by which each format may move a time. Each format must be here or have a test of its own below. */
const ROUNDING = {
  csv: 1e-9,
  txt: 1e-9,
  jsonl: 1e-9,
  parquet: 0,
  npy: 0,
  msgpack: 0,
  pcap: 1e-6,
  ns2: 1e-6,
  ns3: 1e-3,
  bellcore: 1e-6,
  ditg: 1e-9,
};
const OTHERS = ['mahimahi', 'ditg-sizes', 'mooncake', 'hpcc', 'htsim'];

async function saved(kind, name) {
  await TRACES[kind]().toFile(scratch(name));
  return readTrace(scratch(name));
}

test.each(Object.keys(FORMATS).filter((format) => !OTHERS.includes(format)))('packets as %s', async (format) => {
  const { time, size } = await (await saved('packets', `packets.${format}`)).toArray();
  expect(time).toHaveLength(packets.time.length);
  expect(worstError(time, packets.time)).toBeLessThanOrEqual(ROUNDING[format]);
  if (format !== 'ditg') expect(size).toEqual(packets.size);
});

const anyKind = Object.keys(FORMATS).filter((format) => FORMATS[format].kinds.includes('series'));

test.each(anyKind.flatMap((format) => ['runs', 'series'].map((kind) => [kind, format])))(
  '%s as %s',
  async (kind, format) => {
    expect(await (await saved(kind, `${kind}.${format}`)).toArray()).toEqual(await TRACES[kind]().toArray());
  },
);

test("Mahimahi's lines are packets of 1504 bytes, and D-ITG's sizes are a series", async () => {
  const { time, size } = await (await saved('packets', 'link.mahimahi.gz')).toArray();
  expect(sum(size)).toBe(sum(packets.size) - (sum(packets.size) % 1504));
  expect(time.at(-1)).toBeCloseTo(packets.time.at(-1), 1);
  expect(await (await saved('packets', 'a.ditg-sizes')).toArray()).toEqual(new Float64Array(packets.size));
});

test('ns2 without its extension is a guess, and says so', async () => {
  await saved('packets', 'guessed.ns2');
  const bytes = readFileSync(scratch('guessed.ns2'));
  const trace = await readTrace(bytes);
  expect((await trace.toArray()).size).toEqual(packets.size);
  expect(trace.warnings).toEqual([expect.stringContaining('is read as ns2, which it looks like')]);
  await expect(readTrace(bytes.subarray(0, -1)).toArray()).rejects.toThrow(/cut off after/);
});

test.each(['csv', 'jsonl', 'parquet', 'msgpack', 'mooncake'])('requests with marks as %s', async (format) => {
  const rows = Array.from({ length: 40 }, (_, row) => [
    (row ** 2 + (row % 3)) / 8,
    1 + ((row * 7919) % 2000),
    1 + (row ** 3 % 499),
  ]);
  const lines = rows.map(([time, ...tokens]) => `${new Date(1000 * (EPOCH + time)).toISOString()},${tokens}\n`);
  const [path, marks] = [scratch(`log.${format}`), 'input_length,output_length'];
  const column = (index) => Float64Array.from(rows, (row) => row[index]);
  await convert(Buffer.from(`TIMESTAMP,${marks}\n${lines.join('')}`), path, { marks });
  expect((await readTrace(path).toArray()).time).toEqual(column(0));
  expect((await readTrace(path, format === 'msgpack' ? {} : { marks }).toArray()).marks).toEqual({
    input_length: column(1),
    output_length: column(2),
  });
});

test('Parquet keeps the units of a series and the ends of packets', async () => {
  await generate({ type: 'trains' }, { duration: '20ms', bin: '1ms', count: 'bytes', seed: 1 }).toFile(
    scratch('bytes.parquet'),
  );
  expect((await readTrace(scratch('bytes.parquet'))).info).toMatchObject({
    interval: 0.001,
    count: 'bytes',
    seed: '1',
  });
  expect((await saved('packets', 'ends.parquet')).info).toMatchObject({ start: 0, end: 1 });
});

const ofFlows = Object.keys(FORMATS).filter((format) => FORMATS[format].kinds.includes('flows'));

test.each(ofFlows)('flows as %s are one arrival each, of all their bytes', async (format) => {
  const trace = generate({ type: 'flows', rate: 100 }, { duration: '1s', seed: 1, workers: 1 });
  await trace.toFile(scratch(`flows.${format}`), format === 'htsim' ? { timestampUnit: 'ps' } : {});
  const flows = await trace.toArray();
  const { time, size } = await readTrace(readFileSync(scratch(`flows.${format}`))).toArray();
  expect([...size]).toEqual([...flows.size]);
  expect(worstError(time, flows.time)).toBeLessThanOrEqual(1e-9);
});

test('a list with fewer flows than it states is cut off', async () => {
  const list = Buffer.from('3\n0 1 3 100 500 2.0\n1 0 3 100 700 2.5\n');
  await expect(readTrace(list).toArray()).rejects.toThrow(/cut off after 2 of 3 flows/);
});
