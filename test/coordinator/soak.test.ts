import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { ROOT } from '../support/environment.js';

it.runIf(process.platform === 'linux')('a long-lived program keeps no threads, descriptors or memory', async () => {
  const args = ['--expose-gc', join(import.meta.dirname, 'soak-program.js'), join(ROOT, 'dist')];
  // glibc otherwise keeps freed buffers for reuse, which would hide what is really held.
  const env = { ...process.env, MALLOC_MMAP_THRESHOLD_: '65536', MALLOC_ARENA_MAX: '1' };
  const held = JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout);
  const [first, last] = [held[0], held.at(-1)];
  expect(held.map(({ workers }) => workers)).toEqual([0, 0, 0]);
  expect(last.descriptors).toBe(first.descriptors);
  // A pool that is kept holds about 50 MB, and each cycle retires two.
  expect(last.megabytes - first.megabytes).toBeLessThan(30);
});
