import type { Cluster, Redis } from 'ioredis';
import { untilAborted } from '../../src/base/abort.js';
import { messageOf, SelfsimError } from '../../src/base/errors.js';
import { type Note, note } from '../../src/base/notes.js';
import { type Address, parseAddress } from './address.js';

export const QUEUE_NAME = 'selfsim';
/** BullMQ's default. */
const PLAIN_PREFIX = 'bull';
/** The braces put all the queue's keys in one hash slot, as BullMQ's scripts need on a cluster. */
const CLUSTER_PREFIX = '{bull}';
/** The oldest that BullMQ runs on. */
const MIN_MAJOR_VERSION = 5;
const CONNECT_MS = 5000;
const RECONNECT_MS = 250;
/** A Redis that loses one job, or its result, this often will never let it finish. */
export const MAX_LOSSES = 20;

type IoRedis = { Redis: typeof Redis; Cluster: typeof Cluster };

export interface Connection {
  bullmq: typeof import('bullmq');
  /** Once it has connected it keeps reconnecting, and commands wait for that. */
  client: Redis | Cluster;
  /** For BullMQ's `Queue` and `Worker`. */
  queueOptions: { connection: Redis | Cluster; prefix: string; skipVersionCheck: true };
  /** The address, without credentials. */
  shown: string;
  /** About the server's settings. */
  notes: Note[];
  /** The message of an error from Redis, without the password. */
  reason(error: unknown): string;
}

export function connectionFailure({ shown, reason }: Connection, error: unknown): SelfsimError {
  if (error instanceof SelfsimError) return error;
  return new SelfsimError('CONNECTION_FAILED', `Redis at ${shown} failed: ${reason(error)}`);
}

export function lostTooOften({ shown }: Connection, what: string): SelfsimError {
  const remedy = 'give it more memory, and set its maxmemory-policy to noeviction';
  return new SelfsimError('CONNECTION_FAILED', {
    says: `Redis at ${shown} has lost ${what} ${MAX_LOSSES} times`,
    remedy,
  });
}

async function loadPeers(): Promise<[typeof import('bullmq'), IoRedis]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    const advice = 'npm install bullmq ioredis (with -g, if selfsim was installed with it)';
    throw new SelfsimError('MISSING_DEPENDENCY', `\`redis\` needs two more packages: ${advice}`, { cause });
  }
}

// Without `disconnectTimeout`, a socket that has already closed keeps the process alive for two seconds.
const NODE_OPTIONS = { maxRetriesPerRequest: null, disconnectTimeout: 0 };

function serverClient({ Redis }: IoRedis, options: Address['options']): Redis {
  return new Redis({ ...options, ...NODE_OPTIONS, retryStrategy: () => RECONNECT_MS });
}

function clusterClient({ Cluster }: IoRedis, { host, port, ...options }: Address['options']): Cluster {
  return new Cluster([{ host, port }], {
    redisOptions: { ...options, ...NODE_OPTIONS },
    clusterRetryStrategy: () => RECONNECT_MS,
    // A command waits through a failover, as it waits for a single server to come back.
    maxRedirections: Number.MAX_SAFE_INTEGER,
    retryDelayOnClusterDown: RECONNECT_MS,
    retryDelayOnFailover: RECONNECT_MS,
  });
}

function whenReady(client: Redis | Cluster): Promise<unknown> {
  // The listener stays, because an error event with no listener would end the process.
  return new Promise((resolve, reject) => client.on('error', reject).once('ready', resolve));
}

/** The fields of the reply to INFO. A hosted server may leave some out. */
async function serverInfo(client: Redis): Promise<Partial<Record<string, string>>> {
  const lines = (await client.info()).split(/\r?\n/);
  return Object.fromEntries(lines.map((line) => line.split(':', 2)));
}

/** Finds a cluster of one node, or behind a proxy. It acts as one server until a command names keys of two slots. */
function refusesMixedSlots(client: Redis): Promise<boolean> {
  const keys = ['wait', 'active'].map((name) => `${PLAIN_PREFIX}:${QUEUE_NAME}:${name}`);
  return client.eval('return 0', keys.length, ...keys).then(
    () => false,
    (error) => messageOf(error).includes('CROSSSLOT') || Promise.reject(error),
  );
}

/** Fails within seconds unless a Redis that is new enough accepts the connection. */
export async function connect(url: string, signal?: AbortSignal): Promise<Connection> {
  const { shown, options } = parseAddress(url);
  const [bullmq, ioredis] = await loadPeers();
  // A server's error may repeat a command's arguments, the password among them. So no error is kept as a `cause`.
  const reason = (error: unknown): string => {
    const message = messageOf(error) || String((error as NodeJS.ErrnoException).code);
    return options.password ? message.replaceAll(options.password, '…') : message;
  };
  const server = serverClient(ioredis, options);
  let client: Redis | Cluster = server;

  async function handshake(): Promise<Connection> {
    await whenReady(server);
    const {
      redis_version: version = '',
      cluster_enabled,
      maxmemory,
      maxmemory_policy: policy,
    } = await serverInfo(server);
    if (parseInt(version) < MIN_MAJOR_VERSION) {
      throw new Error(`it is version ${version}, and selfsim needs ${MIN_MAJOR_VERSION}.0 or later`);
    }
    // A cluster's only node announces no host, and the cluster client would find no server.
    if (cluster_enabled === '1' && !/^cluster_known_nodes:1\s/m.test(await server.cluster('INFO'))) {
      server.disconnect();
      client = clusterClient(ioredis, options);
      await whenReady(client);
    }
    const prefix = client !== server || (await refusesMixedSlots(server)) ? CLUSTER_PREFIX : PLAIN_PREFIX;
    const mayEvict = policy !== undefined && policy !== 'noeviction' && maxmemory !== '0';
    const remedy = 'set its maxmemory-policy to noeviction';
    const notes = mayEvict ? [note('may-evict', `Redis at ${shown} may evict jobs:`, { remedy })] : [];
    // BullMQ's own checks of the server print to the console.
    const queueOptions = { connection: client, prefix, skipVersionCheck: true } as const;
    return { bullmq, client, queueOptions, shown, notes, reason };
  }

  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const why = (): string => (client === server ? 'no answer' : 'its cluster was not ready');
    timer = setTimeout(() => reject(new Error(`${why()} in ${CONNECT_MS / 1000} s`)), CONNECT_MS);
  });
  try {
    return await untilAborted(Promise.race([handshake(), timeout]), signal);
  } catch (error) {
    client.disconnect();
    if (error instanceof SelfsimError) throw error;
    throw new SelfsimError('CONNECTION_FAILED', `cannot connect to Redis at ${shown}: ${reason(error)}`);
  } finally {
    clearTimeout(timer);
  }
}
