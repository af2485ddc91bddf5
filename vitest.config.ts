import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Tests run the built code, as the workers do, and Node loads it itself, which is faster than Vite's module runner.
  resolve: {
    alias: [
      {
        find: /^(?:\.\.\/){2}((?:src|coordinator|workers|cli|bench)\/.*|index\.js)$/,
        replacement: `${resolve('dist')}/$1`,
      },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    // Nothing is timed in a test: the limit only ends a hang.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    isolate: false,
  },
});
