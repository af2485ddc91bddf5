// A long-lived program that uses the library in every way that starts or ends workers. After each cycle it lets the pool
// retire, and prints what the process still holds. Usage: node --expose-gc soak-program.js DIST
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';
import { mock } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';

const { generate } = await import(pathToFileURL(join(process.argv[2], 'index.js')));
const CYCLES = 3;
const LENGTH = { slots: 2e8, seed: 1 };
const threads = () => readdirSync('/proc/self/task').length;
const ignore = () => undefined;

async function useLibrary() {
  await generate({ type: 'onoff' }, { ...LENGTH, workers: 1 }).toFile('/dev/null', { format: 'msgpack' });
  const controller = new globalThis.AbortController();
  const aborted = { ...LENGTH, workers: 2, signal: controller.signal, onProgress: () => controller.abort() };
  await generate({ type: 'onoff' }, aborted).toArray().catch(ignore);
  await generate({ type: 'onoff' }, { ...LENGTH, workers: 2 })
    .toFile('/dev/full', { format: 'msgpack' })
    .catch(ignore);
  for await (const slice of generate({ type: 'trains' }, { workers: 2 })) if (slice) break;
}

// Starts Node's own helper threads, so that they count from the beginning.
await generate({ type: 'fgn' }, { samples: 1 }).toFile('/dev/null', { format: 'csv' });
const ownThreads = threads();
const held = [];
for (let cycle = 0; cycle < CYCLES; cycle++) {
  mock.timers.enable({ apis: ['setTimeout'] });
  await useLibrary();
  mock.timers.tick(60_000);
  mock.timers.reset();
  for (let tries = 0; tries < 200 && threads() > ownThreads; tries++) await sleep(50);
  for (let pass = 0; pass < 3; pass++) await sleep(50).then(globalThis.gc);
  const descriptors = readdirSync('/proc/self/fd').length;
  held.push({ workers: threads() - ownThreads, descriptors, megabytes: process.memoryUsage.rss() / 2 ** 20 });
}
process.stdout.write(JSON.stringify(held));
