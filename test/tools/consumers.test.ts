// The programs that our files are for read them here. None of them sends anything on a network.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generate } from '../../index.js';
import { describe, expect, test } from 'vitest';
import { hasTool, pythonWith, ROOT, scratchFolder } from '../support/environment.js';
import { sum } from '../support/statistics.js';
import { packets, runs, write } from '../formats/writers/harness.js';

const scratch = scratchFolder();
const run = (tool, args) =>
  execFileSync(tool, args, { cwd: scratch(), encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });
const rowsIn = (text, separator) =>
  text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => line.split(separator));

/** The manual's example in a language, so that what is tested is what users copy. */
function example(language) {
  const manual = readFileSync(join(ROOT, 'docs/formats.md'), 'utf8');
  return manual.match(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's'))[1];
}

const settings = { seed: 5, workers: 2 };
const trains = generate(
  { type: 'trains', link: '100Mbps' },
  { start: '0.9s', duration: '0.3s', slice: '70ms', ...settings },
);

describe.runIf(hasTool('tshark') && hasTool('capinfos'))('Wireshark', () => {
  const FIELDS = {
    time: 'frame.time_epoch',
    length: 'frame.len',
    kept: 'frame.cap_len',
    protocols: 'frame.protocols',
    address: 'ip.src',
    port: 'udp.srcport',
    ipChecksum: 'ip.checksum.status',
    udpChecksum: 'udp.checksum.status',
    malformed: '_ws.malformed',
    remarks: '_ws.expert',
  };
  const [BAD, GOOD, UNVERIFIED] = ['0', '1', '2'];

  /** Each field's column. `-n` keeps tshark from looking names up. */
  function dissect(name) {
    const checks = ['-o', 'ip.check_checksum:TRUE', '-o', 'udp.check_checksum:TRUE'];
    const fields = Object.values(FIELDS).flatMap((field) => ['-e', field]);
    const rows = rowsIn(run('tshark', ['-n', '-r', name, ...checks, '-T', 'fields', ...fields]), '\t');
    return Object.fromEntries(Object.keys(FIELDS).map((key, index) => [key, rows.map((row) => row[index])]));
  }

  function expectSound(frames, udpChecksums = [GOOD]) {
    expect(new Set(frames.ipChecksum)).toEqual(new Set([GOOD]));
    expect(new Set(frames.udpChecksum)).toEqual(new Set(udpChecksums));
    expect(new Set([...frames.malformed, ...frames.remarks])).toEqual(new Set(['']));
  }

  test.each([
    ['whole.pcap', {}],
    ['wire.pcap.gz', { stripFcs: true }],
    ['headers.pcap', { snaplen: 64, precision: 'us' }],
  ])('%s has the count, bytes and times of the trace, and sound frames', async (name, options) => {
    await trains.toFile(scratch(name), options);
    const { time, size, source } = await trains.toArray();
    const decimals = options.precision === 'us' ? 6 : 9;
    const times = Array.from(time, (seconds) => seconds.toFixed(decimals));
    const lengths = Array.from(size, (bytes) => bytes - (options.stripFcs ? 4 : 0));

    const frames = dissect(name);
    expect(frames.time).toEqual(times.map((text) => text.padEnd(11, '0')));
    expect(frames.length.map(Number)).toEqual(lengths);
    expect(frames.kept.map(Number)).toEqual(lengths.map((bytes) => Math.min(bytes, options.snaplen ?? Infinity)));
    expect(frames.port.map(Number)).toEqual(Array.from(source, (number) => 49_152 + number));
    expect(new Set(frames.protocols.map((list) => list.replace(/:(data|discard)$/, '')))).toEqual(
      new Set(['eth:ethertype:ip:udp']),
    );
    expectSound(frames, options.snaplen ? [GOOD, UNVERIFIED] : [GOOD]);

    const [facts] = rowsIn(run('capinfos', ['-T', '-r', '-M', '-c', '-d', '-S', '-a', '-e', name]), '\t');
    expect(facts).toEqual([name, `${time.length}`, `${sum(lengths)}`, times[0], times.at(-1)]);
  });

  test('every port, every address and the extreme sizes give sound frames, each source a flow of its own', async () => {
    const ports = Array.from({ length: 16_384 }, (_, port) => port);
    const sources = [...ports, ...Array.from({ length: 760 }, (_, host) => 16_384 * (host + 1) + host)];
    const extremes = [1, 42, 43, 59, 60, 9001, 65_549, 65_550, 262_144];
    const sizes = sources.map((_, row) => extremes[row] ?? 53 + (row % 100));
    writeFileSync(scratch('all.pcap'), (await write('pcap', packets(sources, sizes, sources))).bytes);
    const frames = dissect('all.pcap');
    expectSound(frames);
    expect(new Set(frames.port.map((port, row) => `${frames.address[row]}:${port}`)).size).toBe(sources.length);
    expect(frames.address.filter((address) => !/^(192\.0\.2|198\.51\.100|203\.0\.113)\./.test(address))).toEqual([]);
  });

  test('these checks notice a damaged frame', async () => {
    const { bytes } = await write('pcap', packets([0], 100));
    bytes[24 + 16 + 29] ^= 1; // The source address, which both checksums cover.
    writeFileSync(scratch('damaged.pcap'), bytes);
    const frames = dissect('damaged.pcap');
    expect(frames).toMatchObject({ ipChecksum: [BAD], udpChecksum: [BAD] });
    expect(frames.remarks).not.toEqual(['']);
  });
});

describe.runIf(hasTool('ns'))('ns-2', () => {
  test('replays every packet with its size and gap, and comes round without drift', async () => {
    await trains.toFile(scratch('trace.ns2'));
    writeFileSync(scratch('setup.tcl'), example('tcl'));
    const { time, size } = await trains.toArray();
    const microseconds = Array.from(time, (seconds) => Math.round((seconds - trains.info.start) * 1e6));
    const expected = microseconds.map((tick, row) => `${tick - (microseconds[row - 1] ?? 0)}:${size[row]}`);

    const events = rowsIn(run('ns', [join(import.meta.dirname, 'replay.tcl'), '0.65']), ' ');
    const sent = events.filter(([event]) => event === '+');
    const ticks = sent.map(([, seconds]) => Math.round(seconds * 1e6));
    const replayed = sent.map((fields, row) => `${ticks[row] - (ticks[row - 1] ?? 0)}:${fields[5]}`);
    // The replay begins at a random record, so two laps hold one whole one.
    expect(` ${replayed.join(' ')} `.includes(` ${expected.join(' ')} `)).toBe(true);
    expect(ticks[time.length] - ticks[0]).toBe(microseconds.at(-1));
  });
});

const TRACES = {
  runs: generate({ type: 'onoff' }, { start: 1000, slots: 300_000, slice: 70_000, ...settings }),
  packets: trains,
  series: generate({ type: 'mginf' }, { start: 10, samples: 5000, slice: 1024, ...settings }),
};
const KINDS = Object.keys(TRACES);
/** Past 32 bits, and at each width of a msgpack integer. */
const LONG_RUNS = [1, 127, 128, 255, 256, 65_535, 65_536, 2 ** 32 - 1, 2 ** 32, 2 ** 52 + 1];
const longRuns = async (format) => (await write(format, runs(1, Float64Array.from(LONG_RUNS)), { cuts: [8] })).bytes;
const LONG_COLUMNS = { state: LONG_RUNS.map((_, row) => 1 - (row % 2)), duration: LONG_RUNS };

async function columnsOf(kind) {
  const whole = await TRACES[kind].toArray();
  const columns = Object.entries(kind === 'series' ? { value: whole } : whole);
  return Object.fromEntries(
    columns.filter(([, all]) => ArrayBuffer.isView(all)).map(([name, all]) => [name, [...all]]),
  );
}

/** What `read`, which the script defines, gives for each file. */
function readWith(python, script, names) {
  const main = 'import json, sys\nprint(json.dumps([read(n) for n in sys.argv[1:]], default=lambda a: a.tolist()))';
  return JSON.parse(run(python, ['-c', `${script}\n${main}`, ...names]));
}

const withNumpy = pythonWith('numpy');

describe.runIf(withNumpy)('NumPy', () => {
  const TYPES = {
    runs: "[('state', 'u1'), ('duration', '<i8')]",
    packets: "[('time', '<f8'), ('size', '<u4')]",
    series: 'float64',
  };
  const LOAD = `
import gzip, numpy as np
def read(name):
    array = np.load(gzip.open(name)) if name.endswith(".gz") else np.load(name, mmap_mode="r")
    return str(array.dtype), {key: array[key] for key in array.dtype.names} if array.dtype.names else {"value": array}`;

  test.each(['npy', 'npy.gz'])('loads %s of every kind, bit for bit', async (extension) => {
    const names = KINDS.map((kind) => `${kind}.${extension}`);
    const expected = [];
    for (const [index, kind] of KINDS.entries()) {
      await TRACES[kind].toFile(scratch(names[index]));
      expected.push([TYPES[kind], { ...(await columnsOf(kind)), source: undefined }]);
    }
    writeFileSync(scratch('long.npy'), await longRuns('npy'));
    writeFileSync(scratch('empty.npy'), (await write('npy', packets([], []))).bytes);
    expect(readWith(withNumpy, LOAD, [...names, 'long.npy', 'empty.npy'])).toEqual([
      ...expected,
      [TYPES.runs, LONG_COLUMNS],
      [TYPES.packets, { time: [], size: [] }],
    ]);
  });

  test('loads csv and txt of every kind', async () => {
    const script = `
import numpy as np
def read(name):
    layout = {"delimiter": ",", "skiprows": 1} if name.endswith("csv") else {}
    return np.loadtxt(name, ndmin=2, **layout).T`;
    const [names, expected] = [[], []];
    for (const kind of KINDS) {
      const { source, time, ...others } = await columnsOf(kind);
      for (const name of [`${kind}.csv`, `${kind}.txt`]) {
        await TRACES[kind].toFile(scratch(name));
        names.push(name);
        expected.push([...(time ? [time.map((seconds) => +seconds.toFixed(9))] : []), ...Object.values(others)]);
      }
    }
    expect(readWith(withNumpy, script, names)).toEqual(expected);
  });
});

const withMsgpack = pythonWith('numpy', 'msgpack');

describe.runIf(withMsgpack)("the manual's reader, on Python's msgpack,", () => {
  const read = (names) => readWith(withMsgpack, `${example('python')}\nread = read_trace`, names);

  test('reads the header and the columns of every kind', async () => {
    const expected = [];
    for (const kind of KINDS) {
      const { model, seed, streamVersion } = await TRACES[kind].toFile(scratch(`${kind}.msgpack`));
      const header = { format: 'selfsim', version: 1, ...TRACES[kind].info, model, seed, streamVersion };
      expected.push([header, await columnsOf(kind)]);
    }
    expect(read(KINDS.map((kind) => `${kind}.msgpack`))).toEqual(expected);
  });

  test('reads integers of every width, and a trace with no rows', async () => {
    const wide = { time: [0, 1, 2], size: [255, 65_535, 2 ** 32 - 1], source: [65_536, 256, 0] };
    const cut = await write('msgpack', packets(wide.time, wide.size, wide.source), { cuts: [1, 2] });
    writeFileSync(scratch('wide.msgpack'), cut.bytes);
    writeFileSync(scratch('long.msgpack'), await longRuns('msgpack'));
    writeFileSync(scratch('empty.msgpack'), (await write('msgpack', packets([], []))).bytes);
    const files = read(['wide.msgpack', 'long.msgpack', 'empty.msgpack']);
    expect(files.map(([, columns]) => columns)).toEqual([wide, LONG_COLUMNS, { time: [], size: [], source: [] }]);
  });

  test('refuses a file that was cut off', async () => {
    writeFileSync(scratch('cut.msgpack'), (await longRuns('msgpack')).subarray(0, -1));
    expect(() => read(['cut.msgpack'])).toThrow('ValueError: the file was cut off');
  });
});
