import { beforeAll, describe, expect, it } from 'vitest';
import { compare } from '../../commands/compare/compare.js';
import { fit } from '../../commands/fit/fit.js';
import { generate } from '../../commands/generate/generate.js';
import { flowFigures, FlowMeter, TABLE_SIZES } from '../../src/twin/flow-score.js';
import { FLOW_MARKS } from '../../src/trace/flows.js';
import { busyCapture } from '../formats/frames.js';
import { scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();

/** Packet n belongs to `flows[n]`, and is sent at `time(n)`. */
function profileOf(flows, time = (packet) => packet) {
  const marks = Object.fromEntries(FLOW_MARKS.map((name) => [name, new Float64Array(flows.length)]));
  marks.flow.set(flows);
  const meter = new FlowMeter();
  meter.add({ time: Float64Array.from(flows.keys(), time), size: new Uint32Array(flows.length).fill(100), marks });
  return meter.finish();
}

it('flows that take turns miss every table too small for them, and a larger one only at first', () => {
  const { misses, flowsPerPacket, largest } = profileOf(Array.from({ length: 330 }, (_, packet) => packet % 33));
  expect(misses).toEqual(TABLE_SIZES.map((entries) => (entries < 33 ? 1 : 0.1)));
  expect([flowsPerPacket, largest]).toEqual([0.1, 1 / 33]);
});

it('a great many different durations are kept in few values, and their distance stays right', () => {
  const flows = Array.from({ length: 400_000 }, (_, packet) => packet >> 1);
  // The durations are uniform from 0 to `longest`.
  const [short, long] = [1, 2].map((longest) => profileOf(flows, (packet) => (packet % 2) * longest * (packet / 4e5)));
  expect(short.duration.values.length).toBeLessThan(30_000);
  expect(flowFigures(long, short).duration.distance).toBeCloseTo(1 - 1.02 / 2, 3);
});

describe('a twin with flows', () => {
  const capture = busyCapture(1);
  let twin;
  beforeAll(async () => void (twin = await fit(capture, { bin: '200ms', method: 'classes', workers: 1 })));

  it('is scored by compare as its pcap is, and much as fit scored it', async () => {
    const { real, others } = await compare(capture, [twin], { seeds: 1, seed: 5, workers: 1 });
    await generate(twin, { duration: real.used.seconds, seed: 5 }).toFile(scratch('twin.pcap'), { snaplen: 64 });
    const written = (await compare(capture, scratch('twin.pcap'))).others[0].score.flows;
    for (const group of ['errors', 'distances']) {
      expect(Object.keys(twin.fitted.score.flows[group])).toEqual(Object.keys(written[group]));
      for (const [name, value] of Object.entries(others[0].score.flows[group])) {
        expect(value, name).toBeCloseTo(written[group][name], 2);
        // One seed against the median of eleven.
        expect(Math.abs(value - twin.fitted.score.flows[group][name]), name).toBeLessThan(0.2);
      }
    }
  });

  it('has no flow score without them', async () => {
    const { flows, ...plain } = twin;
    expect((await compare(capture, [plain], { seeds: 1, workers: 1 })).others[0].score.flows).toBeUndefined();
  });

  it('lists the whole flows that begin in the trace, however it is cut', async () => {
    const [model, from, to] = [{ ...twin, scale: 2 }, 12.345, 47.001];
    const { time, size, marks } = await generate(model, { duration: 70, seed: 2, marks: FLOW_MARKS }).toArray();
    const flows = new Map();
    marks.flow.forEach((flow, row) => {
      const [start, src, bytes, packets] = flows.get(flow) ?? [time[row], marks.src[row], 0, 0];
      flows.set(flow, [start, src, bytes + size[row], packets + 1]);
    });
    const expected = [...flows.values()].filter(([start]) => start >= from && start < to);
    expect(expected.length).toBeGreaterThan(1000);
    for (const run of [{ workers: 1 }, { workers: 2, slice: '3s' }]) {
      const list = await generate(model, {
        start: `${from}s`,
        duration: to - from,
        seed: 2,
        kind: 'flows',
        ...run,
      }).toArray();
      const rows = Array.from(list.time, (start, row) => [
        start,
        list.source[row],
        list.size[row],
        list.marks.packets[row],
      ]);
      expect(rows).toEqual(expected);
    }
  });
});
