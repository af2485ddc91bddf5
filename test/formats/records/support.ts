import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { ROOT } from '../../support/environment.js';

export const fixture = (name) => readFileSync(join(ROOT, 'test/fixtures/records', name));
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const jsonLines = (objects) => objects.map((object) => `${JSON.stringify(object)}\n`).join('');

export const EPOCH = 1_709_510_400;
export const VALUES = [500, 300, 800, 100, 900, 400, 700, 200];

/** An interval as iperf3 reports it, with its timer a little late. */
export function interval(index, bytes, more = {}, step = 0.5) {
  const [start, seconds] = [index * step + (index && 0.0003), more.seconds ?? step + 0.0001];
  const sum = {
    start,
    end: start + seconds,
    seconds,
    bytes,
    bits_per_second: (8 * bytes) / seconds,
    omitted: false,
    ...more,
  };
  return { streams: [{ socket: 5, ...sum }], sum };
}

export const IPERF3_START = { connected: [{ socket: 5 }], version: 'iperf 3.12', system_info: 'a "]}" b\\' };

export function iperf3(intervals = VALUES.map((bytes, index) => interval(index, bytes)), more = {}) {
  return JSON.stringify({ start: IPERF3_START, intervals, end: {}, ...more }, null, '\t');
}

/** Series are [labels, values], 15 s apart. */
export function prometheus(series, more = {}) {
  const result = series.map(([metric, values]) => ({
    metric,
    values: values.map((value, index) => [EPOCH + 0.781 + 15 * index, String(value)]),
  }));
  return JSON.stringify({ status: 'success', data: { resultType: 'matrix', result }, ...more });
}

/** Has DuckDB write each [query, options] as Parquet, and returns the files' bytes. */
export async function parquetFiles(path, jobs) {
  const database = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' });
  const connection = await database.connect();
  const files = [];
  for (const [query, options = ''] of jobs) {
    await connection.run(`copy (${query}) to '${path}' (format parquet${options && ', '}${options})`);
    files.push(readFileSync(path));
  }
  connection.closeSync();
  database.closeSync();
  return files;
}
