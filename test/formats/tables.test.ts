import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { numberReader } from '../../src/formats/columns/cell-reader.js';
import { PlainRows } from '../../src/formats/text-table/plain-rows.js';
import { SEPARATORS, Splitter } from '../../src/formats/text-table/splitter.js';
import { inChunks, read } from '../io/support.js';

const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();
const latin1 = (text) => Buffer.from(text, 'latin1');

describe('a table as people save it reads like a clean one', () => {
  it.each([
    ['a bare list', '1200.5\n-3\n0.25\n'],
    ['a header', 'packets per second\n1200.5\n-3\n0.25'],
    ['a byte-order mark', '\ufeff1200.5\n-3\n0.25\n'],
    ['UTF-16', Buffer.from('\ufeffGröße\r\n1200.5\r\n-3\r\n0.25\r\n', 'utf16le')],
    ['big-endian UTF-16', utf16be('\ufeff1200.5\n-3\n0.25\n')],
    ['digits grouped in a legacy code page', latin1('n;débit\n1;1\xa0200,5\n2;-3\n3;0,25\n')],
    ['a legacy code page', latin1('Ort;Größe\nKöln;1200,5\nZürich;-3\nGenève;0,25\n')],
    ['mixed line ends', '1200.5\r-3\r\n0.25\n\x1a'],
    ['blank rows', '\n\nvalue\n\n1200.5\n  \n-3\n0.25\n\n\n'],
    ['comments', '# made by hand\n% 12\n1200.5 # first\n// 7\n-3\n0.25\n'],
    ['a code fence', '```csv\nvalue\n1200.5\n-3\n0.25\n```\n'],
    ['an index', '1,1200.5\n2,-3\n3,0.25\n'],
    ['an index after the values', '1200.5 10\n-3 20\n0.25 30\n'],
    ["pandas' index", ',0\n0,1200.5\n1,-3\n2,0.25\n'],
    ["R's row names", '"x"\n"1" 1200.5\n"2" -3\n"3" 0.25\n'],
    ['dates', 'when,load\n2024-01-31 10:00:00,1200.5\n2024-01-31 10:00:01,-3\n2024-01-31 10:00:02,0.25\n'],
    ['dates and no header', '31.01.2024;1200,5\n01.02.2024;-3\n02.02.2024;0,25\n'],
    ['dates with spaces as separators', '2024-01-31 10:00 1200.5\n2024-01-31 10:01 -3\n2024-01-31 10:02 0.25\n'],
    ['a date in words', 'when,load\n31 Jan 2024 10:00:00,1200.5\n31 Jan 2024 10:00:01,-3\n31 Jan 2024 10:00:02,0.25\n'],
    ["psql's frame", ' n | load\n---+------\n 1 | 1200.5\n 2 | -3\n 3 | 0.25\n(3 rows)\n'],
    ["MySQL's frame", '+---+----+\n| n | load |\n+---+----+\n| 1 | 1200.5 |\n| 2 | -3 |\n| 3 | 0.25 |\n+---+----+\n'],
    ['a year as a heading', 'day,2024\n01/31/2024,1200.5\n02/01/2024,-3\n02/02/2024,0.25\n'],
    ['tabs', 'site name\tload\nNew York\t1200.5\nRome\t-3\nOslo\t0.25\n'],
    ['aligned columns', '  n     load (Mbit/s)\n  1   1200.5\n  2     -3\n  3      0.25\n'],
    ['a space after each comma', 'site, load\nNew York, 1200.5\nRome, -3\nLos Angeles, 0.25\n'],
    ['dates and a space after each comma', '2024-01-01, A B, 1200.5\n2024-01-02, C, -3\n2024-01-03, D E, 0.25\n'],
    ['Markdown', '| n | load |\n|---|---:|\n| 1 | 1200.5 |\n| 2 | -3 |\n| 3 | 0.25 |\n'],
    ['an underlined header', 'load\n------\n1200.5\n-3\n0.25\n'],
    ['bars', 'n|load\n1|1200.5\n2|-3\n3|0.25\n'],
    ['decimal commas alone', '1200,5\n-3\n0,25\n'],
    ['decimal commas under a header', 'load\n1200,5\n-3,0\n0,25\n'],
    ['decimal commas and spaces', '1 1200,5\n2 -3,0\n3 0,25\n'],
    ['decimal commas in quotes', 'n,load\n1,"1200,5"\n2,-3\n3,"0,25"\n'],
    ['thousands commas', 'n,load\n1,"1,200.5"\n2,-3\n3,0.25\n'],
    ['thousands points', 'n;load\n1;1.200,5\n2;-3\n3;0,25\n'],
    ['typeset numbers', 'n;load\n1;1\u202f200,5\n2;−3\n3;０,２５\n'],
    ['exponents', '1.2005E+03\n-3e0\n+.25\n'],
    ['quotes that hold anything', 'note,load\n"a,\n""b""",1200.5\n5" disk,-3\n"",0.25\n'],
    ['a title and details', 'Link 7, week 12\nExported,2024-02-03\n\nn,load\n1,1200.5\n2,-3\n3,0.25\n'],
    ['a title above a list', 'Load of link 7\n1200.5\n-3\n0.25\n'],
    ["Excel's separator line", 'sep=;\nn;load\n1;1200.5\n2;-3\n3;0.25\n'],
    ['a row of units', 'n,load\n-,-\n1,1200.5\n2,-3\n3,0.25\n'],
    ['spare separators', 'n,load,,\n1,1200.5,,\n2,-3,,\n,,,\n3,0.25,,\n,,,\n'],
    ['notes on some rows', 'load,note\n1200.5,\n-3,odd\n0.25\n'],
  ])('with %s', async (_, content) => {
    expect(await read(content)).toMatchObject({ kind: 'series', value: [1200.5, -3, 0.25], warnings: [] });
  });

  it('in any chunks, past the part from which the layout is told', async () => {
    const value = Array.from({ length: 90_000 }, (_, row) => ((row * 7919) % 1000) / 8);
    const text = `note;é\r\n${value.map((each) => `"a\r\nb";${String(each).replace('.', ',')}\r\n`).join('')}`;
    for (const bytes of [Buffer.from(text), Buffer.from(`\ufeff${text}`, 'utf16le')]) {
      expect((await read(inChunks(bytes, 4099))).value.join()).toBe(value.join());
    }
    await expect(read(inChunks(Buffer.from(`${text}c;?\r\n`), 4099))).rejects.toThrow('line 180002:');
  });

  it('and says that it left out a row of totals', async () => {
    const { value, warnings } = await read('n,load\n1,5\n2,4\n3,7\nTotal,16\n');
    expect(value).toEqual([5, 4, 7]);
    expect(warnings).toEqual(['the input: left out the row of totals at line 5']);
  });
});

describe('text that is not UTF-8', () => {
  it.each([
    [Buffer.from('1200.5\n-3\n', 'utf16le'), {}, /UTF-16 with no byte-order mark, save it as UTF-8/],
    [latin1('Höhe;Größe\n5;1\n3;9\n'), { column: 'Größe' }, /legacy code page, so give a number/],
    [latin1('time,city\n0.5,Bonn\n0.7,Köln\n'), { marks: 'city' }, /line 3: .*legacy code page/],
    [latin1('city,load\nBonn,1\nKöln,2\n'), { where: 'city!=Köln' }, /line 3: .*legacy code page/],
  ])('is refused where its letters matter (%#)', async (content, options, message) => {
    await expect(read(content, options)).rejects.toThrow(message);
  });

  it.each(['\xb5', '\x83\xca'])('keeps its microseconds (%#)', async (micro) => {
    expect((await read(latin1(`time (${micro}s),bytes\n0,7\n100,3\n200,9\n`))).interval).toBe(1e-4);
    expect((await read(latin1(`n;delay\n1;5 ${micro}s\n2;2 ms\n`), { column: 2 })).value).toEqual([5e-6, 2e-3]);
  });
});

describe('columns', () => {
  it.each([
    ['by name', 'in,out\n5,1\n3,9\n', 'out'],
    ['by name in any case', 'In , Out \n5,1\n3,9\n', 'OUT'],
    ['by number', '5 1\n3 9\n', 2],
    ['from a commented header', '# in out\n5 1\n3 9\n', 'out'],
    ['from the upper of two headers', 'in,out\nMbit/s,Mbit/s\n5,1\n3,9\n', 'out'],
    ['as rrdtool heads them', '      in  out\n\n1700000000: 5 1\n1700000300: 3 9\n', 'out'],
    [
      'as sar heads them',
      'Linux\n\n10:00:00 IFACE in out\n10:00:01 eth0 5 1\n10:00:02 eth0 3 9\nAverage: eth0 4 5\n',
      'out',
    ],
    ['as Zeek heads them', '#fields\tin\tout\n#types\tcount\tcount\n5\t1\n3\t9\n#close\t2024\n', 'out'],
    ['as IIS heads them', '#Software: IIS\n#Fields: in out\n5 1\n3 9\n', 'out'],
    ['by number in Shift JIS', latin1('a,\x8f\x6f\x97\xcd\n5,1\n3,9\n'), 2],
  ])('are chosen %s', async (_, content, column) => {
    expect((await read(content, { column })).value).toEqual([1, 9]);
  });

  it('of evenly spaced times give the interval, and uneven ones stop', async () => {
    expect(await read('time (ms),bytes\n0,7\n100,3\n200,9\n')).toMatchObject({ value: [7, 3, 9], interval: 0.1 });
    await expect(read('time,load\n0,7\n1,3\n3,9\n')).rejects.toThrow('not evenly spaced in column "time"');
  });
});

it("tshark's frame numbers, times and lengths are packets", async () => {
  const packets = await read('1\t0.000000\t64\n2\t0.000310\t1518\n5\t0.002000\t594\n');
  expect(packets).toMatchObject({ kind: 'packets', time: [0, 0.00031, 0.002], size: [64, 1518, 594] });
});

describe('an outage far down a table is noted', () => {
  const iso = (second) => new Date(Date.UTC(2024, 1, 1, 23, 40, second)).toISOString().slice(0, 19);
  it.each([
    ['seconds', (second) => second],
    ['decimal commas', (second) => `${second},5`],
    ['dates', iso],
    ['dates in an unknown order', (second) => iso(second).replace(/(\d+)-(\d+)-(\d+)T/, '$2/$3/$1 ')],
    ['times of day', (second) => iso(second).slice(11)],
  ])('in %s', async (_, timeOf) => {
    const rows = (outage) =>
      Array.from({ length: 3000 }, (_, row) => `${timeOf(row + outage * (row >= 2500))};${row % 7}`);
    const notes = async (outage) => (await read(`time;packets\n${rows(outage).join('\n')}\n`)).warnings;
    expect(await notes(0)).toEqual([]);
    expect(await notes(1)).toEqual([expect.stringContaining('1 missing row, the first before line 2502')]);
  });
});

describe('readings of a counter', () => {
  const value = Array.from({ length: 20 }, (_, row) => 900 + ((row * 7919) % 1000));
  const table = (head, timeOf) => head + value.map((each, row) => `${timeOf(row)},${each}\n`).join('');
  const date = (row) => new Date(1.7e12 + 3e5 * row).toISOString().slice(0, 19);

  it.each([
    ['that come a little late', 'timestamp,bytes\n', (row) => 1.7e9 + 300 * row + (row % 4 === 1 ? 9 : 0), 300],
    ['of which one is missing', 'timestamp,bytes\n', (row) => 1.7e9 + 300 * (row + (row > 9)), 300, '1 missing row'],
    [
      'under unknown headings, with one missing',
      'when,load\n',
      (row) => 1.7e9 + 300 * (row + (row > 9)),
      300,
      '1 missing row',
    ],
    ['with the day and the time apart', 'Date,Time,Load\n', (row) => date(row).replace('T', ','), 300],
    ['with dates and no header', '', (row) => date(row).replace('T', ' '), 300],
    ["with a spreadsheet's dates", 'Time,Load\n', (row) => (45_304 + row / 288).toFixed(8), 300, "spreadsheet's days"],
    ['with seconds that could be such dates', 'Time,Load\n', (row) => (45_304 + row / 100).toFixed(2), 0.01],
    ["from Wireshark's I/O graph", '"Interval start","Packets"\n', (row) => row / 10, 0.1],
  ])('%s are a series', async (_, head, timeOf, interval, note) => {
    const series = await read(table(head, timeOf), note === '1 missing row' ? { missing: 'skip' } : {});
    expect(series).toMatchObject({ kind: 'series', value, warnings: note ? [expect.stringMatching(note)] : [] });
    expect(series.interval).toBe(interval);
  });

  it('with the newest first are put in the order of time', async () => {
    expect(await read(table('timestamp,bytes\n', (row) => 1.7e9 - 300 * row))).toMatchObject({
      value: value.toReversed(),
      interval: 300,
      warnings: [expect.stringMatching('go back in time .* first at line 3, and were sorted')],
    });
  });

  it.each(['#DIV/0!', 'about 2926660'])('with %s are refused at that line', async (cell) => {
    const text = table('timestamp,bytes\n', (row) => date(row).replace('T', ' ')).replace(',900', `,${cell}`);
    await expect(read(text)).rejects.toThrow(`line 2: column "bytes" has "${cell}"`);
  });

  it.each([
    [' kb/s', 1000],
    ['%', 1],
  ])('in%s are not taken for packets', async (unit, factor) => {
    const text = table('Time,eth0\n', date).replace(/,\d+/g, `$&${unit}`);
    expect(await read(text)).toMatchObject({
      kind: 'series',
      value: value.map((each) => each * factor),
      interval: 300,
    });
  });
});

describe('packets', () => {
  const packets = { kind: 'packets', time: [0.25, 0.5, 1.5], size: [60, 1514, 60] };
  const wireshark = (times) =>
    `"No.","Time","Source","Destination","Protocol","Length","Info"\n${times
      .map(
        (time, row) =>
          `"${row + 1}","${time}","10.0.0.1","10.0.0.2","TCP","${packets.size[row]}","80 → 5 [SYN, ACK]"\n`,
      )
      .join('')}`;

  it.each([
    ['a Bellcore file', '    0.250000    60 \n    0.500000  1514 \n    1.500000    60 \n', {}],
    ['one with a title', 'Bellcore trace\n0.25 60\n0.5 1514\n1.5 60\n', {}],
    ['named columns in any order', 'Size;Time\n60;0,25\n1514;0,5\n60;1,5\n', {}],
    ["Wireshark's export", wireshark(packets.time), {}],
    ["tshark's fields", 'frame.time_relative\tframe.len\n0.25\t60\n0.5\t1514\n1.5\t60\n', {}],
    ['a unit in the heading', 'time_ms,length\n250,60\n500,1514\n1500,60\n', {}],
    ['a unit below it', 'time,size\nms,B\n250,60\n500,1514\n1500,60\n', {}],
    ['a unit as an option', '250000 60\n500000 1514\n1500000 60\n', { timeUnit: 'us' }],
    ['gaps', '0.25 60\n0.25 1514\n1 60\n', { input: 'gaps' }],
    ['chosen columns', 'a,b,c\n60,4,0.25\n1514,2,0.5\n60,8,1.5\n', { input: 'times', column: 'c', sizeColumn: 'a' }],
    ['sizes with thousands commas', 'time,size\n0.25,60\n0.5,"1,514"\n1.5,60\n', {}],
    ['sizes with thousands points', 'time;size\n0,25;60\n0,5;1.514\n1,5;60\n', {}],
    ['times of day with no header', '00:00:00.25 60\n00:00:00.5 1514\n00:00:01.5 60\n', { input: 'times' }],
    ['rows out of order', 'time,size\n0.5,1514\n0.25,60\n1.5,60\n', {}],
  ])('come from %s', async (_, content, options) => {
    expect(await read(content, options)).toMatchObject(packets);
  });

  it.each([
    ['seconds', 'time,size\n1700000000.000000001,60\n1700000001.999999999,60\n'],
    ['nanoseconds', 'time_ns,size\n1700000000000000001,60\n1700000001999999999,60\n'],
    ['dates', wireshark(['2023-11-14 22:13:20.000000001', '2023-11-14T23:13:21,999999999+01:00'])],
  ])('keep their nanoseconds in %s since 1970', async (_, content) => {
    const { epoch, time } = await read(content);
    expect([epoch, ...time.map((each) => each.toFixed(10))]).toEqual([1.7e9, '0.0000000010', '1.9999999990']);
  });

  it.each([
    '14.11.2023 22:13:20,5',
    '14/11/2023 22:13:20.5',
    '11/14/2023 10:13:20.5 PM',
    '14 Nov 2023 22:13:20.5',
    'Nov 14, 2023 22:13:20.500000000 UTC',
    '2023-11-14T18:43:20.5-03:30',
  ])('take the date %s', async (date) => {
    expect(await read(wireshark([date]))).toMatchObject({ epoch: 1.7e9, time: [0.5] });
  });

  it('are not given a date or a unit by guessing', async () => {
    const unclear = wireshark(['01/02/2024 00:00:00']);
    await expect(read(unclear)).rejects.toThrow(/line 2: .*the day or the month; give `dateOrder`/);
    expect((await read(unclear, { dateOrder: 'day-first' })).epoch).toBe(Date.parse('2024-02-01') / 1000);
    expect((await read(unclear, { dateOrder: 'month-first' })).epoch).toBe(Date.parse('2024-01-02') / 1000);
    for (const date of ['2023-02-30 10:00:00', '14 Foo 2023 10:00:00', 'Nov 14, 2023 22:13:20 IST']) {
      await expect(read(wireshark([date]))).rejects.toThrow('where a time such as');
    }
    const stamps = 'timestamp,size\n1700000000250,60\n';
    await expect(read(stamps)).rejects.toThrow('too large for seconds; give `timeUnit`');
    expect(await read(stamps, { timeUnit: 'ms' })).toMatchObject({ epoch: 1.7e9, time: [0.25] });
  });

  it.each([
    'Date,Time,Length\n2023-11-14,22:13:20.5,60\n2023-11-17,22:13:20.5,60\n',
    '2023-11-14 22:13:20.5 60\n2023-11-17 22:13:20.5 60\n',
    '14 Nov 2023 10:13:20.5 PM 60\n17 Nov 2023 10:13:20.5 PM 60\n',
  ])('keep their day where it stands apart from the time, in %j', async (content) => {
    expect(await read(content, { input: 'times' })).toMatchObject({
      epoch: 1.7e9,
      time: [0.5, 259_200.5],
      size: [60, 60],
    });
  });

  it("come from a log's times, whose commas are decimal", async () => {
    const log = (...fractions) => fractions.map((fraction) => `2023-11-14 22:13:20,${fraction}\n`).join('');
    expect(await read(log('050', '250'))).toMatchObject({ epoch: 1.7e9, time: [0.05, 0.25] });
    await expect(read(log(125, 250))).rejects.toThrow('line 1: "22:13:20,125" may be one number or two');
    expect((await read(log(125, 250), { decimal: 'comma' })).time).toEqual([0.125, 0.25]);
    expect((await read(log(125, 250), { separator: 'comma' })).value).toEqual([125, 250]);
  });

  it("come from tcpdump's lines", async () => {
    const lines = packets.time.map(
      (time, row) => `00:00:0${time} IP 10.0.0.1.80 > 10.0.0.2.5: UDP, length ${packets.size[row]}`,
    );
    expect(await read(lines.join('\n'), { input: 'times' })).toMatchObject(packets);
  });

  it('are not sorted unasked where the times are really gaps', async () => {
    const gaps = `No.,Time,Length\n${Array.from({ length: 20 }, (_, row) => `${row + 1},${row % 2 ? 0.25 : 0.5},60\n`).join('')}`;
    await expect(read(gaps)).rejects.toThrow('the times in column "Time" do not rise; give `input` gaps');
    expect((await read(gaps, { input: 'gaps' })).time.slice(0, 3)).toEqual([0.5, 0.75, 1.25]);
  });

  it('ask which of several columns has their sizes', async () => {
    const fields = 'frame.time_relative,ip.len,frame.len\n0.5,46,60\n';
    await expect(read(fields)).rejects.toThrow('`sizeColumn` takes "ip.len" or "frame.len"');
    expect(await read(fields, { sizeColumn: 'frame.len' })).toMatchObject({ size: [60], warnings: [] });
  });

  it('carry on past midnight', async () => {
    expect((await read(wireshark(['23:59:59.5', '00:00:00.25']))).time).toEqual([86399.5, 86400.25]);
  });

  it('come from a list that never falls, but not from a straight line', async () => {
    const list = (power) => Array.from({ length: 50 }, (_, row) => row ** power).join('\n');
    expect((await read(list(1.5))).kind).toBe('packets');
    expect((await read(list(1.5), { input: 'series' })).kind).toBe('series');
    expect((await read(list(1))).kind).toBe('series');
  });

  it('from gaps do not drift across the edges of bins', async () => {
    const { value } = await read('0.001\n'.repeat(100_000), { input: 'gaps', bin: '10ms' });
    expect(new Set(value)).toEqual(new Set([10]));
  });
});

describe('what is ambiguous or missing gets the line and the option that settles it', () => {
  it.each([
    [
      'in,out\n5,1\n3,9\n',
      /several columns hold numbers: choose "in" or "out" with `column`/,
      { column: 'in' },
      [5, 3],
    ],
    ['n,load\n1,5\n2,\n3,7\n', /line 3: column "load" has an empty cell.*`missing`/s, { missing: 'zero' }, [5, 0, 7]],
    ['n,load\n1,\n2,5\n3,7\n', /line 2: .*an empty cell/, { missing: 'skip' }, [5, 7]],
    ['load\n5\n""\n7\n', /line 3: .*an empty cell/, { missing: 'skip' }, [5, 7]],
    ['NaN\n5\n7\n', /line 1: .*"NaN"/, { missing: 'skip' }, [5, 7]],
    ['load\nn/a\n5\n7\n', /line 2: .*"n\/a"/, { missing: 'skip' }, [5, 7]],
    ['load\nabout 6\n5\n7\n', /line 2: 2 cells.*`skip`/s, { skip: 2 }, [5, 7]],
    ['n,load\n1,\n2,\n3,\n', /looks like an index; `column`/, { column: 'n' }, [1, 2, 3]],
    ['5\n#DIV/0!\n7\n', /line 2: .*"#DIV\/0!"/, { missing: 'skip' }, [5, 7]],
    ['5\n1e999\n0x10\n7\n', /line 2: .*"1e999"/, { missing: 'skip' }, [5, 7]],
    ['5\nload\n7\n8\n', /line 2: .*"load"/, { missing: 'skip' }, [5, 7, 8]],
    ['1 5\n2 4\n3\n4 7\n5 1\n', /line 3: .*1 of 2 cells/, { missing: 'skip' }, [5, 4, 7, 1]],
    ['n,load\n1,5\n2,4\n3,7\n4', /cut off in line 5; `partial`/, { partial: true }, [5, 4, 7]],
    ['"5"\n"4"\n"7', /cut off inside the quotes that open on line 3/, { partial: true }, [5, 4]],
    [
      'load\n"1,234"\n"5,678"\n',
      /line 2: "1,234" may be 1234 or 1.234; give `decimal`/,
      { decimal: 'point' },
      [1234, 5678],
    ],
    ['load\n1,234\n987\n', /line 2: "1,234" may be/, { decimal: 'comma' }, [1.234, 987]],
    ['n;load\n1;1.234\n2;987\n3;5\n', /line 2: "1.234" may be/, { decimal: 'comma' }, [1234, 987, 5]],
    ['12,5\n3,25\n7,5\n', /line 1: "12,5" may be one number or two/, { decimal: 'comma' }, [12.5, 3.25, 7.5]],
    ['3\nload\n5\n4\n', /line 2: .*"load"/, { skip: 1 }, [5, 4]],
  ])('%j', async (content, message, options, value) => {
    await expect(read(content)).rejects.toThrow(message);
    const result = await read(content, options);
    expect(result.value).toEqual(value);
    expect(result.warnings).toHaveLength(options.missing || options.partial ? 1 : 0);
  });

  it.each([
    ['', /is empty/],
    ['\n \n# nothing\n', /holds no data/],
    ['some words\nand more\n', /no row of numbers/],
    ['n,load\n1,5\n2,1,200\n3,7\n4,1\n', /line 3: 3 cells, where the table has 2 columns/],
    ['time,size\n0.5,60.5\n', /line 2: a packet cannot have 60.5 bytes/],
    ['state,duration\n1,5\n1,4\n', /line 3: idle and busy runs must alternate/],
    ['5 '.repeat(100), /down a column/],
    ['(5,3,8)', /down a column/],
    ['[5, 3, 8]', /this is JSON/],
    ['\ufeff{ "type": "onoff" }', /this is JSON/],
    [`5\n4\n"${'x'.repeat(3e6)}`, /line 3: a row is longer than 1,048,576 bytes/],
    ['PK\x03\x04', /zip archive/],
    [`${'counts.txt'.padEnd(257, '\0')}ustar`, /tar archive/],
    ['snoop\0\0\0', /editcap/],
    ['PAR1\x15\x04', /Parquet/],
    ['<!DOCTYPE html>\n<h1>\n404\n', /web page/],
    ['version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n', /Git LFS pointer/],
    [Buffer.alloc(100), /not a text table, npy/],
  ])('case %#', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });
});

describe('the fast paths equal their oracles', () => {
  /** The numbers of the first row, if the kernel takes it. */
  function byKernel(text, separator, width, readers) {
    const plain = new PlainRows(Buffer.from(text), separator, width, readers);
    return plain.read(0) > 0 ? plain.columns.map(([first]) => first) : undefined;
  }

  it('the kernel reads a numeral as Number does, and seldom gives up', () => {
    const digits = (most) => fc.string({ unit: fc.constantFrom(...'0123456789'), maxLength: most, size: 'max' });
    const exponent = fc.constantFrom('', '', 'e-7', 'E+3', 'e', 'e-300');
    const numeral = fc
      .tuple(fc.constantFrom('', '-'), digits(12), fc.constantFrom('', '.'), digits(12), exponent)
      .map((parts) => parts.join(''));
    const printed = fc.integer({ min: 1 }).map((whole) => String(Math.sin(whole) * 100));
    const fast = (text) => byKernel(`${text}\n7`, 'comma', 1, [{ ...numberReader('point'), index: 0 }])?.[0];
    // Halfway between two doubles, and a hair to either side; and more than 64 bits.
    const hard = [
      '9007199254740993',
      '9007199254740993.001',
      '4503599627370497.5',
      '4503599627370496.499',
      '2e19',
      '18446744073709551617',
    ];
    for (const text of [...hard, ...fc.sample(numeral, { seed: 1, numRuns: 10_000 })]) {
      if (!Object.is(fast(text) ?? Number(text), Number(text))) expect.fail(text);
    }
    expect(fc.sample(printed, { seed: 2, numRuns: 10_000 }).filter((text) => fast(text) !== Number(text))).toEqual([]);
  });

  it('the kernel finds in a row what Splitter and the cell readers do', () => {
    const numeral = fc.constantFrom(
      '5',
      '-7',
      '1.5',
      '1,5',
      '"2,25"',
      '"60"',
      ' 8 ',
      '1700000001.000000001',
      '1700000000250',
      '3e2',
    );
    const odd = fc.string({ unit: fc.constantFrom(...'15.,; \t"#%/e-x\r', '""', 'Total'), maxLength: 3 });
    const row = fc.record({
      cells: fc.array(fc.oneof({ arbitrary: numeral, weight: 3 }, odd), { minLength: 1, maxLength: 4 }),
      separator: fc.constantFrom(...Object.keys(SEPARATORS)),
      width: fc.integer({ min: 1, max: 3 }),
      columns: fc.uniqueArray(fc.nat(2), { minLength: 1, maxLength: 2 }),
      mark: fc.constantFrom('point', 'comma'),
      scale: fc.constantFrom([0, 0], [0, 0], [3, 0], [0, 1.7e9], [3, 1.7e9]),
    });
    const splitters = Object.fromEntries(Object.keys(SEPARATORS).map((name) => [name, new Splitter(name)]));
    let taken = 0;
    for (const { cells, separator, width, columns, mark, scale } of fc.sample(row, { seed: 4, numRuns: 20_000 })) {
      if (Math.max(...columns) >= width) continue;
      const text = `${cells.join(SEPARATORS[separator])}\n7`;
      const readers = columns.map((index, which) => ({ ...numberReader(mark, ...(which ? [] : scale)), index }));
      const fast = byKernel(text, separator, width, readers);
      if (!fast) continue;
      taken++;
      const [splitter, bytes] = [splitters[separator], Buffer.from(text)];
      splitter.split(bytes, 0, false);
      const cell = (index) => splitter.text(bytes, index, String);
      const isPlain =
        splitter.cells >= width && splitter.filled <= width && splitter.lines === 1 && cell(0) !== 'Total';
      expect(isPlain && readers.map(({ read, index }) => read(cell(index))), JSON.stringify(text)).toEqual(fast);
    }
    expect(taken).toBeGreaterThan(500);
  });

  it('Splitter finds the cells that csv-parse does', () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a1,;"\n\r é') }).map((text) => `x${text}x`);
    const written = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const table = fc.array(fc.array(cell, { minLength: 1 }), { minLength: 1 });
    const property = fc.property(table, fc.constantFrom('\n', '\r\n', '\r'), (rows, lineEnd) => {
      const bytes = Buffer.from(rows.map((row) => row.map(written).join(',')).join(lineEnd));
      const [splitter, found] = [new Splitter('comma'), []];
      for (let at = 0; at < bytes.length;) {
        at = splitter.split(bytes, at, true);
        found.push(Array.from({ length: splitter.cells }, (_, index) => splitter.text(bytes, index, String)));
      }
      expect(found).toEqual(parse(bytes, { relax_column_count: true, record_delimiter: lineEnd }));
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});
