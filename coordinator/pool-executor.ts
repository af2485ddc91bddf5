import { ByteSink } from '../src/bytes.js';
import { aborted, messageOf, SelfsimError } from '../src/errors.js';
import { type Envelope, pack, type Reply, type ReplyMessage, unpack } from '../workers/envelope.js';
import type { Job, TaskName } from '../workers/messages.js';
import type { Executor, Timed } from './executor.js';
import type { Log } from './log.js';
import { Pool } from './pool.js';

/** A task that takes down this many workers would take down any. */
const ATTEMPTS = 5;

let nextJobId = 0;

export function openPoolExecutor(job: Job, workers: number, log: Log): Executor {
  const jobId = nextJobId++;
  const packed = new ByteSink();
  packed.append(pack(job));
  const pool = Pool.acquire(workers);
  const closing = new AbortController();
  const running = new Set<Promise<unknown>>();

  /** Tasks never change their inputs, so one whose worker died is simply run again. */
  async function send(name: TaskName, envelope: Envelope): Promise<Reply> {
    // piscina ends the worker of an aborted task. Only `prepare` runs long enough to be worth that.
    const options = name === 'prepare' ? { signal: closing.signal } : undefined;
    for (let attempt = 1; ; attempt++) {
      if (closing.signal.aborted) throw aborted();
      try {
        return await pool.piscina.run(envelope, options);
      } catch (cause) {
        if (closing.signal.aborted) throw aborted();
        if (attempt === ATTEMPTS) {
          throw new SelfsimError('WORKER_FAILED', `${ATTEMPTS} workers died on one task: ${messageOf(cause)}`, {
            cause,
          });
        }
        log.warn({ task: name, attempt, reason: messageOf(cause) }, 'a worker died; its task runs again');
      }
    }
  }

  async function run(
    name: TaskName,
    request: unknown,
    inputs: ByteSink[],
    outputs: ByteSink[],
  ): Promise<Timed<unknown>> {
    const inputLengths = inputs.map(({ length }) => length);
    const { message, grown } = await send(name, {
      message: pack({ jobId, jobLength: packed.length, name, request, inputLengths }),
      job: packed.buffer,
      inputs: inputs.map(({ buffer }) => buffer),
      outputs: outputs.map(({ buffer }) => buffer),
    });
    const reply = unpack<ReplyMessage>(message);
    if ('failure' in reply) throw new SelfsimError(reply.failure.code, reply.failure.message);
    outputs.forEach((output, index) => {
      output.buffer = grown[index] ?? output.buffer;
      output.length = reply.outputLengths[index];
    });
    return reply;
  }

  return {
    workers,
    buffers: pool.buffers,
    run(...task) {
      const result = run(...task);
      const forget = (): boolean => running.delete(settled);
      const settled: Promise<unknown> = result.then(forget, forget);
      running.add(settled);
      return result as never;
    },
    async close() {
      closing.abort();
      await Promise.all(running);
      pool.release();
    },
  };
}
