import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { generate } from '../../../index.js';
import { available, CLI, hasTool, scratchFolder, selfsim } from '../../support/environment.js';

const path = scratchFolder();
const SHORT = 'generate onoff --slots 1e5 --seed 1 --quiet';
const LONG = 'generate onoff --slots 1e13 --workers 2 --quiet';

const shell = (script) =>
  spawnSync('bash', ['-o', 'pipefail', '-c', `selfsim() { "$NODE" "$CLI" "$@"; }; ${script}`], {
    encoding: 'utf8',
    env: { ...process.env, NODE: process.execPath, CLI },
  });

/** A folder whose one file must come through a failure untouched, and alone. */
function precious(name) {
  mkdirSync(path(name));
  const file = join(path(name), 'trace.csv');
  writeFileSync(file, 'precious');
  const expectUntouched = () => {
    expect(readdirSync(path(name))).toEqual(['trace.csv']);
    expect(readFileSync(file, 'utf8')).toBe('precious');
  };
  const written = () =>
    readdirSync(path(name)).reduce((bytes, each) => bytes + statSync(join(path(name), each)).size, 0);
  return { file, expectUntouched, written };
}

describe('an existing file stays as it was, with nothing beside it', () => {
  it.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('after %s', async (signal, status) => {
    const { file, expectUntouched, written } = precious(signal);
    const child = spawn(process.execPath, [CLI, ...LONG.split(' '), '-o', file]);
    await vi.waitUntil(() => written() > 1000, { timeout: 60_000, interval: 10 });
    child.kill(signal);
    expect((await once(child, 'close'))[0]).toBe(status);
    expectUntouched();
  });

  it('after the disk takes no more', () => {
    const { file, expectUntouched } = precious('full');
    const { status, stderr } = shell(`ulimit -f 100; selfsim ${LONG} -o ${file}`);
    expect({ status, stderr }).toEqual({ status: 1, stderr: `selfsim: cannot write ${file}: file too large\n` });
    expectUntouched();
  });

  it("after an error in the caller's own callback", async () => {
    const { file, expectUntouched } = precious('callback');
    const onProgress = () => JSON.parse('{');
    await expect(generate({ type: 'onoff' }, { slots: 1e5, onProgress }).toFile(file)).rejects.toThrow(SyntaxError);
    expectUntouched();
  });
});

describe('what is not a plain file', () => {
  const expected = selfsim(SHORT).stdout;

  it('/dev/null takes a trace, and stays a device', () => {
    expect(selfsim(`${SHORT} -o /dev/null`).status).toBe(0);
    expect(statSync('/dev/null').isCharacterDevice()).toBe(true);
  });

  it.runIf(available('/dev/full', existsSync('/dev/full')))('a full device is reported', () => {
    const { status, stderr } = shell(`selfsim ${SHORT} > /dev/full`);
    expect({ status, stderr }).toEqual({
      status: 1,
      stderr: 'selfsim: cannot write standard output: no space left on device\n',
    });
  });

  it('a named pipe gets the trace', async () => {
    execFileSync('mkfifo', [path('pipe')]);
    const child = spawn(process.execPath, [CLI, ...SHORT.split(' '), '-o', path('pipe')]);
    const [text, [status]] = await Promise.all([readFile(path('pipe'), 'utf8'), once(child, 'close')]);
    expect({ status, text }).toEqual({ status: 0, text: expected });
  });

  it('a symbolic link stays one', () => {
    symlinkSync('target.csv', path('link.csv'));
    selfsim(`${SHORT} -o ${path('link.csv')}`);
    expect(lstatSync(path('link.csv')).isSymbolicLink()).toBe(true);
    expect(readFileSync(path('target.csv'), 'utf8')).toBe(expected);
  });

  it('an endless trace ends quietly when `head` has had enough', () => {
    const head = `${expected.split('\n').slice(0, 3).join('\n')}\n`;
    expect(shell('selfsim generate onoff --seed 1 | head -3')).toMatchObject({ status: 0, stdout: head, stderr: '' });
  });

  it.runIf(hasTool('script') && process.platform === 'linux')('a terminal shows a progress bar', () => {
    const command = `"${process.execPath}" "${CLI}" generate onoff --slots 1e7 --slice 1e5 -o /dev/null`;
    expect(spawnSync('script', ['-qec', command, '/dev/null'], { encoding: 'utf8' }).stdout).toMatch(
      /░+ \d+% .* slots/,
    );
  });
});

describe('an endless trace', () => {
  it('is refused when the shell sends it to a file', () => {
    const { status, stderr } = shell(`ulimit -f 1000; selfsim generate onoff > ${path('endless.csv')}`);
    expect([status, stderr]).toEqual([2, expect.stringContaining('an endless trace cannot go into a file')]);
  });

  it('may go to the null device', async () => {
    const controller = new AbortController();
    const trace = generate({ type: 'onoff' }, { signal: controller.signal, onProgress: () => controller.abort() });
    await expect(trace.toFile('/dev/null', { format: 'msgpack' })).rejects.toMatchObject({ code: 'ABORTED' });
  });
});

it.each(['fgn --samples 10', 'onoff --slots 10'])(
  'under a limit on address space, %s names a setting that works',
  (model) => {
    const line = `ulimit -v 4000000; selfsim generate ${model} --slice 5 --workers 2 --seed 1 --quiet`;
    const [setting] = /NODE_OPTIONS=\S+/.exec(shell(line).stderr);
    expect(shell(`export ${setting}; ${line}`).stdout).toBe(selfsim(`generate ${model} --seed 1`).stdout);
  },
);

it('an unforeseen error can show a stack with the names of the functions', () => {
  writeFileSync(path('fault.cjs'), `Math.log2 = () => { throw new TypeError('a fault'); };`);
  const line = `NODE_OPTIONS="--require ${path('fault.cjs')}" selfsim ${SHORT}`;
  expect(shell(line).stderr).toMatch(/^selfsim: a fault\n.*SELFSIM_DEBUG=1.*\n$/);
  expect(shell(`SELFSIM_DEBUG=1 ${line}`).stderr).toMatch(/TypeError: a fault[^]* at planLink /);
});
