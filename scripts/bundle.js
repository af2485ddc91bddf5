// The command and the worker, each as one script with its bytecode, and a launcher for it. Node takes longer to load a
// hundred ES modules than we take for a short trace, and every worker would pay that again.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import process from 'node:process';
import { build } from 'esbuild';

const FOLDER = 'dist/bundle';
/** The bytecode holds the functions that the rehearsals call. That of all would take longer to load than it saves. */
const BUNDLES = {
  worker: { entry: 'dist/workers/entry.js', banner: '', rehearsals: [''] },
  selfsim: {
    entry: 'dist/cli/main.js',
    banner: '#!/usr/bin/env node',
    rehearsals: ['generate onoff --slots 1e4 --format msgpack', 'generate fgn --samples 2 --slice 1 --workers 1'],
  },
};
/** The packages that every trace needs, and the file that each one's licence is in. The others load when first needed. */
const INSIDE = { commander: 'LICENSE', msgpackr: 'LICENSE', seedrandom: 'seedrandom.js', valibot: 'LICENSE.md' };
const COMMON = { bundle: true, platform: 'node', target: 'node20', format: 'cjs', logLevel: 'warning' };

const reportsOutside = {
  name: 'reports-outside',
  /** @param {import('esbuild').PluginBuild} plugin */
  setup(plugin) {
    // The pages draw with a package that only `import` can load, so they stay ES modules.
    plugin.onResolve({ filter: /\/report\/[a-z]+-report\.js$/ }, ({ path }) => ({
      path: `#dist/src/report/${basename(path)}`,
      external: true,
    }));
  },
};

/** @returns {string} */
function licences() {
  const texts = Object.entries(INSIDE).map(([name, file]) => {
    const [text] = readFileSync(`node_modules/${name}/${file}`, 'utf8').replace(/^\/\*/, '').split('*/');
    return `/* This file may include ${name}.\n${text.trim()}\n*/\n`;
  });
  return texts.join('');
}

/** @param {string} entry @param {string} bundle @returns {Promise<void>} */
async function writeBundle(entry, bundle) {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { outputFiles } = await build({
    ...COMMON,
    entryPoints: [entry],
    write: false,
    external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !(name in INSIDE)),
    minify: true,
    lineLimit: 200,
    // Only `createRequire` is given it, and that takes a path as well.
    define: { 'import.meta.url': '__filename' },
    plugins: [reportsOutside],
  });
  // V8 holds a script that is all ASCII in half the memory. What esbuild leaves of the rest is in regular expressions.
  const body = outputFiles[0].text
    .replaceAll(/\bimport\(\s*"/g, 'importModule("')
    .replaceAll(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  writeFileSync(bundle, `(function (module, require, __filename, importModule) {${body}});\n${licences()}`);
}

/** Bundles what the TypeScript compiler has written. @returns {Promise<void>} */
export async function bundle() {
  // V8 tells stale bytecode only by its script's length, so none may be left from an earlier build.
  rmSync(FOLDER, { recursive: true, force: true });
  for (const [name, { entry, banner, rehearsals }] of Object.entries(BUNDLES)) {
    const script = `./${name}.script`;
    const contents = `module.exports = require('./launcher.cjs').launch(require('node:path').join(__dirname, '${script}')).exported;`;
    const outfile = `${FOLDER}/${name}.cjs`;
    await build({ ...COMMON, stdin: { contents, resolveDir: 'scripts' }, banner: { js: banner }, outfile });
    await writeBundle(entry, resolve(FOLDER, script));
    for (const line of rehearsals) {
      const args = ['scripts/rehearse.cjs', resolve(FOLDER, script), ...line.split(' ')];
      execFileSync(process.execPath, args, { stdio: ['ignore', 'ignore', 'pipe'], timeout: 60_000 });
    }
  }
}
