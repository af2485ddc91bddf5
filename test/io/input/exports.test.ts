// Tables as monitoring systems, load testers and flow exporters write them.
import { describe, expect, it } from 'vitest';
import { sum } from '../../support/statistics.js';
import { advice, named, npy, read } from '../support.js';

const EPOCH = 1_709_510_400;
const ROWS = Array.from({ length: 100 }, (_, row) => row);
/** Scattered from 0 to 996. */
const scatter = (row) => (row * row * 7919 + 13 * row) % 997;
const table = (heading, line) => `${heading}\n${ROWS.map(line).join('\n')}\n`;
const jsonLines = (record) => ROWS.map((row) => `${JSON.stringify(record(row))}\n`).join('');
const date = (milliseconds) => new Date(1000 * EPOCH + milliseconds).toISOString();
/** Uneven starts, in ms. */
const STARTS = ROWS.map((row) => sum(ROWS.slice(0, row).map(scatter)));

describe('a column of units', () => {
  const reading = (row) => (row % 2 ? { value: 1.08, unit: 'Gbps' } : { value: 887, unit: 'Mbps' });
  const bits = ROWS.map((row) => (row % 2 ? 1.08e9 : 887e6));

  it.each([
    ['JSON Lines', jsonLines((row) => ({ time: EPOCH + row, ...reading(row) }))],
    ['a table', table('Unit,time,value', (row) => `${reading(row).unit},${EPOCH + row},${reading(row).value}`)],
  ])('brings the values of %s to one unit', async (_, text) => {
    expect(await read(text, { input: 'rates' })).toMatchObject({ value: bits, count: 'bits', interval: 1 });
  });

  it("says that CloudWatch's values are bytes", async () => {
    const text = table('NetworkIn', (row) => `DATAPOINTS\t${scatter(row)}.0\t${date(60_000 * row)}\tBytes`);
    expect(await read(text)).toMatchObject({ value: ROWS.map(scatter), count: 'bytes' });
  });

  it('may state the unit in its first row only', async () => {
    const text = table('unit,value', (row) => `${row ? '' : 'bytes'},${scatter(row)}`);
    expect(await read(text)).toMatchObject({ value: ROWS.map(scatter), count: 'bytes' });
  });

  it('is refused at a unit of another kind', async () => {
    const text = `unit,value\n${'bytes,5\nbytes,7\n'.repeat(400)}ms,9\n`;
    await expect(read(text)).rejects.toThrow('line 802: the unit is "ms", where the first rows have bytes');
  });
});

describe('cells with units', () => {
  it('may have their multiple apart, as in Grafana', async () => {
    const text = table('Time,api', (row) => `${EPOCH + row},${row % 2 ? '1.07K req/s' : '973 req/s'}`);
    expect((await read(text)).value).toEqual(ROWS.map((row) => (row % 2 ? 1070 : 973)));
  });

  it('that are not known are named', async () => {
    const text = table('Time,api', (row) => `${EPOCH + row},${5 + row} jobs`);
    expect(await named(read(text), /evenly spaced/)).toMatch('"5 jobs" in column "api" is no number');
  });
});

describe('flow records', () => {
  /** Each flow has 3 packets and lasts 2 s. */
  async function expectFlows(text, options = {}) {
    const { epoch, time, size } = await read(text, options);
    expect([epoch + time[0], time.length, sum(size)]).toEqual([EPOCH, 300, 90_000]);
    expect(time.at(-1)).toBeCloseTo(STARTS[99] / 1000 + 2, 5);
  }
  const ms = (row, later = 0) => 1000 * EPOCH + STARTS[row] + later;

  it.each(['time_flow_start_ms,time_flow_end_ms', 'bidirectional_first_seen_ms,bidirectional_last_seen_ms'])(
    'last from %s',
    async (bounds) => {
      const line = (row) => `${ms(row, 60_000)},${ms(row)},${ms(row, 2000)},3,900`;
      await expectFlows(table(`time_received_ms,${bounds},packets,bytes`, line));
    },
  );

  it('last to their end where a duration has no unit', async () => {
    await expectFlows(table('start,end,duration,packets,bytes', (row) => `${ms(row)},${ms(row, 2000)},2000,3,900`));
  });

  it('stop at whole durations with no unit', async () => {
    const text = table('start,duration,packets,bytes', (row) => `${date(STARTS[row])},2000,3,900`);
    await expectFlows(text, advice(await named(read(text), /"duration", .* no unit/), 'timeUnit'));
  });

  it("may end with nfdump's summary", async () => {
    const text = table('ts,td,pr,ipkt,ibyt', (row) => `${date(STARTS[row])},2.000,TCP,3,900`);
    await expectFlows(`${text}Summary\nflows,bytes,packets\n100,90000,300\n`);
  });
});

describe('a log that is written as requests end', () => {
  const took = (row) => 3 * scatter(row + 50);
  const byEnd = ROWS.toSorted((a, b) => STARTS[a] + took(a) - STARTS[b] - took(b));
  const start = (row) => 1000 * EPOCH + STARTS[byEnd[row]];

  it.each([
    ['timeStamp,elapsed,bytes', (row) => `${start(row)},${took(byEnd[row])},${scatter(row)}`],
    [
      'EdgeEndTimestamp,EdgeResponseBytes,EdgeStartTimestamp',
      (row) => `${start(row) + took(byEnd[row])},${scatter(row)},${start(row)}`,
    ],
  ])('holds arrivals at their starts: %s', async (heading, line) => {
    const { time } = await read(table(heading, line));
    expect(time.map((seconds) => Math.round(1000 * seconds))).toEqual(STARTS);
  });
});

describe('a counter of 64 bits keeps the last digits of its differences', () => {
  const steady = (row) => 2n ** 63n + BigInt(STARTS[row]);
  const wrapping = (row) => BigInt.asUintN(64, BigInt(STARTS[row] - STARTS[50] - 7));
  const reset = (row) => (row < 50 ? steady(row) : BigInt(STARTS[row] - STARTS[49]));

  it.each(Object.entries({ steady, wrapping, reset }))('%s', async (name, total) => {
    for (const file of [
      table('time,ifHCInOctets', (row) => `${row},${total(row)}`),
      ROWS.map((row) => `{"time":${row},"octets":${total(row)}}\n`).join(''),
      npy("'<u8'", '100,', BigUint64Array.from(ROWS, total)),
    ]) {
      const { value, warnings } = await read(file, { input: 'counter' });
      expect(value).toEqual(ROWS.slice(0, -1).map(scatter));
      expect(warnings).toEqual(name === 'reset' ? [expect.stringContaining('1 reset')] : []);
    }
  });
});

describe('a clock under an unknown heading', () => {
  it.each(['window_start', 'bucket'])('%s shows the rows of 0 that were left out', async (heading) => {
    const counts = ROWS.map((row) => (row % 3 === 1 ? 0 : 1 + scatter(row)));
    const text = table(`${heading},count`, (row) => (counts[row] ? `${EPOCH + 10 * row},${counts[row]}` : ''));
    const options = advice(await named(read(text), /33 missing rows/), 'missing');
    expect(await read(text, options)).toMatchObject({ value: counts, interval: 10 });
  });

  it.each([
    ['key', 1000 * EPOCH],
    ['offset_ms', 0],
  ])('%s puts shuffled rows in order', async (heading, first) => {
    const text = table(`${heading},hits`, (row) => `${first + 500 * ((row * 37) % 100)},${scatter((row * 37) % 100)}`);
    expect(await read(text)).toMatchObject({ value: ROWS.map(scatter), interval: 0.5 });
  });
});

describe('the hour that summer time skips', () => {
  // From the Monday of the other tests to the last Sunday of March.
  const local = (milliseconds, days = 27) =>
    date(86_400e3 * days + milliseconds + (milliseconds >= 7.2e6 ? 3.6e6 : 0)).slice(0, -1);

  it('is no hole in a series, as it is on another day', async () => {
    const text = (days) => table('time,load', (row) => `${local(300_000 * row, days)},${scatter(row)}`);
    expect(await read(text(), { missing: 'zero' })).toMatchObject({ value: ROWS.map(scatter), interval: 300 });
    await expect(read(text(0))).rejects.toThrow('12 missing rows');
  });

  it('is no silence among arrivals', async () => {
    const { time } = await read(table('time,size', (row) => `${local(7.2e6 + 20 * (STARTS[row] - STARTS[40]))},60`));
    expect(time[99] - time[0]).toBeCloseTo(STARTS[99] / 50, 6);
  });
});

it("tcpdump's first line is a packet, though it is shorter than the others", async () => {
  const tcp = 'IP 192.0.2.1.443 > 192.0.2.2.5000: Flags [P.], seq 1:2, ack 1, win 501, length 9';
  const lines = ROWS.map((row) => `${EPOCH + row}.250000 ${row ? tcp : 'ARP, Request who-has 192.0.2.1, length 28'}\n`);
  expect((await read(lines.join(''))).time).toEqual(ROWS.map((row) => row + 0.25));
});

it('readings that come a little late can be added up by the minute', async () => {
  const text = table('time,hits', (row) => `${(EPOCH + 10 * row + scatter(row) / 5000).toFixed(3)},${row % 6}`);
  expect(await read(text, { bin: '1min' })).toMatchObject({ value: Array(16).fill(15), interval: 60 });
});

it('`packetSize` overrules an unnamed column that may be sizes', async () => {
  const { size } = await read('0.5 7\n1.25 9\n', { input: 'times', packetSize: 64 });
  expect(size).toEqual([64, 64]);
});

it('a second series with no clock is named, however late it begins', async () => {
  const text = `host,load\n${'a,5\na,7\na,4\n'.repeat(400)}${'b,50\nb,70\n'.repeat(20)}`;
  const options = advice(await named(read(text), /"host" seems to stack several series \("a" or "b"\)/), 'where');
  expect(sum((await read(text, options)).value)).toBe(400 * 16);
});

it('rows are sorted though one of them has no time', async () => {
  const minutes = ROWS.map((row) => (row * 37) % 100);
  const text = table('time,load', (row) => `${row === 50 ? '' : date(60_000 * minutes[row])},${scatter(minutes[row])}`);
  const { value, warnings } = await read(text);
  const order = ROWS.filter((minute) => minute !== minutes[50]).flatMap((minute) =>
    minute === minutes[49] ? [minute, minutes[50]] : minute,
  );
  expect(value).toEqual(order.map(scatter));
  expect(warnings).toContainEqual(expect.stringContaining('no time in 1 row, the first at line 52'));
});

it('a running total is noticed in the sum of several interfaces', async () => {
  const text = table('time,rx_packets', (row) => `${row},${STARTS[row]}\n${row},${5 * STARTS[row]}`);
  expect(sum((await read(text, { repeated: 'sum' })).value)).toBe(6 * STARTS[99]);
});

it.each([0, 2])('JSON with its rows in a list is refused with their key (indented by %i)', async (indent) => {
  const hour = ROWS.map((id) => ({ id, date: { year: 2024 }, rx: scatter(id) }));
  const text = JSON.stringify({ jsonversion: '2', interfaces: [{ name: 'eth0', traffic: { hour } }] }, null, indent);
  await expect(read(text)).rejects.toThrow("jq -c '.. | .hour? | arrays[]'");
});

it.each([
  [
    'vnstat --json',
    '   hour    rx    |   tx    |  total  | avg. rate\n  00:00  1.5 MiB | 2.5 MiB | 4.0 MiB | 9 kbit/s\n',
  ],
  [
    'the capture itself',
    '| IO Statistics |\n| Interval | Frames | Bytes |\n| 0 <> 1 | 5 | 300 |\n| 1 <> 2 | 7 | 420 |\n',
  ],
])('the table of a tool has the advice to read %s', async (remedy, text) => {
  await expect(read(text)).rejects.toThrow(remedy);
});
