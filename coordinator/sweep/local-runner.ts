import { setMaxListeners } from 'node:events';
import { mkdir } from 'node:fs/promises';
import { builtFile } from '../../src/built-file.js';
import { aborted, SelfsimError } from '../../src/errors.js';
import type { Log } from '../log.js';
import { outputFailed } from '../output/output.js';
import { Pool } from '../pool.js';
import { noteDeath } from '../worker-death.js';
import type { Reply, Task } from './run-job.js';
import type { Runner } from './runner.js';

/** How long a run has to stop by itself, and so remove a half-written trace, before its thread is ended. */
const GRACE_MS = 2000;

/** Makes each run on one thread of the pool. Kept traces go into the folder `traces`. */
export async function openLocalRunner(workers: number, traces: string | undefined, log: Log): Promise<Runner> {
  if (traces !== undefined) {
    await mkdir(traces, { recursive: true }).catch((error) => Promise.reject(outputFailed(traces, error)));
  }
  const filename = builtFile('coordinator/sweep/run-job.js');
  const pool = Pool.acquire(workers);
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const ending = new AbortController();
  setMaxListeners(0, ending.signal);
  const running = new Set<Promise<unknown>>();

  /** A run gives the same outcome every time, so one whose thread died is simply made again. */
  async function send(task: Task): Promise<Reply> {
    for (let deaths = 1; ; deaths++) {
      try {
        return await pool.piscina.run(task, { filename, signal: ending.signal });
      } catch (cause) {
        if (ending.signal.aborted) throw aborted();
        noteDeath(deaths, cause, log);
      }
    }
  }

  return {
    capacity: 2 * workers,
    async run(job) {
      const sent = send({ job, traces, stop });
      running.add(sent);
      const reply = await sent.finally(() => running.delete(sent));
      if ('failure' in reply) throw new SelfsimError(reply.failure.code, reply.failure.message);
      return reply;
    },
    async close() {
      Atomics.store(stop, 0, 1);
      const timer = setTimeout(() => ending.abort(), GRACE_MS);
      await Promise.allSettled(running);
      clearTimeout(timer);
      pool.release();
    },
  };
}
