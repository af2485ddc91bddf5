// The real schedule and pipeline, on pretend workers in pretend time, so that 64 cores can be tried on any machine.
import { setImmediate } from 'node:timers/promises';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { BufferPool } from '../../coordinator/buffer-pool.js';
import { Pipeline } from '../../coordinator/pipeline.js';
import { schedule } from '../../coordinator/schedule.js';

/** About the shares of onoff's tasks in a slice. Each task takes up to a tenth more or less. */
const COSTS = { generate: 0.6, simulate: 0.3, finish: 0.1 };
const RESULTS = { generate: [], finish: { totals: { rows: 1 }, tallies: [], encodeSeconds: 0 } };
const ROUNDS = 40;

/** `writing` is the time that a round takes to write, as a share of the time that it takes to make. */
async function pretend(workers, writing) {
  const random = seedrandom('schedule');
  const timers = [];
  const waiting = [];
  let [now, worked, idle] = [0, 0, workers];
  const sleep = (time) => new Promise((wake) => timers.push({ at: now + time, wake }));

  async function run(name) {
    if (idle > 0) idle--;
    else await new Promise((begin) => waiting.push(begin));
    const time = COSTS[name] * (0.9 + 0.2 * random());
    worked += time;
    await sleep(time);
    if (waiting.length > 0) waiting.shift()();
    else idle++;
    return { result: RESULTS[name], seconds: time };
  }

  const made = { lists: new Set(), simulated: new Set() };
  class CountingPool extends BufferPool {
    take(role) {
      const sink = super.take(role);
      made[role]?.add(sink);
      return sink;
    }
  }

  const window = { from: 0, to: ROUNDS * workers };
  const plan = { sources: 500, relay: () => ({ handOver: () => ({}) }) };
  const job = { info: { kind: 'runs', start: 0 }, conversion: {}, window };
  const executor = { workers, buffers: new CountingPool(), run, close: async () => undefined };
  const delivered = [];
  void (async () => {
    const pipeline = new Pipeline(plan, job, executor, 'bytes', false);
    for await (const { span } of schedule(pipeline, { window, slice: 1 }, workers)) {
      await sleep(writing / workers);
      delivered.push(span.from);
    }
  })();
  for (await setImmediate(); timers.length > 0; await setImmediate()) {
    const { at, wake } = timers.sort((a, b) => b.at - a.at).pop();
    now = at;
    wake();
  }
  return { delivered, busy: worked / workers / now, lists: made.lists.size, simulated: made.simulated.size };
}

describe.each([1, 2, 16, 64])('a schedule for %i workers', (workers) => {
  // Workers that wait for the writer would be busy 56% of the time, and ones that wait every other round about 85%.
  it.each([0.01, 0.8])('keeps them busy in few buffers, when writing takes %d of the time', async (writing) => {
    const { delivered, busy, lists, simulated } = await pretend(workers, writing);
    expect(delivered).toEqual(Array.from({ length: ROUNDS * workers }, (_, slice) => slice));
    expect(busy).toBeGreaterThan(0.9);
    expect(lists).toBeLessThanOrEqual(2 * workers);
    expect(simulated).toBeLessThanOrEqual(Math.ceil(1.5 * workers));
  });
});
