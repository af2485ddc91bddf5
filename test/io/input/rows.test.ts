import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { convert, generate, inspect, readTrace } from '../../../index.js';
import { dataFile, hasData, scratchFolder, selfsim } from '../../support/environment.js';
import { sum } from '../../support/statistics.js';
import { advice, caseFile, named, pcap, read } from '../support.js';

const scratch = scratchFolder();
const range = (length) => Array.from({ length }, (_, row) => row);
const valueOf = (row) => 100 + ((row * row) % 37);
const table = (head, lines) => `${head}\n${lines.join('\n')}\n`;

describe('series that are stacked', () => {
  const line = (label, row) => `${label},${1.7e9 + 10 * row},${valueOf(row) * (label.endsWith('1') ? 1 : 9)}`;
  const inTurn = (labels, rows) => range(rows).flatMap((row) => labels.map((label) => line(label, row)));
  const inRuns = (labels, rows) => labels.flatMap((label) => range(rows).map((row) => line(label, row)));

  it.each([
    ['in turn', 'iface,time,bytes', inTurn(['eth1', 'eth2', 'lo'], 50), 50],
    ['one after another, beyond the first rows', 'iface,time,load', inRuns(['eth1', 'eth2'], 700), 700],
    ['under two labels', 'host,iface,time,load', inTurn(['a,eth1', 'a,eth2', 'b,eth2', 'b,eth1 '], 50), 50],
    ['under a label with spaces', 'Link name,time,load', inTurn(['New York 1', 'Rome 2'], 50), 50],
    [
      'at times of their own',
      'iface,time,bytes',
      inTurn(['eth1', 'eth2'], 50).map((text) => text.replace(/^eth2,\d+/, '$&.013')),
      50,
    ],
    ['with no clock', 'iface,load', inRuns(['eth1', 'eth2'], 50).map((text) => text.replace(/,\d+/, '')), 50],
  ])('%s are named, and the advice keeps the first', async (_, head, lines, rows) => {
    const note = await named(read(table(head, lines)), /stacks? several series/);
    expect(await read(table(head, lines), advice(note, 'where'))).toMatchObject({
      value: range(rows).map(valueOf),
      warnings: [],
    });
  });

  it('have a later one chosen too', async () => {
    const { value, interval } = await read(table('iface,time,load', inRuns(['eth1', 'eth2'], 700)), {
      where: 'iface=eth2',
    });
    expect([value, interval]).toEqual([range(700).map((row) => 9 * valueOf(row)), 10]);
  });
});

describe('where', () => {
  const log = 'time,size,status,path\n0.1,10,200,/a\n0.2,20,404,"/b,c"\n0.3,,500,/a\n0.4,40,200.0,/d\n';

  it.each([
    [['status=200'], [10, 40]],
    [
      ['3=200', 'status=404'],
      [10, 20, 40],
    ],
    [['status=200', 'path=/a'], [10]],
    [['STATUS!=500'], [10, 20, 40]],
    ['path=/b,c', [20]],
  ])('%j keeps its rows, and asks nothing of the others', async (where, size) => {
    expect((await read(log, { where })).size).toEqual(size);
  });

  it.each([
    [log, 'path=/z', /no row matches `where`: column "path" has "\/a", "\/b,c" or "\/d"/],
    [log, 'host=a', /no column "host": `where` takes "time"/],
    [log, 'status', /must be a column and a value/],
    [pcap([[1, 0, 60]]), 'a=b', /a capture has no column "a"/],
  ])('says why it cannot apply, case %#', async (content, where, message) => {
    await expect(read(content, { where })).rejects.toThrow(message);
  });
});

it.each([
  [
    'created_at,model,prompt_tokens,completion_tokens',
    (time, row) => `${1.7e12 + 1000 * time},m,${valueOf(row)},${(row * row) % 9}`,
  ],
  ['arrived_at,prefill,decode', (time, row) => `${time + 0.5},${valueOf(row)},${(row * row) % 9}`],
  ['', (time, row) => `${new Date(1.7e12 + 1000 * time).toISOString()} host sshd[1]:${' word'.repeat(row % 5)}`],
])('a log headed %j is arrivals', async (head, line) => {
  const times = range(50).map((row) => sum(range(row).map((step) => 3 + ((step * step * 31) % 101))));
  const { time } = await read(table(head, times.map(line)));
  expect(time.map((each) => each - time[0])).toEqual(times);
});

describe('marks', () => {
  const log = Buffer.from('time,model,tokens,code\n0.2,"a,""b""",7,007\n0.1,é,,010\n0.3,c,many,011\n0.4,d,9,012\n');

  it('travel with their rows, as numbers or as text', async () => {
    const trace = await readTrace(log, { marks: 'tokens,model,code' });
    expect((await trace.toArray()).marks).toEqual({
      tokens: Float64Array.of(NaN, 7, NaN, 9),
      model: ['é', 'a,"b"', 'c', 'd'],
      code: ['010', '007', '011', '012'],
    });
    expect(trace.warnings).toContainEqual(
      expect.stringMatching('a mark empty in 1 row with no number, the first at line 4'),
    );
  });

  it.each(['csv', 'jsonl', 'parquet'])('of a request log go through %s', async (format) => {
    const [file, marks] = [caseFile('request-log.csv'), ['ContextTokens', 'GeneratedTokens']];
    await convert(file, scratch(`log.${format}`), { marks });
    const [found, expected] = await Promise.all(
      [scratch(`log.${format}`), file].map((path) => readTrace(path, { marks }).toArray()),
    );
    expect(expected.marks.ContextTokens.subarray(0, 2)).toEqual(Float64Array.of(1170, 1590));
    expect(found.marks).toEqual(expected.marks);
    expect(Math.max(...found.time.map((time, row) => Math.abs(time - expected.time[row])))).toBeLessThan(1e-9);
  });
});

it('a log with one mark and no sizes reads back as arrivals', async () => {
  await convert(caseFile('request-log.csv'), scratch('one.csv'), { marks: 'ContextTokens' });
  expect(await inspect(scratch('one.csv'))).toMatchObject({ kind: 'packets', rows: 300 });
});

describe('flow records', () => {
  it('of the flows model are one arrival each, and lose no bytes', async () => {
    const { time, size } = await read('time,source,destination,size\n0.5,0,1,700\n0.75,2,0,5000000000\n');
    expect([time, sum(size)]).toEqual([[0.5, 0.75, 0.75], 5_000_000_700]);
  });

  it.each([
    [
      'ts,te,td,sa,ipkt,ibyt',
      ['2024-03-04 00:00:01,2024-03-04 00:00:02,1,a,2,101', '2024-03-04 00:00:00,2024-03-04 00:00:03,3,b,3,300'],
    ],
    ['StartTime,Dur,TotPkts,TotBytes', ['2024/03/04 00:00:01.0,1,2,101', '2024/03/04 00:00:00.0,3,3,300']],
    ['srcaddr packets bytes start end', ['a 2 101 1709510401 1709510402', 'b 3 300 1709510400 1709510403']],
    [
      'flowStartMilliseconds,flowEndMilliseconds,packetDeltaCount,octetDeltaCount',
      ['1709510401000,1709510402000,2,101', '1709510400000,1709510403000,3,300'],
    ],
    ['ts,duration_ms,orig_bytes,orig_pkts,orig_ip_bytes', ['1709510401,1000,1,2,101', '1709510400,3000,1,3,300']],
  ])('headed %s become packets in the order of time', async (head, lines) => {
    const { epoch, time, size } = await read(table(head, lines));
    expect([time.map((each) => each + epoch - 1_709_510_400), size]).toEqual([
      [0, 1, 1.5, 2, 3],
      [100, 51, 100, 50, 100],
    ]);
  });
});

it.each([
  [
    'PING a (192.0.2.1) 56(84) bytes of data.\n64 bytes from 192.0.2.1: icmp_seq=1 ttl=57 time=11.2 ms\n',
    "ping's output",
  ],
  ['# HELP up Whether it is up\n# TYPE up gauge\nup{job="a"} 1\n', 'query_range'],
  ['IF-MIB::ifInOctets.1 = Counter32: 1234\nIF-MIB::ifInOctets.2 = Counter32: 99\n', "snmpwalk's output"],
  ['    1   0.000000    192.0.2.1 → 192.0.2.2    TCP 74 80 → 5 [SYN]\n', '-T fields'],
  [
    'Date first seen          Duration Proto Packets Bytes\n2024-03-04 00:00:00.141 9.720 TCP 343 1.2 M\n',
    'nfdump -o csv',
  ],
])("a tool's screen output is recognised, case %#", async (text, export_) => {
  await named(read(text), new RegExp(export_));
});

describe('a trace or arrays are read as a file is', () => {
  it.each([
    [{ type: 'onoff' }, { slots: 5000 }],
    [{ type: 'trains' }, { duration: '2ms' }],
    [{ type: 'fgn' }, { samples: 100 }],
  ])('for %j', async (model, length) => {
    const trace = generate(model, { ...length, seed: 1, workers: 1 });
    await trace.toFile(scratch('direct.csv'));
    for (const traffic of [trace, await trace.toArray(), readTrace(trace), trace.toArray()]) {
      await convert(traffic, scratch('converted.csv'));
      expect(readFileSync(scratch('converted.csv'), 'utf8')).toBe(readFileSync(scratch('direct.csv'), 'utf8'));
    }
  });

  it('but not flows as arrays, or several paths', async () => {
    const flows = { kind: 'flows', time: [0], source: [0], destination: [1], size: [9] };
    await expect(readTrace(flows)).rejects.toThrow('`kind` packets');
    await expect(readTrace(generate({ type: 'fgn' }, { samples: 8, paths: 2 }))).rejects.toThrow('several paths');
  });

  it("and the caller's arrays stay as they are", async () => {
    const totals = Float64Array.of(5, 7, 12);
    expect([...(await readTrace(totals, { input: 'counter' }).toArray())]).toEqual([2, 5]);
    expect([...(await readTrace(totals, { input: 'gaps' }).toArray()).time]).toEqual([5, 12, 24]);
    expect([...totals]).toEqual([5, 7, 12]);
    await expect(readTrace({ state: [1, 1], duration: [2, 3] })).rejects.toThrow('must alternate');
  });
});

describe('inspect', () => {
  it('says how each column is read', async () => {
    const { columns, ...rest } = await inspect(caseFile('mbps.csv'));
    expect(rest).toMatchObject({
      format: 'table',
      kind: 'series',
      rows: 300,
      seconds: 18_000,
      start: '2024-03-04T00:00:00.000Z',
      warnings: [],
    });
    expect(columns).toMatchObject([
      { name: 'timestamp', role: 'clock' },
      { name: 'Mbps', role: 'value', unit: 'Mbit/s' },
    ]);
  });

  it('describes a table that is refused, and ends with status 2', () => {
    const { status, stdout, stderr } = selfsim('inspect - --json', { input: 'in,out\n5,1\n3,9\n' });
    expect([status, stderr]).toEqual([2, expect.stringMatching('with --column')]);
    expect(JSON.parse(stdout)).toMatchObject({ kind: null, columns: [{ name: 'in' }, { name: 'out' }] });
  });

  it('takes --where twice', () => {
    const { stdout } = selfsim([
      'inspect',
      caseFile('two-series.csv'),
      '--where',
      'Series=eth0',
      '--where',
      'Value!=193',
    ]);
    expect(stdout).toMatch(/Series"\s+text\s+filter/);
  });

  it.runIf(hasData()).each([
    ['NileMin.txt', 'series', 663],
    ['azure-llm-conv.csv', 'packets', 19_366],
    ['bc-paug89-first100k.TL', 'packets', 100_001],
    ['bc-paug89-timestamps.txt.gz', 'packets', 1_000_000],
    ['ec2-network-in.csv', 'series', 4032, /2 missing rows/],
    ['mooncake-conversation.jsonl.gz', 'packets', 12_031, /will be spread/],
    ['nyc-taxi.csv', 'series', 10_320],
    ['videoVBR.txt', 'series', 1000],
  ])('reads the real %s with no flag', async (name, kind, rows, note) => {
    expect(await inspect(dataFile(name))).toMatchObject({
      kind,
      rows,
      warnings: [note, kind === 'series' && /`count`/].filter(Boolean).map((each) => expect.stringMatching(each)),
    });
  });

  it.runIf(hasData())("finds the frames of a real game, whose sizes are no offload's", async () => {
    const { size } = await readTrace(dataFile('vr-frames.csv.gz')).toArray();
    expect(await inspect(dataFile('vr-frames.csv.gz'))).toMatchObject({ bytes: sum(size), warnings: [] });
  });
});
