import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Pool } from '../../../coordinator/pool/pool.js';
import { generate, SelfsimError } from '../../../index.js';
import { ROOT, scratchFolder } from '../../support/environment.js';

const path = scratchFolder();
const ONOFF = { type: 'onoff' };
const SHORT = { slots: 200_000, slice: 10_000, seed: 1, workers: 2 };

describe('a seed names one trace', () => {
  const runs = (options) => generate(ONOFF, { slots: 50_000, ...options }).toArray();

  it('1 and "1" are one seed, and "11" another', async () => {
    expect(await runs({ seed: '1' })).toEqual(await runs({ seed: 1 }));
    expect(await runs({ seed: '11' })).not.toEqual(await runs({ seed: 1 }));
  });

  it('a seed that was drawn is reported, with a model that gives the trace again', async () => {
    const trace = generate({ type: 'trains', hurst: 0.7 }, { duration: '10ms' });
    const packets = await trace.toArray();
    const { model, seed } = JSON.parse(JSON.stringify(trace.summary));
    expect(await generate(model, { duration: '10ms', seed }).toArray()).toEqual(packets);
    expect(generate(ONOFF).seed).not.toBe(seed);
  });

  it('a shorter trace is a prefix of an endless one, and `start` a window on it', async () => {
    const options = { seed: 5, bin: 100, slice: 30_000, workers: 2 };
    const endless = [];
    for await (const { value } of generate(ONOFF, options)) if (endless.push(...value) >= 3000) break;
    expect([...(await generate(ONOFF, { ...options, slots: 1e5 }).toArray())]).toEqual(endless.slice(0, 1000));
    const window = await generate(ONOFF, { ...options, start: 123_400, slots: 1e5 }).toArray();
    expect([...window]).toEqual(endless.slice(1234, 2234));
  });
});

describe('the ways out', () => {
  it('give the same bytes by stream and by file', async () => {
    const summary = await generate(ONOFF, SHORT).toFile(path('runs.csv'));
    const streamed = await buffer(generate(ONOFF, SHORT).toStream('csv'));
    expect(streamed.equals(readFileSync(path('runs.csv')))).toBe(true);
    expect(streamed.toString().split('\n').length).toBe(summary.rows + 2);
  });

  it('give slices that the caller may keep', async () => {
    const kept = [];
    for await (const slice of generate(ONOFF, SHORT)) kept.push(slice);
    const { duration } = await generate(ONOFF, { ...SHORT, slice: undefined }).toArray();
    expect(kept.flatMap((slice) => [...slice.duration])).toEqual([...duration]);
  });

  it('report progress up to the end', async () => {
    const seen = [];
    await generate(ONOFF, { ...SHORT, onProgress: (progress) => seen.push(progress) }).toArray();
    expect(seen.map(({ position }) => position)).toEqual(Array.from({ length: 20 }, (_, slice) => (slice + 1) * 1e4));
    expect(seen.at(-1)).toEqual({ position: 200_000, end: 200_000, unit: 'slots', fraction: 1 });
  });

  it('explain a load that is far from the request, and only then', async () => {
    const warnings = async (model, slots) => (await generate(model, { slots, seed: 2 }).toFile(path('x.npy'))).warnings;
    expect(await warnings({ type: 'onoff', hurst: 0.95 }, 1e6)).toEqual([
      expect.stringMatching(/heavy tails.*`calibrate`/),
    ]);
    expect(await warnings({ type: 'onoff', hurst: 0.6 }, 1e7)).toEqual([]);
  });

  it('refuse to hold an endless trace', async () => {
    await expect(generate(ONOFF).toArray()).rejects.toThrow('give its length as `slots` or `duration`');
    await expect(generate(ONOFF).toFile(path('endless.csv'))).rejects.toBeInstanceOf(SelfsimError);
  });
});

describe('the workers', () => {
  it('stay warm between traces, and serve several at once', async () => {
    const alone = [await generate(ONOFF, SHORT).toArray(), await generate(ONOFF, { ...SHORT, seed: 2 }).toArray()];
    const threads = () => Pool.bySize.get(2).piscina.threads.map(({ threadId }) => threadId);
    const before = threads();
    const seeds = Array.from({ length: 12 }, (_, index) => 1 + (index % 2));
    const together = await Promise.all(seeds.map((seed) => generate(ONOFF, { ...SHORT, seed }).toArray()));
    expect(together).toEqual(seeds.map((seed) => alone[seed - 1]));
    expect(threads()).toEqual(before);
  });

  it('wait for a slow consumer, and go on when it does', async () => {
    let position = 0;
    const stream = generate(ONOFF, { ...SHORT, slots: 1e8, onProgress: (at) => (position = at.position) }).toStream();
    const chunks = stream[Symbol.asyncIterator]();
    await chunks.next();
    // Long enough for the workers' shifts to end.
    await setTimeout(500);
    expect(position).toBeLessThan(1e6);
    while (position < 2e6) await chunks.next();
    stream.destroy();
  });

  it('stop when the signal is aborted', async () => {
    const controller = new AbortController();
    const trace = generate(ONOFF, {
      ...SHORT,
      slots: 1e12,
      signal: controller.signal,
      onProgress: () => controller.abort(),
    });
    await expect(trace.toArray()).rejects.toMatchObject({ code: 'ABORTED' });
  });

  it.each([
    ['leaving the loop', 'for await (const slice of trace) break;'],
    ['an iterator that is dropped', 'await trace[Symbol.asyncIterator]().next();'],
    ['a stream that is destroyed', "const s = trace.toStream(); s.once('data', () => s.destroy());"],
  ])('let the process exit after %s', (_, use) => {
    const program = `import { generate } from 'selfsim'; const trace = generate({ type: 'onoff' }, { workers: 2, slice: 1e5 }); ${use}`;
    const options = { cwd: ROOT, timeout: 60_000, encoding: 'utf8' };
    const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program], options);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});

it('a model with no type is told which there are', () => {
  expect(() => generate({ hurst: 0.8 })).toThrow(/^the model needs a "type": onoff, trains/);
});

it("editing a summary's model does not change its trace", async () => {
  const trace = generate({ type: 'trains' }, { duration: '1ms', seed: 1 });
  const first = await trace.toArray();
  trace.summary.model.sizes[0][0] = 100;
  expect(await trace.toArray()).toEqual(first);
});
