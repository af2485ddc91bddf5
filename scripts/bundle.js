// Bundles the command and the worker, since Node takes longer to load a hundred ES modules than selfsim takes for a short
// trace. Each is one CommonJS file, in which a module that is imported lazily still runs only when it is first needed.
import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const FOLDER = 'dist/bundle';
const ENTRIES = { worker: 'dist/workers/slice-entry.js', selfsim: 'dist/commands/main.js' };
/** The packages that every trace needs, and the file that each one's licence is in. The others load when first needed. */
const INSIDE = {
  '@exodus/bytes': 'LICENSE',
  commander: 'LICENSE',
  msgpackr: 'LICENSE',
  seedrandom: 'seedrandom.js',
  valibot: 'LICENSE.md',
};

/** @returns {string} */
function licences() {
  const texts = Object.entries(INSIDE).map(([name, file]) => {
    const [text] = readFileSync(`node_modules/${name}/${file}`, 'utf8').replace(/^\/\*/, '').split('*/');
    return `/* This file may include ${name}.\n${text.trim()}\n*/\n`;
  });
  return texts.join('');
}

/** Bundles what the TypeScript compiler has written. @returns {Promise<void>} */
export async function bundle() {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  rmSync(FOLDER, { recursive: true, force: true });
  await build({
    entryPoints: ENTRIES,
    outdir: FOLDER,
    outExtension: { '.js': '.cjs' },
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !(name in INSIDE)),
    // Only `createRequire` is given it, and that takes a path as well.
    define: { 'import.meta.url': '__filename' },
    banner: { js: "#!/usr/bin/env node\n'use strict';" },
    footer: { js: licences() },
    // Names stay, so that a stack can be read.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    logLevel: 'warning',
  });
}
