// Each finding has one of two outcomes: the one right reading is taken, or the commands whose answer it changes stop.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { analyze, convert, dimension, fit, generate, inspect, simulateQueue, tail } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';
import { sum } from '../../support/statistics.js';
import { advice, caseFile, inChunks, pcap, read, stop } from '../support.js';

const scratch = scratchFolder();
const bytesOf = (name) => readFileSync(caseFile(name));
const textOf = (name) => String(bytesOf(name));
const readCase = (name, options) => read(bytesOf(name), options);
const mean = (values) => sum(values) / values.length;
const range = (length) => Array.from({ length }, (_, row) => row);
const scatter = (row) => (row * row * 7919 + 13 * row) % 997;
const table = (headings, rows, line) => `${headings}\n${range(rows).map(line).join('\n')}\n`;
/** Rising times whose gaps vary as those of arrivals do. */
const uneven = (row, gap = 1) => gap * (4 * (row >> 2) + (row % 4) ** 2 / 4 + scatter(row) / 8192);
const D = { buffer: '64KiB', loss: '1%', seed: 1 };
const population = async (traffic, options) => (await simulateQueue(traffic, options)).results[0].meanPopulation;
async function meanRate(traffic, options) {
  const { input } = await simulateQueue(traffic, { link: '10Gbps', seed: 1, ...options });
  return Number(((8 * input.bytes) / input.seconds).toPrecision(4));
}

describe('one right reading is taken', () => {
  it('a packet of 1970 is left out, also from a gzipped stream', async () => {
    const queue = { utilization: 0.7, capacity: 64 };
    const { results, input, warnings } = await simulateQueue(
      inChunks(gzipSync(bytesOf('stamped-1970.pcap')), 999),
      queue,
    );
    expect([input.packets, results[0].dropRate, results[0].meanPopulation.toFixed(2)]).toEqual([5000, 0, '1.46']);
    expect((await readCase('stamped-1970.pcap', advice(warnings[0], 'keep'))).time).toHaveLength(5001);
  });

  it('strays are left out beyond the first packets too', async () => {
    const stamps = range(70_000).map((row) => [1.7e9 + Math.floor(row / 100), 9973 * (row % 100), 60]);
    const file = pcap([...stamps.toSpliced(68_000, 0, [7, 0, 60], [3e9, 0, 60]), [3e9, 0, 60]]);
    expect(await inspect(file)).toMatchObject({ rows: 70_000, warnings: [expect.stringMatching('3 stray times')] });
  });

  it.each([1, 2, 3, 5])('a clock that falls by %i hours is put in its place', async (hours) => {
    const lines = textOf('clock-falls-back.csv').trim().split('\n');
    const moved = (line) =>
      `${new Date(Date.parse(`${line.slice(0, 23)}Z`) - 3.6e6 * (hours - 1)).toJSON().slice(0, 23)},500`;
    const file = Buffer.from(lines.map((line, row) => (row < 2187 ? line.replace(' ', 'T') : moved(line))).join('\n'));
    expect(await population(file, { utilization: 0.7 })).toBeCloseTo(1.46, 2);
    expect(await population(file, { utilization: 0.7, backward: 'sort' })).toBeGreaterThan(1.8);
  });

  it.each([2, 2998])('and so is one that falls at row %i, near an end', async (at) => {
    const { time } = await read(
      table('time,size', 3000, (row) => `${1.7e9 + uneven(row, 4) - (row < at ? 0 : 3600)},500`),
    );
    expect(Math.max(...time.map((each, row) => Math.abs(each - uneven(row, 4))))).toBeLessThan(1e-6);
  });

  it('a heading that names a counter needs few rows, and even ones will do', async () => {
    expect((await read(table('time,rx_bytes_total', 8, (row) => `${row},${900 * row}`))).value).toEqual(
      Array(7).fill(900),
    );
  });

  it.each([
    ['time,packet_size', 66 + 3 * 1448, 3],
    ['time,size,sflow.sampling_rate', '1000,512', 512],
    ['time,size,samplingPacketInterval', '1000,512', 512],
    ['time,status', 200, 1],
  ])('under %s, a row with %s is %i arrivals', async (headings, cells, arrivals) => {
    const { time } = await read(table(headings, 40, (row) => `${1.7e9 + uneven(row)},${cells}`));
    expect(time).toHaveLength(40 * arrivals);
  });

  it('whole seconds are spread, for a queue and for a twin, and `convert` keeps them', async () => {
    const file = caseFile('whole-seconds.csv');
    // M/D/1 has 0.75 at this load, and 12,000 packets measure it to about 0.015.
    expect(Math.abs((await population(file, { utilization: 0.5 })) - 0.75)).toBeLessThan(0.045);
    expect(await population(file, { utilization: 0.5, spread: false })).toBeCloseTo(13, 0);
    const twin = await fit(file, { workers: 1 });
    expect(await population(twin, { utilization: 0.5, seed: 1 })).toBeLessThan(1);
    expect((await readCase('whole-seconds.csv')).time.every(Number.isInteger)).toBe(true);
  });

  it.each([
    ['running-total.csv', 996, 100_265],
    ['counter32.csv', 5.01e8, 2.15e9],
  ])('%s is a counter', async (name, rise, total) => {
    const { value, warnings } = await readCase(name);
    expect(Number(mean(value).toPrecision(3))).toBe(rise);
    expect((await fit(caseFile(name))).fitted.mean / rise).toBeCloseTo(1, 2);
    expect(mean((await readCase(name, advice(warnings[0], 'input'))).value) / total).toBeCloseTo(1, 2);
  });

  it('readings that a query repeats count once', async () => {
    const { results } = await dimension(caseFile('prom-step15-scrape60.json'), {
      ...D,
      loss: '0.1%',
      input: 'counter',
    });
    // The places of the packets move it by 0.2%.
    expect(results[0].link / 1.021e6).toBeCloseTo(1, 2);
    expect((await readCase('prom-step15-scrape60.json', { keep: 'repeats' })).interval).toBe(15);
  });

  it.each([
    [15, 40],
    [10, 15],
    [5, 30],
  ])('so do those of a step of %i s over scrapes every %i s', async (step, scrape) => {
    const total = (time) => sum(range(Math.floor(time / scrape) + 1).map((row) => 1 + scatter(row)));
    const { value, interval } = await read(
      `time,rx_bytes\n${range(400)
        .map((row) => `${step * row},${total(step * row)}\n`)
        .join('')}`,
    );
    expect([interval, value]).toEqual([scrape, value.map((_, row) => 1 + scatter(row + 1))]);
  });

  it('offloaded frames are split, and jumbo frames are not', async () => {
    expect((await dimension(caseFile('offload.pcap'), D)).results[0].link / 305e6).toBeCloseTo(1, 2);
    const [whole, split] = [await readCase('offload.pcap', { keep: 'frames' }), await readCase('offload.pcap')];
    expect([split.size.length, Math.max(...split.size)]).toEqual([4788, 1514]);
    expect(sum(split.size) - 66 * 4788).toBe(sum(whole.size) - 66 * 400);
    expect((await read(pcap(range(30).map((row) => [1, row, 9014])))).size).toEqual(Array(30).fill(9014));
  });

  it.each([
    ['rrd-fetch.txt', { column: 'INOCTETS' }, 23.37e6],
    ['negative-sent.csv', { column: 3 }, 3.903e6],
    ['sampled.jsonl', {}, 123.5e6],
    ['sampled.jsonl', { keep: 'samples' }, 120.6e3],
  ])('%s with %j has its mean rate', async (name, options, rate) => {
    expect(await meanRate(caseFile(name), options)).toBe(rate);
  });

  it('NaN in the last rows of a timed series is left out, and stops the reading if a value follows', async () => {
    const options = { column: 'INOCTETS' };
    const unmeasured = `${textOf('rrd-fetch.txt')}1726099200: -nan -nan\n1726099500: -nan -nan\n`;
    const { value, warnings } = await read(unmeasured, options);
    expect(value).toEqual((await readCase('rrd-fetch.txt', options)).value);
    expect(warnings.join()).toMatch('left out 2 rows with no number');
    for (const chunk of [2 ** 20, 16]) {
      const resumed = inChunks(Buffer.from(`${unmeasured}1726099800: 1e+06 1e+06\n`), chunk);
      await expect(read(resumed, options)).rejects.toThrow(/"-nan" where a number must be/);
    }
  });

  it.each([
    [
      'flows-pkt-byt.csv',
      { rows: 13_598, bytes: 9_663_557, read: expect.stringMatching('not used: "srcport", "dstport"') },
    ],
    ['zeek-conn.log', { rows: 173, bytes: 203_946 }],
    ['timedelta-series.parquet', { interval: 0.1 }],
    ['iperf3-omit-1s.json', { rows: 4, interval: 1 }],
    ['access-4.7GB.log', { rows: 3, bytes: 4_700_000_200 }],
    ['mooncake-no-output.jsonl', { kind: 'packets', rows: 100, seconds: 37.272 }],
  ])('%s is read whole', async (name, expected) => {
    expect(await inspect(caseFile(name))).toMatchObject(expected);
  });

  it('a response above 4 GiB is one request in its bin, with all its bytes', async () => {
    expect((await readCase('access-4.7GB.log', { bin: '1s' })).value).toEqual([1, 1, 0]);
    expect((await readCase('access-4.7GB.log', { bin: '1s', count: 'bytes' })).value).toEqual([100, 4.7e9, 0]);
  });

  it("a log's time keeps its heading", async () => {
    await convert(caseFile('vidur.csv'), scratch('vidur.csv'), { marks: 'num_prefill_tokens,num_decode_tokens' });
    await convert(scratch('vidur.csv'), scratch('again.csv'));
    expect(readFileSync(scratch('again.csv'), 'utf8')).toMatch(/^arrived_at,num_prefill_tokens,num_decode_tokens\n/);
  });

  it('a header that is repeated is passed over', async () => {
    expect((await read('time,load\n1,5\n2,7\ntime,load\n3,4\n4,9\n')).value).toEqual([5, 7, 4, 9]);
  });
});

describe('several readings stop the commands whose answer they change', () => {
  it('values with no unit do not become packets, and have an H', async () => {
    const [file, column] = [caseFile('rx-no-unit.jsonl'), { column: 'rx' }];
    const options = advice(await stop(dimension(file, { ...D, ...column }), /"rx" does not say/), 'count');
    const { value } = await readCase('rx-no-unit.jsonl', column);
    expect((await meanRate(file, { ...column, ...options })) / ((8 * mean(value)) / 300)).toBeCloseTo(1, 3);
    expect((await analyze(file, column)).n).toBe(288);
    expect((await inspect(file, column)).warnings).toEqual([expect.stringMatching('`count`')]);
  });

  it('nor do they by way of another format or a twin', async () => {
    const [file, column] = [caseFile('rx-no-unit.jsonl'), { column: 'rx' }];
    for (const copy of ['csv', 'msgpack', 'parquet'].map((format) => scratch(`rx.${format}`))) {
      await convert(file, copy, column);
      await stop(dimension(copy, D), /`count`/);
    }
    await stop(dimension(await fit(file, column), D), /`count` bytes, bits or packets to "selfsim fit"/);
  });

  it('whole times with no unit are not queued, and have a tail', async () => {
    const [file, queue] = [caseFile('milliseconds.down'), { link: '12Mbps', packetSize: 1504 }];
    const options = advice(await stop(simulateQueue(file, queue), /no unit of time/), 'timeUnit');
    expect((await simulateQueue(file, { ...queue, ...options })).input.seconds).toBeCloseTo(1.22, 2);
    expect((await tail(file)).n).toBe(299);
  });

  it('rows of 0 that were left out', async () => {
    const [file, bin] = [caseFile('zero-rows-omitted.csv'), { bin: '10s' }];
    const options = advice(await stop(fit(file, bin), /first at line 3 .*missing rows/), 'missing');
    const { value } = await readCase('zero-rows-omitted.csv', { ...bin, ...options });
    expect([value.length, mean(value).toFixed(2)]).toEqual([819, '10.73']);
    expect(await inspect(file)).toMatchObject({ rows: 3366, error: expect.stringMatching('`missing` zero') });
  });

  it.each([
    ['the numbers of bins', 'bin,count', (row) => row + (row >> 1), 149],
    ['a sparse clock', 'time,hits', (row) => 1.7e9 + 70 * (row >> 1) + (row % 2 ? 1 + ((row >> 1) % 20) : 0), 3441],
  ])('and those that show in %s', async (_, headings, place, rows) => {
    const text = table(headings, 100, (row) => `${place(row)},${1 + (scatter(row) % 9)}`);
    expect((await read(text, advice(await stop(read(text), /evenly spaced/), 'missing'))).value).toHaveLength(rows);
  });

  it('two logs of the same hour', async () => {
    const text = table('time,size', 1800, (row) => `${1.7e9 + uneven(row % 900, 4)},500`);
    await stop(read(text), /falls back by 1 hour at line 902: .*`backward` sort/);
    expect((await inspect(Buffer.from(text), { backward: 'sort' })).seconds).toBeLessThan(3600);
  });

  it('shared whole times are seconds for a day at most', async () => {
    const log = (first) => table('time,size', 400, (row) => `${first + Math.floor(uneven(row, 0.3))},500`);
    expect((await read(log(0))).warnings).toEqual([expect.stringMatching('as seconds.*`timeUnit`')]);
    await stop(read(log(86_350)), /pass 86,400 at line \d+: give `timeUnit`/);
  });

  it('a clock that steps by 100 has no unit', async () => {
    const text = table('time,bytes', 40, (row) => `${100 * row},${scatter(row)}`);
    expect((await read(text, advice(await stop(read(text), /no unit of time/), 'timeUnit'))).interval).toBe(0.1);
    expect((await read(text.replace('bytes', 'bytes_per_100s'))).interval).toBe(100);
  });

  it('times in memory are seconds, and take no `timeUnit`', async () => {
    await stop(read({ time: [0, 250], size: [60, 60] }, { timeUnit: 'ms' }), /`timeUnit` is for/);
  });

  it('a bare list counts packets only if it cannot be bytes, and so does its twin', async () => {
    const list = (least) => Buffer.from(table('', 200, (row) => least + scatter(row)).trimStart());
    const packets = { interval: '1s', sizes: 'imix', seed: 1 };
    expect((await convert(list(0), scratch('few.csv'), packets)).rows).toBe(sum(range(200).map(scatter)));
    await stop(convert(list(1e5), scratch('many.csv'), packets), /`count` bytes/);
    const twin = await fit(list(1e5), { interval: '1s' });
    expect(() => generate(twin, { duration: '2s', kind: 'packets' })).toThrow(/`count`/);
    await stop(dimension(await fit(list(1e5)), { ...D, interval: '1s' }), /`count`/);
  });

  it.each(['packets', 'count'])('rows whose column %s counts packets', async (name) => {
    const text = table(`time,${name},size`, 40, (row) => `${uneven(row)},10,9000`);
    await stop(read(text), /counts packets.*`sizeColumn`/);
    expect((await read(text, { sizeColumn: 'size' })).size).toEqual(Array(400).fill(900));
  });

  it('events that share their sizes', async () => {
    const text = table(
      'time,event,size',
      60,
      (row) => `${uneven(row)},${['in', 'out'][row % 2]},${60 + scatter(row >> 1)}`,
    );
    expect((await read(text, advice(await stop(read(text), /several rows/), 'where'))).time).toHaveLength(30);
  });

  it('two stacked series', async () => {
    const options = advice(await stop(fit(caseFile('two-series.csv')), /line 302.*"Series" stacks/), 'where');
    const { value, warnings } = await readCase('two-series.csv', options);
    expect([value.length, Math.round(mean(value)), warnings]).toEqual([300, 200, []]);
  });

  it.each([
    ['ns2-events.tr', { input: 'times', column: 2, sizeColumn: 6 }, 100, 300],
    ['ns2-events.tr', {}, 100, 300],
    ['k6-metrics.csv', {}, 150, 750],
  ])('%s with %j has several rows for an event', async (name, given, events, rows) => {
    const message = await stop(readCase(name, given), /each event/);
    expect((await readCase(name, { ...given, ...advice(message, 'where') })).time).toHaveLength(events);
    expect((await readCase(name, { ...given, ...advice(message, 'keep') })).time).toHaveLength(rows);
  });

  it('events that share an identifier', async () => {
    const lines = range(60).map(
      (row) => `${['sent', 'received'][row % 2]},${row + scatter(row) / 1000},${row >> 1},500\n`,
    );
    const text = `event,time,packet_id,size\n${lines.join('')}`;
    expect(
      (await read(text, advice(await stop(read(text), /"packet_id" has several rows/), 'where'))).time,
    ).toHaveLength(30);
  });

  it('sizes that no packet has, at even times', async () => {
    const text = `time,size\n${range(30)
      .map((row) => `${1.7e9 + 60 * row},${1e6 + scatter(row)}\n`)
      .join('')}`;
    expect(await read(text, advice(await stop(read(text), /no packet is as large/), 'input'))).toMatchObject({
      interval: 60,
    });
  });

  it('a column of values that is empty', async () => {
    await stop(read(textOf('mbps.csv').replace(/,\d+$/gm, ',')), /column "Mbps" is empty/);
  });

  it('a second header, wherever it stands', async () => {
    const options = advice(await stop(readCase('two-runs.csv', { column: 'recv' }), /begins at line 43/), 'skip');
    expect((await readCase('two-runs.csv', { column: 'recv', ...options })).value).toHaveLength(70);
    await stop(read('time,a,b\n1,5,6\n2,7,8\ntime,b,a\n3,4,1\n', { column: 'a', missing: 'skip' }), /begins at line 4/);
  });

  it('points that may group digits', async () => {
    await stop(readCase('points-group-bytes.csv'), /line 2: .*`decimal`/);
    await stop(read(textOf('points-group-bytes.csv').replaceAll(';', '\t')), /`decimal`/);
    expect((await readCase('points-group-bytes.csv', { decimal: 'comma' })).value[0]).toBe(493_960);
  });

  it('a log that ends inside its last size', async () => {
    await stop(readCase('cut-bytes.log'), /cut off in line 30; `partial`/);
    expect((await readCase('cut-bytes.log', { partial: true })).size).toEqual(Array(29).fill(8190));
  });

  it('long frames that are no whole segments', async () => {
    const file = pcap(range(30).map((row) => [1, row, 20_001]));
    const options = advice(await stop(read(file), /packet 1 has 20,001 bytes/), 'segment');
    expect(Math.max(...(await read(file, options)).size)).toBe(1514);
  });

  it('a table of flow sizes that begins with its mean', async () => {
    const flows = generate({ type: 'flows', flowSizes: caseFile('sizes-mean-first.txt') }, { duration: '1ms' });
    await stop(flows.toArray(), /line 1: [^`]*`flowSizes` must hold/);
  });
});
