// Files that are easy to misread. Where one cannot be read rightly unasked, the test follows the advice that it gets.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { analyze, convert, fit, generate, readTrace, simulateQueue, tail } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';
import { sum } from '../../support/statistics.js';
import { advice, caseFile, inChunks, named, read, stop } from '../support.js';

const scratch = scratchFolder();
const textOf = (name) => readFileSync(caseFile(name), 'utf8');
const readCase = (name, options) => read(readFileSync(caseFile(name)), options);
const mean = (values) => sum(values) / values.length;
const HALF = { utilization: 0.5, seed: 1 };

describe('what the numbers count', () => {
  it.each(['requests_per_second', 'rps', 'qps', 'rate', 'throughput'])(
    '%s is multiplied by the interval',
    async (name) => {
      const file = Buffer.from(textOf('per-second.csv').replace('requests_per_second', name));
      const amounts = await readTrace(file, { input: 'rates' }).toArray();
      expect(sum(amounts)).toBe(3_597_660);
      // One queue over all the packets is enough; the others take the first two minutes.
      const stretch = name === 'requests_per_second' ? {} : { to: '2min' };
      const { input } = await simulateQueue(file, {
        ...HALF,
        ...stretch,
        ...(/^(rate|thr)/.test(name) && { count: 'packets' }),
      });
      expect(input.packets).toBe(stretch.to ? 60 * (220 + 181) : 3_597_660);
    },
  );

  it('bitrate is multiplied too, and counts bits', async () => {
    const file = Buffer.from(textOf('per-second.csv').replace('requests_per_second', 'bitrate'));
    expect(await read(file, { input: 'rates' })).toMatchObject({ count: 'bits' });
    const { input } = await simulateQueue(file, HALF);
    // Each of the 300 values is rounded to whole bytes.
    expect(Math.abs(input.bytes - 3_597_660 / 8)).toBeLessThanOrEqual(150);
  });

  it('a twin of Mbps sends that many bytes', async () => {
    const twin = await fit(caseFile('mbps.csv'));
    let bytes = 0;
    const packets = generate(twin, { duration: '10min', kind: 'packets', sizes: 9000, seed: 1, workers: 1 });
    for await (const { size } of packets) bytes += sum(size);
    // 200 Mbit/s for 600 s. The values vary by 7%, so their mean stays well within 10%.
    expect(Math.abs(bytes / 15e9 - 1)).toBeLessThan(0.1);
  });

  it('hourly bits can be queued', async () => {
    const { input } = await simulateQueue(caseFile('hourly-bits.csv'), { link: '1Gbps' });
    expect([8 * input.bytes, input.seconds]).toEqual([5.3976e12, 360_000]);
  });

  it('flow records are their packets', async () => {
    const result = analyze(caseFile('flow-records.csv'), { bin: '1s' });
    expect((await result).input).toEqual({ packets: 60_124, bytes: 54_111_600 });
    const options = advice(await named(result, /300 flows/), 'input');
    expect((await readCase('flow-records.csv', options)).time).toHaveLength(300);
  });

  it('the order of a sample does not matter to its tail', async () => {
    const [heading, ...sizes] = textOf('sorted-sizes.csv').trim().split('\n');
    const { hill } = tail(sizes.toReversed().map(Number));
    expect(hill.alpha).toBeCloseTo(1.39, 1);
    for (const lines of [[heading, ...sizes], sizes, ['x', ...sizes]]) {
      expect((await tail(inChunks(Buffer.from(lines.join('\n')), 2 ** 16))).hill.alpha).toBe(hill.alpha);
    }
  });

  it('a capture says what it dropped', async () => {
    const [file, dropped] = [caseFile('drops.pcapng'), /itself dropped 15,000 packets.*before packet 1/];
    await stop(convert(file, scratch('drops.csv')), dropped);
    await named(convert(file, scratch('drops.csv'), { partial: true }), dropped);
  });

  it('the sign of a size is its direction', async () => {
    const { size, source, warnings } = await readCase('signed-sizes.csv');
    expect([size.length, sum(size), source.slice(0, 4)]).toEqual([300, 227_676, [1, 0, 0, 1]]);
    expect(warnings).toEqual([expect.stringMatching('direction.*line 2')]);
  });
});

describe('the clock', () => {
  it('shuffled rows are sorted', async () => {
    const result = analyze(caseFile('shuffled-rows.csv'));
    await named(result, /sorted by time/);
    expect((await result).hurst.whittle.h).toBeCloseTo(0.896, 3);
  });

  it('an hour that is repeated is no long memory', async () => {
    const { hurst } = await analyze(caseFile('clock-falls-back.csv'), { bin: '10s' });
    // Poisson arrivals. With 720 bins or more, Whittle's standard error is below 0.025.
    expect(Math.abs(hurst.whittle.h - 0.5)).toBeLessThan(0.075);
  });

  it('milliseconds since 1970 are known by their size', async () => {
    const { value } = await readCase('epoch-ms.csv', { bin: '1min' });
    expect([value.length, mean(value).toFixed(2)]).toEqual([75, '799.48']);
  });

  it('repeated times and a hole are counted, and can be mended', async () => {
    const repeats = advice(
      await stop(analyze(caseFile('unknown-date.csv')), /line 3 \(100 rows with a repeated/),
      'repeated',
    );
    const hole = await stop(analyze(caseFile('unknown-date.csv'), repeats), /600 missing rows, with a hole of 600 s/);
    const { value, interval } = await readCase('unknown-date.csv', { ...repeats, ...advice(hole, 'missing') });
    expect([value.filter(Boolean).length, interval]).toEqual([200, 1]);
    await expect(read('time,size\n10:00:00,60\n99:00:69,60\n')).rejects.toThrow('line 3: column "time" has "99:00:69"');
  });

  it('64-bit nanoseconds keep their last digits', async () => {
    const { time, epoch } = await readCase('nanoseconds.npy', { input: 'times', timeUnit: 'ns', packetSize: 64 });
    expect([epoch, ...time.slice(0, 4)]).toEqual([1.7e9, 0, 67e-9, 134e-9, 201e-9]);
  });

  it('datetime64 is a time', async () => {
    expect(await readCase('datetime64.npy')).toMatchObject({
      epoch: Date.parse('2024-01-01') / 1000,
      time: [0.001, 0.004, 0.009, 0.016, 0.025],
      size: Array(5).fill(100),
    });
  });
});

describe('which rows and columns', () => {
  it.each([
    ['request-log.csv', {}],
    ['request-log.csv', { column: 'TIMESTAMP' }],
    ['requests.jsonl', { timeUnit: 'ms' }],
    ['access.log', { input: 'times' }, 4_099_571],
    ['access.log', {}, 4_099_571],
    ['tcpdump.txt', { input: 'times', column: 1 }],
    ['tcpdump.txt', {}],
  ])('%s with %j is 300 arrivals in 61 s', async (name, options, bytes = 0) => {
    const { input, n } = await analyze(caseFile(name), { bin: '1s', ...options });
    // They span 60.x s and the last bin is partial, but a log's whole seconds round that up.
    expect([input.packets, input.bytes, n]).toEqual([300, bytes, name === 'access.log' ? 61 : 60]);
  });

  it("iperf's rates are read in one unit", async () => {
    const { value } = await readCase('iperf3.txt', { skip: 3, column: 7 });
    expect(value.slice(0, 2)).toEqual([1.08e9, 887e6]);
    await expect(readCase('iperf3.txt')).rejects.toThrow('iperf3 -J');
  });
});
