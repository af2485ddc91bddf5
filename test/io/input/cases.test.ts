// Files that are easy to misread. Where one cannot be read rightly unasked, the test follows the advice that it gets.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { analyze, convert, fit, generate, readTrace, simulateQueue, tail } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';
import { sum } from '../../support/statistics.js';
import { advice, caseFile, inChunks, named, read } from '../support.js';

const scratch = scratchFolder();
const textOf = (name) => readFileSync(caseFile(name), 'utf8');
const readCase = (name, options) => read(readFileSync(caseFile(name)), options);
const mean = (values) => sum(values) / values.length;
const HALF = { utilization: 0.5, seed: 1 };

describe('what the numbers count', () => {
  it('a running total is not queued as counts', async () => {
    const file = caseFile('running-total.csv');
    const options = advice(await named(simulateQueue(file, HALF), /"rx_packets" keeps rising from line 2/), 'input');
    const { value } = await readCase('running-total.csv', options);
    expect([value.length, sum(value)]).toEqual([199, 198_212]);
    expect((await simulateQueue(file, { ...HALF, ...options })).input.packets).toBe(198_212);
  });

  it('a counter of 32 bits has its differences taken across wraps', async () => {
    const file = caseFile('counter32.csv');
    expect((await analyze(file)).verdict.text).toMatch(/^Inconclusive/);
    const options = advice(await named(analyze(file), /running total/), 'input');
    const { value, warnings } = await readCase('counter32.csv', options);
    expect([Math.round(mean(value)), warnings]).toEqual([501_368_506, []]);
    expect((await analyze(file, options)).hurst.whittle.h).toBeCloseTo(0.8, 1);
  });

  it.each(['requests_per_second', 'rps', 'qps', 'rate', 'throughput'])(
    '%s is multiplied by the interval',
    async (name) => {
      const file = Buffer.from(textOf('per-second.csv').replace('requests_per_second', name));
      const amounts = await readTrace(file, { input: 'rates' }).toArray();
      expect(sum(amounts)).toBe(3_597_660);
      // One queue over all the packets is enough; the others take the first two minutes.
      const stretch = name === 'requests_per_second' ? {} : { to: '2min' };
      const { input } = await simulateQueue(file, { ...HALF, ...stretch });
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

  it('offloaded frames are split into those on the wire', async () => {
    const file = caseFile('offload.pcap');
    const options = advice(
      await named(fit(file, { bin: '10ms', method: 'counts' }), /first at packet 2, as segmentation offload/),
      'segment',
    );
    const [whole, split] = [await readCase('offload.pcap'), await readCase('offload.pcap', options)];
    expect([split.size.length, Math.max(...split.size), split.warnings]).toEqual([4788, 1514, []]);
    expect(sum(split.size) - 66 * 4788).toBe(sum(whole.size) - 66 * 400);
  });

  it('a capture says what it dropped', async () => {
    await named(
      convert(caseFile('drops.pcapng'), scratch('drops.csv')),
      /itself dropped 15,000 packets.*before packet 1/,
    );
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

  it('rows of 0 that were left out are put back', async () => {
    const note = await named(fit(caseFile('zero-rows-omitted.csv'), { bin: '10s' }), /first at line 3 .*missing rows/);
    const { value } = await readCase('zero-rows-omitted.csv', { bin: '10s', ...advice(note, 'missing') });
    expect([value.length, mean(value).toFixed(2)]).toEqual([819, '10.73']);
  });

  it('milliseconds since 1970 are known by their size', async () => {
    const { value } = await readCase('epoch-ms.csv', { bin: '1min' });
    expect([value.length, mean(value).toFixed(2)]).toEqual([75, '799.48']);
  });

  it('an hour that is repeated is no long memory', async () => {
    const file = caseFile('clock-falls-back.csv');
    const result = analyze(file, { bin: '10s' });
    expect((await result).verdict.text).toMatch(/^Inconclusive/);
    const note = await named(result, /repeats an hour at line 2188/);
    for (const option of ['backward', 'to']) {
      const { hurst, warnings } = await analyze(file, { bin: '10s', ...advice(note, option) });
      // Poisson arrivals. With 720 bins or more, Whittle's standard error is below 0.025.
      expect(Math.abs(hurst.whittle.h - 0.5), option).toBeLessThan(0.075);
      expect(warnings.join()).not.toMatch('the clock');
    }
  });

  it('one packet of 1970 does not idle a link', async () => {
    const [file, queue] = [caseFile('stamped-1970.pcap'), { utilization: 0.7, capacity: 64 }];
    const note = await named(simulateQueue(file, queue), /packet 1 is stamped 53.9 years before the rest/);
    const { results, input } = await simulateQueue(file, { ...queue, ...advice(note, 'from') });
    expect([input.packets, results[0].dropRate, results[0].meanPopulation.toFixed(2)]).toEqual([5000, 0, '1.46']);
    for (const bin of ['1s', '1min'])
      await expect(analyze(file, { bin })).rejects.toThrow(/packet 1 is stamped.*`from`/);
  });

  it('whole seconds are too coarse for a queue, until they are spread', async () => {
    const [file, queue] = [caseFile('whole-seconds.csv'), { utilization: 0.5 }];
    const note = await named(simulateQueue(file, queue), /ticks every 1 s, which is 10\d times the service time/);
    const { results, warnings } = await simulateQueue(file, { ...queue, ...advice(note, 'spread') });
    // M/D/1 has 0.75 at this load, and 12,000 packets measure it to about 0.015.
    expect(Math.abs(results[0].meanPopulation - 0.75)).toBeLessThan(0.045);
    expect(warnings.join()).not.toMatch('ticks');
  });

  it('seconds that were only assumed are noted', async () => {
    const [file, queue] = [caseFile('milliseconds.down'), { link: '12Mbps', packetSize: 1504 }];
    const note = await named(simulateQueue(file, queue), /assumed .* are seconds/);
    expect((await simulateQueue(file, { ...queue, ...advice(note, 'timeUnit') })).input.seconds).toBeCloseTo(1.22, 2);
  });

  it('repeated times and a hole are counted, and can be mended', async () => {
    const note = await named(
      analyze(caseFile('unknown-date.csv')),
      /first at line 3 \(100 rows with a repeated time, and 600 missing rows, with a hole of 600 s/,
    );
    const { value, interval } = await readCase('unknown-date.csv', advice(note, 'repeated', 'missing'));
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
  it('two stacked series are told apart', async () => {
    const note = await named(analyze(caseFile('two-series.csv')), /line 302.*"Series" stacks several series/);
    expect(advice(note, 'where')).toEqual({ where: ['Series=eth0'] });
    const { value, warnings } = await readCase('two-series.csv', advice(note, 'where'));
    expect([value.length, Math.round(mean(value)), warnings]).toEqual([300, 200, []]);
  });

  it("ns-2's events count a packet once", async () => {
    const columns = { input: 'times', column: 2, sizeColumn: 6 };
    const note = await named(convert(caseFile('ns2-events.tr'), scratch('events.csv'), columns), /line for each event/);
    for (const options of [columns, {}]) {
      const { time, size, warnings } = await readCase('ns2-events.tr', { ...options, ...advice(note, 'where') });
      expect([time.length, time[0], size[0], warnings]).toEqual([100, 0.151506, 576, []]);
    }
  });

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
