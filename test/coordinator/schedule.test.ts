// The real schedule and pipeline, on pretend workers in pretend time, so that 64 cores can be tried on any machine.
import { setImmediate } from 'node:timers/promises';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { BufferPool } from '../../coordinator/buffer-pool.js';
import { HEAD_STARTS } from '../../coordinator/pool/executor.js';
import { limitsFor } from '../../coordinator/rounds.js';
import { Pipeline } from '../../coordinator/pipeline.js';
import { schedule } from '../../coordinator/schedule.js';

/** About the shares of onoff's tasks in a slice. Each task takes up to a tenth more or less. */
const COSTS = { generate: 0.45, merge: 0.45, fixup: 0.1 };
const RESULTS = { generate: [], fixup: { totals: { rows: 1 }, warningCounts: [], encodeSeconds: 0 } };
const ROUNDS = 40;

class CountingPool extends BufferPool {
  made = {};
  lent = 0;

  take(role) {
    const sink = super.take(role);
    (this.made[role] ??= new Set()).add(sink);
    this.lent++;
    return sink;
  }

  give(role, sink) {
    this.lent--;
    super.give(role, sink);
  }
}

/** An executor whose tasks only take time, by `sleep`. */
function pretendWorkers(workers, sleep) {
  const random = seedrandom('schedule');
  const waiting = [];
  const running = [];
  let [idle, closed, posted] = [workers, false, 0];

  async function work(name, { round }) {
    if (idle > 0) idle--;
    else await new Promise((begin) => waiting.push({ begin, ticket: posted++ - HEAD_STARTS[name] * 4 * workers }));
    const share = name === 'generate' ? (round.to - round.from) / workers : 1;
    const seconds = share * COSTS[name] * (0.9 + 0.2 * random());
    await sleep(seconds);
    if (waiting.length > 0)
      waiting
        .sort((a, b) => b.ticket - a.ticket)
        .pop()
        .begin();
    else idle++;
    return { result: RESULTS[name], seconds };
  }

  return {
    workers,
    buffers: new CountingPool(),
    run: (name, request) =>
      closed ? Promise.reject(new Error('closed')) : running[running.push(work(name, request)) - 1],
    async close() {
      closed = true;
      await Promise.all(running);
    },
  };
}

/** `writing` is the time that a round takes to write, as a share of the time that it takes to make. */
async function pretend(workers, writing, mostSlices = Infinity) {
  const timers = [];
  let now = 0;
  const sleep = (time) => new Promise((wake) => timers.push({ at: now + time, wake }));
  const executor = pretendWorkers(workers, sleep);
  const window = { from: 0, to: ROUNDS * workers };
  const plan = { sources: 500, handOver: () => ({ next: () => ({}) }) };
  const job = { info: { kind: 'runs', start: 0 }, conversion: {}, window };
  const pipeline = new Pipeline(plan, job, executor, { mode: 'bytes' });
  const delivered = [];
  void (async () => {
    for await (const { span } of schedule(pipeline, { window, slice: 1 })) {
      await sleep(writing / workers);
      if (delivered.push(span.from) === mostSlices) break;
    }
  })();
  for (await setImmediate(); timers.length > 0; await setImmediate()) {
    const { at, wake } = timers.sort((a, b) => b.at - a.at).pop();
    now = at;
    wake();
  }
  const worked = Object.values(pipeline.seconds).reduce((sum, seconds) => sum + seconds);
  return { delivered, busy: worked / workers / now, ...executor.buffers };
}

describe.each([1, 2, 5, 16, 64])('a schedule for %i workers', (workers) => {
  // Workers that wait for the writer would be busy 56% of the time, and ones that wait every other round about 85%.
  it.each([0.01, 0.8])('keeps them busy in few buffers, when writing takes %d of the time', async (writing) => {
    const { delivered, busy, made } = await pretend(workers, writing);
    expect(delivered).toEqual(Array.from({ length: ROUNDS * workers }, (_, slice) => slice));
    expect(busy).toBeGreaterThan(0.9);
    const { slicesInRound, rounds, merged } = limitsFor(workers);
    expect(made.lists.size).toBeLessThanOrEqual(rounds * workers);
    expect(made.merged.size).toBeLessThanOrEqual(merged);
    if (workers === 64) expect(rounds * slicesInRound + merged).toBeLessThan(2.1 * workers);
  });

  it('gives every buffer back, wherever its reader leaves it', async () => {
    for (let slices = 1; slices <= 12; slices++) expect((await pretend(workers, 0.01, slices)).lent).toBe(0);
  });
});
