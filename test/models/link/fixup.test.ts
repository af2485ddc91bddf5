import { describe, expect, it } from 'vitest';
import { ByteSink } from '../../../src/base/bytes.js';
import { linkHandOver } from '../../../src/models/link/hand-over.js';
import { createProducer } from '../../../src/models/link/producer.js';
import { toSlice } from '../../../src/trace/slice.js';
import { parametersOf } from '../../oracles/sources.js';

/** The fixup of a trace's first slice, as if a queue had come before it. Every call is on the same buffer. */
async function fixupOf(model, ticks, queue) {
  const parameters = await parametersOf(model);
  const producer = createProducer(parameters, Uint32Array.of(1, 2, 3, 4));
  const [lists, merged] = [new ByteSink(), new ByteSink()];
  const span = { from: 0, to: ticks };
  producer.generate({ sources: { from: 0, to: model.sources }, groups: 1, slices: [span] }, lists, new ByteSink());
  const summary = producer.merge({ span, slice: span, lists: [lists.written()] }, merged);
  const initial = { ...linkHandOver(parameters.kind).next(span, summary).initial, queue, since: -5 };
  const window = { from: -10, to: Infinity };
  const untouched = Buffer.from(merged.written());
  return {
    isChanged: () => !untouched.equals(merged.written()),
    run() {
      const input = { span, wanted: span, window, wholeRuns: true, merged: merged.written(), initial };
      const { start, state, duration, time, size } = toSlice(producer.fixup(input).block);
      return [
        start,
        ...[state, duration, time, size].map(
          (column) => column && Buffer.from(column.slice().buffer).toString('latin1'),
        ),
      ];
    },
  };
}

// A fixup changes its input, and is run again if its worker dies.
describe.each([
  [{ type: 'onoff', sources: 20 }, 10_000],
  [{ type: 'trains', sources: 20 }, 10_000_000],
])('the fixup of %o', (model, ticks) => {
  it.each([0.01, 0.4, 3])('gives the same again, for a queue of %d slices', async (slices) => {
    const fixup = await fixupOf(model, ticks, slices * ticks);
    const first = fixup.run();
    expect(fixup.isChanged()).toBe(true);
    expect([fixup.run(), fixup.run()]).toEqual([first, first]);
  });
});
