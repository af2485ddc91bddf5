import { dirname, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const REALM = 'test/realm/*.test.ts';
const EXAMPLES = 'test/docs/examples.test.ts';
/** They need a compiler, a browser, ns-3 or Redis, or play files in real time. */
const TOOLS = 'test/tools/*.test.ts';
/** The oracles make much garbage, and every core is busy, so V8's work in the background only gets in the way. */
const V8_FLAGS = [
  '--max-semi-space-size=64',
  '--initial-old-space-size=512',
  '--single-threaded-gc',
  '--no-flush-bytecode',
];
if (process.versions.v8.startsWith('11.')) V8_FLAGS.push('--interrupt-budget=1000000');

/** Tests run the built code, as the workers do, and Node loads it itself, which is faster than Vite's module runner. */
function builtCode(specifier, importer) {
  if (!importer || !specifier.startsWith('../')) return undefined;
  const path = relative('.', resolve(dirname(importer), specifier));
  return /^(src|coordinator|workers|commands|bench|index)\b/.test(path) ? resolve('dist', path) : undefined;
}

export default defineConfig({
  plugins: [{ name: 'built-code', enforce: 'pre', resolveId: builtCode }],
  test: {
    server: { deps: { external: [/\/dist\//] } },
    // Nothing is timed in a test: the limit only ends a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    setupFiles: ['test/support/equality.ts'],
    execArgv: V8_FLAGS,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: [EXAMPLES, REALM, TOOLS],
          isolate: false,
        },
      },
      // As under Jest, the library runs in a realm of its own here. The pinned traces are cut into slices for the workers.
      {
        extends: true,
        resolve: { alias: [{ find: /^\.\/digests\.js$/, replacement: resolve('test/realm/sliced-digests.ts') }] },
        test: { name: 'realm', include: [REALM], pool: 'vmForks', setupFiles: ['test/realm/fast-globals.ts'] },
      },
      { extends: true, test: { name: 'examples', include: [EXAMPLES] } },
      { extends: true, test: { name: 'tools', include: [TOOLS] } },
    ],
  },
});
