import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { afterEach, expect, it, vi } from 'vitest';
import { generate } from '../../index.js';
import { CLI, scratchFolder, selfsim } from '../support/environment.js';

const path = scratchFolder();
const short = (options) => generate({ type: 'fgn' }, { samples: 5, seed: 1, ...options });

afterEach(() => vi.restoreAllMocks());

it('a file is synced before it gets its name', async () => {
  const handle = await open(CLI);
  const named = [];
  vi.spyOn(Object.getPrototypeOf(handle), 'datasync').mockImplementation(async () => {
    named.push(existsSync(path('synced.csv')));
  });
  await handle.close();
  await short().toFile(path('synced.csv'));
  expect([named, existsSync(path('synced.csv'))]).toEqual([[false], true]);
});

it('a finished trace is kept if it cannot get its name', async () => {
  await short().toFile(path('expected.csv'));
  const error = await short({ onProgress: () => mkdirSync(path('taken.csv')) })
    .toFile(path('taken.csv'))
    .catch((error) => error);
  expect(error.code).toBe('OUTPUT_FAILED');
  expect(readFileSync(/It is kept as (.*\.csv)$/.exec(error.message)[1])).toEqual(readFileSync(path('expected.csv')));
});

it("the next run clears a killed run's draft, and not a running one's", async () => {
  const cwd = path('killed');
  mkdirSync(cwd);
  const child = spawn(
    process.execPath,
    [CLI, ...'generate onoff --slots 1e15 --bin 1e9 --workers 1 -o a.csv'.split(' ')],
    { cwd },
  );
  try {
    await vi.waitUntil(() => readdirSync(cwd).length > 0, { timeout: 60_000, interval: 10 });
    selfsim('generate fgn --samples 1 -o b.csv', { cwd });
    expect(readdirSync(cwd).sort()).toEqual([expect.stringMatching(/^\.a\.csv.*\.partial$/), 'b.csv']);
  } finally {
    child.kill('SIGKILL');
  }
  await once(child, 'close');
  selfsim('generate fgn --samples 1 -o b.csv', { cwd });
  expect(readdirSync(cwd)).toEqual(['b.csv']);
});

it("the drafts of another machine are cleared after a day, and others' files never", async () => {
  mkdirSync(path('old'));
  const old = ['.b.csv.selfsim-far-1-x.partial', '.download.partial'];
  for (const name of [...old, '.c.csv.selfsim-far-1-x.partial']) writeFileSync(path(`old/${name}`), '');
  for (const name of old) utimesSync(path(`old/${name}`), 0, 0);
  await short().toFile(path('old/a.csv'));
  expect(readdirSync(path('old')).sort()).toEqual(['.c.csv.selfsim-far-1-x.partial', '.download.partial', 'a.csv']);
});
