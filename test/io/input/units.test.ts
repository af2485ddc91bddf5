import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { convert, fit, generate, readTrace, simulateQueue } from '../../../index.js';
import { unitOfHeading, unitText } from '../../../src/formats/columns/units.js';
import { scratchFolder } from '../../support/environment.js';
import { sum } from '../../support/statistics.js';
import { advice, named, pack, pcap, read } from '../support.js';

const scratch = scratchFolder();
const values = Array.from({ length: 300 }, (_, row) => (row * 7919) % 101);
const tableOf = (heading, cells, step = 1) =>
  Buffer.from(`time,${heading}\n${cells.map((cell, row) => `${step * row},${cell}\n`).join('')}`);
const table = (heading) => tableOf(heading, values);

it.each([
  [undefined, ['value', 'orbit', 'number', 'b', 'moderate', 'maps', 'steps', 'rtt (ms)']],
  ['packets', ['packets', 'All Packets']],
  ['packets/s', ['packets/s', 'pps', 'rps', 'reqs_s', 'tps', 'requests_per_second', 'rxpck/s', 'RequestsPerSecond']],
  ['packets/min', ['requests per minute']],
  ['1/h', ['hits/hr']],
  ['1/s', ['rate', 'throughput', 'arrival_rate']],
  ['kpackets/s', ['kpps']],
  ['bytes', ['bytes', 'rx_bytes', 'ifInOctets', 'rxbytes']],
  ['bytes/s', ['Bytes/s', 'B/s', 'Bps', 'rate(node_network_receive_bytes_total[5m])']],
  ['bits', ['in_bits']],
  ['bits/s', ['bps', 'DL_bitrate', 'bits_per_second', 'bandwidth']],
  ['Mbit/s', ['Mbps', 'throughput_mbps', 'Mb/s', 'bitrate (Mbit/s)']],
  ['kbit/s', ['rate (kbit/s)', 'Kbits_sec']],
  ['packets/ms', ['packets_per_ms']],
  ['%', ['utilization', 'load (%)']],
  ['kB/s', ['kB/s']],
  ['KiB/s', ['KiB/s', 'rxkB/s']],
  ['MB', ['MB', 'traffic_mb']],
  ['GB', ['Gbytes']],
])('headings in %s', (unit, headings) => {
  const found = headings.map(unitOfHeading).map((each) => each && unitText(each));
  expect(found).toEqual(headings.map(() => unit));
});

describe('cells with units', () => {
  it.each([
    [
      ['1.08 Gb/s', '887 Mb/s', '0', '12.5 kbps'],
      [1.08e9, 887e6, 0, 12_500],
    ],
    [
      ['1 KiB', '2.5 MB', '3 B'],
      [1024, 2.5e6, 3],
    ],
    [
      ['950', '1.2K', '3M'],
      [950, 1200, 3e6],
    ],
    [
      ['250 ms', '1.5 s', '20 µs'],
      [0.25, 1.5, 2e-5],
    ],
  ])('%j are read in one', async (cells, value) => {
    expect((await read(tableOf('eth0', cells))).value).toEqual(value);
  });

  it('of another kind are refused at their line', async () => {
    const cells = [
      ...values.map((value) => `${value} kb/s`),
      ...values.map((value) => `${value} b/s`),
      '5 kb/s',
      '7 kB',
    ];
    await expect(read(tableOf('eth0', cells))).rejects.toThrow('line 603: column "eth0" has "7 kB"');
  });
});

describe('a queue', () => {
  const server = { utilization: 0.5, seed: 1 };

  it('takes bytes and rates for what they are', async () => {
    const bytes = generate({ type: 'trains' }, { duration: '10ms', bin: '1ms', count: 'bytes', seed: 1 });
    for (const [traffic, total] of [
      [bytes, sum(await bytes.toArray())],
      [table('rx_bytes'), sum(values)],
      [tableOf('kbps', values, 2), 250 * sum(values)],
      [readTrace(tableOf('kbps', values, 2)), 250 * sum(values)],
      [
        tableOf(
          'eth0',
          values.map((value) => `${value} kB/s`),
          2,
        ),
        2000 * sum(values),
      ],
    ]) {
      expect((await simulateQueue(traffic, { utilization: 0.5 })).input.bytes).toBe(total);
    }
  });

  it('takes them for packets when `count` says so', async () => {
    const { results, input } = await simulateQueue(table('packets'), server);
    expect(await simulateQueue(table('bytes'), { ...server, count: 'packets' })).toMatchObject({ results, input });
  });

  it('asks what a bare rate is of', async () => {
    const note = await named(simulateQueue(tableOf('throughput', values, 2), server), /"throughput" does not say/);
    const { input, warnings } = await simulateQueue(tableOf('throughput', values, 2), {
      ...server,
      ...advice(note, 'count'),
    });
    expect([input.bytes, warnings.join()]).toEqual([2 * sum(values), expect.not.stringMatching('throughput')]);
  });

  it('takes volumes that were polled late for no packets', async () => {
    const file = Buffer.from(
      `time,bytes\n${values.map((value, row) => `${row + ((value * value) % 101) / 300},1000000\n`).join('')}`,
    );
    await named(simulateQueue(file, server), /their mean of 1 s apart/);
    expect((await simulateQueue(file, server)).input).toMatchObject({
      packets: 3e5,
      seconds: 300,
    });
  });

  it('takes no percentages', async () => {
    await expect(
      simulateQueue(
        tableOf(
          'load',
          values.map((value) => `${value}%`),
        ),
        server,
      ),
    ).rejects.toThrow('no amount of traffic');
  });
});

it('rates stay as they are written in another series, which says their unit', async () => {
  await convert(tableOf('Mbps', values, 2), scratch('rates.npy'));
  expect([...(await readTrace(scratch('rates.npy')).toArray())]).toEqual(values);
  expect(await read(readFileSync(scratch('rates.npy')), { input: 'rates' })).toMatchObject({
    count: 'bits',
    value: values.map((value) => 2e6 * value),
  });
});

it('a twin has the unit of its series', async () => {
  expect((await fit(table('value'), { count: 'bytes' })).unit).toBe('bytes');
  expect((await fit(readTrace(table('packets')), {})).unit).toBe('packets');
  expect((await fit(table('Mbps'), {})).unit).toBe('bits');
});

describe('a counter', () => {
  const totals = (first, modulus = Infinity) =>
    values.map((_, row) => (first + 1000 * sum(values.slice(0, row + 1))) % modulus);
  const rises = values.slice(1).map((value) => 1000 * value);

  it('is followed across a wrap', async () => {
    const file = tableOf('eth0', totals(2 ** 32 - 5e6, 2 ** 32));
    expect(await read(file)).toMatchObject({
      value: rises,
      warnings: [expect.stringMatching('running total')],
    });
  });

  it('that wraps every third row is still known', async () => {
    const file = tableOf(
      'value',
      totals(0).map((total, row) => (1.5e9 * row + total) % 2 ** 32),
    );
    const { value } = await read(file);
    expect(value).toEqual(rises.map((rise) => 1.5e9 + rise));
  });

  it('is followed across a reset, with a note', async () => {
    const file = tableOf(
      'eth0',
      totals(0).map((total, row, all) => (row < 200 ? total + 1e9 : total - all[199])),
    );
    const { value, warnings } = await read(file);
    expect([value, warnings[1]]).toEqual([rises, expect.stringMatching('1 reset, the first at line 202')]);
  });

  it('is followed across a poll that failed', async () => {
    const { value, warnings } = await read(tableOf('eth0', totals(1e10).with(100, 0)), { input: 'counter' });
    expect([sum(value), warnings]).toEqual([sum(rises), [expect.stringMatching('line 102; .* failed poll')]]);
  });

  it('that is polled at rough intervals is not taken for packets', async () => {
    await named(
      read(
        `time,bytes\n${totals(0)
          .map((total, row) => `${60 * row + (values[row] % 21)},${total}\n`)
          .join('')}`,
      ),
      /running total/,
    );
  });

  it('shares its rise among missing rows', async () => {
    const text = 'time,total\n0,5\n10,8\n20,9\n50,39\n60,41\n';
    expect(await read(text, { input: 'counter' })).toMatchObject({ value: [3, 1, 10, 10, 10, 2], interval: 10 });
  });

  it('with no clock is not taken for times', async () => {
    await named(read(`rx_packets\n${totals(0).join('\n')}\n`), /running total/);
  });
});

it("an offloaded frame's own headers are repeated in its segments", async () => {
  // Ethernet with a VLAN tag, IPv4, and TCP with no options: 58 bytes.
  const frame = Buffer.concat([
    Buffer.alloc(12),
    pack(false, [4, 0x81000001], [2, 0x800], [1, 0x45]),
    Buffer.alloc(39),
  ]);
  [frame[18 + 9], frame[38 + 12]] = [6, 0x50];
  const file = Buffer.concat([pcap([[1, 0, 58 + 3000, 58]]).subarray(0, 40), frame]);
  expect((await read(file, { segment: 1500 })).size).toEqual([1518, 1518, 58 + 80]);
  expect((await read(`time,size\n1,${54 + 2920}\n`, { segment: 1500 })).size).toEqual([1514, 1514]);
});
