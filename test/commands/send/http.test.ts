import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { describe, expect, test } from 'vitest';
import { send } from '../../../index.js';
import { CLI, hasTool, scratchFolder } from '../../support/environment.js';
import { closedPort, httpServer, LOOPBACK, steady } from '../../wire/support.js';

const path = scratchFolder();
const rowsIn = (name) => readFileSync(path(name), 'utf8').trim().split('\n').map(JSON.parse);
const neverAnswer = () => undefined;

/** The command, without blocking the servers of this process. */
function start(args, env) {
  const child = spawn(process.execPath, [CLI, ...args], { env: { ...process.env, ...env } });
  const texts = [child.stdout, child.stderr].map(async (stream) => Buffer.concat(await stream.toArray()).toString());
  const done = Promise.all([once(child, 'close'), ...texts]);
  return { child, done: done.then(([[status], stdout, stderr]) => ({ status, stdout, stderr })) };
}

describe('send over HTTP', () => {
  test('makes a request of each arrival from its size and marks, and writes a row for each', async () => {
    const { url, requests } = await httpServer((request, response) => {
      response.writeHead(request.headers['x-row'] === '0' ? 201 : 503).end('done');
    });
    writeFileSync(path('log.csv'), 'time,size,user,status\n0,3,"a""b&c/d",200\n0.01,5,zoë,404\n');
    const summary = await send(path('log.csv'), {
      to: `${url}/users/{{user}}?n={{size}}`,
      marks: 'user,status',
      method: 'put',
      header: { 'X-Row': '{{sequence}}' },
      body: '{"user": {{user}}, "data": "{{fill:size}}"}',
      output: path('results.jsonl'),
    });
    requests.sort((a, b) => a.headers['x-row'] - b.headers['x-row']);
    expect(requests.map(({ method, url, body }) => [method, url, JSON.parse(body)])).toEqual([
      ['PUT', '/users/a%22b%26c%2Fd?n=3', { user: 'a"b&c/d', data: 'xxx' }],
      ['PUT', '/users/zo%C3%AB?n=5', { user: 'zoë', data: 'xxxxx' }],
    ]);
    expect(requests[0].headers['content-type']).toBe('application/json');
    const bytes = Buffer.byteLength(requests[0].body + requests[1].body);
    expect(summary).toMatchObject({
      ended: 'complete',
      sent: 2,
      failed: 0,
      errors: 1,
      bytes,
      statuses: { 201: 1, 503: 1 },
    });
    const rows = rowsIn('results.jsonl');
    expect(rows).toMatchObject([
      { time: 0, size: 3, sequence: 0, status: 201, responseBytes: 4, trace_status: 200, error: '' },
      { time: 0.01, size: 5, sequence: 1, status: 503, user: 'zoë' },
    ]);
    // All count from the due time, so each includes the one before.
    for (const { lateness, firstByte, latency } of rows) {
      expect([0, lateness, firstByte, latency].sort((a, b) => a - b)).toEqual([0, lateness, firstByte, latency]);
    }
  });

  test('does not wait for answers: a server that answers only when all have come gets them all', async () => {
    const held = [];
    const { url } = await httpServer(
      (_request, response) => held.push(response) === 20 && held.forEach((each) => each.end()),
    );
    expect(await send({ time: steady(20, 1e-3).time }, { to: url })).toMatchObject({ sent: 20, statuses: { 200: 20 } });
  });

  test('bounds the requests in flight, counts those skipped, and counts a time-out in the latency', async () => {
    const { url } = await httpServer(neverAnswer);
    const summary = await send(steady(10, 0), { to: url, maxInFlight: 3, timeout: 0.5, output: path('slow.jsonl') });
    expect(summary).toMatchObject({ sent: 0, failed: 3, skipped: 7, failures: { timeout: 3 }, keptUp: false });
    expect(summary.latency.p50).toBeGreaterThan(0.499);
    expect(summary.warnings.join()).toContain('skipped 7 requests');
    expect(
      rowsIn('slow.jsonl')
        .map(({ error }) => error[0])
        .join(''),
    ).toBe('tttsssssss');
  });

  test('fails the one request that a value cannot be put in, and sends the rest', async () => {
    const { url, requests } = await httpServer();
    const summary = await send({ time: [0, 0], marks: { file: ['..', 'a'] } }, { to: `${url}/files/{{file}}` });
    expect(summary).toMatchObject({
      sent: 1,
      failed: 1,
      failures: { 'a value of . or .. cannot stand in the path': 1 },
    });
    expect(requests).toMatchObject([{ url: '/files/a' }]);
  });

  test('counts a request whose connection is dropped in the latency', async () => {
    const { url } = await httpServer((request) => setTimeout(() => request.socket.destroy(), 100));
    const { failed, latency } = await send(steady(2, 0), { to: url });
    expect(failed).toBe(2);
    expect(latency.p50).toBeGreaterThan(0.09);
  });

  test('passes over a 1xx that it did not ask for', async () => {
    const { url } = await httpServer((_request, response) => {
      response.writeEarlyHints({ link: '</a.css>; rel=preload' });
      response.writeContinue();
      response.writeProcessing();
      response.end('HTTP/1.1 100');
    });
    expect(await send(steady(3, 0.01), { to: url, body: 'x' })).toMatchObject({ failed: 0, statuses: { 200: 3 } });
  });

  test.each([{ method: 'HEAD' }, { method: 'GET', body: 'x' }, { method: 'DELETE', body: 'x' }])(
    'keeps its connection after %j',
    async (options) => {
      const { url, server } = await httpServer();
      let connections = 0;
      server.on('connection', () => connections++);
      const { sent } = await send(steady(20, 0.01), { to: url, maxInFlight: 1, ...options });
      expect(sent).toBeGreaterThan(2);
      // undici may open a second while the first is still being handed back.
      expect(connections).toBeLessThanOrEqual(2);
    },
  );

  test('`firstByte` is that of the first chunk, whatever it holds, and `latency` that of the last', async () => {
    const { url } = await httpServer((_request, response) => {
      response.write('data: {"role": "assistant"}\n\n');
      setTimeout(() => response.end('data: {"content": "token"}\n\n'), 400);
    });
    const { firstByte, latency } = await send(steady(1, 0), { to: url });
    expect(latency.max).toBeGreaterThan(0.39);
    expect(firstByte.max).toBeLessThan(latency.max);
  });

  test("a trace's prompts are new in every run, unless the seed is given again", async () => {
    const { url, requests } = await httpServer();
    const run = (seed) => send(steady(1, 0), { to: url, body: '{{words:20}}', seed });
    const { seed } = await run();
    await run();
    await run(seed);
    expect(requests.map(({ body }) => body === requests[0].body)).toEqual([true, false, true]);
    await expect(send(steady(1, 0), { to: url, seed })).rejects.toThrow('`seed` is for');
  });

  test('follows no redirect', async () => {
    const elsewhere = await httpServer();
    const { url } = await httpServer((_request, response) =>
      response.writeHead(307, { location: elsewhere.url }).end(),
    );
    const summary = await send(steady(2, 0), { to: url });
    expect([summary.statuses, elsewhere.requests]).toEqual([{ 307: 2 }, []]);
    expect(summary.warnings.join()).toContain('did not follow 2 redirects');
  });

  test('opens no connection in a dry run', async () => {
    const { url, server } = await httpServer();
    let connections = 0;
    server.on('connection', () => connections++);
    expect((await send(steady(2, 1), { to: url, dryRun: true })).plan).toMatchObject({ method: 'GET', packets: 2 });
    await send(steady(1, 0), { to: url, maxInFlight: 1 });
    expect(connections).toBe(1);
  });

  test('stops at a refused port, or with `keepGoing` counts every failure', async () => {
    const to = await closedPort(httpServer);
    expect(await send(steady(5, 1), { to })).toMatchObject({ ended: 'unreachable', sent: 0, statuses: {} });
    const summary = await send(steady(5, 1e-3), { to, keepGoing: true });
    expect(summary).toMatchObject({ ended: 'complete', sent: 0, failed: 5, failures: { ECONNREFUSED: 5 } });
  });

  test('stops when the server dies, and has counted its answers', async () => {
    const { url, close } = await httpServer((_request, response, count) => (count <= 3 ? response.end() : close()));
    const summary = await send(steady(3000, 0.01), { to: url, maxInFlight: 1, output: path('died.jsonl') });
    expect(summary).toMatchObject({
      ended: 'unreachable',
      sent: 3,
      statuses: { 200: 3 },
      failures: { ECONNREFUSED: 1 },
    });
    expect(rowsIn('died.jsonl')).toHaveLength(summary.sent + summary.failed + summary.skipped);
  });
});

describe('the command', () => {
  test('on Ctrl-C prints a true summary, and at no point a credential', async () => {
    const { host, requests } = await httpServer((_request, response, count) =>
      count <= 2 ? response.end() : child.kill('SIGINT'),
    );
    const to = `http://me:secret%2F1@${host}/v1?key=secret2`;
    const flags = ['--header', 'X-A: secret3', '--header', 'X-B: {{env:KEY}}', '--max-in-flight', '1', '--json'];
    const model = ['poisson', '--rate', '100', '--duration', '30s'];
    const { child, done } = start(['send', ...model, '--to', to, ...flags, '-o', path('cut.csv')], { KEY: 'secret4' });
    const { status, stdout, stderr } = await done;
    expect(status).toBe(130);
    expect(JSON.parse(stdout)).toMatchObject({ ended: 'interrupted', sent: 2, failed: 1, failures: { cancelled: 1 } });
    expect(stderr).toMatch(new RegExp(`sending to http://${host}/v1\\?….*\n.* GET requests in .* a second`));
    expect(stdout + stderr + readFileSync(path('cut.csv'))).not.toMatch(/secret|me:/);
    const authorization = `Basic ${btoa('me:secret/1')}`;
    expect(requests[0]).toMatchObject({
      url: '/v1?key=secret2',
      headers: { authorization, 'x-a': 'secret3', 'x-b': 'secret4' },
    });
  });

  test('exits with 1 at a refused port, and does not quote the value of a mistyped flag', async () => {
    const to = await closedPort(httpServer);
    const refused = await start(['send', 'poisson', '--limit', '3', '--to', to]).done;
    expect(refused).toMatchObject({ status: 1, stdout: expect.stringContaining('stopped early: sent 0 requests') });
    const mistyped = await start(['send', 'poisson', "--heder=X-A: it's secret"]).done;
    expect([mistyped.status, mistyped.stderr.split('\n')[0]]).toEqual([2, "selfsim: unknown option '--heder…'"]);
  });

  test('counts error statuses in the headline, and exits with 1 if no request succeeds', async () => {
    const { url } = await httpServer((_request, response, count) => response.writeHead(count > 5 ? 200 : 500).end());
    const run = () => start(['send', 'poisson', '--limit', '3', '--to', url]).done;
    const [none, one] = [await run(), await run()];
    expect(none.stdout).toMatch(/^sent 3 requests .*; 3 had an error status, 0 failed/);
    expect(none.stderr).toContain('no request succeeded');
    expect([none.status, one.status]).toEqual([1, 0]);
  });

  test.runIf(hasTool('openssl'))('sends over TLS only to a server that it trusts', async () => {
    const [key, cert] = [path('key.pem'), path('cert.pem')];
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:${LOOPBACK},DNS:shop.test`;
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const secure = (handler) => createServer({ key: readFileSync(key), cert: readFileSync(cert) }, handler);
    const { host, requests } = await httpServer(undefined, secure);
    const to = `https://${host}/`;
    expect((await send(steady(3, 0), { to })).problem).toMatch(/certificate .* is not trusted/);
    const { status } = await start(['send', 'poisson', '--limit', '12', '--to', to], { NODE_EXTRA_CA_CERTS: cert })
      .done;
    expect([status, requests.length]).toEqual([0, 12]);

    // The certificate lacks the name localhost, and is checked against the Host header.
    const byName = ['send', 'poisson', '--limit', '3', '--to', to.replace(LOOPBACK, 'localhost'), '--header'];
    const env = { NODE_EXTRA_CA_CERTS: cert, SITE: 'shop.test' };
    for (const [name, expected] of [
      ['shop.test', 0],
      ['{{env:SITE}}', 0],
      ['other.test', 1],
    ]) {
      expect((await start([...byName, `Host: ${name}`], env).done).status).toBe(expected);
    }
    expect(requests).toHaveLength(18);
  });
});
