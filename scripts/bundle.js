// Bundles the command and the worker, since Node takes longer to load a hundred ES modules than selfsim takes for a short
// trace. Both become CommonJS, which Node loads sooner.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build, transform } from 'esbuild';

const FOLDER = 'dist/bundle';
/** The packages that every trace needs. The others load when first needed. */
const INSIDE = ['@exodus/bytes', 'commander', 'msgpackr', 'seedrandom', 'valibot'];
const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const OUTSIDE = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !INSIDE.includes(name));

const COMMON_JS = {
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  // Only `createRequire` is given it, and that takes a path as well.
  define: { 'import.meta.url': '__filename' },
  // Names stay, so that a stack can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  logLevel: 'warning',
};

/** A package with no licence file has its licence in the first comment of its source. @param {string} name @returns {string} */
export function licenceOf(name) {
  const folder = `node_modules/${name}`;
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each)) ?? `${name}.js`;
  return readFileSync(`${folder}/${file}`, 'utf8').replace(/^\/\*/, '').split('*/')[0].trim();
}

/** The command is split at each lazy import, so that it reads only what it runs. esbuild splits only into ES modules. */
async function bundleCommand() {
  const { outputFiles } = await build({
    entryPoints: { selfsim: 'dist/commands/main.js' },
    outdir: FOLDER,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    external: OUTSIDE,
    write: false,
  });
  const write = async ({ path, text }) => {
    const plain = text
      // A chunk also names all that its own imports import, only to fix their order. No module of ours needs that.
      .replaceAll(/^import "\.\/.*\n/gm, '')
      // Packages stay behind import(), since some are only ES modules.
      .replaceAll(/\bimport\(("\.\/.*?")\)/g, 'Promise.resolve(require($1))');
    const banner = `${path.endsWith('selfsim.cjs') ? '#!/usr/bin/env node\n' : ''}'use strict';`;
    writeFileSync(path, (await transform(plain, { ...COMMON_JS, banner })).code);
  };
  await Promise.all(outputFiles.map(write));
}

/** The worker is one file, because it runs most of it. It never reads a trace, so the formats' readers stay out. */
function bundleWorker() {
  return build({
    ...COMMON_JS,
    entryPoints: ['dist/workers/slice-entry.js'],
    outfile: `${FOLDER}/worker.cjs`,
    bundle: true,
    external: [...OUTSIDE, '*/reader.js'],
    banner: { js: "'use strict';" },
  });
}

/** Bundles what the TypeScript compiler has written. @returns {Promise<void>} */
export async function bundle() {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER);
  await Promise.all([bundleCommand(), bundleWorker()]);
  writeFileSync(`${FOLDER}/LICENSES`, INSIDE.map((name) => `# ${name}\n\n${licenceOf(name)}\n`).join('\n'));
}
