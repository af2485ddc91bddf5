import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readSeries } from '../../src/io/input/series.js';
import { dataFile, hasData, hasTool, scratchFolder } from '../support/environment.js';
import { sum } from '../support/statistics.js';
import { inChunks, pack, pcap, pcapng, read } from '../io/support.js';
import { seriesOf } from '../../src/io/input/series.js';
import { withTraffic } from '../../src/io/input/open.js';

const scratch = scratchFolder();
const EPOCH = 1_700_000_000;

function stamp(epoch, time) {
  const [whole, fraction] = time.toFixed(9).split('.');
  return `${epoch + Number(whole)}.${fraction}`;
}

describe.runIf(hasData())('the real traces', () => {
  it("give tshark's totals, times and counts", async () => {
    const { captures } = JSON.parse(readFileSync(dataFile('reference.json'), 'utf8'));
    expect(Object.keys(captures)).toHaveLength(8);
    for (const [name, expected] of Object.entries(captures)) {
      const packets = await readSeries(dataFile(name), { bin: '1s' });
      expect(packets.input, name).toEqual({ packets: expected.packets, bytes: expected.wire_bytes });
      if (expected.packets === 0) continue;
      const { epoch, time } = await read(readFileSync(dataFile(name)));
      expect([stamp(epoch, time[0]), stamp(epoch, time.at(-1))]).toEqual([expected.min_time, expected.max_time]);
      if (!expected.packets_per_second) continue;
      const bytes = await readSeries(dataFile(name), { bin: '1s', count: 'bytes' });
      expect([...packets.values]).toEqual(expected.packets_per_second.slice(0, -1));
      expect([...bytes.values]).toEqual(expected.wire_bytes_per_second.slice(0, -1));
      expect(packets.notes[0].says).toMatch(`partial, with ${expected.packets_per_second.at(-1)} packets`);
    }
  });

  it.each(['1s', '100ms'])('give the Bellcore counts in %s bins', async (bin) => {
    const expected = readFileSync(dataFile(`bc-paug89-packets-${bin}.txt`), 'utf8')
      .trim()
      .split('\n')
      .map(Number);
    const all = await readSeries(dataFile('bc-paug89-timestamps.txt.gz'), { bin, origin: 0 });
    expect(all.values.join()).toBe(expected.join());
    const first = await readSeries(dataFile('bc-paug89-first100k.TL'), { bin, origin: 0 });
    expect(first.input.packets).toBe(100_001);
    expect([...first.values]).toEqual(expected.slice(0, bin === '1s' ? 252 : first.values.length));
  });
});

describe('pcap', () => {
  it.each([
    [{ little: true }, 0.00025],
    [{ little: false }, 0.00025],
    [{ little: false, magic: 0xa1b23c4d }, 0.00000025],
    [{ little: true, magic: 0xa1b2cd34, extra: 8 }, 0.00025],
  ])('is read as %j, with original lengths', async (form, fraction) => {
    const file = pcap(
      [
        [EPOCH, 250, 1514, 64],
        [EPOCH + 2, 0, 60, 60],
      ],
      form,
    );
    expect(await read(inChunks(file, 7))).toMatchObject({ epoch: EPOCH, time: [fraction, 2], size: [1514, 60] });
  });

  it('that is cut off is refused, or read up to the cut', async () => {
    const file = pcap([
      [1, 0, 60, 60],
      [2, 0, 60, 60],
    ]).subarray(0, -1);
    await expect(read(file)).rejects.toThrow('cut off in the record after 1 packet; `partial`');
    expect(await read(file, { partial: true })).toMatchObject({
      time: [1],
      warnings: [expect.stringMatching('cut off')],
    });
  });
});

describe('pcapng', () => {
  const [little, big] = [pcapng(true), pcapng(false)];
  const seconds = BigInt(EPOCH);
  const file = Buffer.concat([
    ...[little.section(), little.link(), little.link([9, 1, 9]), little.block(0xbad0, Buffer.alloc(9))],
    little.packet(1, seconds * 10n ** 9n + 123_456_789n, 100),
    little.packet(0, seconds * 10n ** 6n + 999_999n, 200),
    ...[big.section(), big.link([9, 1, 0x80 + 10], [14, 8, EPOCH]), big.link([9, 1, 3])],
    big.packet(0, 3n * 1024n + 256n, 300),
    big.packet(1, seconds * 1000n + 4001n, 400),
  ]);

  it('has a byte order for each section and a clock for each interface', async () => {
    const expected = { epoch: EPOCH, time: [0.123456789, 0.999999, 3.25, 4.001], size: [100, 200, 300, 400] };
    expect(await read(inChunks(file, 5))).toMatchObject(expected);
  });

  it.runIf(hasTool('tshark'))("reads as tshark's export of it does", async () => {
    writeFileSync(scratch('clocks.pcapng'), file);
    const fields = '-T fields -E header=y -e frame.time_epoch -e frame.len'.split(' ');
    const exported = execFileSync('tshark', ['-r', scratch('clocks.pcapng'), ...fields], { stdio: 'pipe' });
    expect(await read(exported)).toEqual(await read(file));
  });

  it('takes clocks finer than a nanosecond', async () => {
    const fine = Buffer.concat([big.section(), big.link([9, 1, 12]), big.packet(0, 10n ** 16n + 5n * 10n ** 11n, 60)]);
    expect((await read(fine)).time).toEqual([10_000.5]);
  });

  it('does not lose a packet without a timestamp silently', async () => {
    const untimed = Buffer.concat([file, big.block(3, pack(false, [4, 4], [4, 0]))]);
    await expect(read(untimed)).rejects.toThrow(/packet 5: .*no timestamp: `missing` skip/);
    expect((await read(untimed, { missing: 'skip' })).warnings).toEqual([
      'the input: left out 1 packet with no timestamp',
    ]);
  });
});

it.each([
  ['pcap', pcap([[1, 0, 60]])],
  ['pcapng', Buffer.concat([pcapng(true).section(), pcapng(true).link(), pcapng(true).packet(0, 1_000_000n, 60)])],
])('a %s that ends in zeros, as after a crash, is refused or read up to them', async (_, sound) => {
  const file = Buffer.concat([sound, Buffer.alloc(4096)]);
  await expect(read(file)).rejects.toThrow('cut off by zeros after 1 packet; `partial`');
  expect(await read(inChunks(file, 100), { partial: true })).toMatchObject({
    time: [1],
    warnings: [expect.stringMatching('by zeros')],
  });
});

describe('packets out of order', () => {
  const COUNT = 300_000;
  // One a millisecond, each block of 1000 backwards.
  const shuffled = pcap(
    Array.from({ length: COUNT }, (_, row) => [
      EPOCH + Math.floor(row / 1000),
      (999 - (row % 1000)) * 1000,
      60 + (row % 1000),
    ]),
  );
  const straggler = Buffer.concat([shuffled, pcap([[EPOCH - 1, 500_000, 60]]).subarray(24)]);

  it('are sorted, with their sizes', async () => {
    const { time, size, warnings } = await read(shuffled);
    expect(time).toHaveLength(COUNT);
    expect(time.findIndex((each, row) => each !== row / 1000 || size[row] !== 1059 - (row % 1000))).toBe(-1);
    expect(warnings).toEqual(['the input: sorted 299,700 packets into the order of time']);
  });

  it('move the epoch back if one is from an earlier second', async () => {
    const result = await read(
      pcap([
        [EPOCH, 0, 60],
        [EPOCH - 1, 750_000, 70],
      ]),
    );
    expect(result).toMatchObject({ epoch: EPOCH - 1, start: 0.75, time: [0.75, 1], size: [70, 60] });
  });

  it('are binned from the earliest, however late it comes', async () => {
    const { values } = await readSeries(straggler, { bin: '1s' });
    expect([...values]).toEqual([501, ...Array(299).fill(1000)]);
    await expect(readSeries(inChunks(straggler, 2 ** 16), { bin: '1s' })).rejects.toThrow(
      '`origin` 1699999999.500000000',
    );
  });

  it('are refused where they must be in order and one is too late', async () => {
    await expect(read(straggler)).rejects.toThrow(/packet 300,001: .*sort the file first/);
  });
});

describe('bins', () => {
  const file = pcap(
    [0, 100, 200, 300, 350, 700].map((ms) => [EPOCH, 1e6 * ms + 1, 100 + ms]),
    { magic: 0xa1b23c4d },
  );

  it('begin at an origin that is exact to the nanosecond, and say what they leave out', async () => {
    const at = (origin) => readSeries(file, { bin: '100ms', origin });
    expect([...(await at('1700000000.100000001')).values]).toEqual([1, 1, 2, 0, 0, 0]);
    const { values, notes, input } = await at('1700000000.100000002');
    expect([...values]).toEqual([1, 1, 1, 0, 0]);
    expect(notes.map(({ says }) => says).join()).toMatch(/2 packets from before the origin.*partial, with 1 packet/);
    expect(input).toEqual({ packets: 6, bytes: 2250 });
  });

  it('are not needed for sizes or gaps', async () => {
    await expect(readSeries(file)).rejects.toThrow('holds packets: give `bin`');
    expect(sum((await readSeries(file, { column: 'size' })).values)).toBe(2250);
    const gaps = await withTraffic(file, {}, (input) => seriesOf(input, { unbinned: true }));
    expect([...gaps.values].map((gap) => Math.round(gap * 1e3))).toEqual([100, 100, 100, 50, 350]);
  });

  it('add up a series', async () => {
    expect(await read('5\n1\n2\n8\n3\n', { bin: 2 })).toMatchObject({
      value: [6, 10],
      warnings: [expect.stringMatching('1 value')],
    });
    expect(await read('5\n1\n2\n8\n', { bin: '1s', interval: '500ms' })).toMatchObject({ value: [6, 10], interval: 1 });
    await expect(read('0.5\n0.1\n0.2\n', { bin: '1s' })).rejects.toThrow('`input` times or gaps');
  });
});

describe('input past a limit is refused before more is read', () => {
  /** Gives `head`, then `filler` for ever. */
  function endless(head, filler) {
    const source = { given: 0 };
    source[Symbol.asyncIterator] = async function* () {
      for (let chunk = head; ; chunk = filler) {
        source.given += chunk.length;
        yield chunk;
      }
    };
    return source;
  }
  const records = pcap(Array(1000).fill([EPOCH, 0, 1000, 1000])).subarray(24);
  /** The clock is judged on the first 65,536 packets, before any is binned. */
  const CLOCK_SAMPLE_BYTES = 2 ** 16 * 1016 + 2 ** 21;
  const { section } = pcapng(true);
  const msgpack = Buffer.from('\x84\xa6format\xa7selfsim\xa7version\x01\xa4kind\xa6series\xa5start\x00', 'latin1');

  it.each([
    [
      '200 s at 1 µs',
      pcap(Array.from({ length: 200 }, (_, second) => [EPOCH - 200 + second, 0, 60])),
      /bins where the limit is 134,217,728; give a wider `bin`/,
      CLOCK_SAMPLE_BYTES,
    ],
    [
      'a jump of 21 years',
      pcap(Array(1000).fill([EPOCH - 21 * 31_557_600, 0, 60])),
      /the clock jumps by 21 years at packet 1,001/,
      CLOCK_SAMPLE_BYTES,
    ],
    [
      'a pcap record of 4 GB',
      Buffer.concat([pcap([]), pack(true, [8, 0], [4, 4e9], [4, 4e9])]),
      /claims 4,000,000,000 bytes/,
    ],
    ['a pcapng block of 4 GB', Buffer.concat([section(), pack(true, [4, 6], [4, 4e9])]), /claims 4,000,000,000 bytes/],
    [
      'a msgpack record of 4 GB',
      Buffer.concat([msgpack, pack(false, [1, 0xc6], [4, 4e9])]),
      /claims 4,000,000,005 bytes/,
    ],
    ['an npy header of 4 GB', Buffer.from('\x93NUMPY\x02\x00\xff\xff\xff\xff', 'latin1'), /claims 4294967295 bytes/],
  ])('%s', async (_, head, message, most = 2 ** 21) => {
    const source = endless(head, records);
    await expect(readSeries(source, { bin: '1us' })).rejects.toThrow(message);
    expect(source.given).toBeLessThan(most);
  });
});

describe('gzip', () => {
  const lines = Array.from({ length: 40_000 }, (_, row) => 1e6 + ((row * row) % 99_991));
  const text = Buffer.from(`${lines.join('\n')}\n`);
  const members = [text.subarray(0, 1003), Buffer.alloc(0), text.subarray(1003)].map((part) => gzipSync(part));

  it('is read in many members, with padding, or twice over', async () => {
    const whole = Buffer.concat(members);
    const sources = [inChunks(whole, members[0].length), Buffer.concat([whole, Buffer.alloc(70_000)]), gzipSync(whole)];
    for (const source of sources) expect((await read(source)).value.join()).toBe(lines.join());
  });

  it('that is cut off gives no half of a number', async () => {
    const cut = gzipSync(text, { level: 0 }).subarray(0, 15 + 8 * 100 + 3);
    await expect(read(cut)).rejects.toThrow('cut off in its gzip data; `partial`');
    expect((await read(cut, { partial: true })).value).toEqual(lines.slice(0, 100));
  });

  it('that is damaged is refused', async () => {
    const flipped = gzipSync(text, { level: 0 });
    flipped[21] ^= 1;
    const gap = Buffer.concat([members[0], Buffer.alloc(4), members[2]]);
    for (const bytes of [flipped, gap]) await expect(read(bytes)).rejects.toThrow('the gzip data is damaged');
  });
});
