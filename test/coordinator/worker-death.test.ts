import { createHash } from 'node:crypto';
import { afterEach, expect, it, vi } from 'vitest';
import { Pool } from '../../coordinator/pool/pool.js';
import { generate } from '../../index.js';

const WORKERS = 2;
const threads = () => Pool.bySize.get(WORKERS).piscina.threads;

async function digestOf(trace) {
  const hash = createHash('sha256');
  for await (const chunk of trace.toStream('msgpack')) hash.update(chunk);
  return hash.digest('hex');
}

afterEach(() => vi.restoreAllMocks());

it.each([
  [{ type: 'onoff', load: 0.9 }, { slots: 2e8 }],
  [{ type: 'trains' }, { duration: '80s' }],
])('workers that die in the middle of %o are replaced, and the trace is unchanged', async (model, length) => {
  const options = { ...length, seed: 1, workers: WORKERS };
  const whole = await digestOf(generate(model, options));
  const log = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  let slices = 0;
  const onProgress = () => ++slices % 6 === 2 && void threads()[0].terminate();
  expect(await digestOf(generate(model, { ...options, onProgress, logLevel: 'warn' }))).toBe(whole);
  expect(log.mock.calls.join()).toContain('a worker died; its task runs again');
});

it('a trace whose workers all die fails, and the next one runs', async () => {
  const options = { slots: 1e5, slice: 1e4, seed: 1, workers: WORKERS };
  const expected = await generate({ type: 'onoff' }, options).toArray();
  const killer = setInterval(() => threads().forEach((thread) => thread.terminate()), 5);
  const doomed = generate({ type: 'onoff' }, { ...options, slots: 1e12 }).toArray();
  await expect(doomed.finally(() => clearInterval(killer))).rejects.toMatchObject({ code: 'WORKER_FAILED' });
  expect(await generate({ type: 'onoff' }, options).toArray()).toEqual(expected);
});

it('an abort does not wait for a whole-length transform, and the pool works on', async () => {
  const controller = new AbortController();
  const model = { type: 'fgn', method: 'davies-harte' };
  const options = { samples: 2 ** 12, slice: 1000, seed: 1, workers: WORKERS };
  const expected = await generate(model, options).toArray();
  const before = new Set(threads());
  const trace = generate(model, { ...options, samples: 2 ** 24, signal: controller.signal }).toArray();
  const { queue, entries } = Pool.bySize.get(WORKERS).dispatcher;
  const takenByWorker = () => entries.some((_, entry) => queue.state(entry) > 0);
  await vi.waitUntil(takenByWorker, { timeout: 60_000, interval: 5 });
  controller.abort();
  await expect(trace).rejects.toMatchObject({ code: 'ABORTED' });
  expect(await generate(model, options).toArray()).toEqual(expected);
  expect(threads().filter((thread) => before.has(thread))).toHaveLength(WORKERS - 1);
});
