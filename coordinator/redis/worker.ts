// The working side of the job queue. It knows nothing of what a job does.
import { once } from 'node:events';
import type { Job } from 'bullmq';
import { untilAborted } from '../../src/base/abort.js';
import { messageOf, restated } from '../../src/base/errors.js';
import type { Log } from '../../src/base/log.js';
import { quote } from '../../src/base/text.js';
import { type Connection, QUEUE_NAME } from './connection.js';
import { MAX_LOST_WORKERS, refusal } from './failure.js';

/**
 * The jobs of a dead worker go to the others about five seconds later. A lock that expires by mistake only makes a job
 * run twice, so locks can be short.
 */
const LOCKS = { lockDuration: 4000, lockRenewTime: 1000, stalledInterval: 1000, maxStalledCount: MAX_LOST_WORKERS };
const RETRY_MS = 1000;
/** How long a worker that is stopping may take to put its jobs back. */
const HAND_BACK_MS = 2000;
/** Errors with which Redis refuses all work until someone acts. */
const SERVER_REFUSAL = /\b(OOM|READONLY|NOPERM|NOAUTH|WRONGPASS|MISCONF|CROSSSLOT|MOVED)\b/;

/** Checks a job's data, runs it, and returns JSON. It must leave this thread free to renew the locks. */
export type JobHandler = (data: unknown) => Promise<unknown>;

interface Service {
  /** By job name. */
  handlers: ReadonlyMap<string, JobHandler>;
  concurrency: number;
  signal: AbortSignal;
  log: Log;
  /** Prints a line for the operator. */
  say(line: string): void;
}

/** Runs jobs until `signal` is aborted, and then puts the unfinished ones back for other workers. */
export async function serveJobs(connection: Connection, service: Service): Promise<void> {
  const { bullmq, client, queueOptions, shown, reason } = connection;
  const { handlers, concurrency, signal, log, say } = service;

  async function handle({ name, data }: Job): Promise<unknown> {
    if (name === undefined) throw new Error('Redis lost its data; is maxmemory-policy set to noeviction?');
    const handler = handlers.get(name);
    if (!handler) throw new Error(`it knows no job named ${quote(name)}: install one release on all machines`);
    signal.throwIfAborted();
    return untilAborted(handler(data), signal);
  }

  async function run(job: Job, token?: string): Promise<unknown> {
    try {
      return await handle(job);
    } catch (error) {
      if (signal.aborted) {
        // Left to expire, its lock would count as a lost worker. That is also what happens if Redis is away.
        await job.moveToWait(token).catch(() => undefined);
        throw new bullmq.WaitingError();
      }
      const problem = messageOf(restated(error, { namesFields: true }));
      say(`refused a job: ${problem}`);
      throw refusal(problem);
    }
  }

  const worker = new bullmq.Worker(QUEUE_NAME, run, {
    ...queueOptions,
    concurrency,
    runRetryDelay: RETRY_MS,
    ...LOCKS,
  });
  let lastRefusal: string | undefined;
  worker.on('completed', () => (lastRefusal = undefined));
  worker.on('error', (error) => {
    log.warn({ reason: reason(error) }, 'trouble with Redis');
    const code = SERVER_REFUSAL.exec(reason(error))?.[1];
    if (code === undefined || code === lastRefusal) return;
    lastRefusal = code;
    say(`Redis at ${shown} refuses the worker's commands: ${reason(error)}`);
  });
  const announce = (): void => {
    say(`taking runs from ${shown}, ${concurrency} at a time`);
    client.once('reconnecting', () => say(`lost ${shown}; trying again`));
  };
  client.on('ready', announce);
  announce();

  if (!signal.aborted) await once(signal, 'abort');
  const isRedisAway = client.status !== 'ready';
  await untilAborted(worker.close(isRedisAway), AbortSignal.timeout(HAND_BACK_MS)).catch(() => undefined);
}
