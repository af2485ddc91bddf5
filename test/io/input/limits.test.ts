// Small files that would cost gigabytes, files that never end, and a full disk.
import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { generate, readTrace, send } from '../../../index.js';
import { scratchFolder, selfsim } from '../../support/environment.js';

const path = scratchFolder();
const read = (bytes) => readTrace(Buffer.from(bytes, 'latin1')).toArray();

/** The metadata is a list of 2²⁴ items of this Thrift type. */
function parquetListing(type, item) {
  const metadata = Buffer.from(`\x15\x02\x19${type}\x80\x80\x80\x08${item.repeat(2 ** 24)}\0`, 'latin1');
  return Buffer.concat([
    Buffer.from('PAR1'),
    metadata,
    Buffer.from(Uint32Array.of(metadata.length).buffer),
    Buffer.from('PAR1'),
  ]);
}

test.each([
  ['it lists an empty struct', '\xfc', '\0'],
  ['it has more than 8,388,608 values', '\xfc', '\x11\0'],
  ['it has more than 8,388,608 values', '\xf8', '\0'],
  ['nested at most 64 deep', '\xf9', '\x19'],
])("Parquet's metadata is refused before it is built: %s", async (message, type, item) => {
  await expect(read(parquetListing(type, item))).rejects.toThrow(message);
});

const ROW = '{"time":1,"size":2}\n';
const PROMETHEUS = '{"status":"success","data":{"resultType":"matrix","result":[{"metric":{},"values":[[1,"1"],';

test.each(
  [
    ['line 3: lists and objects may be nested', `${ROW}${ROW}{"a":${'['.repeat(1e6)}\n`],
    ['line 3: there may be at most 262,144', `${ROW}${ROW}{"a":[${'{},'.repeat(3e5)}{}]}\n`],
    ['nested at most 64 deep', `${PROMETHEUS}${'['.repeat(1e5)}${']'.repeat(1e5)}]}]}}`],
  ].map(([message, text]) => ({ message, text })),
)('JSON is refused before it is parsed: $message', async ({ message, text }) => {
  await expect(read(text)).rejects.toThrow(message);
});

test('brackets in a long string are text', async () => {
  expect((await read(`${ROW}${ROW}{"time":2,"size":3,"prompt":"\\"${'['.repeat(1e6)}"}\n`)).size).toHaveLength(3);
});

test('log lines with a million fields are read within a small heap', () => {
  const line = (second) => `::1 - - [04/Mar/2024:00:00:0${second} +0000] "GET / HTTP/1.1" 200 5${' ab'.repeat(1e6)}\n`;
  writeFileSync(path('wide.log'), [1, 2, 3].map(line).join(''));
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=32' };
  expect(selfsim(['inspect', path('wide.log')], { env }).stdout).toContain('3 requests of 15 bytes');
});

test.runIf(existsSync('/dev/zero'))('a body that never ends is refused', async () => {
  const options = { to: 'http://127.0.0.1:9/', bodyFile: '/dev/zero', dryRun: true };
  await expect(send(Buffer.from(ROW + ROW), options)).rejects.toThrow('a body may have up to 64 MiB');
});

test.runIf(existsSync('/dev/zero'))("a model's table that never ends is refused", async () => {
  await expect(generate({ type: 'fgn', acf: '/dev/zero' }, { samples: 4 }).toArray()).rejects.toThrow('up to 64 MiB');
});

test.runIf(process.platform !== 'win32')(
  'a table of two columns is read from a named pipe as from a file',
  async () => {
    const values = (profile) => generate({ type: 'fgn', mean: 9, profile }, { samples: 8, seed: 1 }).toArray();
    writeFileSync(path('profile.csv'), '0,1\n4,3\n');
    execFileSync('mkfifo', [path('profile.pipe')]);
    const [piped] = await Promise.all([values(path('profile.pipe')), writeFile(path('profile.pipe'), '0,1\n4,3\n')]);
    expect(piped).toEqual(await values(path('profile.csv')));
  },
);

test.runIf(process.platform !== 'win32')('a manifest that is a named pipe is refused', async () => {
  mkdirSync(path('piped'));
  execFileSync('mkfifo', [path('piped/manifest.json')]);
  await expect(readTrace(path('piped'))).rejects.toThrow('manifest.json is not a regular file');
});

test.runIf(existsSync('/dev/full')).each(['inspect rows.jsonl', 'convert rows.jsonl -o rows.csv --json', 'fit --help'])(
  '%s says that standard output is full',
  (line) => {
    writeFileSync(path('rows.jsonl'), ROW + ROW);
    const full = openSync('/dev/full', 'w');
    const { status, stderr } = selfsim(line, { cwd: path(), stdio: ['ignore', full, 'pipe'] });
    closeSync(full);
    expect([status, stderr]).toEqual([1, 'selfsim: cannot write standard output: no space left on device\n']);
  },
);
