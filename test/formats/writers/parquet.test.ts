// DuckDB reads what selfsim writes.
import { readFileSync, writeFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, expect, test } from 'vitest';
import { convert, generate } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';
import { fileOfBlocks, markedFile, packets, runs, series } from './harness.js';

const scratch = scratchFolder();
const database = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' });
const connection = await database.connect();
afterAll(() => database.closeSync());

const query = async (sql) => (await connection.runAndReadAll(sql)).getColumnsObject();

async function queryBytes(bytes, columns) {
  writeFileSync(scratch('bytes.parquet'), bytes);
  return query(`select ${columns} from '${scratch('bytes.parquet')}'`);
}

test.each([
  ['runs', { type: 'onoff' }, { slots: 20_000 }, 3001, ['state', 'duration']],
  ['packets', { type: 'trains' }, { duration: '10ms' }, '3.3ms', ['time', 'size']],
  ['series', { type: 'mginf' }, { samples: 150_000 }, 50_001, ['value']],
])('DuckDB reads generated %s, whose bytes depend on no slice length', async (kind, model, length, slice, names) => {
  const [path, sliced] = [scratch(`${kind}.parquet`), scratch('sliced.parquet')];
  const trace = generate(model, { ...length, seed: 1 });
  const { rows } = await trace.toFile(path);
  const whole = await trace.toArray();
  const columns = await query(`select * from '${path}'`);
  expect(Object.keys(columns)).toEqual(names);
  for (const name of names) {
    expect(columns[name]).toHaveLength(rows);
    const expected = Float64Array.from(kind === 'series' ? whole : whole[name]);
    expect(Buffer.from(Float64Array.from(columns[name], Number).buffer).equals(Buffer.from(expected.buffer))).toBe(
      true,
    );
  }
  await generate(model, { ...length, seed: 1, slice, workers: 2 }).toFile(sliced);
  expect(readFileSync(sliced).equals(readFileSync(path))).toBe(true);
  const groups = await query(`select distinct row_group_id from parquet_metadata('${path}')`);
  expect(groups.row_group_id).toHaveLength(Math.ceil(rows / 2 ** 17));
});

test('row groups are the same from slices of a few rows, of many groups, and from convert', async () => {
  const paths = [1000, 300_000].map((slice) => [slice, scratch(`${slice}.parquet`)]);
  for (const [slice, path] of paths)
    await generate({ type: 'mginf' }, { samples: 300_000, seed: 1, slice, workers: 2 }).toFile(path);
  await convert(paths[0][1], scratch('again.parquet'));
  expect(readFileSync(paths[0][1]).equals(readFileSync(paths[1][1]))).toBe(true);
  const chunks = (path) => query(`select * exclude (file_name) from parquet_metadata('${path}')`);
  expect(await chunks(scratch('again.parquet'))).toEqual(await chunks(paths[0][1]));
});

// Indexes of 1 to 16 bits, and both ways in which a dictionary is given up.
test.each([1, 2, 3, 7, 200, 257, 3000, 5000, 40_000, 66_000])('DuckDB reads %i distinct values', async (distinct) => {
  const rows = 2 ** 17 + 13;
  const value = Float64Array.from({ length: rows }, (_, row) => ((row >> 1) % distinct) / 4 - 1);
  const { bytes } = await fileOfBlocks('parquet', {}, [series(value)]);
  expect(
    Buffer.from(Float64Array.from((await queryBytes(bytes, '*')).value).buffer).equals(Buffer.from(value.buffer)),
  ).toBe(true);
  if (distinct < 2 ** 14) expect(bytes.length).toBeLessThan(8 * distinct + (rows * Math.log2(2 * distinct)) / 8 + 1000);
  const bounds = await query(
    `select stats_min_value::double as least, stats_max_value::double as most from parquet_metadata('${scratch('bytes.parquet')}')`,
  );
  expect([bounds.least[0], bounds.most[0]]).toEqual([-1, (Math.min(distinct, 2 ** 16) - 1) / 4 - 1]);
});

test('the largest integers, −0 and NaN keep their values', async () => {
  const read = async (block) => queryBytes((await fileOfBlocks('parquet', {}, [block])).bytes, '*');
  const value = [0, -0, NaN, -Infinity, 0, 0, 0, 0];
  expect(await read(series(value))).toEqual({ value });
  const duration = [1, 2 ** 32, 2 ** 53 - 1];
  expect(await read(runs(1, Float64Array.from(duration)))).toEqual({
    state: [1, 0, 1],
    duration: duration.map(BigInt),
  });
  await read(packets([0, 1, 2], [5, 2 ** 32 - 1, 2 ** 31]));
  expect(await query(`select time from '${scratch('bytes.parquet')}' where size > 3e9`)).toEqual({ time: [1] });
});

test('convert writes the times of a log as timestamps with their nanoseconds', async () => {
  const path = scratch('log.parquet');
  await convert(Buffer.from('time,size\n1700000000.000000001,60\n1700000001.999999999,1500\n'), path);
  expect(await query(`select time::varchar as time, size from '${path}'`)).toEqual({
    time: ['2023-11-14 22:13:20.000000001', '2023-11-14 22:13:21.999999999'],
    size: [60, 1500],
  });
});

test.each([
  ['.000001', undefined, 'MICROS', '.000001'],
  ['.0000016', undefined, 'NANOS', '.0000016'],
  ['.0000016', 'us', 'MICROS', '.000002'],
  ['.000001', 'ns', 'NANOS', '.000001'],
])('a time that ends in %s, with the precision %s, is in %s', async (fraction, precision, unit, written) => {
  const path = scratch('unit.parquet');
  await convert(Buffer.from(`time,size\n1700000000,60\n1700000001${fraction},1500\n`), path, { precision });
  const { type } = await query(`select logical_type as type from parquet_schema('${path}') where name = 'time'`);
  expect(type[0]).toMatch(new RegExp(`${unit}=\\w+Seconds`));
  expect((await query(`select time::varchar as time from '${path}'`)).time[1]).toBe(`2023-11-14 22:13:21${written}`);
});

test('nanoseconds after a row group of microseconds are not rounded away', async () => {
  const times = [...Array(2 ** 17).keys(), 2 ** 17 + 1e-7];
  const write = (options) => fileOfBlocks('parquet', { epoch: 1.7e9 }, [packets(times, 60)], options);
  await expect(write({})).rejects.toThrow('give `precision` ns');
  const { last } = await queryBytes((await write({ precision: 'ns' })).bytes, 'max(time)::varchar as last');
  expect(last[0]).toMatch(/\.0000001$/);
});

test('marks keep their headings, and a missing number is null', async () => {
  const marks = { 'in.tokens': [374, NaN], path: ['=é😀', ''] };
  const info = { headings: { time: 'time_ms', size: 'bytes' } };
  const { bytes, warnings } = await markedFile('parquet', packets([0.25, 1.5], [0, 4e9]), marks, info);
  expect(await queryBytes(bytes, '*')).toEqual({
    time_ms: [250, 1500],
    bytes: [0, 4e9],
    ...marks,
    'in.tokens': [374, null],
  });
  expect(warnings).toEqual([]);
});

test('a trace without rows is a table without rows', async () => {
  const { bytes } = await fileOfBlocks('parquet', { kind: 'packets' }, []);
  expect(await queryBytes(bytes, 'count(time) as rows')).toEqual({ rows: [0n] });
});
