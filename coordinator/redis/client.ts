// The submitting side of the job queue. It knows nothing of what a job does.
//
// Redis may lose any key at any time. So the client keeps its own list of the jobs that it is waiting for, and ten
// times a second makes the queue agree with that list: it collects what has finished, and adds what is missing.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Queue } from 'bullmq';
import { untilAborted } from '../../src/base/abort.js';
import { SelfsimError } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';
import { type Connection, connectionFailure, lostTooOften, MAX_LOSSES, QUEUE_NAME } from './connection.js';
import { explainFailure } from './failure.js';

// How clients share the workers. The queue is first in, first out, so a client that filled it would shut the others
// out. Each keeps only one turn's worth of jobs waiting, and adds more as they are taken.

/** A turn keeps all the workers busy for this long, or for one job each if jobs take longer. */
const TURN_MS = 1000;
const MIN_BACKLOG = 4;

/** What a client has just seen of the queue. */
interface Activity {
  /** The jobs that the workers are running, for any client. */
  running: number;
  /** How long each of this client's jobs took, of those that finished since it last looked. */
  finishedMs: readonly number[];
}

export class Backlog {
  private meanJobMs = TURN_MS;

  /** Returns how many of this client's jobs should be waiting. */
  update({ running, finishedMs }: Activity): number {
    if (finishedMs.length > 0) {
      this.meanJobMs = Math.max(1, finishedMs.reduce((sum, ms) => sum + ms) / finishedMs.length);
    }
    const turn = Math.ceil(running * Math.max(1, TURN_MS / this.meanJobMs));
    // Fast workers may have emptied the queue, so that none was seen running. The backlog then doubles.
    return Math.max(MIN_BACKLOG, turn, 2 * finishedMs.length);
  }
}

const POLL_MS = 100;
/** A wait is reported once it has lasted this long. */
const NOTICE_MS = 2000;
const REDIS_TIMEOUT_MS = 120_000;
const CLEAN_UP_MS = 1000;
/** The results of a client that was killed stay for a day, so that it finds them when it is started again. */
const RETENTION = { removeOnComplete: { age: 24 * 3600 }, removeOnFail: { age: 24 * 3600 } };

export type WaitingFor = 'workers' | 'redis';

export interface Submission<Result> {
  /** Chooses the worker's handler. */
  name: string;
  /** JSON. Equal data must lead to equal results, because a job may be run twice. */
  data: object;
  /** For messages, such as "the run with seed 1". */
  title: string;
  /** Checks what a worker returned, and returns undefined if it is not a result of this job. */
  parseResult(value: unknown): Result | undefined;
}

interface Pending extends Submission<unknown> {
  /** Whether this client has added it. An earlier client may have left the same job in the queue. */
  added: boolean;
  losses: number;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

function idOf({ name, data }: { name: string; data: unknown }): string {
  const hash = createHash('sha256').update(JSON.stringify([name, data]));
  return `job-${hash.digest('hex').slice(0, 32)}`;
}

export class JobClient {
  /** By job id. The id is a hash of the job, so adding a job twice makes one. */
  private readonly pending = new Map<string, Pending>();
  private readonly queue: Queue;
  private readonly backlog = new Backlog();
  private readonly closing = new AbortController();
  private failure?: Error;
  private hasAdded = false;
  private lastAnswer = performance.now();
  private lastWork = performance.now();
  private waitingFor?: WaitingFor;

  /** `onWait` is called when the client begins to wait for something, and with nothing when the wait ends. */
  constructor(
    private readonly connection: Connection,
    private readonly onWait: (waitingFor?: WaitingFor) => void,
    private readonly log: Log,
  ) {
    this.queue = new connection.bullmq.Queue(QUEUE_NAME, connection.queueOptions);
    this.queue.on('error', (error) => log.warn({ reason: connection.reason(error) }, 'trouble with Redis'));
    // Two loops, because a command blocks the first for as long as Redis is away.
    void this.repeat(() => this.reconcile());
    void this.repeat(() => this.watch());
  }

  /** Has a worker run the job. If one job fails, all that are pending reject. */
  run<Result>(job: Submission<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.failure) reject(this.failure);
      else this.pending.set(idOf(job), { ...job, added: false, losses: 0, resolve, reject });
    });
  }

  /** Takes the waiting jobs out of the queue, and disconnects. */
  async close(): Promise<void> {
    this.closing.abort();
    const removals = [...this.pending].filter(([, job]) => job.added).map(([id]) => this.queue.remove(id));
    await untilAborted(Promise.allSettled(removals), AbortSignal.timeout(CLEAN_UP_MS)).catch(() => undefined);
    this.connection.client.disconnect();
  }

  private async repeat(step: () => Promise<void> | void): Promise<void> {
    const { signal } = this.closing;
    try {
      for (;;) {
        await sleep(POLL_MS, undefined, { signal });
        await step();
      }
    } catch (error) {
      if (signal.aborted) return;
      this.failure = connectionFailure(this.connection, error);
      for (const { reject } of this.pending.values()) reject(this.failure);
    }
  }

  private async reconcile(): Promise<void> {
    const { queue, pending } = this;
    const [finished, active, present] = await Promise.all([
      queue.getRanges(['completed', 'failed'], 0, -1),
      queue.getRanges(['active'], 0, -1),
      // One script reads all the states, so a job that moves between them is not missed.
      queue.getRanges(['wait', 'active', 'completed', 'failed'], 0, -1).then((ids) => new Set(ids)),
    ]);
    // A dead worker's jobs stay active until another worker notices, but their locks expire.
    const locks = active.map((id) => queue.toKey(`${id}:lock`));
    const running = locks.length > 0 ? await this.connection.client.exists(locks) : 0;
    const mine = finished.filter((id) => pending.has(id));
    this.lastAnswer = performance.now();
    if (running + mine.length > 0) this.lastWork = this.lastAnswer;

    const finishedMs = (await Promise.all(mine.map((id) => this.collect(id)))).filter((ms) => ms !== undefined);
    const started = new Set([...active, ...finished]);
    const waiting = [...present].filter((id) => !started.has(id));
    const turn = this.backlog.update({ running, finishedMs });
    const room = Math.max(0, turn - waiting.filter((id) => pending.has(id)).length);
    const missing = [...pending].filter(([id]) => !present.has(id));
    // A client's first turn goes to the front, so that a few jobs never wait behind many.
    await this.add(missing.slice(0, this.hasAdded ? room : turn), !this.hasAdded);
  }

  private async add(jobs: [id: string, job: Pending][], atFront: boolean): Promise<void> {
    // What is left of a lost job would make BullMQ ignore the new one as a duplicate.
    await Promise.all(jobs.filter(([, job]) => job.added).map(([id, job]) => this.removeLost(id, job)));
    if (jobs.length === 0 || this.closing.signal.aborted) return;
    this.hasAdded = true;
    for (const [, job] of jobs) job.added = true;
    const opts = { ...RETENTION, lifo: atFront };
    await this.queue.addBulk(jobs.map(([jobId, { name, data }]) => ({ name, data, opts: { ...opts, jobId } })));
  }

  private async removeLost(id: string, job: Pending): Promise<void> {
    // It cannot be removed while a worker is still running it.
    if ((await this.queue.remove(id)) !== 1) return;
    this.log.warn({ job: job.title }, 'Redis lost a job; it is added again');
    if (++job.losses >= MAX_LOSSES) throw lostTooOften(this.connection, job.title);
  }

  /** Takes a finished job out of the queue, and returns how long it took if it succeeded. */
  private async collect(id: string): Promise<number | undefined> {
    const stored: Job | undefined = await this.queue.getJob(id);
    const job = this.pending.get(id) as Pending;
    await this.queue.remove(id);
    // If Redis lost its data, before or after a worker took it, the next poll finds it missing.
    if (stored?.finishedOn === undefined || idOf(stored) !== id) return undefined;
    const result = job.parseResult(stored.returnvalue);
    if (result !== undefined) {
      this.pending.delete(id);
      job.resolve(result);
      return stored.finishedOn - (stored.processedOn ?? stored.finishedOn);
    }
    // A failure that an earlier client left may have been mended since.
    if (!job.added) return undefined;
    throw new SelfsimError('WORKER_FAILED', `${job.title} failed: ${explainFailure(stored.failedReason)}`);
  }

  private watch(): void {
    const now = performance.now();
    if (now - this.lastAnswer > REDIS_TIMEOUT_MS) {
      const problem = `Redis at ${this.connection.shown} has not answered for ${REDIS_TIMEOUT_MS / 1000} s`;
      throw new SelfsimError('CONNECTION_FAILED', problem);
    }
    const isSilent = now - this.lastAnswer > NOTICE_MS;
    if (isSilent) this.lastWork = now;
    const waitingFor = isSilent ? 'redis' : this.lastAnswer - this.lastWork > NOTICE_MS ? 'workers' : undefined;
    if (waitingFor === this.waitingFor) return;
    this.waitingFor = waitingFor;
    if (waitingFor) this.log.warn({ waitingFor }, 'the jobs are held up');
    this.onWait(waitingFor);
  }
}
