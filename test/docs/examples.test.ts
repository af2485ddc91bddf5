import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { CLI, ROOT, scratchFolder } from '../support/environment.js';
import { FENCE, PAGES, textOf } from './pages.js';

const path = scratchFolder();

/** Blocks of `console` need what a test does not have, such as a registry or another machine. */
const blocksOf = (page) => [...textOf(page).matchAll(FENCE)].filter(([, language]) => ['sh', 'js'].includes(language));

/** An empty folder in which selfsim is installed. */
function newFolder(page) {
  const folder = path(page.replaceAll('/', '-'));
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/selfsim'));
  symlinkSync(CLI, join(folder, 'node_modules/.bin/selfsim'));
  return folder;
}

it.each(PAGES.filter((page) => blocksOf(page).length > 0))('every example of %s runs', async (page) => {
  const cwd = newFolder(page);
  const env = { ...process.env, PATH: [join(cwd, 'node_modules/.bin'), process.env.PATH].join(delimiter) };
  for (const [, language, code] of blocksOf(page)) {
    const [command, ...args] =
      language === 'sh' ? ['bash', '-e', '-o', 'pipefail', 'example.sh'] : [process.execPath, 'example.mjs'];
    writeFileSync(join(cwd, args.at(-1)), code);
    await expect(promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 28 }), code).resolves.toBeDefined();
  }
});
