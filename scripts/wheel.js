// Builds python/dist/*.whl from dist/: the Python package, with the library and all that it needs but Node.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, posix, resolve } from 'node:path';
import process from 'node:process';
import { build } from 'esbuild';
import { licenceOf } from './bundle.js';

const OUTPUT = resolve('python/dist');
/** The bridge, and what the library's threads load by its path. */
const ENTRIES = ['dist/python/bridge.js', 'dist/commands/threads.js', 'dist/coordinator/run/threads.js'];
/** piscina starts its threads from a file of its own, so it cannot be bundled. */
const PISCINA = 'node_modules/piscina';
const { version, engines, imports, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Returns the names of the packages that it took in. @param {string} folder @returns {Promise<string[]>} */
async function writeLibrary(folder) {
  // The entries share one bundle, since Node loads one file much sooner than many. Each runs only its own part of it.
  const loaders = ENTRIES.map((entry) => `exports['${entry}'] = () => require('./${entry}');`);
  const { metafile } = await build({
    stdin: { contents: loaders.join('\n'), resolveDir: '.' },
    outfile: join(folder, 'library.js'),
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    mainFields: ['module', 'main'],
    external: ['piscina', ...Object.keys(peerDependencies)],
    define: { 'import.meta.url': '__filename' },
    banner: { js: "'use strict';" },
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    metafile: true,
    logLevel: 'warning',
  });
  for (const entry of ENTRIES) {
    mkdirSync(join(folder, dirname(entry)), { recursive: true });
    const library = posix.relative(dirname(entry), 'library.js');
    writeFileSync(join(folder, entry), `module.exports = require('${library}')['${entry}']();\n`);
  }
  const kernels = readdirSync('dist/kernels').filter((name) => name.endsWith('.wasm'));
  const scripts = readdirSync(`${PISCINA}/dist`, { recursive: true }).filter((name) => /\.m?js$/.test(name));
  const copied = [
    'dist/bundle/worker.cjs',
    ...kernels.map((name) => `dist/kernels/${name}`),
    `${PISCINA}/package.json`,
    ...scripts.map((name) => `${PISCINA}/dist/${name}`),
  ];
  for (const file of copied) cpSync(file, join(folder, file));
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ version, engines, imports }));
  const packages = [...Object.keys(metafile.inputs), ...copied].flatMap(
    (file) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? [],
  );
  return [...new Set(packages)].sort();
}

const python = ['python3', '/usr/bin/python3'].find(
  (name) => spawnSync(name, ['-c', 'import setuptools, pip, wheel']).status === 0,
);
if (!python) throw new Error('building the wheel needs a python3 that has pip, setuptools and wheel');

const stage = mkdtempSync(join(tmpdir(), 'selfsim-wheel-'));
process.on('exit', () => rmSync(stage, { recursive: true, force: true }));
cpSync('python/selfsim', join(stage, 'selfsim'), { recursive: true });
for (const file of ['python/pyproject.toml', 'LICENSE']) cpSync(file, join(stage, basename(file)));
const [, pythonSection] = readFileSync('docs/library.md', 'utf8').split('\n## Python\n');
writeFileSync(join(stage, 'README.md'), `# selfsim\n${pythonSection}`);
writeFileSync(join(stage, 'VERSION'), version);
const packages = await writeLibrary(join(stage, 'selfsim/_library'));
writeFileSync(join(stage, 'LICENSES-BUNDLED'), packages.map((name) => `# ${name}\n\n${licenceOf(name)}\n`).join('\n'));

rmSync(OUTPUT, { recursive: true, force: true });
const pip = ['-m', 'pip', 'wheel', '--quiet', '--no-index', '--no-deps', '--no-build-isolation'];
execFileSync(python, [...pip, '--wheel-dir', OUTPUT, stage], { stdio: 'inherit' });
process.stdout.write(`${join('python/dist', readdirSync(OUTPUT)[0])}\n`);
