// An access log, and its twin, on their way to a server.
import { readFileSync, writeFileSync } from 'node:fs';
import seedrandom from 'seedrandom';
import { beforeAll, describe, expect, test } from 'vitest';
import { fit, send } from '../../../index.js';
import { scratchFolder } from '../../support/environment.js';
import { chiSquareScore, Z } from '../../support/statistics.js';
import { httpServer } from '../../wire/support.js';

const path = scratchFolder();
const marks = 'path,method';
const AS_LOGGED = { path: 'path', method: '{{method}}' };

function writeLog(name, entries) {
  const lines = entries.map(({ second, request, bytes = 512 }) => {
    const clock = new Date(1000 * second).toISOString().slice(11, 19);
    return `192.0.2.9 - - [11/Sep/2024:${clock} +0000] "${request} HTTP/1.1" 200 ${bytes}\n`;
  });
  writeFileSync(path(name), lines.join(''));
  return path(name);
}

const arrived = (requests) => requests.map(({ method, url }) => `${method} ${url}`);

function tally(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

describe('a log', () => {
  const logOf = (requests) =>
    writeLog(
      'few.log',
      requests.map((request, second) => ({ second, request })),
    );

  test('arrives with its own paths and methods', async () => {
    const logged = ['GET /books/12?lang=en&page=2', 'HEAD /img/a%20b.png', 'POST /basket/add'];
    const { url, requests } = await httpServer();
    await send(logOf(logged), { to: url, marks, ...AS_LOGGED, speed: 100 });
    expect(arrived(requests).sort()).toEqual(logged);
  });

  test.each([
    ['its methods', AS_LOGGED],
    ['its paths alone', { path: 'path' }],
  ])('leaves out and counts the rows that are no requests, when sent with %s', async (_name, logged) => {
    const lines = ['-', 'GET /a', '\\x16\\x03\\x01', 'CONNECT site.example:443', 'GET /b', ''];
    const log = logOf(lines);
    writeFileSync(log, readFileSync(log, 'utf8').replace(/"(\S*) HTTP\/1.1"/g, '"$1"'));
    const { url, requests } = await httpServer();
    const summary = await send(log, { to: url, marks, ...logged, speed: 100 });
    expect(arrived(requests).sort()).toEqual(['GET /a', 'GET /b']);
    expect(summary).toMatchObject({ ended: 'complete', sent: 2, failed: 0, skipped: 0 });
    expect(summary.warnings).toContainEqual(expect.stringMatching(/^4 of the rows read had no method/));
  });

  test('is refused if no row has a method', async () => {
    const { url } = await httpServer();
    await expect(send(logOf(['GET /a']), { to: url, marks, method: '{{path}}' })).rejects.toThrow(
      'no request is among',
    );
  });

  test('goes only to `to`, whatever its paths hold', async () => {
    const [{ url, host, requests }, elsewhere] = [await httpServer(), await httpServer()];
    const starts = ['//', '@', ':x@', 'http://', '\\\\', '/\\', '/../..//', '/ HTTP/1.1\r\nHost: '];
    const paths = starts.map((start) => `${start}${elsewhere.host}/`);
    await send({ time: paths.map(() => 0), marks: { path: paths } }, { to: url, path: 'path' });
    expect(requests.map(({ headers }) => headers.host)).toEqual(paths.map(() => host));
    expect(elsewhere.requests).toEqual([]);
  });

  test('is refused if its paths would be percent-encoded into a path, but not into a query', async () => {
    const { url, requests } = await httpServer();
    const log = logOf(['GET /a/b', 'GET /c']);
    await expect(send(log, { to: `${url}/{{path}}`, marks })).rejects.toThrow('give `path` path');
    await send(log, { to: `${url}/?p={{path}}`, marks, limit: 1 });
    expect(arrived(requests)).toEqual(['GET /?p=%2Fa%2Fb']);
  });
});

describe("a log's twin", () => {
  // Ten requests a second, in whole seconds. A path's share falls as 1/rank, so most paths are seen once.
  const random = seedrandom('log');
  let time = 0;
  const entries = Array.from({ length: 4000 }, () => {
    const rank = Math.floor(2000 ** random());
    const request = `${rank % 5 === 2 && random() < 0.5 ? 'POST' : 'GET'} /items/${rank}?lang=en`;
    return { second: Math.floor((time -= Math.log(random()) / 10)), request, bytes: 200 + ((rank * 7919) % 9000) };
  });
  let log;
  beforeAll(() => void (log = writeLog('site.log', entries)));
  const fitted = (options) => fit(log, { marks, workers: 1, ...options });

  test('arrives, scaled, with the mix of the log, for the duration asked and not in volleys', async () => {
    const twin = await fitted({ verbatim: marks });
    const kept = new Set(twin.marks.columns[0].labels);
    const expected = entries.map(({ request }) => request.replace(/\/.*/, (own) => (kept.has(own) ? own : '/other')));
    expect(expected.filter((each) => each.endsWith('/other')).length).toBeLessThanOrEqual(0.05 * entries.length);

    const { url, requests } = await httpServer();
    const [scale, duration, output] = [80, 2.5, path('rows.jsonl')];
    const options = { to: url, ...AS_LOGGED, scale, duration, seed: 1, maxInFlight: 4000, output };
    const summary = await send(twin, options);
    expect(summary).toMatchObject({ ended: 'complete', sent: requests.length, failed: 0 });
    const seen = tally(arrived(requests));
    const shares = [...tally(expected)].sort((a, b) => b[1] - a[1]);
    expect([...seen.keys()].filter((each) => !expected.includes(each))).toEqual([]);
    const counts = shares.map(([, count]) => (count * requests.length) / entries.length);
    expect(
      chiSquareScore(
        shares.map(([each]) => seen.get(each)),
        counts,
      ),
    ).toBeLessThan(Z);

    const due = readFileSync(output, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).time);
    // At 800 a second, a gap of 20 ms has a chance of e⁻¹⁶.
    expect(due.at(-1)).toBeGreaterThan(duration - 0.02);
    expect(due.at(-1)).toBeLessThan(duration);
    const tenths = tally(due.map((each) => Math.floor(10 * each)));
    const even = new Array(10 * duration).fill(scale);
    expect(
      chiSquareScore(
        even.map((_, tenth) => tenths.get(tenth)),
        even,
      ),
    ).toBeLessThan(Z);
  });

  test.each(['classes', 'resample'])('of %s that keeps whole seconds is spread over them', async (method) => {
    const [twin, { url }] = [await fitted({ method, bin: 4, spread: false }), await httpServer()];
    async function peakToMean(spread) {
      const { plan } = await send(twin, { to: url, scale: 50, duration: 20, seed: 1, dryRun: true, spread });
      return plan.peakRate / plan.rate;
    }
    expect(await peakToMean()).toBeLessThan(2);
    expect(await peakToMean(false)).toBeGreaterThan(9);
  });

  test('is refused if it has pseudonyms for its paths and methods', async () => {
    const twin = {
      time: [0, 0, 0],
      marks: { path: ['path-1', 'other', 'path-2'], method: new Array(3).fill('method-1') },
    };
    const { url } = await httpServer();
    await expect(send(twin, { to: url, ...AS_LOGGED })).rejects.toThrow('`verbatim` path,method');
  });

  test('that `scale` fits has the real paths', async () => {
    const { url, requests } = await httpServer();
    const { warnings } = await send(log, { to: url, marks, ...AS_LOGGED, scale: 20, limit: 20, seed: 1 });
    expect(arrived(requests).join('\n')).toMatch(/^((GET|POST) \/(items\/\d+\?lang=en|other)\n?){20}$/);
    expect(warnings.join()).not.toContain('holds real values');
  });
});
