import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convert, fit, generate, inspect, readTrace } from '../../index.js';
import { scratchFolder } from '../support/environment.js';
import { dailyCounts } from '../twin/support.js';

const path = scratchFolder();
const linesOf = (name) => readFileSync(path(name), 'utf8').split('\n');
const valuesOf = async (name) => (await readTrace(path(name))).toArray();

/** Half-hourly bytes from Thursday 14 March 2019. */
const counts = dailyCounts(6);
function datedSource() {
  const date = (row) => new Date(Date.UTC(2019, 2, 14, 9, 30 * row)).toISOString().slice(0, 19).replace('T', ' ');
  writeFileSync(
    path('source.csv'),
    `date,bytes\n${Array.from(counts, (count, row) => `${date(row)},${count}\n`).join('')}`,
  );
  return path('source.csv');
}

describe.each(['csv', 'jsonl', 'parquet'])('a series with its times, as %s,', (format) => {
  test('keeps its dates and values when it is read back', async () => {
    await convert(datedSource(), path(`dated.${format}`), { withTime: true });
    expect(await inspect(path(`dated.${format}`))).toMatchObject({
      kind: 'series',
      start: '2019-03-14T09:00:00.000Z',
      interval: 1800,
    });
    expect(await valuesOf(`dated.${format}`)).toEqual(counts);
    expect((await fit(path(`dated.${format}`))).unit).toBe('bytes');
  });

  test.each(['packets', 'bytes'])('reads back with no dates too, in %s', async (count) => {
    const trace = generate({ type: 'poisson', rate: 5000 }, { duration: 5, bin: '10ms', count, seed: 1 });
    await trace.toFile(path(`plain.${format}`), { withTime: true });
    expect(await inspect(path(`plain.${format}`))).toMatchObject({ kind: 'series', interval: 0.01 });
    expect(await valuesOf(`plain.${format}`)).toEqual(await trace.toArray());
  });
});

test('the bins of a dated series, and of dated packets, have the date at which each begins', async () => {
  await convert(datedSource(), path('hours.csv'), { withTime: true, bin: '1h' });
  expect(linesOf('hours.csv').slice(0, 2)).toEqual([
    'time,bytes_per_3600s',
    `2019-03-14T09:00:00Z,${counts[0] + counts[1]}`,
  ]);
  writeFileSync(
    path('packets.csv'),
    'time,size\n1552554000.25,60\n1552554000.3,70\n1552554000.81,80\n1552554001.4,90\n',
  );
  await convert(path('packets.csv'), path('bins.csv'), { withTime: true, bin: '500ms' });
  expect(linesOf('bins.csv').slice(1, 3)).toEqual(['2019-03-14T09:00:00.250Z,2', '2019-03-14T09:00:00.750Z,1']);
});

test("a twin has its source's weekday and time but not its date, or a date that is given", async () => {
  const twin = await fit(datedSource());
  expect(JSON.stringify(twin)).not.toMatch(/2019-|15525/);
  async function firstDate(model, options) {
    await generate(model, { duration: '6h', seed: 1, ...options }).toFile(path('twin.csv'), { withTime: true });
    return linesOf('twin.csv')[1].split(',')[0];
  }
  expect(await firstDate(twin)).toBe('2001-01-04T09:00:00Z');
  expect(await firstDate(twin, { start: '2h' })).toBe('2001-01-04T11:00:00Z');
  expect(await firstDate(twin, { start: '2h', bin: '1h' })).toBe('2001-01-04T11:00:00Z');
  expect(await firstDate({ ...twin, firstDate: '2025-03-31' })).toBe('2025-03-31T00:00:00Z');
  expect(() => generate({ ...twin, firstDate: '31/3/2025' })).toThrow(/a date after 1970/);
});

test('times are refused for packets, for a series with no time scale, and in a format with no columns', async () => {
  const write = (trace, name) => trace.toFile(path(name), { withTime: true });
  await expect(write(generate({ type: 'poisson' }, { duration: '1ms' }), 'no.csv')).rejects.toThrow(/is for a series/);
  await expect(write(generate({ type: 'fgn' }, { samples: 8 }), 'no.csv')).rejects.toThrow(/needs a time scale/);
  await expect(write(generate({ type: 'fgn' }, { samples: 8 }), 'no.npy')).rejects.toThrow(/csv, jsonl or parquet/);
});
