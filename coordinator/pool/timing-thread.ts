import { Worker } from 'node:worker_threads';
import { builtFile } from '../../src/base/built-file.js';

/** A collection of garbage stops the thread for a time that grows with the young generation, so that is kept small. */
const YOUNG_GENERATION_MB = 3;

/** Starts the thread that keeps the time for `send` or `receive`. */
export function startTimingThread(entry: 'send' | 'receive', job: object): Worker {
  return new Worker(builtFile(`workers/${entry}-entry.js`), {
    workerData: job,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
}
