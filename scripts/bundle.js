// Bundles the command and the worker, since Node takes longer to load a hundred ES modules than selfsim takes for a short
// trace. Each is one CommonJS file, in which a module that is imported lazily still runs only when it is first needed.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const FOLDER = 'dist/bundle';
const ENTRIES = { worker: 'dist/workers/slice-entry.js', selfsim: 'dist/commands/main.js' };
/** The packages that every trace needs. The others load when first needed. */
const INSIDE = ['@exodus/bytes', 'commander', 'msgpackr', 'seedrandom', 'valibot'];

/** A package with no licence file has its licence in the first comment of its source. @param {string} name @returns {string} */
export function licenceOf(name) {
  const folder = `node_modules/${name}`;
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each)) ?? `${name}.js`;
  return readFileSync(`${folder}/${file}`, 'utf8').replace(/^\/\*/, '').split('*/')[0].trim();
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
    external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !INSIDE.includes(name)),
    // Only `createRequire` is given it, and that takes a path as well.
    define: { 'import.meta.url': '__filename' },
    banner: { js: "#!/usr/bin/env node\n'use strict';" },
    footer: { js: INSIDE.map((name) => `/* This file may include ${name}.\n${licenceOf(name)}\n*/\n`).join('') },
    // Names stay, so that a stack can be read.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    logLevel: 'warning',
  });
}
