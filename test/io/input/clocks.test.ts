import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readTrace } from '../../../index.js';
import { instantOfDate } from '../../../src/formats/columns/dates.js';
import { PlainRows } from '../../../src/formats/text-table/plain-rows.js';
import { readSeries } from '../../../src/io/input/series.js';
import { advice, inChunks, named, npy, pcap, read, stop } from '../support.js';

const EPOCH = 1_700_000_000;
const range = (length) => Array.from({ length }, (_, row) => row);
const iso = (seconds) => new Date(1000 * (EPOCH + seconds)).toISOString();
const valueOf = (row) => 100 + ((row * row) % 37);
const series = (rows, timeOf = (row) => iso(60 * row)) =>
  `time,load\n${rows.map((row) => `${timeOf(row)},${valueOf(row)}\n`).join('')}`;
/** Uneven times in microseconds, ten a second on average. */
const arrivals = (length) => range(length).map((row) => 100_000 * row + ((row * row * 7919) % 99_991));
const capture = (times) => pcap(times.map((time) => [Math.floor(time / 1e6), time % 1e6, 60]));

describe('the rows of a series', () => {
  const shuffled = range(800).map((row) => (row * 1237) % 800);

  it.each([
    ['dates', (row) => iso(60 * row)],
    ['seconds', (row) => 60 * row],
    ['seconds since 1970', (row) => EPOCH + 60 * row],
    ['milliseconds', (row) => `${EPOCH + 60 * row}000`],
    ['microseconds', (row) => `${EPOCH + 60 * row}000000`],
    ['nanoseconds', (row) => `${EPOCH + 60 * row}000000000`],
    [
      'dates as in file names',
      (row) =>
        iso(60 * row)
          .slice(0, 19)
          .replace('T', '_')
          .replaceAll(':', '-'),
    ],
    [
      'digits alone',
      (row) =>
        iso(60 * row)
          .slice(0, 19)
          .replace(/\D/g, ''),
    ],
    ['compact dates', (row) => iso(60 * row).replace(/[-:]|\.000/g, '')],
    ["HTTP's dates", (row) => `"${new Date(iso(60 * row)).toUTCString()}"`],
  ])('in %s are sorted, and give their interval', async (_, timeOf) => {
    expect(await read(series(range(800), timeOf))).toMatchObject({ interval: 60, warnings: [] });
    const rows = timeOf(1) === 60 ? range(800).toReversed() : shuffled;
    expect(await read(series(rows, timeOf))).toMatchObject({ interval: 60, value: range(800).map(valueOf) });
  });

  it('that are missing are counted, and can be filled', async () => {
    const isThere = (row) => row % 100 !== 50 && (row < 700 || row >= 720);
    const text = series(range(1000).filter(isThere));
    const note = await named(
      read(text),
      /first at line 52 \(30 missing rows, with a hole of 1,200 s before line 695\)/,
    );
    expect((await read(text, advice(note, 'missing'))).value).toEqual(
      range(1000).map((row) => (isThere(row) ? valueOf(row) : 0)),
    );
    expect((await read(text, { ...advice(note, 'to'), missing: 'skip' })).value).toHaveLength(693);
  });

  it('of two exports that overlap are merged', async () => {
    const text = series([...range(60), ...range(100).slice(40)]);
    const note = await named(read(text), /first at line 62 \(20 rows with a repeated time\)/);
    expect((await read(text, advice(note, 'repeated'))).value).toEqual(range(100).map(valueOf));
    expect((await read(text, { repeated: 'sum' })).value.slice(39, 41)).toEqual([valueOf(39), 2 * valueOf(40)]);
  });

  it('keep their order across the end of summer time', async () => {
    const text = series(range(600), (row) => iso(60 * (row < 300 ? row : row - 60)));
    expect(await read(text)).toMatchObject({
      value: range(600).map(valueOf),
      interval: 60,
      warnings: [expect.stringMatching('changed at line 302')],
    });
  });

  it('with a stray time are not filled for 53 years', async () => {
    const text = series(range(100), (row) => (row === 40 ? '1970-01-01T00:00:00Z' : iso(row)));
    const note = await named(read(text), /a hole of/);
    expect(note).not.toMatch('`missing`');
    expect((await read(text, advice(note, 'from'))).value).toHaveLength(99);
    await expect(read(text, { missing: 'zero' })).rejects.toThrow(/too long to fill: `from` 2023-11-14T22:13:20Z/);
  });

  it.each([
    ['widens', (row) => (row < 200 ? 60 * row : 300 * row - 48_000), 'to', 201],
    ['narrows', (row) => (row < 40 ? 300 * row : 60 * row + 9600), 'from', 200],
  ])('whose interval %s are not taken for rows with holes', async (_, timeOf, option, rows) => {
    const text = series(range(240), (row) => iso(timeOf(row)));
    const { value, interval, warnings } = await read(text, advice(await named(read(text), /interval changes/), option));
    expect([value.length, interval, warnings]).toEqual([rows, 60, []]);
  });

  it('take minutes from their heading', async () => {
    expect((await read('time (min),load\n0,5\n2,3\n4,9\n')).interval).toBe(120);
  });

  it('are not sorted by a time that something took', async () => {
    const text = series(range(300), (row) => 20 + ((row * row) % 53));
    expect((await read(text, { column: 'load', missing: 'zero' })).value).toEqual(range(300).map(valueOf));
  });

  it('whose times cannot be read say so', async () => {
    await named(read(series(range(20), (row) => `day ${row} noon`)), /"day 0 noon" .* in the order of the file/);
    await named(
      read(series(range(20), (row) => (row === 9 ? '2023-02-30 10:00' : iso(row)))),
      /no time in 1 row, the first at line 11/,
    );
  });
});

describe('the times of packets', () => {
  const times = arrivals(400).map((time) => EPOCH * 1e6 + time);

  it.each([
    ['first', [0, ...times]],
    ['in the middle', times.toSpliced(200, 0, 5e6)],
    ['forty minutes early, in the middle', times.toSpliced(200, 0, times[0] - 2400e6)],
    ['in the future', times.toSpliced(200, 0, 4e15)],
    ['on both sides', [1e6, 2e6, ...times, 4e15]],
    ['forty minutes early, once asked to', [times[0] - 2400e6, ...times], 'from'],
    ['in a long run before the clock is set, once asked to', [...arrivals(100), ...times], 'from'],
  ])('lose their strays, %s', async (_, stamps, option) => {
    const options = option && advice(await stop(read(capture(stamps)), /jumps/), option);
    const { epoch, time, warnings } = await read(capture(stamps), options);
    expect(warnings).toEqual(option ? [] : [expect.stringMatching('is stamped')]);
    expect(time.map((each) => Math.round((epoch - EPOCH + each) * 1e6))).toEqual(arrivals(400));
  });

  it('that fall back can be moved on, wherever the blocks end', async () => {
    const stamps = arrivals(17_000).map((time, row) => EPOCH * 1e6 + time - (row >= 16_400 ? 30e6 : 0));
    for (const chunk of [2 ** 18 + 512, 2 ** 18 + 256, 2 ** 18 + 288, 2 ** 18 + 320]) {
      const note = await named(read(inChunks(capture(stamps), chunk)), /falls back by 30.*s at packet 16,401/);
      const { time, warnings } = await read(inChunks(capture(stamps), chunk), advice(note, 'backward'));
      expect(warnings).toEqual([expect.stringMatching('later times were moved')]);
      // The gap that the fall hides can only be estimated, and none is above 0.2 s.
      expect(Math.abs(time.at(-1) - arrivals(17_000).at(-1) / 1e6)).toBeLessThan(0.2);
    }
  });

  it.each([
    ['come late', times.map((time, row) => time - (row % 50 === 49 ? 3e6 : 0))],
    ['are shuffled', range(400).map((row) => times[(row * 137) % 400])],
    ['are two files in the wrong order', [...times.slice(200), ...times.slice(0, 200)]],
    ['have the newest first', times.toReversed()],
  ])('that %s are only sorted', async (_, stamps) => {
    expect((await read(capture(stamps))).warnings).toEqual([expect.stringMatching('sorted')]);
  });

  it.each([
    ['ms', 1000],
    ['us', 1],
  ])('count %s since 1970 with no flag', async (_, divisor) => {
    const { epoch, time } = await read(
      `timestamp,size\n${times.map((each) => `${Math.floor(each / divisor)},60\n`).join('')}`,
    );
    expect([epoch, time[1]]).toEqual([EPOCH, Math.floor(arrivals(2)[1] / divisor) / (1e6 / divisor)]);
  });

  it.each([
    ['ts_sec,ts_usec,len', (time) => `${Math.floor(time / 1e6)},${time % 1e6}`],
    ['timestamp_nanos,size', (time) => `${time}000`],
    ['timestamp,size', (time) => 10n * BigInt(time) + 116_444_736_000_000_000n],
  ])('are read under %s', async (head, cells) => {
    const { epoch, time } = await read(`${head}\n${times.map((each) => `${cells(each)},60\n`).join('')}`);
    expect([epoch, ...time.map((each) => Math.round(each * 1e6))]).toEqual([EPOCH, ...arrivals(400)]);
  });

  it('of 32 bits are carried on across a wrap', async () => {
    const text = `time_us,size\n${arrivals(400)
      .map((time) => `${(2 ** 32 - 2e7 + time) % 2 ** 32},60\n`)
      .join('')}`;
    const { time, warnings } = await read(text);
    expect(warnings).toEqual([expect.stringContaining('wraps at 2^32 at line 202')]);
    expect(time.map((each) => Math.round((each - time[0]) * 1e6))).toEqual(arrivals(400));
  });

  it('on a coarse grid are spread for bins that do not hold whole ticks, in their order', async () => {
    const stamps = range(70_000).map((row) => 3000 * Math.floor(row / 70) - (row % 700 > 650 ? 1 : 0));
    const bytes = Buffer.from(`time_ms,size\n${stamps.map((time, row) => `${time},${1 + (row % 7)}\n`).join('')}`);
    for (const bin of ['1s', '4s']) await named(readSeries(bytes, { bin }), /within each tick of 3 s/);
    expect((await readSeries(bytes, { bin: '6s' })).notes.map(({ code }) => code)).not.toContain('spread');
    const [plain, spread] = [await read(bytes), await read(inChunks(bytes, 5000), { spread: true })];
    expect(spread.size.join()).toBe(plain.size.join());
    expect(spread.time.every((time, row) => time >= plain.time[row] - 0.002 && time < plain.time[row] + 3)).toBe(true);
    expect(new Set(spread.time).size).toBeGreaterThan(69_900);
    expect((await read(bytes, { spread: true })).time.join()).toBe(spread.time.join());
  });
});

it.each([
  ['D', 86_400],
  ['m', 60],
  ['ms', 0.001],
])('datetime64[%s] beside values is their clock', async (unit, interval) => {
  const first = Math.floor(EPOCH / interval);
  const data = BigInt64Array.from(
    range(5).flatMap((row) => [first + row, valueOf(row)]),
    BigInt,
  );
  const file = npy(`[('when', '<M8[${unit}]'), ('load', '<i8')]`, '5,', data);
  expect(await read(file)).toMatchObject({ interval, value: range(5).map(valueOf) });
});

describe('a stretch', () => {
  it.each([
    ['2023-11-14T22:23:20Z', new Date(iso(1200))],
    ['22:23:20', '22:33:20'],
    [EPOCH + 600, `${EPOCH + 1200}000`],
    ['10min', 1200],
  ])('from %s to %s is the same of a series and of packets', async (from, to) => {
    expect((await read(series(range(60)), { from, to })).value).toEqual(range(20).slice(10).map(valueOf));
    const { time } = await read(capture(range(60).map((row) => (EPOCH + 60 * row) * 1e6)), { from, to });
    expect(time).toEqual(
      range(20)
        .slice(10)
        .map((row) => 60 * row),
    );
  });

  it('of a file with no clock counts values or slots', async () => {
    expect((await read('5\n1\n2\n8\n3\n', { from: 1, to: 3 })).value).toEqual([1, 2]);
    expect((await read('5\n1\n2\n8\n3\n', { from: '1s', interval: '500ms' })).value).toEqual([2, 8, 3]);
    expect(await read('0 5\n1 10\n0 7\n1 3\n', { from: 8, to: 23 })).toMatchObject({
      start: 8,
      state: [1, 0, 1],
      duration: [7, 7, 1],
    });
    await expect(read('5\n1\n', { from: '1s' })).rejects.toThrow('no clock');
  });

  it('that holds nothing says where the file begins', async () => {
    for (const file of [series(range(9)), capture([EPOCH * 1e6])]) {
      await expect(readTrace(Buffer.from(file), { from: '2030-01-01' })).rejects.toThrow('is at 2023-11-14T22:13:20Z');
    }
  });
});

it('the kernel reads a date as instantOfDate does, or leaves it', () => {
  const two = (max) => fc.nat(max).map((part) => String(part).padStart(2, '0'));
  const date = fc
    .tuple(fc.integer({ min: 1890, max: 2410 }), two(13), two(32), fc.constantFrom('T', ' '), two(25), two(60), two(61))
    .chain(([year, month, day, between, ...clock]) =>
      fc
        .tuple(
          fc.constantFrom('', '', '.5', '.123456789', '.', 'x'),
          fc.constantFrom('', 'Z', '+05:30', '-08:00', '+0100'),
          fc.nat(9),
        )
        .map(([fraction, zone, form]) => {
          const time = form === 0 ? '' : between + clock.slice(0, form === 1 ? 2 : 3).join(':') + fraction + zone;
          return `${year}-${month}-${day}${time}`;
        }),
    );
  let taken = 0;
  for (const text of fc.sample(date, { seed: 5, numRuns: 4000 })) {
    const plain = new PlainRows(Buffer.from(`${text}\n7`), 'comma', 1, [
      { plain: { as: 'date' }, epoch: EPOCH, index: 0 },
    ]);
    if (plain.read(0) === 0) continue;
    taken++;
    const [whole, fraction] = instantOfDate(text) ?? [];
    if (plain.columns[0][0] !== whole - EPOCH + fraction) expect.fail(text);
  }
  expect(taken).toBeGreaterThan(1000);
});

describe('uneven times beside other columns', () => {
  const seconds = arrivals(200).map((time) => (EPOCH + time / 1e6).toFixed(3));

  it("are seconds under nginx's heading msec", async () => {
    const lines = seconds.map((msec, row) =>
      JSON.stringify({ msec, status: 200 + (row % 3), length: 500 + (row % 7) }),
    );
    const { info } = await readTrace(Buffer.from(lines.join('\n')), { input: 'times', column: 'msec' });
    expect(info.epoch).toBe(EPOCH);
  });

  it('name a sawtooth that binning leaves unused', async () => {
    const lines = range(200).map((row) => `${(row + ((row * row) % 37) / 37).toFixed(4)},${10.5 + (row % 50)}`);
    const trace = await readTrace(Buffer.from(['time,cwnd', ...lines].join('\n')), { bin: '10s' });
    expect(trace.read).toContain('not used: "cwnd"');
  });
});
