import { closeSync, createReadStream, existsSync, openSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { gzipSync } from 'node:zlib';
import { convert, generate, readTrace } from '../../../index.js';
import { describe, expect, it } from 'vitest';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { sum } from '../../support/statistics.js';
import { pcap } from '../../io/support.js';

const scratch = scratchFolder();
const EPOCH = 1_700_000_000;
const TRACES = {
  runs: [{ type: 'onoff' }, { slots: 200_000, slice: 30_000 }],
  packets: [{ type: 'trains' }, { duration: '20ms', slice: '3ms' }],
  series: [
    { type: 'mginf', mean: 20 },
    { samples: 2000, slice: 300 },
  ],
};
const trace = (kind, more) => generate(TRACES[kind][0], { ...TRACES[kind][1], seed: 7, workers: 1, ...more });

async function saved(kind, name, options) {
  await trace(kind).toFile(scratch(name), options);
  return scratch(name);
}

const worstError = (found, expected) => Math.max(...expected.map((each, row) => Math.abs(each - found[row])));

describe('what is written is read back', () => {
  const formats = ['csv', 'txt', 'npy', 'msgpack'].flatMap((format) => [format, `${format}.gz`]);

  it.each(formats)('runs and series as %s, exactly', async (format) => {
    for (const kind of ['runs', 'series']) {
      const path = await saved(kind, `${kind}.${format}`);
      expect(await readTrace(path).toArray()).toEqual(await trace(kind).toArray());
    }
  });

  it.each(formats)('doubles of any size as %s, exactly', async (format) => {
    const values = Float64Array.from({ length: 600 }, (_, row) => Math.sin(row) * 10 ** (row - 300));
    await convert(Buffer.from(values.join('\n')), scratch(`doubles.${format}`));
    expect(await readTrace(scratch(`doubles.${format}`)).toArray()).toEqual(values);
  });

  it.each([
    ['msgpack', 0],
    ['npy', 0],
    ['csv', 0.5e-9],
    ['txt', 0.5e-9],
    ['bellcore', 0.5e-6],
    ['pcap', 0.5e-6],
    ['pcap.gz', 0.5e-9, { precision: 'ns', snaplen: 42 }],
    ['ns3', 1e-3, {}, { input: 'times', column: 3, sizeColumn: 4, timeUnit: 'ms' }],
  ])('packets as %s, to within %d s', async (format, rounding, options = {}, input = {}) => {
    const { time, size, source } = await trace('packets').toArray();
    const found = await readTrace(await saved('packets', `packets.${format}`, options), input).toArray();
    expect(size.length).toBeGreaterThan(1000);
    expect(found.size).toEqual(size);
    expect(worstError(found.time, time)).toBeLessThanOrEqual(1.0001 * rounding);
    if (format === 'msgpack') expect(found.source).toEqual(source);
  });

  it("D-ITG's gaps and sizes, and Mahimahi's deliveries", async () => {
    const { time, size } = await trace('packets').toArray();
    const gaps = await readTrace(await saved('packets', 'a.ditg'), { input: 'gaps', timeUnit: 'ms' }).toArray();
    expect(worstError(gaps.time, time)).toBeLessThanOrEqual(0.5001e-9);
    expect(await readTrace(await saved('packets', 'a.ditg-sizes')).toArray()).toEqual(new Float64Array(size));
    const slots = await readTrace(await saved('packets', 'a.mahimahi'), { input: 'times', timeUnit: 'ms' }).toArray();
    expect(Math.abs(slots.time.length - sum(size) / 1504)).toBeLessThan(1);
  });

  it.each(['csv', 'msgpack', 'pcap'])("a capture's nanoseconds since 1970, through %s", async (format) => {
    const capture = pcap(
      [
        [EPOCH, 1, 60],
        [EPOCH + 5, 999_999_999, 1514],
      ],
      { magic: 0xa1b23c4d },
    );
    await convert(capture, scratch(`stamps.${format}`), format === 'pcap' ? { precision: 'ns' } : {});
    await convert(scratch(`stamps.${format}`), scratch('stamps.txt'));
    expect(readFileSync(scratch('stamps.txt'), 'utf8')).toBe('1700000000.000000001 60\n1700000005.999999999 1514\n');
  });
});

describe('convert gives the bytes that generate would have', () => {
  it.each([
    ['runs', 'csv', {}],
    ['runs', 'npy', { bin: 1000 }],
    ['runs', 'csv', { bin: '1ms', count: 'bytes' }],
    ['runs', 'ns2', {}],
    ['runs', 'txt', { kind: 'packets' }],
    ['packets', 'pcap', {}],
    ['packets', 'mahimahi', {}],
    ['packets', 'csv', { bin: '100us', count: 'bytes' }, { origin: 0 }],
    ['series', 'npy', {}],
    ['series', 'csv', { interval: '10ms', sizes: 'imix' }],
  ])('for %s as %s with %j', async (kind, format, options, input = {}) => {
    const [direct, converted] = [scratch(`direct.${format}`), scratch(`converted.${format}`)];
    const { rows } = await trace(kind, options).toFile(direct);
    const summary = await convert(await saved(kind, 'native.msgpack'), converted, { ...options, ...input });
    expect(summary).toMatchObject({ format, rows });
    expect(readFileSync(converted).equals(readFileSync(direct))).toBe(true);
  });

  it.each([
    ['time,bytes\n0,5000\n1,3000\n2,4000\n', {}, 12_000],
    ['time,Mbps\n0,5\n1,3\n2,4\n', { interval: 1 }, 1.5e6],
    ['time,packets/s\n0,5\n10,3\n20,4\n', {}, 120 * 1000],
    ['5000\n3000\n', { interval: 1, count: 'bytes' }, 8000],
  ])('for the volumes or rates of %j', async (content, options, bytes) => {
    await convert(Buffer.from(content), scratch('volumes.pcap'), options);
    expect(sum((await readTrace(scratch('volumes.pcap')).toArray()).size)).toBe(bytes);
  });

  it('for a run and counts that hold more packets than one block', async () => {
    const runs = Buffer.from('state,duration\n1,65536\n0,3\n1,140000\n0,1\n1,2\n');
    await convert(runs, scratch('cells.npy'), { kind: 'packets', link: '424bps' });
    const { time } = await readTrace(scratch('cells.npy')).toArray();
    expect(time).toHaveLength(205_538);
    expect(time.findIndex((slot, cell) => slot !== cell + (cell < 65_536 ? 0 : cell < 205_536 ? 3 : 4))).toBe(-1);

    await convert(Buffer.from('70000\n0\n5\n66000\n1\n'), scratch('spread.msgpack'), {
      interval: '1s',
      count: 'packets',
    });
    const counts = await readTrace(scratch('spread.msgpack'), { bin: '1s', origin: 0 }).toArray();
    expect([...counts]).toEqual([70_000, 0, 5, 66_000]);
  });
});

describe('convert loses nothing', () => {
  it.each([
    ['5\n3\n', 'pcap', {}, /only with `interval`/],
    ['time,load\n0,5%\n1,3%\n2,4%\n', 'pcap', {}, /its values are in %, .*`count` packets/],
    ['time (s),size (bits)\n0.1,800\n0.3,800\n', 'csv', {}, /must be in bytes, .*"size \(bits\)"/],
    ['state,duration\n1,5\n', 'pcap', {}, /give `link`/],
    ['time\n0.5\n0.7\n1.5\n', 'csv', {}, /no sizes: give `packetSize`/],
    ['5\n3\n', 'csv', { seed: 1 }, /`seed` is for a series that becomes packets/],
    ['5\n3\n', 'csv', { snaplen: 64 }, /`snaplen` is an option of pcap/],
    [`${'5\n'.repeat(600_000)}oops\n`, 'csv', {}, /line 600001/],
  ])('when it refuses, case %#', async (content, format, options, message) => {
    const path = scratch(`kept.${format}`);
    writeFileSync(path, 'older');
    await expect(convert(Buffer.from(content), path, options)).rejects.toThrow(message);
    expect(readFileSync(path, 'utf8')).toBe('older');
  });

  it('when the output is the input under another name', async () => {
    writeFileSync(scratch('own.pcap'), pcap([[EPOCH, 0, 60, 60]]));
    symlinkSync(scratch('own.pcap'), scratch('alias.pcap'));
    await expect(convert(scratch('own.pcap'), scratch('alias.pcap'))).rejects.toThrow('the file that is read');
  });

  it('when the output is the file on standard input', () => {
    writeFileSync(scratch('own.csv'), '1\n2\n');
    const input = openSync(scratch('own.csv'));
    const { status } = selfsim(`convert - --bin 2 -o ${scratch('own.csv')}`, { stdio: [input, 'pipe', 'pipe'] });
    closeSync(input);
    expect([status, readFileSync(scratch('own.csv'), 'utf8')]).toEqual([2, '1\n2\n']);
  });

  it('when it is aborted while its source stalls', async () => {
    const controller = new AbortController();
    async function* stalling() {
      yield '5\n'.repeat(600_000);
      controller.abort();
      await new Promise(() => undefined);
    }
    const converting = convert(stalling(), scratch('stalled.csv'), { signal: controller.signal });
    await expect(converting).rejects.toMatchObject({ code: 'ABORTED' });
    expect(existsSync(scratch('stalled.csv'))).toBe(false);
  });
});

describe('readTrace', () => {
  it('reads a file many times, and a stream once', async () => {
    writeFileSync(scratch('list.txt'), '5\n3\n');
    const file = await readTrace(scratch('list.txt'));
    for (const use of [1, 2]) expect([...(await file.toArray())], `use ${use}`).toEqual([5, 3]);
    const stream = await readTrace(createReadStream(scratch('list.txt')));
    expect([...(await stream.toArray())]).toEqual([5, 3]);
    await expect(stream.toArray()).rejects.toThrow('has been read already');
  });

  it('lets go of a stream when the loop is left', async () => {
    writeFileSync(scratch('long.txt'), '5\n'.repeat(1_500_000));
    const stream = createReadStream(scratch('long.txt'));
    for await (const slice of readTrace(stream)) if (slice.value[0] === 5) break;
    expect([stream.destroyed, stream.readableEnded]).toEqual([true, false]);
  });

  it.each([
    [() => scratch('absent'), /cannot read .*absent: no such file/],
    [() => scratch(), /it is a folder/],
    [() => createReadStream(scratch('absent')), /cannot read the input: no such file/],
    [() => 5, /must be a path/],
  ])('says why it cannot read, case %#', async (source, message) => {
    await expect(readTrace(source())).rejects.toThrow(message);
  });
});

describe('the convert command', () => {
  const input = gzipSync(
    pcap([0, 1, 2, 12, 25].map((tenths) => [EPOCH + Math.floor(tenths / 10), (tenths % 10) * 1e5, 100])),
  );

  it('writes npy to the null device, which needs no length first', () => {
    const { stdout } = selfsim(['convert', '-', '--format', 'npy', '-o', devNull, '--json'], { input: '5\n3\n' });
    expect(JSON.parse(stdout)).toMatchObject({ format: 'npy', rows: 2 });
  });

  it('reads a pipe, and keeps its notes out of the data', () => {
    expect(selfsim('convert - --bin 1s --count bytes', { input })).toMatchObject({
      status: 0,
      stdout: 'bytes_per_1s\n300\n100\n',
      stderr: 'note: standard input: left out the last bin, which is partial, with 1 packet\n',
    });
  });

  it('reports the seed that it drew, which gives the same packets again', () => {
    const spread = (...flags) =>
      selfsim(['convert', '-', '--interval', '1s', '--count', 'packets', ...flags], { input: '5\n3\n' });
    const { seed, ...summary } = JSON.parse(spread('-o', scratch('drawn.csv'), '--json').stdout);
    expect(summary).toEqual({
      kind: 'packets',
      format: 'csv',
      rows: 8,
      read: expect.stringMatching('1 s apart'),
      warnings: [],
    });
    expect(spread('--seed', seed).stdout).toBe(readFileSync(scratch('drawn.csv'), 'utf8'));
  });

  it('names the flag that settles an ambiguous table', () => {
    expect(selfsim('convert -', { input: 'in,out\n5,1\n3,9\n' })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: 'selfsim: standard input: several columns hold numbers: choose "in" or "out" with --column\n',
    });
  });
});
