import { aborted } from '../../src/base/errors.js';
import { pack } from '../../workers/envelope.js';
import type { Job } from '../../workers/messages.js';
import type { Executor } from './executor.js';
import type { Log } from '../../src/base/log.js';
import { Pool } from './pool.js';
import { availableWorkers, workersWorthStarting } from './worker-count.js';

let nextJobId = 0;

/** A warm pool costs nothing to use, so it serves even a job that would not repay starting so many workers. */
function defaultWorkers(slices: number): number {
  const wanted = workersWorthStarting(slices, availableWorkers());
  return [...Pool.bySize.keys()].find((size) => size >= wanted && size <= availableWorkers()) ?? wanted;
}

/** Unless `requested` is given, the number of workers follows the machine and the job's number of `slices`. */
export function openPoolExecutor(job: Job, requested: number | undefined, slices: number, log: Log): Executor {
  const workers = requested ?? defaultWorkers(slices);
  const jobId = nextJobId++;
  const pool = Pool.acquire(workers);
  const { buffers, dispatcher } = pool;
  const packed = pack(job, [], buffers.take('job'));
  let closed = false;

  return {
    workers,
    buffers,
    run(name, request, inputs, outputs) {
      if (closed) return Promise.reject(aborted());
      return dispatcher.run({ jobId, job: packed, name, request, inputs, outputs, log }) as never;
    },
    async close() {
      closed = true;
      await dispatcher.cancel(jobId);
      buffers.give('job', packed);
      dispatcher.stopIdleWorkers();
      pool.release();
    },
  };
}
