// The table "Values that do not fit" of docs/formats.md: at each limit, the last value that fits and the first that does not.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { generate } from '../../../index.js';
import { describe, expect, test } from 'vitest';
import { ByteSink } from '../../../src/base/bytes.js';
import { FORMATS } from '../../../src/formats/choose.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { packets, text, write } from './harness.js';
import { ORACLES } from './oracles.js';

const scratch = scratchFolder();
const at = (...times) => packets(times, 1504);
const sized = (bytes) => packets([1], bytes);
const refusal = (words) => ({ code: 'UNREPRESENTABLE', message: expect.stringContaining(words) });

test.each([
  ['csv', 'times must be within', at(9e20), at(1e21)],
  ['bellcore', 'times must be within', at(9e20), at(1e21)],
  ['bellcore', 'it has 100,000 bytes, and the most is 99,999', sized(99_999), sized(100_000)],
  ['pcap', 'its timestamp is', at(2 ** 31 - 1e-6), at(2 ** 31)],
  ['pcap', 'its timestamp is -1 s', at(0), at(-1)],
  ['pcap', 'its frame has 262,145 bytes', sized(262_144), sized(262_145)],
  ['pcap', 'its frame has 4,294,967,295 bytes', sized(262_144), sized(2 ** 32 - 1)],
  ['pcap', 'its source is number 12,468,224', packets([1], 64, 12_468_223), packets([1], 64, 12_468_224)],
  ['ns2', '4294.967296 s after 1 s', at(1, 4295.967295), at(1, 4295.967296)],
  ['ns2', 'it has 2,147,483,648 bytes', sized(2 ** 31 - 1), sized(2 ** 31)],
  ['ns2', 'needs a packet 1 µs after its start', at(0, 0.5e-6), at(0, 0.4e-6)],
  ['ns3', 'the most is 4294967.295 s', at(4_294_967.295), at(4_294_967.2951)],
  ['mahimahi', 'the most is 1,000,000,000 s', at(1e9), at(1e9 + 1)],
  ['mahimahi', 'it has 16,777,217 bytes', sized(2 ** 24), sized(2 ** 24 + 1)],
  ['mahimahi', 'needs 1504 bytes', sized(1504), sized(1503)],
  ['ditg', 'the most is 4,320,000 s', at(1, 4_320_001), at(1, 4_320_002)],
  ...['ns2', 'ns3', 'mahimahi', 'ditg'].map((format) => [format, 'times must be in order', at(2, 2), at(2, 1)]),
  ...['ns2', 'ns3', 'mahimahi', 'ditg', 'ditg-sizes'].map((format) => [format, 'too short', at(1), at()]),
])('%s refuses: %s', async (format, words, last, first) => {
  expect((await write(format, last)).bytes.equals(ORACLES[format](last, {}))).toBe(true);
  await expect(write(format, first)).rejects.toMatchObject(refusal(words));
  await expect(write(format, first, { cuts: [1] })).rejects.toMatchObject(refusal(words));
});

test.each(['csv', 'txt', 'pcap', 'ns2', 'ns3', 'mahimahi', 'ditg', 'bellcore'])(
  '%s refuses a time that is not finite',
  async (format) => {
    for (const time of [NaN, Infinity, -Infinity]) {
      await expect(write(format, at(1, time))).rejects.toMatchObject(refusal(`the packet at ${time} s`));
    }
  },
);

test('a date counts towards the last second of a pcap', async () => {
  await expect(write('pcap', at(2 ** 31 - 1.7e9), { epoch: 1.7e9 })).rejects.toMatchObject(refusal('its timestamp'));
});

test('ns2 refuses a packet past the 2^31 - 1 that ns-2 counts', async () => {
  const writer = await FORMATS.ns2.open({ kind: 'packets', start: 0 });
  const encode = (block) => writer.encode(block, new ByteSink(), undefined, { rows: 2 ** 31 - 2, lastTime: 0 });
  encode(at(1));
  expect(() => encode(at(1, 2))).toThrow('its index is 2,147,483,648');
});

test.each([
  ['hpcc', 'size', 2 ** 32 - 1, 2 ** 32, '`maxSize`'],
  ['hpcc', 'source', 65_535, 65_536, '`hosts`'],
  ['hpcc', 'destination', 65_535, 65_536, '`hosts`'],
  ['hpcc', 'before', 2 ** 32 - 2, 2 ** 32 - 1, 'its number is'],
  ['hpcc', 'time', 9e9, 1e10, '`start`'],
  ['hpcc', 'destination', 1, 0, 'two different hosts'],
  ['htsim', 'size', 2 ** 31 - 1, 2 ** 31, '`maxSize`'],
  ['htsim', 'size', 1, 0, 'one byte or more'],
  ['htsim', 'before', 1e9 - 2, 1e9 - 1, 'its number is'],
  ['htsim', 'time', 16.777216, 16.777217, '`start`'],
])('%s takes a flow whose %s is %d, and refuses %d', async (format, field, last, first, words) => {
  const writer = await FORMATS[format].open({ kind: 'flows', start: 0, hosts: 2 }, { timestampUnit: 'us' });
  function encode(value) {
    const { before, ...flow } = { time: 1, source: 0, destination: 1, size: 9, before: 0, [field]: value };
    const columns = Object.entries(flow).map(([name, cell]) => [name, Float64Array.of(cell)]);
    writer.encode({ kind: 'flows', ...Object.fromEntries(columns) }, new ByteSink(), undefined, { rows: before });
  }
  encode(last);
  expect(() => encode(first)).toThrow(words);
});

test('ns3 refuses an index past 32 bits', async () => {
  const [writer, out] = [await FORMATS.ns3.open({ kind: 'packets', start: 0 }), new ByteSink()];
  const encode = (block) => writer.encode(block, out, undefined, { rows: 2 ** 32 - 2, lastTime: 0 });
  encode(at(1));
  expect(out.written().toString()).toBe('4294967295 P 1000 1504\n');
  expect(() => encode(at(1, 2))).toThrow('the packet at 2 s: its index is 4,294,967,296');
});

test('times before 0 keep their sign in text', async () => {
  expect(await text('txt', at(-1.25, -1e-9, 0))).toBe('-1.250000000 1504\n-0.000000001 1504\n0.000000000 1504\n');
  expect(await text('bellcore', at(-0.5))).toBe('   -0.500000  1504 \n');
});

test.each([
  ['pcap', 'lengthened', 2, packets([1, 2, 3, 4, 5], [0, 41, 42, 43, 65_549]), {}],
  ['pcap', 'lengthened', 1, packets([1, 2], [45, 46]), { stripFcs: true }],
  ['pcap', 'too long for IPv4', 2, packets([1, 2, 3], [65_549, 65_550, 262_144]), {}],
  ['ditg', 'gaps of 0', 3, at(0, 1, 1, 1 + 1e-10, 1 + 1e-9), {}],
  ['ditg-sizes', 'raised to 16', 2, packets([1, 2, 3], [0, 15, 16]), {}],
  ['ditg-sizes', 'cut to 64,000', 2, packets([1, 2, 3], [64_000, 64_001, 2 ** 32 - 1]), {}],
  ['npy', 'lost nanoseconds', 1, at(0.5, 0.500000001, 1), { epoch: 1.7e9 }],
])('%s reports: %s, %i rows', async (format, words, count, block, options) => {
  const { tallies } = await write(format, block, options);
  expect(Object.entries(tallies)).toEqual([[expect.stringContaining(words), count]]);
});

describe('from the workers', () => {
  test('the changes of all slices reach the summary', async () => {
    const trace = generate({ type: 'renewal', packetSize: 41 }, { duration: '5ms', slice: '1ms', seed: 1, workers: 2 });
    const { rows, warnings } = await trace.toFile(scratch('small.pcap'));
    expect(warnings).toEqual([`${rows} packets were lengthened to the 42 bytes that a frame's headers take`]);
  });

  test('a refusal ends the command with one line, and keeps the older file', () => {
    const path = scratch('kept.ns2');
    writeFileSync(path, 'older');
    const line = 'generate renewal --sources 1 --mean-gap 2h --duration 100h --slice 10h --seed 1 --workers 2 -o';
    const { status, stderr } = selfsim([...line.split(' '), path]);
    expect(stderr).toMatch(/^selfsim: ns2 cannot hold the packet at [\d.]+ s: .* the most is 4294\.967295 s\n$/);
    expect(status).toBe(2);
    expect(readFileSync(path, 'utf8')).toBe('older');
    expect(readdirSync(scratch()).filter((name) => name.includes('kept'))).toEqual(['kept.ns2']);
  });
});
