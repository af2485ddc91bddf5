// Whole files, through the workers and the command.
import { readFileSync } from 'node:fs';
import { finished } from 'node:stream/promises';
import { gunzipSync } from 'node:zlib';
import { generate, readTrace } from '../../../index.js';
import { describe, expect, test } from 'vitest';
import { FORMATS } from '../../../src/formats/choose.js';
import { figure } from '../../../src/base/text.js';
import { toBlock } from '../../../src/trace/slice.js';
import { scratchFolder, selfsim } from '../../support/environment.js';
import { series, write } from './harness.js';
import { ORACLES } from './oracles.js';

const scratch = scratchFolder();
/** Sequential formats have test files of their own. */
const PACKET_FORMATS = Object.keys(FORMATS).filter(
  (format) => format !== 'msgpack' && FORMATS[format].kinds.includes('packets') && !FORMATS[format].sequential,
);
const ANY_KIND = PACKET_FORMATS.filter((format) => FORMATS[format].kinds.length > 1);

/** A model, its stretch, two slice lengths, and the formats. Some of the shorter slices hold no row. */
const CASES = {
  packets: [{ type: 'trains', load: 0.9 }, { start: '0.995s', duration: '10ms' }, ['3.3ms', '70us'], PACKET_FORMATS],
  cells: [{ type: 'onoff' }, { start: 77, slots: 10_000, kind: 'packets' }, [3001, 97], PACKET_FORMATS],
  arrivals: [{ type: 'mginf', mean: 3 }, { samples: 500, interval: '1ms', sizes: 'imix' }, [128, 7], PACKET_FORMATS],
  runs: [{ type: 'onoff', load: 0.9 }, { start: 77, slots: 10_000 }, [3001, 97], ANY_KIND],
  series: [{ type: 'mginf' }, { start: 5, samples: 500 }, [128, 7], ANY_KIND],
  bins: [{ type: 'trains' }, { duration: '10ms', bin: '130us', count: 'bytes' }, ['3.3ms', '70us'], ANY_KIND],
};

const traceOf = (name, more) => generate(CASES[name][0], { ...CASES[name][1], seed: 3, workers: 3, ...more });

const wholeTraces = {};

/** The file of the whole trace as one block: by the plain oracle, or for npy, which NumPy checks, by its writer. */
async function expectedFile(name, format) {
  const trace = traceOf(name);
  const whole = await (wholeTraces[name] ??= trace.toArray());
  const block = trace.kind === 'series' ? series(whole) : toBlock(whole);
  if (!['bins', 'runs'].includes(name))
    return ORACLES[format]?.(block, trace.info) ?? (await write(format, block)).bytes;
  if (format === 'npy') return (await write(format, block, { info: trace.info })).bytes;
  const plain = ORACLES[format](block, trace.info);
  const headings = name === 'runs' ? 'state duration[53B@155000000bps]' : 'value';
  const comment = format === 'txt' ? `# ${headings}\n` : '';
  return Buffer.from(`${comment}${plain}`.replaceAll('value', 'bytes_per_130us'));
}

async function fileOf(trace, name, options) {
  await trace.toFile(scratch(name), options);
  return readFileSync(scratch(name));
}

describe.each(Object.keys(CASES))('%s', (name) => {
  const [, , slices, formats] = CASES[name];

  test.each(formats)('as %s are the same bytes for any slice length', async (format) => {
    const expected = await expectedFile(name, format);
    for (const slice of [undefined, ...slices]) {
      expect((await fileOf(traceOf(name, { slice }), `trace.${format}`)).equals(expected), `slice ${slice}`).toBe(true);
    }
  });
});

describe('the command', () => {
  const LINE = 'generate trains --load 0.9 --start 0.995s --duration 10ms --seed 3 --quiet';

  function commandFile(name, flags) {
    expect(selfsim([...`${LINE} ${flags} -o`.split(' '), scratch(name)])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^(note: .*\n)*$/),
    });
    return readFileSync(scratch(name));
  }

  // One format each of those that the workers encode alone, with a count in the header, and from the slices before.
  test.each(['pcap', 'npy', 'ns3'].map((format, index) => [format, 1 + (index % 2), 311 * (index + 1)]))(
    'writes those bytes as %s with --workers %i --slice %ius',
    async (format, workers, slice) => {
      const bytes = commandFile(`command.${format}`, `--workers ${workers} --slice ${slice}us`);
      expect(bytes.equals(await expectedFile('packets', format))).toBe(true);
    },
  );

  test('writes the same msgpack for any workers, and the same trace in it for any slice', async () => {
    const bytes = commandFile('command.msgpack', '--workers 2 --slice 1ms');
    expect(bytes.equals(await fileOf(traceOf('packets', { slice: '1ms' }), 'trace.msgpack'))).toBe(true);
    const file = await readTrace(scratch('command.msgpack'));
    expect(await file.toArray()).toEqual(await traceOf('packets').toArray());
  });
});

test('a slice of too many frames to hold at once is written in pieces, in order with the whole slices', async () => {
  const model = { type: 'trains', sizes: '40:0.5,9000:0.5', load: 0.9, calibrate: true };
  const trace = (slice) => generate(model, { duration: '0.25s', seed: 3, workers: 3, slice });
  const whole = await trace().toArray();
  const expected = ORACLES.pcap(whole, {});
  const short = whole.size.filter((bytes) => bytes === 40).length;
  for (const slice of ['0.25s', '0.12s']) {
    const chunks = [];
    const sliced = trace(slice);
    const stream = sliced.toStream('pcap').on('data', (chunk) => chunks.push(chunk));
    await finished(stream);
    expect(Buffer.concat(chunks).equals(expected)).toBe(true);
    expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(4 * 2 ** 20 + 9016);
    expect(sliced.summary).toMatchObject({ rows: whole.time.length, slice: parseFloat(slice) });
    expect(sliced.summary.warnings).toHaveLength(2);
    expect(sliced.summary.warnings).toEqual(
      expect.arrayContaining([
        expect.stringContaining(`${figure(short)} packets were lengthened`),
        expect.stringContaining(`${figure(whole.size.length - short)} frames are over 1,514 bytes`),
      ]),
    );
  }
});

describe('gzip', () => {
  const long = (slice) => generate({ type: 'onoff' }, { slots: 1e7, seed: 3, workers: 3, slice });

  test.each(['npy', 'csv'])('holds the plain %s, in bytes that do not depend on the slices', async (format) => {
    const plain = await fileOf(long(), `long.${format}`);
    expect(plain.length).toBeGreaterThan(2 ** 20);
    const compressed = await fileOf(long(), `long.${format}.gz`);
    expect(compressed.length).toBeLessThan(plain.length / 2);
    expect(gunzipSync(compressed).equals(plain)).toBe(true);
    expect((await fileOf(long(777_777), 'sliced', { format, gzip: true })).equals(compressed)).toBe(true);
  });
});
