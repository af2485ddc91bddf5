import { setMaxListeners } from 'node:events';
import { builtFile } from '../../src/base/built-file.js';
import { aborted, errorOf } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';
import type { Call, CallReply, CallTable } from '../../workers/calls.js';
import { noteDeath } from './executor.js';
import type { Pool } from './pool.js';

/** How long a call has to stop by itself, and so remove a half-written file, before its thread is ended. */
const GRACE_MS = 2000;

type Loaded<Loader extends CallTable[string]> = Awaited<ReturnType<Loader>>;

/** Runs independent calls on a pool, one to a thread: replications, and the runs of a sweep. Always `close` it. */
export class ThreadCalls<Table extends CallTable> {
  private readonly stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly termination = new AbortController();
  private readonly running = new Set<Promise<unknown>>();

  /** `entry` is the module that holds the table, as a path from dist/. Closing releases the pool. */
  constructor(
    private readonly entry: string,
    private readonly pool: Pool,
    private readonly log: Log,
  ) {
    setMaxListeners(0, this.termination.signal);
  }

  async run<Name extends keyof Table & string>(
    name: Name,
    argument: Parameters<Loaded<Table[Name]>>[0],
  ): Promise<Awaited<ReturnType<Loaded<Table[Name]>>>> {
    const sent = this.send({ name, argument, stop: this.stop });
    this.running.add(sent);
    const reply = await sent.finally(() => this.running.delete(sent));
    if ('failure' in reply) throw errorOf(reply);
    return reply.result as never;
  }

  /** Stops the calls that are still running or waiting, which then reject. */
  async close(graceMs = GRACE_MS): Promise<void> {
    Atomics.store(this.stop, 0, 1);
    const timer = setTimeout(() => this.termination.abort(), graceMs);
    await Promise.allSettled(this.running);
    clearTimeout(timer);
    this.pool.release();
  }

  /** A call returns the same result every time, so one whose thread died is simply made again. */
  private async send(call: Call): Promise<CallReply> {
    const options = { filename: builtFile(this.entry), signal: this.termination.signal };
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
