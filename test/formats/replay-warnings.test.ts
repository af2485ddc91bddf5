import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { convert, generate } from '../../index.js';
import { figure } from '../../src/base/text.js';
import { scratchFolder } from '../support/environment.js';

const path = scratchFolder();

async function warningsOf(format, rows, options) {
  writeFileSync(path('in.csv'), `time,size,input,output\n${rows.map((row) => `${row},1,1\n`).join('')}`);
  const marks = format === 'mooncake' ? { marks: 'input,output' } : {};
  const { warnings } = await convert(path('in.csv'), path('out'), { format, ...marks, ...options });
  return warnings.filter((warning) => /share a|MTU/.test(warning));
}

const MILLISECONDS = ['0.0001,64', '0.0002,64', '0.0002,64', '0.0009,64', '0.0011,64', '0.5,64'];
const NANOSECONDS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 60, 61, 62].map((tens) => `${(1e-6 + tens * 1e-8).toFixed(9)},64`);
const SIZES = ['0,1472', '1,1473', '2,1514', '3,1515', '4,1518', '5,1519'];

test.each([
  ['ns3', MILLISECONDS, {}, [/^2 packets now share a millisecond.*trace-player/]],
  ['ns3', ['0.001,64', '0.0011,64', '0.003,64'], {}, []],
  ['mooncake', MILLISECONDS, {}, [/^2 requests now share a millisecond/]],
  ['mooncake', MILLISECONDS, { timestampUnit: 's' }, []],
  ['ns2', NANOSECONDS, {}, [/^2 or more packets now share a microsecond/]],
  ['bellcore', NANOSECONDS, {}, [/^2 or more packets now share a microsecond/]],
  ['pcap', NANOSECONDS, { precision: 'us' }, [/^2 or more packets .*`precision` ns/]],
  ['pcap', NANOSECONDS, {}, []],
  ['pcap', SIZES, {}, [/^1 frames .*raise the MTU/, /^2 frames .*`stripFcs` makes them fit/]],
  ['pcap', SIZES, { stripFcs: true }, [/^1 frames .*raise the MTU/]],
  ['pcap', SIZES, { snaplen: 64 }, []],
  ['ns3', SIZES, {}, [/^5 packets are over 1,472 bytes/]],
  ['ditg-sizes', SIZES, {}, [/^5 packets are over 1,472 bytes. D-ITG/]],
])('%s warns of what would not replay (%#)', async (format, rows, options, expected) => {
  expect(await warningsOf(format, rows, options)).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

test("the ns3 warning counts the file's repeated milliseconds, however the trace is sliced", async () => {
  const trace = (slice) => generate({ type: 'trains' }, { duration: '20ms', seed: 1, slice });
  const lines = (await trace().toStream('ns3').toArray()).join('').trim().split('\n');
  const repeats = lines.length - new Set(lines.map((line) => line.split(' ')[2])).size;
  for (const slice of ['20ms', '700us']) {
    const { warnings } = await trace(slice).toFile(path('trace.ns3'));
    expect(warnings).toContainEqual(expect.stringContaining(`${figure(repeats)} packets now share a millisecond`));
  }
});

test('a microsecond is fine enough at 1 Gbit/s, and not at 10', async () => {
  const warnings = async (link) =>
    (await generate({ type: 'trains', link }, { duration: '5ms', seed: 1 }).toFile(path('trace.ns2'))).warnings.join();
  expect([await warnings('1Gbps'), await warnings('10Gbps')]).toEqual([
    expect.not.stringContaining('microsecond'),
    expect.stringContaining('microsecond'),
  ]);
});

test('the count for microseconds is that of a plain loop over the gaps in the file', async () => {
  const { time, size } = await generate({ type: 'trains', link: '40Gbps' }, { duration: '200us', seed: 1 }).toArray();
  const rows = Array.from(time, (at, row) => `${at},${size[row]}`);
  const [warning] = await warningsOf('ns2', rows);
  const file = readFileSync(path('out'));
  const gaps = rows.map((_, row) => file.readUInt32BE(8 * row));
  const crowded = gaps.filter((_, row) => row >= 7 && gaps.slice(row - 6, row + 1).every((gap) => gap === 0));
  expect(warning).toMatch(new RegExp(`^${figure(crowded.length)} or more packets`));
});
