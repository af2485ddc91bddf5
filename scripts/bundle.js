// The command and the worker, each as one CommonJS file. Node takes longer to load a hundred ES modules than we take
// for a short trace, and every worker would pay that again. Packages stay outside and load when they are first
// needed, but for valibot, of which every command uses a small part.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';

/** The pages draw with a package that only `import` can load, so they stay ES modules. */
const reportsOutside = {
  name: 'reports-outside',
  /** @param {import('esbuild').PluginBuild} plugin */
  setup(plugin) {
    plugin.onResolve({ filter: /\/report\/[a-z]+-report\.js$/ }, ({ path }) => ({
      path: `#dist/src/report/${basename(path)}`,
      external: true,
    }));
  },
};

/** Bundles what the TypeScript compiler has written. @returns {Promise<void>} */
export async function bundle() {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  await build({
    entryPoints: { selfsim: 'dist/cli/main.js', worker: 'dist/workers/entry.js' },
    outdir: 'dist/bundle',
    outExtension: { '.js': '.cjs' },
    bundle: true,
    external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => name !== 'valibot'),
    footer: { js: `/* This file may include valibot.\n${readFileSync('node_modules/valibot/LICENSE.md', 'utf8')}*/` },
    minifyWhitespace: true,
    lineLimit: 200,
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    // Only `createRequire` is given it, and that takes a path as well.
    define: { 'import.meta.url': '__filename' },
    plugins: [reportsOutside],
    logLevel: 'warning',
  });
}
