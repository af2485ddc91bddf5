// selfsim reads what DuckDB writes.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readTrace } from '../../../index.js';
import { decodeHybrid } from '../../../src/formats/parquet/hybrid.js';
import { inChunks, read } from '../../io/support.js';
import { scratchFolder } from '../../support/environment.js';
import { EPOCH, parquetFiles } from './support.js';

const scratch = scratchFolder();
const ROWS = 5000;
const LOG = `select [i, i] as ids, timestamp '2024-03-04' + to_microseconds(1001 * i) as time, {bytes: (i * 7919 % 1461)::int} as http,
  case when i % 3 > 0 then i / 4 end as cost, 'user' || i % 7 as name, 'p' || i as path, i % 2 = 0 as even, (i / 10)::decimal(9, 1) as tenths
  from range(${ROWS}) rows(i)`;
const ENCODINGS = [
  'compression snappy',
  'compression zstd, parquet_version v2',
  'compression gzip',
  'compression brotli',
  'compression uncompressed',
];
const TIMES = ['timestamp_ns', 'timestamp_ms', 'timestamptz', 'varchar'];

const [dayTimes, intervals, lz4, empty, ...files] = await parquetFiles(scratch('duck.parquet'), [
  ["select unnest(['23:59:59.25', '00:00:01.005'])::time as time, 60 as size"],
  ['select to_seconds(i) as time, i * i as value from range(5) rows(i)'],
  [LOG, 'compression lz4'],
  ['select 1 as value where false'],
  ...ENCODINGS.map((options) => [LOG, `${options}, row_group_size 2048`]),
  ...TIMES.map((type) => [
    `select unnest(['2024-03-04 00:00:00.25+00', '2024-03-04 00:00:02+00'])::${type} as time, 60 as size`,
  ]),
]);
const column = (cell) => Array.from({ length: ROWS }, (_, row) => cell(row));

test.each(ENCODINGS)('a table with %s, in several row groups', async (options) => {
  const marks = 'cost,name,path,even,tenths';
  const trace = await readTrace(files[ENCODINGS.indexOf(options)], { sizeColumn: 'http.bytes', marks });
  const whole = await trace.toArray();
  expect(trace.info.epoch).toBe(EPOCH);
  expect(Array.from(whole.time, (time) => Math.round(time * 1e9))).toEqual(column((row) => 1_001_000 * row));
  expect([...whole.size]).toEqual(column((row) => (row * 7919) % 1461));
  expect(Object.values(whole.marks).map((cells) => cells.join())).toEqual(
    [
      (row) => (row % 3 > 0 ? row / 4 : NaN),
      (row) => `user${row % 7}`,
      (row) => `p${row}`,
      (row) => row % 2 === 0,
      (row) => row / 10,
    ].map((cell) => column(cell).join()),
  );
});

test.each(TIMES)('times as %s', async (type) => {
  expect(await read(files[ENCODINGS.length + TIMES.indexOf(type)])).toMatchObject({
    epoch: EPOCH,
    time: [0.25, 2],
    size: [60, 60],
  });
});

test.each(['decimal(19, 9)', 'decimal(38, 12)'])('times as %s keep their nanoseconds', async (type) => {
  const times = `unnest(['${EPOCH}.000000001', '${EPOCH + 1}.999999999'])::${type} as time`;
  const cost = `unnest(['-1234567.123456789', '0.5'])::${type} as cost`;
  const [file] = await parquetFiles(scratch('decimal.parquet'), [[`select ${times}, 60 as size, ${cost}`]]);
  const { time, marks } = await readTrace(file, { marks: 'cost' }).toArray();
  expect([[...time], [...marks.cost]]).toEqual([
    [1e-9, 1.999999999],
    [-1234567.123456789, 0.5],
  ]);
});

describe("a folder of Spark's parts", async () => {
  const part = (where) => [`select i / 4 as time, 60 + i as tokens from range(6) rows(i) where ${where}`];
  const [early, none, late] = await parquetFiles(scratch('part.parquet'), ['i < 3', 'false', 'i >= 3'].map(part));
  const FINISHED = { _SUCCESS: '', '._SUCCESS.crc': 'crc', '.part-00000-a.snappy.parquet.crc': 'crc' };
  let folders = 0;
  function readFolder(contents) {
    const folder = scratch(`spark-${folders++}`);
    for (const [name, bytes] of Object.entries(contents)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), bytes);
    }
    return read(pathToFileURL(folder), { sizeColumn: 'tokens' });
  }

  test.each([
    { 'part-00000-a.snappy.parquet': none, 'part-00001-a.snappy.parquet': early, 'part-00002-a.snappy.parquet': late },
    { 'day=9/part-00000-a.parquet': early, 'day=10/part-00000-a.parquet': late },
  ])('is one table', async (parts) => {
    expect(await readFolder({ ...FINISHED, ...parts })).toMatchObject({
      time: [0, 0.25, 0.5, 0.75, 1, 1.25],
      size: [60, 61, 62, 63, 64, 65],
    });
  });

  test.each([
    [/_SUCCESS of a finished Spark job/, { 'part-0.parquet': early }],
    [/has no parts/, FINISHED],
    [/part-1.parquet: its columns differ/, { ...FINISHED, 'part-0.parquet': early, 'part-1.parquet': dayTimes }],
    [/part-1.parquet: .*cut off/, { ...FINISHED, 'part-0.parquet': early, 'part-1.parquet': late.subarray(0, -1) }],
    [/part-0.csv is no Parquet file/, { ...FINISHED, 'part-0.csv': '1,2\n' }],
  ])('is refused: %s', async (message, contents) => {
    await expect(readFolder(contents)).rejects.toThrow(message);
  });
});

test('a pipe and a gzipped file are read too', async () => {
  for (const source of [inChunks(files.at(-1), 100), gzipSync(files.at(-1))])
    expect((await read(source)).time).toEqual([0.25, 2]);
});

test.each([
  [/compressed with LZ4_RAW: write it again as .*ZSTD/, lz4],
  [/no rows/, empty],
  [/cut off/, files[0].subarray(0, -1)],
  [
    /metadata claims 4,294,967,303 bytes/,
    Buffer.concat([files[0].subarray(0, -8), Buffer.from('\xff\xff\xff\xffPAR1', 'latin1')]),
  ],
])('refused: %s', async (message, bytes) => {
  await expect(read(bytes)).rejects.toThrow(message);
});

test("the hybrid encoding decodes the specification's example, and cuts a run that claims too much", () => {
  expect([...decodeHybrid(Uint8Array.of(3, 0b10001000, 0b11000110, 0b11111010), 3, 8)]).toEqual([
    0, 1, 2, 3, 4, 5, 6, 7,
  ]);
  expect([...decodeHybrid(Uint8Array.of(0xfe, 0xff, 0xff, 0xff, 0x0f, 0x34, 0x12), 13, 2)]).toEqual([0x1234, 0x1234]);
  expect(() => decodeHybrid(Uint8Array.of(2, 1), 1, 2)).toThrow(/ends before/);
});

test('times of day go on past midnight, and a column of a type that is not read is named', async () => {
  const { time } = await read(dayTimes);
  expect(time[1] - time[0]).toBeCloseTo(1.755, 9);
  expect((await read(intervals)).warnings.join()).toContain('column "time" is passed over, since its type is INTERVAL');
});
