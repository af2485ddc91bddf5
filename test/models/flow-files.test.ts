import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, expect, it } from 'vitest';
import { convert, generate, readTrace } from '../../index.js';
import { hasTool, scratchFolder } from '../support/environment.js';

const path = scratchFolder();
const MODEL = {
  type: 'flows',
  rate: 500,
  meanSize: 4000,
  maxSize: '1MB',
  hosts: 300,
  incast: 20,
  incastEvery: '200ms',
  incastSize: 3000,
};
const trace = generate(MODEL, { start: 2, duration: 1, slice: '300ms', seed: 1 });
let rows;

beforeAll(async () => {
  const { time, source, destination, size } = await trace.toArray();
  rows = Array.from(time, (at, row) => [at, source[row], destination[row], size[row]]);
});

const linesOf = async (format) => (await text(trace.toStream(format))).trimEnd().split('\n');

it('csv has the four columns', async () => {
  const [heading, ...lines] = await linesOf('csv');
  expect([heading, lines.map((line) => line.split(',').map(Number))]).toEqual(['time,source,destination,size', rows]);
});

it('jsonl has the four fields', async () => {
  expect((await linesOf('jsonl')).map((line) => JSON.parse(line))).toEqual(
    rows.map(([time, source, destination, size]) => ({ time, source, destination, size })),
  );
});

it('DuckDB reads the Parquet file', async () => {
  await trace.toFile(path('flows.parquet'));
  const database = await (await DuckDBInstance.create()).connect();
  const result = await database.runAndReadAll(`select time, source, destination, size from '${path('flows.parquet')}'`);
  expect(result.getRows().map((row) => row.map(Number))).toEqual(rows);
});

it('hpcc states the count, also in a pipe', async () => {
  expect(await linesOf('hpcc')).toEqual([
    String(rows.length),
    ...rows.map(([time, from, to, size]) => `${from} ${to} 3 100 ${size} ${time.toFixed(9)}`),
  ]);
});

it.each([
  ['ps', (time) => `${Math.round(time * 1e9)}000`],
  ['us', (time) => (time * 1e6).toFixed(3)],
])('htsim has starts in %s, says so, and reads back', async (timestampUnit, start) => {
  const lines = rows.map(
    ([time, from, to, size], row) => `${from}->${to} id ${row + 1} start ${start(time)} size ${size}`,
  );
  const head = ['Nodes 300', `Connections ${rows.length}`, `# starts in ${timestampUnit}`];
  await trace.toFile(path('flows.cm'), { timestampUnit });
  expect(readFileSync(path('flows.cm'), 'utf8')).toBe(`${[...head, ...lines].join('\n')}\n`);
  expect((await convert(path('flows.cm'), path('back.csv'))).warnings).toEqual([]);
  expect(readFileSync(path('back.csv'), 'utf8')).toBe(await text(trace.toStream('csv')));
});

it.each([undefined, 'ms'])('htsim with the unit %s names the programs that take each unit', async (timestampUnit) => {
  await expect(trace.toFile(path('none.cm'), { timestampUnit })).rejects.toThrow(/us for htsim_uec.*ps for NDP/);
});

it('an htsim file that states no unit is in picoseconds, unless it is told otherwise', async () => {
  const file = Buffer.from('Nodes 2\nConnections 2\n0->1 id 1 start 0 size 5\n1->0 id 2 start 9000000 size 7\n');
  const timesOf = async (options) => [...(await readTrace(file, options).toArray()).time];
  expect([await timesOf(), await timesOf({ timeUnit: 'us' })]).toEqual([
    [0, 9e-6],
    [0, 9],
  ]);
  expect((await convert(file, path('old.csv'))).warnings.join()).toMatch(/picoseconds.*htsim_uec/);
});

it('an hpcc file with a flow of 4 GiB or more reads back whole', async () => {
  await convert(Buffer.from('2\n0 1 3 100 9000000000 2.000000000\n1 0 3 100 7 2.500000000\n'), path('large.csv'));
  expect(readFileSync(path('large.csv'), 'utf8')).toContain('2.000000000,0,1,9000000000\n2.500000000,1,0,7\n');
});

it('a list of flows takes no packets', async () => {
  await expect(generate({ type: 'trains' }, { duration: 1 }).toFile(path('a.hpcc'))).rejects.toThrow(
    'holds only flows',
  );
});

it.runIf(hasTool('tshark'))(
  'tshark counts each flow of a pcap, between its hosts and with good checksums',
  async () => {
    // The rate is 0 before and after, so that every flow is whole.
    const model = { ...MODEL, profile: '0:0,0:1,1:1,1:0' };
    const options = { duration: 2, slice: '300ms', seed: 1 };
    const { source, destination, size } = await generate(model, options).toArray();
    await generate(model, options).toFile(path('flows.pcap'));
    const fields = ['udp.stream', 'ip.src', 'ip.dst', 'frame.len', 'ip.checksum.status', 'udp.checksum.status'];
    const checks = ['-o', 'ip.check_checksum:TRUE', '-o', 'udp.check_checksum:TRUE'];
    const args = [
      '-n',
      '-r',
      path('flows.pcap'),
      ...checks,
      '-T',
      'fields',
      ...fields.flatMap((field) => ['-e', field]),
    ];
    const seen = [];
    for (const line of String(execFileSync('tshark', args, { stdio: 'pipe' }))
      .trimEnd()
      .split('\n')) {
      const [stream, from, to, length, ...good] = line.split('\t');
      expect(good).toEqual(['1', '1']);
      (seen[stream] ??= [from, to, 0])[2] += Number(length);
    }
    const address = (host) => `198.18.${(host + 1) >> 8}.${(host + 1) & 255}`;
    // A last packet under 42 bytes is lengthened to hold its headers.
    const padded = (bytes) => bytes + Math.max(0, 42 - (bytes % 1500 || 1500));
    expect(seen).toEqual(
      Array.from(size, (bytes, row) => [address(source[row]), address(destination[row]), padded(bytes)]),
    );
  },
);

it('a short snaplen cuts the same frames', async () => {
  const one = generate(
    { ...MODEL, incast: undefined, incastEvery: undefined, incastSize: undefined },
    { duration: '50ms', seed: 1 },
  );
  await Promise.all([32, 64].map((snaplen) => one.toFile(path(`${snaplen}.pcap`), { snaplen })));
  const firstFrame = (snaplen) => readFileSync(path(`${snaplen}.pcap`)).subarray(40, 72);
  expect(firstFrame(32)).toEqual(firstFrame(64));
  expect(await readTrace(path('32.pcap')).toArray()).toEqual(await readTrace(path('64.pcap')).toArray());
});
