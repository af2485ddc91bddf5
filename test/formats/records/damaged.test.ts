// A cut or altered file returns a result or a SelfsimError. It never crashes or hangs.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTrace, SelfsimError } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';
import { markedFile, packets } from '../writers/harness.js';
import { fixture, iperf3, parquetFiles, prometheus, VALUES } from './support.js';

const RUNS = 100;
const QUERY = `select i / 8 as time, (i % 5 * 100)::int as size, case when i % 3 > 0 then 'u' || i % 4 end as name, i * i as n from range(60) rows(i)`;
const [plain, zstd] = await parquetFiles(scratchFolder()('duck.parquet'), [
  [QUERY, 'compression uncompressed, parquet_version v2'],
  [QUERY, 'compression zstd'],
]);
const own = async (format) =>
  (
    await markedFile(
      format,
      packets(
        [...VALUES.keys()].map((row) => row / 4),
        VALUES,
      ),
      { name: VALUES.map(String), n: VALUES },
    )
  ).bytes;
const firstLines = (name) => fixture(name).toString().split('\n').slice(0, 8).join('\n');
const MARKS = { marks: 'name,n' };

const FILES = {
  jsonl: [await own('jsonl'), MARKS],
  mooncake: [firstLines('requests.jsonl')],
  'access log': [firstLines('access.log'), { marks: 'path,agent' }],
  iperf3: [iperf3()],
  prometheus: [prometheus([[{ __name__: 'a', b: 'c' }, VALUES]])],
  hpcc: ['2\n0 1 3 100 500 2.0\n1 0 3 100 700 2.5\n'],
  htsim: ['Nodes 2\nConnections 2\n0->1 id 1 start 0 size 500\n1->0 id 2 start 9000000 size 700\n'],
  ns2: [await own('ns2')],
  msgpack: [await own('msgpack')],
  'own parquet': [await own('parquet'), MARKS],
  'plain parquet': [plain, MARKS],
  'zstd parquet': [zstd, MARKS],
};

const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0x80, 0xff, ...Buffer.from('"\\{}[],:\n-e9')));

test.each(Object.keys(FILES))('%s', async (format) => {
  const [content, options = {}] = FILES[format];
  const whole = Buffer.from(content);
  await readTrace(whole, options).toArray();
  const place = fc.noBias(fc.nat(whole.length - 1));
  const damage = fc.record({
    changes: fc.array(fc.tuple(place, byte, fc.constantFrom(1, 1, 1, 4)), { maxLength: 3 }),
    cut: fc.oneof({ arbitrary: fc.constant(whole.length), weight: 4 }, place),
    partial: fc.boolean(),
  });
  let refused = 0;
  const property = fc.asyncProperty(damage, async ({ changes, cut, partial }) => {
    const bytes = Buffer.from(whole);
    for (const [at, value, length] of changes) bytes.fill(value, at, Math.min(at + length, bytes.length));
    try {
      await readTrace(bytes.subarray(0, cut), { ...options, partial }).toArray();
    } catch (error) {
      if (!(error instanceof SelfsimError)) throw error;
      refused++;
    }
  });
  await fc.assert(property, { seed: 15, numRuns: RUNS });
  expect(refused).toBeGreaterThan(0);
});
