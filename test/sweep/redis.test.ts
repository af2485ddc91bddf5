// Every server here is started by the test, on a loopback port that the system has just handed out.
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { beforeAll, describe, expect, test } from 'vitest';
import { sweep } from '../../index.js';
import { hasTool, ROOT, scratchFolder } from '../support/environment.js';
import { processStarter, read, rowsIn, saved, STUDY, TINY, until } from './support.js';

const PASSWORD = 'p@ss/w0rd';
const path = scratchFolder();
const start = processStarter();

const urlOf = (port, password = PASSWORD) => `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`;

async function listening() {
  const server = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

async function freePort() {
  const server = await listening();
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A Redis that saves only when it is told to. */
async function startRedis(port) {
  const options = { port, bind: '127.0.0.1', save: '', dir: path(), dbfilename: `${port}.rdb`, requirepass: PASSWORD };
  const args = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const server = start(args, { command: ['redis-server'] });
  await until(() => server.child.exitCode !== null || server.text.includes('Ready to accept'));
  expect(server.text).toContain('Ready to accept');
  return server;
}

/** A new Redis, the test's own view of its queue, and the means to start workers on it. */
async function cluster(onTestFinished) {
  const port = await freePort();
  let server = await startRedis(port);
  const url = urlOf(port);
  const client = new Redis(url, { maxRetriesPerRequest: null }).on('error', () => undefined);
  const queue = new Queue('selfsim', { connection: client }).on('error', () => undefined);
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
      server = await startRedis(port);
    },
  };
}

const runsBy = ({ text }) => text.split('"msg":"run"').length - 1;

describe.runIf(hasTool('redis-server')).concurrent('on BullMQ', () => {
  let expected;
  beforeAll(async () => {
    await sweep(STUDY, { workers: 2, output: path('local.csv') });
    expected = read(path('local.csv'));
  });

  test('two worker processes give the local rows, print no password and leave no job', async ({ onTestFinished }) => {
    const { url, queue, worker } = await cluster(onTestFinished);
    const workers = [worker(), worker()];
    await until(() => workers.every(({ text }) => text.includes('taking runs')));
    const output = path('two.csv');
    const spec = saved(path('study.json'), STUDY);
    const sweeping = start(['sweep', spec, '-o', output, '--redis', url, '--log-level', 'debug']);
    expect(await sweeping.status).toBe(0);
    expect(read(output)).toBe(expected);
    expect(Math.min(...workers.map(runsBy))).toBeGreaterThan(0);
    expect(await queue.getJobCountByTypes('wait', 'active', 'completed', 'failed')).toBe(0);
    for (const { child } of workers) child.kill('SIGINT');
    for (const { status } of workers) expect(await status).toBe(130);
    for (const { text } of [sweeping, ...workers]) expect(text).not.toContain('w0rd');
  });

  /** Checks the rows, and that each was recorded once. */
  function checkedSweep(redis, output, onWait) {
    let recorded = 0;
    const onProgress = ({ done, waitingFor }) => {
      recorded = done;
      onWait?.(waitingFor);
      if (done < 48) expect(rowsIn(output)).toBe(done);
    };
    return sweep(STUDY, { redis, output, onProgress }).then(() => {
      expect([recorded, read(output)]).toEqual([48, expected]);
    });
  }

  test('the run of a worker that is killed goes to another', async ({ onTestFinished }) => {
    const { url, queue, worker } = await cluster(onTestFinished);
    const swept = checkedSweep(url, path('killed.csv'));
    const doomed = worker();
    await until(async () => (await queue.getActiveCount()) > 0);
    doomed.child.kill('SIGKILL');
    await doomed.status;
    expect(await queue.getActiveCount()).toBe(1);
    worker();
    await swept;
  });

  test('no run is lost or counted twice when Redis comes back empty, and then with old jobs', async (context) => {
    const { url, client, worker, restart } = await cluster(context.onTestFinished);
    const output = path('restarted.csv');
    const waits = new Set();
    const swept = checkedSweep(url, output, (waitingFor) => waits.add(waitingFor));
    const stepped = worker();
    /** Lets the worker make a few runs and holds it, so that the sweep cannot end before the test is ready. */
    async function advance() {
      const [runs, rows] = [runsBy(stepped), rowsIn(output)];
      stepped.child.kill('SIGCONT');
      await until(() => runsBy(stepped) > runs + 3);
      stepped.child.kill('SIGSTOP');
      await until(() => rowsIn(output) > rows);
    }
    await advance();
    await restart(() => until(() => waits.has('redis')));
    await advance();
    await client.save();
    await advance();
    await restart();
    expect(rowsIn(output)).toBeLessThan(48);
    stepped.child.kill('SIGCONT');
    await swept;
  });

  test('a sweep says that it has no workers, and takes its jobs back when aborted', async ({ onTestFinished }) => {
    const { url, queue } = await cluster(onTestFinished);
    const controller = new AbortController();
    let waiting;
    const onProgress = ({ waitingFor }) => (waiting = waitingFor);
    const swept = sweep(TINY, { redis: url, signal: controller.signal, onProgress });
    await until(() => waiting === 'workers');
    expect(await queue.getWaitingCount()).toBe(4);
    controller.abort();
    await expect(swept).rejects.toMatchObject({ code: 'ABORTED' });
    expect(await queue.getWaitingCount()).toBe(0);
  });

  test('a worker takes only checked data, and writes only in its own folder', async ({ onTestFinished }) => {
    const { url, queue, worker } = await cluster(onTestFinished);
    worker('--traces', path('kept'));
    const { model, trace } = TINY;
    const good = { version: 1, streamVersion: 1, model, trace, seed: 's0123456789abcdef', keep: 'npy' };
    const refusals = [
      [{ streamVersion: 2 }, /has stream version 1 and the sweep has 2/],
      [{ version: 2 }, /has job format 1 and the sweep has 2/],
      [{ seed: '../outside' }, /"seed" must be a run's seed/],
      [{ traces: path('outside') }, /"traces" is not known/],
      [{ keep: '../outside.npy' }, /"format" must be/],
      [{ trace: { ...trace, workers: 64 } }, /"workers" is not known/],
      [{ model: { type: 'mginf', marginal: path('values.txt') } }, /"marginal" names a file/],
      [{ model: path('model.json') }, /"model" must be an object/],
    ];
    for (const [change, message] of refusals) {
      const { id } = await queue.add('run', { ...good, ...change });
      await until(async () => (await queue.getJobState(id)) === 'failed');
      expect((await queue.getJob(id)).failedReason).toMatch(message);
    }
    const { rows } = await sweep({ ...TINY, keep: 'npy' }, { redis: url });
    expect(readdirSync(path('kept')).sort()).toEqual(rows.map(({ seed }) => `${seed}.npy`).sort());
    expect(readdirSync(path()).filter((name) => name.startsWith('outside'))).toEqual([]);
  });

  test("a job carries a file's numbers, a typed array and a BigInt", async ({ onTestFinished }) => {
    const { url, worker } = await cluster(onTestFinished);
    worker();
    const vary = { marginal: [saved(path('marginal.txt'), '1\n2\n4\n8\n'), Float64Array.of(1, 3, 9)] };
    const spec = { model: 'mginf', trace: { samples: 256n }, vary, measure: 'series' };
    expect((await sweep(spec, { redis: url })).rows).toEqual((await sweep(spec, { workers: 2 })).rows);
  });

  test('a refusal ends the sweep with its reason, and so does a wrong password', async ({ onTestFinished }) => {
    const { url, worker } = await cluster(onTestFinished);
    worker();
    await expect(sweep({ ...TINY, keep: 'npy' }, { redis: url })).rejects.toThrow(/refused it: .*--traces/);
    const wrong = await sweep(TINY, { redis: urlOf(new URL(url).port, 'wrong-w0rd') }).catch((error) => error);
    expect(wrong).toMatchObject({ code: 'CONNECTION_FAILED', message: expect.stringContaining('WRONGPASS') });
    expect(wrong.message).not.toContain('w0rd');
  });
});

describe.concurrent('without Redis', () => {
  const spec = () => saved(path(`tiny-${Math.random()}.json`), TINY);

  test.each(['sweep', 'worker'])('%s says that nothing is at the address, and ends', async (name) => {
    const port = await freePort();
    const args = name === 'sweep' ? [spec(), '-o', path('never.csv')] : [];
    const command = start([name, ...args, '--redis', urlOf(port)]);
    expect(await command.status).toBe(1);
    expect(command.text).toBe(
      `selfsim: cannot connect to Redis at redis://127.0.0.1:${port}: connect ECONNREFUSED 127.0.0.1:${port}\n`,
    );
    expect(existsSync(path('never.csv'))).toBe(false);
  });

  test('a server that never answers is given up', async () => {
    const server = await listening();
    await expect(sweep(TINY, { redis: urlOf(server.address().port) })).rejects.toThrow(/no answer in 5 s/);
    server.close();
  });

  test('a URL that is damaged or misplaced is not quoted', async () => {
    const url = urlOf(await freePort());
    const lines = [
      ['worker', '--redis', url.replace('%2F', '/')],
      ['worker', `--reddis=${url}`],
      ['sweep', url],
    ];
    for (const command of lines.map((line) => start(line))) {
      expect(await command.status).toBe(2);
      expect(command.text).not.toContain('w0rd');
    }
  });

  test('an installation that lacks the optional packages says what to install', async () => {
    mkdirSync(path('bare/node_modules'), { recursive: true });
    for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), path(`bare/${name}`), { recursive: true });
    const modules = readdirSync(join(ROOT, 'node_modules')).filter((name) => !['bullmq', 'ioredis'].includes(name));
    for (const name of modules) symlinkSync(join(ROOT, 'node_modules', name), path(`bare/node_modules/${name}`));
    const bare = [process.execPath, path('bare/dist/bundle/selfsim.cjs')];
    const command = start(['sweep', spec(), '--redis', urlOf(await freePort())], { command: bare });
    expect(await command.status).toBe(2);
    expect(command.text).toContain('--redis needs two more packages: npm install bullmq ioredis');
  });
});
