import { exec, execFile } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { CLI, ROOT, scratchFolder } from '../support/environment.js';
import { FENCE, PAGES, textOf } from './pages.js';

const path = scratchFolder();

/** Blocks of `console` need what a test does not have, such as a registry or another machine. */
const blocksOf = (page) =>
  [...textOf(page).matchAll(FENCE)].filter(([, language]) => ['sh', 'js', 'output'].includes(language));

const squeezed = (text) => text.replace(/\s+/g, ' ').trim();

/** A block of `output` quotes the example before it, with … where it leaves something out. Returns the first piece that is not there. */
function misquoted(quoted, printed) {
  let rest = squeezed(printed);
  return quoted
    .split('…')
    .map(squeezed)
    .find((piece) => {
      const at = rest.indexOf(piece);
      rest = rest.slice(at + piece.length);
      return at < 0;
    });
}

it('a quotation must follow the output, piece by piece', () => {
  expect(misquoted('rate  12 …\nloss 3', 'rate 12 Mbit/s\nloss 3%')).toBeUndefined();
  expect(misquoted('rate 13', 'rate 12')).toBe('rate 13');
  expect(misquoted('loss … rate', 'rate, loss')).toBe('rate');
});

/** An empty folder in which selfsim is installed. */
function newFolder(page) {
  const folder = path(page.replaceAll('/', '-'));
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/selfsim'));
  symlinkSync(CLI, join(folder, 'node_modules/.bin/selfsim'));
  return folder;
}

it.each(PAGES.filter((page) => blocksOf(page).length > 0))(
  'every example of %s runs, and prints what the page quotes',
  async (page) => {
    const cwd = newFolder(page);
    const env = { ...process.env, PATH: [join(cwd, 'node_modules/.bin'), process.env.PATH].join(delimiter) };
    let printed = '';
    for (const [, language, code] of blocksOf(page)) {
      if (language === 'output') {
        expect(misquoted(code, printed), `the example printed:\n${printed}`).toBeUndefined();
        continue;
      }
      const file = language === 'sh' ? 'example.sh' : 'example.mjs';
      const program = language === 'sh' ? 'bash -e -o pipefail' : 'node';
      writeFileSync(join(cwd, file), code);
      const run = promisify(exec)(`${program} ${file} 2>&1`, { cwd, env, maxBuffer: 2 ** 28 });
      printed = (await run.catch(({ stdout }) => expect.fail(`${code}\nfailed:\n${stdout}`))).stdout;
    }
  },
);

it('every example for the library compiles under strict TypeScript', async () => {
  const cwd = newFolder('typed');
  const files = PAGES.flatMap((page) =>
    blocksOf(page)
      .filter(([, language]) => language === 'js')
      .map(([, , code], index) => {
        const file = `${page.replaceAll('/', '-')}-${index + 1}.mts`;
        writeFileSync(join(cwd, file), code);
        return file;
      }),
  );
  expect(files.length).toBeGreaterThan(0);
  const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const flags = '--ignoreConfig --noEmit --skipLibCheck --strict --module nodenext --target es2022 --types node';
  const args = [compiler, ...flags.split(' '), '--typeRoots', join(ROOT, 'node_modules/@types'), ...files];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd }).catch((error) => error);
  expect(stdout).toBe('');
});
