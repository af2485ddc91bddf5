import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

/** They load Playwright or BullMQ, whose heaps would slow every collection of garbage in the tests after them. */
const LARGE_HEAPS = ['test/**/report.test.ts', 'test/commands/sweep/{results,redis}.test.ts'];
const REALM = 'test/realm/*.test.ts';
const EXAMPLES = 'test/docs/examples.test.ts';
/** They compile an ns-3 program, and play files in real time. */
const TOOLS = 'test/tools/*.test.ts';
/** The oracles make much garbage, and every core is busy, so V8's work in the background only gets in the way. */
const V8_FLAGS = [
  '--max-semi-space-size=64',
  '--initial-old-space-size=512',
  '--single-threaded-gc',
  '--no-flush-bytecode',
];
if (process.versions.v8.startsWith('11.')) V8_FLAGS.push('--interrupt-budget=1000000');

export default defineConfig({
  // Tests run the built code, as the workers do, and Node loads it itself, which is faster than Vite's module runner.
  resolve: {
    alias: [
      {
        find: /^(?:\.\.\/){2,}((?:src|coordinator|workers|commands|bench)\/.*|index\.js)$/,
        replacement: `${resolve('dist')}/$1`,
      },
    ],
  },
  test: {
    server: { deps: { external: [/\/dist\//] } },
    // Nothing is timed in a test: the limit only ends a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    setupFiles: ['test/support/equality.ts'],
    execArgv: V8_FLAGS,
    projects: [
      { extends: true, test: { name: 'apart', include: LARGE_HEAPS, isolate: false } },
      {
        extends: true,
        test: {
          name: 'together',
          include: ['test/**/*.test.ts'],
          exclude: [...LARGE_HEAPS, EXAMPLES, REALM, TOOLS],
          isolate: false,
        },
      },
      // As under Jest, the library runs in a realm of its own here. The pinned traces are cut into slices for the workers.
      {
        extends: true,
        resolve: { alias: [{ find: /^\.\/digests\.js$/, replacement: resolve('test/realm/sliced-digests.ts') }] },
        test: { name: 'realm', include: [REALM], pool: 'vmForks' },
      },
      { extends: true, test: { name: 'examples', include: [EXAMPLES] } },
      { extends: true, test: { name: 'tools', include: [TOOLS] } },
    ],
  },
});
