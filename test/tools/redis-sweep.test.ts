import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer as createTlsServer } from 'node:tls';
import { beforeAll, describe, expect, test } from 'vitest';
import { Backlog, JobClient } from '../../coordinator/redis/client.js';
import { connect } from '../../coordinator/redis/connection.js';
import { explainFailure, refusal } from '../../coordinator/redis/failure.js';
import { serveJobs } from '../../coordinator/redis/worker.js';
import { sweep } from '../../index.js';
import { openLog } from '../../src/base/log.js';
import { hasTool, ROOT, scratchFolder } from '../support/environment.js';
import { freePort, listening, redisStarter, urlOf } from './redis-server.js';
import { processStarter, read, rowsIn, saved, STUDY, TINY, until } from '../commands/sweep/support.js';

const path = scratchFolder();
const start = processStarter();

const newRedis = redisStarter(path, start);

const runsBy = ({ text }) => text.split('"msg":"run"').length - 1;

describe.runIf(hasTool('redis-server')).concurrent('on BullMQ', () => {
  let expected;
  beforeAll(async () => {
    await sweep(STUDY, { workers: 2, output: path('local.csv') });
    expected = read(path('local.csv'));
  });

  test('two worker processes give the local rows, print no password and leave no job', async ({ onTestFinished }) => {
    const { url, queue, worker } = await newRedis(onTestFinished);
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
    const { url, queue, worker } = await newRedis(onTestFinished);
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
    const { url, client, worker, restart } = await newRedis(context.onTestFinished);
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
    const { url, queue } = await newRedis(onTestFinished);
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
    const { url, queue, worker } = await newRedis(onTestFinished);
    worker('--traces', path('kept'));
    const { model, trace } = TINY;
    const good = { version: 2, streamVersion: 1, model, trace, seed: 's0123456789abcdef', keep: 'npy' };
    const refusals = [
      [{ streamVersion: 2 }, /has stream version 1 and the sweep has 2/],
      [{ version: 1 }, /has job format 2 and the sweep has 1/],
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
    const { url, worker } = await newRedis(onTestFinished);
    worker();
    const vary = { marginal: [saved(path('marginal.txt'), '1\n2\n4\n8\n'), Float64Array.of(1, 3, 9)] };
    const spec = { model: 'mginf', trace: { samples: 256n }, vary, measure: 'series' };
    expect((await sweep(spec, { redis: url })).rows).toEqual((await sweep(spec, { workers: 2 })).rows);
  });

  test.runIf(existsSync('/proc/self/task'))('an idle worker lets its threads go', async ({ onTestFinished }) => {
    const { url, worker } = await newRedis(onTestFinished);
    const idle = worker();
    const threads = () => readdirSync(`/proc/${idle.child.pid}/task`).length;
    await until(() => idle.text.includes('taking runs'));
    const before = threads();
    await sweep(TINY, { redis: url });
    expect(threads()).toBeGreaterThan(before);
    await until(() => threads() === before);
  });

  test('a refusal ends the sweep with its reason, and so does a wrong password', async ({ onTestFinished }) => {
    const { url, worker } = await newRedis(onTestFinished);
    worker();
    await expect(sweep({ ...TINY, keep: 'npy' }, { redis: url })).rejects.toThrow(/refused it: .*--traces/);
    const wrong = await sweep(TINY, { redis: urlOf(new URL(url).port, 'wrong-w0rd') }).catch((error) => error);
    expect(wrong).toMatchObject({ code: 'CONNECTION_FAILED', message: expect.stringContaining('WRONGPASS') });
    expect(wrong.message).not.toContain('w0rd');
  });
});

/** Jobs that need no simulation, with both sides of the queue in this process. */
describe.runIf(hasTool('redis-server')).concurrent('the job queue', () => {
  const range = (length) => Array.from({ length }, (_, index) => index);
  const never = () => new Promise(() => undefined);

  async function newQueue(onTestFinished, options) {
    const redis = await newRedis(onTestFinished, options);
    const log = await openLog('silent');
    return {
      ...redis,
      /** Returns a function that submits a number. */
      async submitter(onWait = () => undefined) {
        const client = new JobClient(await connect(redis.url), onWait, log);
        onTestFinished(() => client.close());
        const parseResult = (value) => value?.n;
        return (n, name = 'echo') => client.run({ name, data: { n }, title: `job ${n}`, parseResult });
      },
      /** Returns a function that stops the worker. */
      async serve(handler = async (data) => data, say = () => undefined) {
        const [connection, controller] = [await connect(redis.url), new AbortController()];
        const service = { handlers: new Map([['echo', handler]]), concurrency: 1, signal: controller.signal, log, say };
        const served = serveJobs(connection, service).then(() => connection.client.disconnect());
        const stop = () => (controller.abort(), served);
        onTestFinished(stop);
        return stop;
      },
    };
  }

  const jobKeys = async (client) => (await client.keys('bull:selfsim:job-*')).filter((key) => !key.endsWith(':lock'));

  test.for([
    ['the list of waiting jobs', () => ['bull:selfsim:wait']],
    ['the data of waiting jobs', jobKeys],
  ])('recovers when Redis loses %s', async ([, keysOf], { onTestFinished }) => {
    const { client, queue, submitter, serve } = await newQueue(onTestFinished);
    const submit = await submitter();
    const results = Promise.all(range(3).map((n) => submit(n)));
    await until(async () => (await queue.getWaitingCount()) === 3);
    expect(await client.del(await keysOf(client))).toBeGreaterThan(0);
    await serve();
    expect(await results).toEqual(range(3));
  });

  test('recovers when Redis loses the list of running jobs, or a result', async ({ onTestFinished }) => {
    const { client, submitter, serve } = await newQueue(onTestFinished);
    let runs = 0;
    await serve(async (data) => {
      if (++runs === 1) await client.del('bull:selfsim:active');
      if (runs !== 2) return data;
      // The state of a job whose data was evicted just after it finished.
      const [key] = await jobKeys(client);
      const eviction = client.multi().del(key, `${key}:lock`, 'bull:selfsim:active');
      await eviction.zadd('bull:selfsim:completed', Date.now(), key.split(':').at(-1)).exec();
      return data;
    });
    expect([await (await submitter())(7), runs]).toEqual([7, 3]);
  });

  test('names the eviction policy, and gives up on a Redis that keeps losing a job', async ({ onTestFinished }) => {
    const options = { maxmemory: '100mb', 'maxmemory-policy': 'allkeys-lru' };
    const { url, client } = await newRedis(onTestFinished, options);
    const connection = await connect(url);
    connection.client.disconnect();
    expect(connection.notes).toMatchObject([
      { remedy: expect.stringContaining('set its maxmemory-policy to noeviction') },
    ]);
    const timer = setInterval(() => client.del('bull:selfsim:wait'), 20);
    onTestFinished(() => clearInterval(timer));
    await expect(sweep(TINY, { redis: url })).rejects.toThrow(/has lost the run with seed \w+ 20 times: .*noeviction/);
  });

  test('a job outlasts any number of workers that are stopped cleanly', async ({ onTestFinished }) => {
    const { queue, submitter, serve } = await newQueue(onTestFinished);
    const result = (await submitter())(7);
    for (let stops = 0; stops < 10; stops++) {
      let isRunning = false;
      const stop = await serve(() => ((isRunning = true), never()));
      await until(() => isRunning);
      await stop();
      expect(await queue.getJobCounts('wait', 'active')).toEqual({ wait: 1, active: 0 });
    }
    await serve();
    expect(await result).toBe(7);
  });

  test('says that it has no workers when the last one dies holding a job', async ({ onTestFinished }) => {
    const { client, queue, submitter } = await newQueue(onTestFinished);
    let waitingFor;
    void (await submitter((what) => (waitingFor = what)))(7);
    await until(async () => (await queue.getWaitingCount()) === 1);
    // Active, and its lock has expired.
    await client.rpoplpush('bull:selfsim:wait', 'bull:selfsim:active');
    await until(() => waitingFor !== undefined);
    expect(waitingFor).toBe('workers');
  });

  test('a few jobs take turns with many that came before them', async ({ onTestFinished }) => {
    const { submitter, serve } = await newQueue(onTestFinished);
    const [large, small] = [await submitter(), await submitter()];
    let largeDone = 0;
    await serve((data) => sleep(data.n < 0 ? 0 : 50, data));
    for (const n of range(1000)) void large(n).then(() => largeDone++);
    await until(() => largeDone > 0);
    await Promise.all(range(12).map((n) => small(-1 - n)));
    // A turn of the large client is 20 jobs.
    expect(largeDone).toBeLessThan(200);
  });

  test('the first jobs of a client go ahead of those that wait', async ({ onTestFinished }) => {
    const { queue, submitter, serve } = await newQueue(onTestFinished);
    await queue.addBulk(range(50).map((n) => ({ name: 'echo', data: { n }, opts: { jobId: `run-${n}` } })));
    const result = (await submitter())(-1);
    await until(async () => (await queue.getWaitingCount()) === 51);
    await serve(async (data) => (data.n < 0 ? data : never()));
    expect(await result).toBe(-1);
  });

  test('a worker refuses a kind of job that it does not know', async ({ onTestFinished }) => {
    const { submitter, serve } = await newQueue(onTestFinished);
    await serve();
    await expect((await submitter())(7, 'other')).rejects.toThrow(/job 7 failed: .*\(selfsim .*no job named "other"/);
  });

  test('a worker says when Redis refuses its commands', async ({ onTestFinished }) => {
    const { client, serve } = await newQueue(onTestFinished);
    const primary = await listening();
    onTestFinished(() => void primary.close());
    await client.replicaof('127.0.0.1', primary.address().port);
    const lines = [];
    await serve(undefined, (line) => lines.push(line));
    await until(() => lines.length > 1);
    expect(lines[1]).toMatch(/refuses the worker's commands: .*READONLY/);
  });

  test.for([1, 2])('works on a cluster of %i, through any node', async (size, { onTestFinished }) => {
    const nodes = [];
    while (nodes.length < size) {
      const bus = await freePort();
      const options = { 'cluster-enabled': 'yes', 'cluster-port': bus, 'cluster-config-file': `${bus}.conf` };
      nodes.push({ bus, ...(await newQueue(onTestFinished, options)) });
    }
    // The first node holds every slot, and the last is the one that is named.
    const [first, last] = [nodes[0], nodes.at(-1)];
    await first.client.cluster('ADDSLOTSRANGE', 0, 16383);
    if (size > 1) await first.client.cluster('MEET', '127.0.0.1', new URL(last.url).port, last.bus);
    for (const { client } of nodes) await until(async () => /state:ok/.test(await client.cluster('INFO')));
    await last.serve();
    const submit = await last.submitter();
    expect(await Promise.all(range(10).map((n) => submit(n)))).toEqual(range(10));
  });
});

test('the backlog is a second of work for the workers, or one job for each', () => {
  const backlog = new Backlog();
  expect(backlog.update({ running: 0, finishedMs: [] })).toBe(4);
  expect(backlog.update({ running: 64, finishedMs: [60_000] })).toBe(64);
  expect(backlog.update({ running: 64, finishedMs: [10, 30] })).toBe(3200);
  expect(backlog.update({ running: 0, finishedMs: Array(50).fill(20) })).toBe(100);
});

test('a failure says why the job was refused or lost', () => {
  expect(explainFailure(refusal('no folder').message)).toMatch(/refused it: no folder$/);
  expect(explainFailure('job stalled more than allowable limit')).toMatch(/^9 workers were lost/);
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

  test.each([
    ['localhost', 'localhost'],
    ['127.0.0.1', undefined],
  ])('rediss://%s sends the server name %s', async (host, expected) => {
    let name;
    const SNICallback = (given, done) => ((name = given), done(new Error('no certificate')));
    const server = createTlsServer({ SNICallback }).listen(0, host);
    await once(server, 'listening');
    await expect(connect(`rediss://${host}:${server.address().port}`)).rejects.toThrow(/cannot connect/);
    server.close();
    expect(name).toBe(expected);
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
