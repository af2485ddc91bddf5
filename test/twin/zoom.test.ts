import { expect, test } from 'vitest';
import { asPoisson, planZoom, zoomInto } from '../../src/twin/scorecard/zoom.js';
import { mean, sum, variance } from '../support/statistics.js';
import { burstyPackets } from './support.js';

const packets = { kind: 'packets', ...burstyPackets(3000), seconds: 3000, isCut: false };

test('packets are shown from the whole trace down to bins of about one, each view a marked tenth of the last', () => {
  const plan = planZoom(packets, { count: 'bytes' });
  const views = zoomInto(packets, plan);
  expect(plan).toMatchObject({ widths: [10, 1, 0.1, 0.01].map((width) => expect.closeTo(width, 9)), bins: 300 });
  expect(sum(views[0].values)).toBe(sum(packets.size));
  views.slice(1).forEach(({ values }, at) => {
    const { values: wider, marked } = views[at];
    expect(sum(values)).toBe(sum(wider.subarray(marked.from, marked.to)));
  });
  expect(views.at(-1).marked).toBeUndefined();
});

test('a series is shown down to its own values', () => {
  const values = Float64Array.from({ length: 20_000 }, (_, at) => at);
  const series = { kind: 'series', values, interval: 300, isCut: false };
  const plan = planZoom(series, { width: 300 });
  const [top, middle, last] = zoomInto(series, plan);
  expect(plan.widths).toEqual([30_000, 3000, 300]);
  const first = 100 * top.marked.from + 10 * middle.marked.from;
  expect(last.values).toEqual(values.slice(first, first + 200));
});

test("Poisson's column has the trace's packets, with a variance equal to the mean", () => {
  const plan = { widths: [1], bins: 3000, count: 'packets' };
  const [real, poisson] = [packets, asPoisson(packets)].map((part) => zoomInto(part, plan)[0].values);
  expect(sum(poisson)).toBe(sum(real));
  // The ratio's standard error is √(2/3000) = 0.026.
  expect(Math.abs(variance(poisson) / mean(poisson) - 1)).toBeLessThan(0.1);
  expect(variance(real) / mean(real)).toBeGreaterThan(5);
});
