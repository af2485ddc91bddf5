import { Piscina } from 'piscina';
import { builtFile } from '../../src/base/built-file.js';
import { aborted } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';
import { pack } from '../../workers/envelope.js';
import type { Job } from '../../workers/messages.js';
import { BufferPool } from '../buffer-pool.js';
import { Dispatcher } from './dispatcher.js';
import type { Executor } from './executor.js';
import { availableWorkers, workersWorthStarting } from './worker-count.js';

/** How long unused workers stay warm. They never keep the process alive. */
const LINGER_MS = 5000;

/** The workers, and the buffers that they have seen. Traces with the same worker count share one. */
export class Pool {
  static readonly bySize = new Map<number, Pool>();

  readonly buffers = new BufferPool();
  readonly dispatcher: Dispatcher;
  private threads?: Piscina;
  private users = 0;
  private retirement?: NodeJS.Timeout;

  private constructor(
    private readonly size: number,
    private readonly isShared = true,
  ) {
    this.dispatcher = new Dispatcher(this, size);
  }

  get piscina(): Piscina {
    return (this.threads ??= this.start());
  }

  /** The caller must `release` it. */
  static acquire(size: number): Pool {
    const pool = Pool.bySize.get(size) ?? new Pool(size);
    Pool.bySize.set(size, pool);
    pool.users++;
    clearTimeout(pool.retirement);
    for (const other of Pool.bySize.values()) if (other.users === 0) other.retire();
    return pool;
  }

  /** A pool for calls that must not wait for the slices. Its threads start when they are needed, and end on `release`. */
  static apart(size: number): Pool {
    return new Pool(size, false);
  }

  /** Starts the workers for a job that is about to come. */
  static warmUp(size: number): void {
    const pool = Pool.acquire(size);
    void pool.piscina;
    pool.release();
  }

  release(): void {
    if (!this.isShared) this.retire();
    else if (--this.users === 0) this.retirement = setTimeout(() => this.retire(), LINGER_MS).unref();
  }

  private start(): Piscina {
    const piscina = new Piscina({
      ...(this.isShared
        ? { filename: builtFile('bundle/worker.cjs'), minThreads: this.size }
        : { minThreads: 0, idleTimeout: Infinity }),
      maxThreads: this.size,
      stricterFIFO: true,
      recordTiming: false,
      resourceLimits: {
        // Tasks keep their data outside the heap, so a young generation left to grow would hold only garbage.
        maxYoungGenerationSizeMb: 3,
        // V8's default reserves so many addresses that under "ulimit -v" starting a worker would crash the process.
        codeRangeSizeMb: 32,
      },
      // Flags of the user's own process, such as --eval or --input-type, would stop a worker from starting.
      execArgv: [],
    });
    // An idle worker's death is reported here. It is replaced, and no task is lost.
    piscina.on('error', () => undefined);
    // Once a worker has died while starting, piscina replaces none, and with none left its tasks would wait for ever.
    // Ending it rejects them, and their next attempt starts afresh.
    const endIfEmpty = (): void => {
      if (this.threads === piscina && piscina.threads.length === 0) this.destroyThreads();
    };
    return piscina.on('workerDestroy', () => setImmediate(endIfEmpty));
  }

  private retire(): void {
    clearTimeout(this.retirement);
    if (this.isShared) Pool.bySize.delete(this.size);
    this.dispatcher.close();
    this.destroyThreads();
  }

  /** A second `destroy()` would make piscina start new workers, so the instance is forgotten first. */
  private destroyThreads(): void {
    const { threads } = this;
    this.threads = undefined;
    void threads?.destroy();
  }
}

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
