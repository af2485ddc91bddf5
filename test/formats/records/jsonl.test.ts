import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { convert, readTrace } from '../../../index.js';
import { inChunks, read } from '../../io/support.js';
import { dataFile, hasData, scratchFolder } from '../../support/environment.js';
import { EPOCH, fixture, jsonLines } from './support.js';

const scratch = scratchFolder();
const objectsOf = (bytes) =>
  bytes
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const PACKETS = jsonLines([0.5, 1.25, 4].map((time, row) => ({ time, size: 100 + row, note: 'é' })));

test.each([{ timeUnit: 'ms' }, {}])("Mooncake's keys are requests in milliseconds, with %j", async (options) => {
  const { kind, time } = await read(fixture('requests.jsonl'), options);
  expect(kind).toBe('packets');
  expect(time).toEqual(objectsOf(fixture('requests.jsonl')).map(({ timestamp }) => timestamp / 1000));
  expect([time.length, Math.round(time.at(-1) - time[0])]).toEqual([300, 61]);
});

test("Mooncake's timestamps are seconds if they have six decimals, or if timeUnit says so", async () => {
  const lines = (...times) =>
    times.map((time) => `{"timestamp":${time},"input_length":5,"output_length":6}\n`).join('');
  expect((await read(lines('0.000000', '2.000000'))).time).toEqual([0, 2]);
  expect((await read(lines('0.0', '2.0'))).time).toEqual([0, 0.002]);
  expect((await read(lines('"0"', '"2"'))).time).toEqual([0, 0.002]);
  await expect(read(lines(0, 2.5))).rejects.toThrow('`timeUnit` ms or s');
  expect((await read(lines(0, 2), { timeUnit: 's' })).time).toEqual([0, 2]);
});

test.skipIf(!hasData())('the real Mooncake trace keeps its times and tokens through convert', async () => {
  const path = dataFile('mooncake-conversation.jsonl.gz');
  await convert(path, scratch('again.mooncake'), { marks: 'input_length,output_length' });
  const [real, again] = [gunzipSync(readFileSync(path)), readFileSync(scratch('again.mooncake'))].map((bytes) =>
    objectsOf(bytes).map(({ hash_ids: ids, ...rest }) => [...Object.values(rest), ids.length].join()),
  );
  expect(real).toHaveLength(12_031);
  expect(again).toEqual(real);
});

test.each([
  ['seconds', `${EPOCH}.000000001`, `${EPOCH + 1}.999999999`],
  ['nanoseconds', `${EPOCH}000000001`, `${EPOCH + 1}999999999`],
  ['dates', '"2024-03-04T00:00:00.000000001Z"', '"2024-03-04T01:00:01.999999999+01:00"'],
])('times since 1970 as %s keep their nanoseconds', async (_, ...times) => {
  const text = times.map((time) => `{"time": ${time}, "size": 1}\n`).join('');
  expect(await read(text)).toMatchObject({ epoch: EPOCH, time: [1e-9, expect.closeTo(1.999999999, 12)] });
});

test('nested keys are columns, keys may come in any order, and text is never taken for a long number', async () => {
  const text = jsonLines([
    { time: 1, http: { bytes: 10, ids: [1] }, note: ':1234567.1,' },
    { note: '"a":1234567.1}', http: { bytes: 20 }, time: 2 },
  ]);
  const { size, marks } = await readTrace(Buffer.from(text), { sizeColumn: 'http.bytes', marks: 'note' }).toArray();
  expect([[...size], marks.note]).toEqual([
    [10, 20],
    [':1234567.1,', '"a":1234567.1}'],
  ]);
});

test.each([
  ['chunks of 3 bytes with CRLF', inChunks(Buffer.from(PACKETS.replaceAll('\n', '\r\n')), 3)],
  ["Python's NaN in another key", PACKETS.replaceAll('"é"', 'NaN')],
  ['UTF-16', Buffer.from(`\ufeff${PACKETS}`, 'utf16le')],
  ['blank lines and no last line break', `\n${PACKETS.replaceAll('\n', '\n \n').trimEnd()}`],
])('%s read the same', async (_, content) => {
  expect(await read(content)).toMatchObject({ time: [0.5, 1.25, 4], size: [100, 101, 102], warnings: [] });
});

test('a line that is not an object is named, and the advice reads the rest', async () => {
  const text = `${PACKETS}starting up\n{"time":5,"size":1}\n`;
  await expect(read(text)).rejects.toThrow(/line 4: "starting up" is not a JSON object; `missing` skip/);
  expect(await read(text, { missing: 'skip' })).toMatchObject({
    time: [0.5, 1.25, 4, 5],
    warnings: [expect.stringMatching(/left out 1 line, the first at line 4/)],
  });
  await expect(read(`# run 7\n${PACKETS}`)).rejects.toThrow(/line 1: "# run 7" is not a JSON object/);
  await expect(read(`${PACKETS}{"size":1}\n`)).rejects.toThrow(/line 4: column "time"/);
});

test('a cut-off last line needs partial', async () => {
  await expect(read(PACKETS.slice(0, -5))).rejects.toThrow(/cut off in line 3; `partial`/);
  expect((await read(PACKETS.slice(0, -5), { partial: true })).time).toEqual([0.5, 1.25]);
});

test('an endless line and too many keys are refused', async () => {
  async function* endless() {
    yield PACKETS;
    while (true) yield Buffer.alloc(2 ** 20, 'x');
  }
  await expect(read(endless())).rejects.toThrow(/line 4: a line is longer than 16,777,216 bytes/);
  const wide = Object.fromEntries(Array.from({ length: 1001 }, (_, key) => [`k${key}`, key]));
  await expect(read(jsonLines([wide, wide]))).rejects.toThrow(/more than 1,000 keys/);
});

test('a list of objects is told how to become lines', async () => {
  await expect(read('[{"time": 1}]')).rejects.toThrow(/jq -c '\.\[\]'/);
});

test.each([
  ['[1,60]\n[2,70]\n', 'jq -r @csv'],
  ['[[1,60],[2,70]]', "jq -r '.[] | @csv'"],
  ['[5, 3, 8]', "jq '.[]'"],
])('the lists %j are told to use %s', async (text, advice) => {
  await expect(read(text)).rejects.toThrow(advice);
});
