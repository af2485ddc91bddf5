// Every server here is started by the test, on a loopback port that the system has just handed out.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { expect } from 'vitest';
import { until } from '../commands/sweep/support.js';

const PASSWORD = 'p@ss/w0rd';

export const urlOf = (port, password = PASSWORD) => `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`;

export async function listening() {
  const server = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

export async function freePort() {
  const server = await listening();
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** `path` is a scratch folder, and `start` a process starter. */
export function redisStarter(path, start) {
  /** A Redis that saves only when it is told to. */
  async function startRedis(port, settings) {
    const options = {
      port,
      bind: '127.0.0.1',
      save: '',
      dir: path(),
      dbfilename: `${port}.rdb`,
      requirepass: PASSWORD,
      ...settings,
    };
    const args = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
    const server = start(args, { command: ['redis-server'] });
    await until(() => server.child.exitCode !== null || server.text.includes('Ready to accept'));
    expect(server.text).toContain('Ready to accept');
    return server;
  }

  /** A new Redis, the test's own view of its queue, and the means to start workers on it. */
  return async function newRedis(onTestFinished, settings = {}) {
    const port = await freePort();
    let server = await startRedis(port, settings);
    const url = urlOf(port);
    const client = new Redis(url, { maxRetriesPerRequest: null }).on('error', () => undefined);
    const queue = new Queue('selfsim', { connection: client, skipVersionCheck: true }).on('error', () => undefined);
    onTestFinished(() => client.disconnect());
    return {
      url,
      client,
      queue,
      worker: (...args) => start(['worker', '--redis', url, '--workers', '1', '--log-level', 'debug', ...args]),
      async restart(meanwhile) {
        server.child.kill('SIGKILL');
        await server.status;
        await meanwhile?.();
        server = await startRedis(port, settings);
      },
    };
  };
}
