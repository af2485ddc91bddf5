import { inspect } from '../../../index.js';
import { expect, test } from 'vitest';
import { inChunks, read } from '../../io/support.js';
import { interval, iperf3, IPERF3_START, jsonLines, VALUES } from './support.js';

const INTERVALS = VALUES.map((bytes, index) => interval(index, bytes));
const SERIES = { kind: 'series', count: 'bytes', interval: 0.5, value: VALUES, warnings: [] };
const EVENTS = jsonLines([
  { event: 'start', data: IPERF3_START },
  ...INTERVALS.map((data) => ({ event: 'interval', data })),
  { event: 'end', data: {} },
]);

test.each([
  ['--json', iperf3()],
  ['--json in chunks of 7 bytes', inChunks(Buffer.from(iperf3()), 7)],
  ['--json as PowerShell saves it', Buffer.from(`\ufeff${iperf3().replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['--json with its keys reordered', JSON.stringify({ end: {}, intervals: INTERVALS, start: IPERF3_START })],
  ['--json-stream', EVENTS],
  ['--omit', iperf3([interval(0, 9, { omitted: true }), interval(1, 9, { omitted: true }), ...INTERVALS])],
  ['a short last interval', iperf3([...INTERVALS, interval(8, 9, { seconds: 0.04 })])],
])('%s is a series of bytes', async (_, content) => {
  expect(await read(content)).toMatchObject(SERIES);
});

test('a test longer than the buffer is read whole', async () => {
  const values = Array.from({ length: 4000 }, (_, index) => (index * 7919) % 1000);
  expect((await read(iperf3(values.map((bytes, index) => interval(index, bytes))))).value).toEqual(values);
});

test('the other direction is named, and can be read', async () => {
  const text = iperf3(INTERVALS.map((each) => ({ ...each, sum_bidir_reverse: { bytes: each.sum.bytes + 1 } })));
  expect((await inspect(Buffer.from(text))).read).toMatch(/not used: .*"reverse_bytes"/);
  expect(await read(text, { column: 'reverse_bytes' })).toMatchObject({
    ...SERIES,
    value: VALUES.map((bytes) => bytes + 1),
  });
});

test.each([
  [iperf3([], { error: 'unable to connect' }), /iperf3 reports the error "unable to connect"/],
  [`warning: UDP block size\n${iperf3()}`, /line 1: "warning: UDP block size" stands before the JSON/],
  [iperf3([]), /no intervals/],
  [iperf3() + iperf3(), /keep one test in a file/],
  [EVENTS + EVENTS, /line 11: a second test begins/],
  [iperf3([INTERVALS[0], {}]), /interval 2: it has no "sum"/],
])('a failed or doubled test is refused (%#)', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('an interrupted test is read with a warning, and a cut-off stream with partial', async () => {
  expect((await read(iperf3(INTERVALS, { error: 'interrupt' }))).warnings).toEqual([
    expect.stringContaining('"interrupt"'),
  ]);
  await expect(read(iperf3().slice(0, -100))).rejects.toThrow(/damaged or cut off/);
  const cut = EVENTS.slice(0, -100);
  await expect(read(cut)).rejects.toThrow(/cut off .*`partial`/);
  expect((await read(cut, { partial: true })).value).toEqual(VALUES.slice(0, -1));
});

test('a document that never ends is refused', async () => {
  async function* endless() {
    yield '{"start":{"connected":[],"a":"';
    while (true) yield Buffer.alloc(2 ** 20, 'x');
  }
  await expect(read(endless())).rejects.toThrow(/up to 128 MiB; run iperf3 with --json-stream/);
});
