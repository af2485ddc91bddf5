import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { generate } from '../../../index.js';
import { scratchFolder, selfsim } from '../../support/environment.js';

const path = scratchFolder();

describe('files of onoff are byte-identical', () => {
  async function bytesOf(name, options) {
    await generate({ type: 'onoff', load: 0.9 }, { slots: 300_001, seed: 1, ...options }).toFile(path(name));
    return readFileSync(path(name)).toString('base64');
  }

  it.each(['csv', 'txt', 'npy', 'csv.gz', 'npy.gz'])('as %s, for any workers and slices', async (extension) => {
    for (const bin of [undefined, 1000]) {
      const plain = await bytesOf(`a.${extension}`, { bin, workers: 1 });
      expect(await bytesOf(`b.${extension}`, { bin, workers: 2, slice: 777 })).toBe(plain);
      expect(await bytesOf(`c.${extension}`, { bin, workers: 2, slice: 65_536 })).toBe(plain);
    }
  });

  it('as msgpack, for any workers', async () => {
    const plain = await bytesOf('a.msgpack', { workers: 1, slice: 9999 });
    for (const workers of [2, 5]) expect(await bytesOf('b.msgpack', { workers, slice: 9999 })).toBe(plain);
  });
});

it('the command writes what the library gives, and a summary that makes the trace again', async () => {
  const line = `--slots 1e5 --seed abc --bin 1000`;
  const { status, stderr } = selfsim(
    `generate onoff --hurst 0.7 --load 30% ${line} -o ${path('a.csv.gz')} --summary ${path('s.json')}`,
  );
  expect(status).toBe(0);
  expect(stderr).toMatch(/seed +abc\n.*100,000 slots: 100 values/);
  const counts = await generate(
    { type: 'onoff', hurst: 0.7, load: 0.3 },
    { slots: 1e5, seed: 'abc', bin: 1000 },
  ).toArray();
  const csv = gunzipSync(readFileSync(path('a.csv.gz'))).toString();
  expect(csv.replace(/^packets_per_0\.0027354\d+s\n/, '')).toBe(`${counts.join('\n')}\n`);

  const summary = JSON.parse(readFileSync(path('s.json'), 'utf8'));
  expect(summary).toMatchObject({ seed: 'abc', streamVersion: 1, model: { type: 'onoff', sources: 500, load: 0.3 } });
  expect(Object.keys(summary.phases)).toEqual(['generate', 'merge', 'fixup', 'encode', 'waiting']);
  expect(summary.load).toEqual({ requested: 0.3, achieved: counts.reduce((sum, count) => sum + count) / 1e5 });
  expect(selfsim(`generate ${path('s.json')} ${line} --quiet`)).toMatchObject({
    stdout: csv,
    stderr: expect.stringMatching(/^(note: .*\n)*$/),
  });
});

describe('a file that is read is not replaced', () => {
  const files = {
    'm.json': '{ "type": "fgn" }',
    'old.json':
      '{ "model": { "type": "fgn", "marginal": [1, 5, 2, 8] }, "seed": "1", "streamVersion": 1, "phases": {}, "warnings": [] }',
    'c.csv': '1\n0.5\n0.25\n',
    'spec.json':
      '{ "model": "m.json", "measure": ["mean"], "trace": { "samples": 5 }, "vary": { "marginal": ["uniform", "c.csv"] } }',
  };
  it.each([
    ['generate m.json --samples 5 --format csv -o ./m.json', 'output'],
    ['generate m.json --samples 5 --summary m.json', 'summary'],
    // The new summary would have only a digest of the old one's sample.
    ['generate old.json --samples 5 --summary old.json', 'summary'],
    ['generate spec.json --samples 5 --summary m.json', 'summary'],
    ['generate fgn --marginal c.csv --samples 5 -o c.csv', 'output'],
    ['generate fgn --acf c.csv --samples 5 --summary c.csv', 'summary'],
    ['sweep spec.json -o c.csv --restart', 'output'],
  ])('by %s', (line, flag) => {
    for (const [name, text] of Object.entries(files)) writeFileSync(path(name), text);
    const { status, stderr } = selfsim(line, { cwd: path() });
    expect([status, stderr]).toEqual([2, `selfsim: --${flag} must not be the file that is read\n`]);
  });

  it('by toFile', async () => {
    writeFileSync(path('c.csv'), files['c.csv']);
    const trace = generate({ type: 'fgn', marginal: path('c.csv') }, { samples: 5 });
    await expect(trace.toFile(pathToFileURL(path('c.csv')))).rejects.toThrow('must not be the file that is read');
  });
});

it("a summary's seed is named when it is not given again", () => {
  selfsim('generate fgn --samples 1 --seed 7 --summary again.json', { cwd: path() });
  const { status, stderr } = selfsim('generate again.json --samples 1 --summary again.json', { cwd: path() });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/its own had --seed "7".*1 sample: 1 value/s)]);
});

it('logs are JSON lines on standard error', () => {
  const { stdout, stderr } = selfsim('generate onoff --slots 100 --bin 100 --quiet --log-level info');
  expect(stdout).toMatch(/^packets_per_[\d.]+s\n\d+\n$/);
  expect(
    stderr
      .trim()
      .split('\n')
      .filter((line) => !line.startsWith('note: '))
      .map((line) => JSON.parse(line).msg),
  ).toEqual(['generating', 'generated']);
});

describe('a bad command line gets exit 2, and a message that names the cause and what is accepted', () => {
  it.each([
    ['onoff --hurst 1', '--hurst must be a number above 0.5 and below 1, not "1"'],
    ['onoff --load 0', /--load must be a number .* below 1, not "0"/],
    ['onoff --load 1.5', /--load must be .* below 1, not "1.5"/],
    ['onoff --burst NaN', /--burst must be a number from 1 to .*"NaN"/],
    ['onoff --workers 0', /--workers must be a whole number from 1 to/],
    ['onoff --sources 10000001', '--sources must be a whole number from 1 to 10,000,000'],
    ['onoff --hurts 0.8', /unknown option '--hurts'[^]*--hurst/],
    ['onoff --slots 10 -o trace.xyz', /xyz.*csv.*msgpack/],
    ['onoff --max-burst 5', '--max-burst must be at least the mean --burst, 10, not 5'],
    ['trains --slots 10', '--slots does not measure a trace of packets: use --duration'],
    ['trains --duration 10ms --bin 10', '--bin is 10 s, and the whole trace only 0.01 s'],
    ['fgn --samples 5 -o a.csv --summary ./a.csv', '--summary must not be the same file as --output'],
    ['fgn --samples 5 --summary -', '--summary must not go to the same place as --output'],
    ['onof', /must be onoff, .* or a .json file, not "onof"/],
  ])('%s', (line, message) => {
    const { status, stdout, stderr } = selfsim(`generate ${line}`, { cwd: path() });
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});
