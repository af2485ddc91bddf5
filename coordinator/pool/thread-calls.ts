import { setMaxListeners } from 'node:events';
import { builtFile } from '../../src/base/built-file.js';
import { aborted, errorOf } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';
import type { Call, CallReply } from '../../workers/call-entry.js';
import { Pool } from './pool.js';
import { noteDeath } from './worker-death.js';

/** How long a call has to stop by itself, and so remove a half-written file, before its thread is ended. */
const GRACE_MS = 2000;

/** Runs independent calls on the pool, one to a thread: replications, and the runs of a sweep. Always `close` it. */
export class ThreadCalls {
  private readonly pool: Pool;
  private readonly stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly termination = new AbortController();
  private readonly running = new Set<Promise<unknown>>();

  constructor(
    workers: number,
    private readonly log: Log,
  ) {
    this.pool = Pool.acquire(workers);
    setMaxListeners(0, this.termination.signal);
  }

  /** Calls the default export of `module`, a `ThreadFunction`. The path is from dist/, such as commands/sweep/run-job.js. */
  async run<Result>(module: string, argument: unknown): Promise<Result> {
    const sent = this.send({ module: builtFile(module), argument, stop: this.stop });
    this.running.add(sent);
    const reply = await sent.finally(() => this.running.delete(sent));
    if ('failure' in reply) throw errorOf(reply);
    return reply.result as Result;
  }

  /** Stops the calls that are still running or waiting, which then reject. */
  async close(): Promise<void> {
    Atomics.store(this.stop, 0, 1);
    const timer = setTimeout(() => this.termination.abort(), GRACE_MS);
    await Promise.allSettled(this.running);
    clearTimeout(timer);
    this.pool.release();
  }

  /** A call returns the same result every time, so one whose thread died is simply made again. */
  private async send(call: Call): Promise<CallReply> {
    const options = { filename: builtFile('workers/call-entry.js'), signal: this.termination.signal };
    for (let deaths = 1; ; deaths++) {
      try {
        return await this.pool.piscina.run(call, options);
      } catch (cause) {
        if (options.signal.aborted) throw aborted();
        noteDeath(deaths, cause, this.log);
      }
    }
  }
}
