import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ByteSink } from '../../../src/base/bytes.js';
import { eventLayout, windowsFor } from '../../../src/models/link/event.js';
import { appendList, readList } from '../../../src/models/link/list.js';
import { createProducer } from '../../../src/models/link/producer.js';
import { RUNS_HEAD_BYTES } from '../../../src/models/link/fixup.js';
import { parametersOf } from '../../oracles/sources.js';

const LONGEST = 254;
const parameters = await parametersOf({ type: 'onoff', load: 0.8, burst: 100 });
const windowOf = (groups) => windowsFor({ ...eventLayout(parameters), parameters }, groups).window;
const WINDOW = windowOf(7);
const span = { from: 0, to: WINDOW };
const producer = createProducer(parameters, Uint32Array.of(1, 2, 3, 4));

function listOf(bursts) {
  const list = new ByteSink();
  const events = Uint32Array.from(bursts, ([tick, length]) => 256 * tick + length);
  appendList(list, 1, () => {
    list.append(events);
    return { ends: Uint32Array.of(events.byteLength), trainRuns: [] };
  });
  return list.written();
}

/** The durations in the window, busy first, and the queue at its end. */
function plainLink(bursts) {
  const edges = [0];
  let until = 0;
  for (const [tick, length] of bursts.toSorted(([a], [b]) => a - b)) {
    if (tick > until) edges.push(until, tick);
    until = Math.max(until, tick) + length;
  }
  if (until < WINDOW) edges.push(until, WINDOW);
  return [edges.map((edge, index) => (edges[index + 1] ?? WINDOW) - edge), Math.max(0, until - WINDOW)];
}

describe('short events', () => {
  it('have every length up to the longest, and none that could pass for padding', () => {
    const list = new ByteSink();
    producer.generate({ sources: { from: 0, to: 500 }, groups: 7, slices: [span] }, list, new ByteSink());
    const lengths = readList(list.written(), 1).events.filter((_, byte) => byte % 4 === 0);
    const seen = [...new Set(lengths)].sort((a, b) => a - b);
    expect(seen).toEqual(Array.from(seen, (_, index) => LONGEST + 1 - seen.length + index));
    expect(seen.length).toBeGreaterThan(200);
  });

  it("are merged whole, also where many share a window's first or last tick", () => {
    const tick = fc.oneof(fc.constantFrom(0, WINDOW / 2, WINDOW - 1), fc.nat(WINDOW - 1));
    const length = fc.oneof(fc.constantFrom(1, LONGEST), fc.integer({ min: 1, max: LONGEST }));
    const group = fc.array(fc.tuple(tick, length), { maxLength: 70, size: 'max' });
    const property = fc.property(fc.array(group, { minLength: 7, maxLength: 20 }), (groups) => {
      const lists = groups.map(listOf);
      const out = new ByteSink();
      const { queue } = producer.merge({ span, slice: span, lists }, out);
      const durations = new Uint32Array(out.buffer, RUNS_HEAD_BYTES, (out.length - RUNS_HEAD_BYTES) / 4);
      expect([[...durations], queue]).toEqual(plainLink(groups.flat()));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
