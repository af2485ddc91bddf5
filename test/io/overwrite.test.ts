// What an output may replace, and where it may lie.
import { createReadStream, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { convert, generate, readTrace, receive, send } from '../../index.js';
import { FORMATS } from '../../src/formats/choose.js';
import { refuseOtherKind } from '../../src/io/overwrite.js';
import { scratchFolder, selfsim } from '../support/environment.js';

const path = scratchFolder();
const run = (line) => selfsim(line, { cwd: path() });
const contents = (folder) => readdirSync(path(folder)).map((name) => readFileSync(path(`${folder}/${name}`), 'latin1'));

beforeAll(async () => {
  const noise = () => generate({ type: 'fgn', mean: 100 }, { samples: 512, seed: 1 });
  await noise().toFolder(path('parts'), { split: 256 });
  await noise().toFile(path('series.csv'));
  writeFileSync(path('packets.csv'), 'time,size\n0,100\n0.001,200\n0.002,1400\n');
  await convert(path('packets.csv'), path('mon.pcap'));
  writeFileSync(path('package.json'), '{ "type": "module" }');
  writeFileSync(path('index.html'), '<!doctype html>\n<p>Mine</p>');
  symlinkSync('parts', path('alias'));
  symlinkSync('parts/new.csv', path('dangling.csv'));
});

describe('no output lies inside a folder that is read', () => {
  test.each([
    ['parts', 'parts/part-00001.csv'],
    ['parts/', 'parts/new.csv'],
    ['parts', 'parts/deeper/new.csv'],
    ['parts', 'alias/new.csv'],
    ['alias', 'parts/new.csv'],
    ['parts', 'dangling.csv'],
  ])('convert %s to %s', async (input, output) => {
    const before = contents('parts');
    await expect(convert(path(input), path(output))).rejects.toThrow('must not lie inside');
    expect(contents('parts')).toEqual(before);
  });

  test.each([
    'fit parts -o parts/manifest.json',
    'analyze parts --report parts/page.html',
    'generate fgn --marginal parts --samples 4 --split 2 -o parts/more',
  ])('%s', (line) => {
    expect(run(line)).toMatchObject({ status: 2, stderr: expect.stringContaining('must not lie inside parts') });
  });

  test('nor is it a file that the folder links to', async () => {
    mkdirSync(path('links'));
    for (const name of readdirSync(path('parts'))) symlinkSync(`../parts/${name}`, path(`links/${name}`));
    await expect(convert(path('links'), path('parts/part-00000.csv'))).rejects.toThrow('must not lie inside');
  });

  test('an opened trace, a stream and a single part are guarded too', async () => {
    const part = path('parts/part-00001.csv');
    await expect(convert(readTrace(path('parts')), part)).rejects.toThrow('must not lie inside');
    await expect(convert(createReadStream(part), part)).rejects.toThrow('the file that is read');
    await expect(convert(path('parts/part-00000.csv'), part)).rejects.toThrow('a file of the split trace');
  });

  test("a name that only begins with the folder's is outside it", async () => {
    expect((await convert(path('parts'), path('parts.csv'))).rows).toBe(512);
  });
});

describe('a file of another kind is not replaced', () => {
  test.each([
    ['analyze series.csv --report', 'mon.pcap'],
    ['analyze series.csv --report', 'index.html'],
    ['bench --report', 'series.csv'],
    ['sweep spec.json --report', 'package.json'],
    ['fit series.csv -o', 'package.json'],
    ['generate fgn --samples 4 --summary', 'parts/manifest.json'],
    ['send mon.pcap --to udp://127.0.0.1:9 --dry-run -o', 'packets.csv'],
    ['receive --listen 127.0.0.1:0 --duration 1ms -o', 'series.csv'],
  ])('by %s %s', (line, name) => {
    const before = readFileSync(path(name));
    const { status, stderr } = run(`${line} ${name}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining(`would replace ${name}, which is not`)]);
    expect(readFileSync(path(name))).toEqual(before);
  });

  test.each([
    ['analyze series.csv --report', 'a report'],
    ['fit series.csv -o', 'a twin'],
    ['generate fgn --samples 4 --summary', 'a summary'],
    ['generate fgn --samples 4 --paths 2 -o paths.npy --summary', 'a summary'],
    ['generate fgn --samples 4 --split 2 -o halves --summary', 'a summary'],
  ])('but %s replaces an empty file, and its own', async (line, kind) => {
    writeFileSync(path('own'), '');
    expect(run(`${line} own`).status).toBe(0);
    await expect(refuseOtherKind('it', path('own'), kind)).resolves.toBeUndefined();
    await expect(refuseOtherKind('it', '/dev/null', kind)).resolves.toBeUndefined();
    await expect(refuseOtherKind('it', path('own'), 'a trace of packets')).rejects.toThrow('would replace');
  });

  test.each(['csv', 'csv.gz', 'jsonl', 'parquet', 'msgpack'])("send's results as %s are known", async (extension) => {
    const output = path(`results.${extension}`);
    const receiver = await receive({ listen: '127.0.0.1:0' });
    await send(path('packets.csv'), { to: receiver.url, output });
    await receiver.summary;
    await expect(refuseOtherKind('it', output, "send's results")).resolves.toBeUndefined();
    await expect(refuseOtherKind('it', output, 'a trace of packets')).rejects.toThrow('would replace');
  });

  const formats = Object.keys(FORMATS).filter((name) => FORMATS[name].kinds.includes('packets') && name !== 'mooncake');
  test.each(formats)('packets as %s are known', async (format) => {
    await convert(path('packets.csv'), path('received'), { format });
    await expect(refuseOtherKind('it', path('received'), 'a trace of packets')).resolves.toBeUndefined();
  });
});
