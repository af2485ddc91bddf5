import { aborted } from '../../src/base/errors.js';
import type { Job } from '../../workers/messages.js';
import { openJob, runTask } from '../../workers/tasks.js';
import { BufferPool } from '../buffer-pool.js';
import type { Executor } from './executor.js';

const buffers = new BufferPool();

/** Runs tasks on the calling thread: for a trace that takes less time than starting a worker, and inside a worker. */
export async function openInlineExecutor(job: Job): Promise<Executor> {
  const context = await openJob(job);
  let closed = false;
  return {
    workers: 1,
    buffers,
    async run(name, request, inputs, outputs) {
      if (closed) throw aborted();
      const bytes = inputs.map((input) => input.written());
      return runTask(context, name, request, bytes, outputs);
    },
    async close() {
      closed = true;
    },
  };
}
