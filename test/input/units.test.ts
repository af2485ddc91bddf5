import { describe, expect, it } from 'vitest';
import { analyze, convert, fit, generate, readTrace, simulateQueue } from '../../index.js';
import { countedBy } from '../../src/formats/columns/names.js';

const rows = Array.from({ length: 300 }, (_, row) => `${row},${(row * 7919) % 101}\n`).join('');
const table = (heading) => Buffer.from(`time,${heading}\n${rows}`);

it.each([
  [undefined, ['packets', 'value', 'All Packets', 'orbit', 'packets/s', 'pps', 'number']],
  ['bytes', ['bytes', 'rx_bytes', 'ifInOctets', 'Bytes/s']],
  ['other', ['Mbps', 'rate (kbit/s)', 'MB', 'in_bits', 'KiB/s', 'kpps', 'Gbytes']],
])('headings of bins of a second that count %s', (unit, headings) => {
  expect(headings.map((heading) => countedBy(heading))).toEqual(headings.map(() => unit));
});

describe('a queue', () => {
  const server = { utilization: 0.5 };

  it('takes no bytes or rates for packets', async () => {
    const bytes = generate({ type: 'trains' }, { duration: '10ms', bin: '1ms', count: 'bytes' });
    for (const traffic of [bytes, table('rx_bytes'), table('Mbps')]) {
      await expect(simulateQueue(traffic, server)).rejects.toThrow('only counts of packets can become packets');
    }
  });

  it('takes them when `count` says so', async () => {
    const told = await simulateQueue(table('bytes'), { ...server, seed: 1, count: 'packets' });
    expect(told).toEqual(await simulateQueue(table('packets'), { ...server, seed: 1 }));
  });
});

it('a twin has the unit of its series', async () => {
  expect((await fit(table('value'), { count: 'bytes' })).unit).toBe('bytes');
  expect((await fit(readTrace(table('packets')), {})).unit).toBe('packets');
  expect((await fit(table('Mbps'), {})).fitted.warnings).toContainEqual(expect.stringContaining('a twin of "Mbps"'));
});

it('a trace in the place of values or a file gets the way on', async () => {
  const trace = generate({ type: 'fgn' }, { samples: 8 });
  expect(() => analyze(trace)).toThrow('toArray()');
  expect(() => analyze(Promise.resolve([1]))).toThrow('needs await');
  await expect(convert(trace, '-')).rejects.toThrow('toFile()');
});
