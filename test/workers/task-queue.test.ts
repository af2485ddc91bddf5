import { once } from 'node:events';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { expect, it } from 'vitest';
import { builtFile } from '../../src/base/built-file.js';
import { SharedTaskQueue } from '../../workers/task-queue.js';

const THREADS = 6;
const BURSTS = 50;
/** A task ends only when every thread holds one, and no wait times out, so a thread that is left asleep hangs the test. */
const PROGRAM = `
  const { workerData: { url, buffer, taken, id } } = require('node:worker_threads');
  import(url).then(({ SharedTaskQueue }) => {
    const queue = new SharedTaskQueue(buffer);
    for (let entry; (entry = queue.take(id, 0, Infinity)) !== undefined; ) {
      const all = ${THREADS} * (Math.floor(Atomics.add(taken, 0, 1) / ${THREADS}) + 1);
      Atomics.notify(taken, 0);
      for (let seen; (seen = Atomics.load(taken, 0)) < all; ) Atomics.wait(taken, 0, seen);
      queue.answer(entry, id, { id, size: 0, length: 0 });
    }
  });`;

it('a burst of tasks wakes as many workers as it has tasks', async () => {
  const queue = SharedTaskQueue.withCapacity(THREADS);
  const url = pathToFileURL(builtFile('workers/task-queue.js')).href;
  const shared = { url, buffer: queue.buffer, taken: new Int32Array(new SharedArrayBuffer(4)) };
  const entries = [...Array(THREADS).keys()];
  const exits = entries.map((index) =>
    once(new Worker(PROGRAM, { eval: true, execArgv: [], workerData: { ...shared, id: index + 1 } }), 'exit'),
  );
  for (let burst = 0; burst < BURSTS; burst++) {
    for (const entry of entries) queue.post(entry, { id: 0, size: 0, length: 0 }, 0);
    for (let left = entries; left.length > 0;) {
      queue.noteAnswers();
      left = left.filter((entry) => !queue.collect(entry));
      if (left.length > 0) await queue.moreAnswers();
    }
    expect(new Set(entries.map((entry) => queue.message(entry).id)).size).toBe(THREADS);
  }
  queue.stopWorkers();
  await Promise.all(exits);
});
