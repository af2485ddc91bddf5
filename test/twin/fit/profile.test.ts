// A trace with one hump or a change of regime keeps its slow profile, as a cycle of its own length.
import { describe, expect, test } from 'vitest';
import { fit, generate } from '../../../index.js';
import { worstError } from '../../../src/twin/fit/score.js';
import { mean } from '../../support/statistics.js';
import { poissonTimes } from '../support.js';

const lognormal = async (hurst, sigma) =>
  (await generate({ type: 'fgn', hurst }, { samples: 2048, seed: 1 }).toArray()).map((z) => Math.exp(sigma * z));
const twinOf = (model, samples) => generate(model, { samples, seed: 1 }).toArray();

describe('the twin of a series', () => {
  test('keeps a busy regime and its one peak in their places, and repeats them', async () => {
    const values = (await lognormal(0.6, 0.3)).map((value, at) => value * (at === 500 ? 300 : at < 600 ? 10 : 1));
    const quietPeak = (series) => Math.max(...series.subarray(700, 2048));
    const model = await fit(values);
    const twin = await twinOf(model, 4096);
    expect(model.fitted.warnings).toContainEqual(expect.stringMatching(/slow rises and falls/));
    for (const lap of [twin.subarray(0, 2048), twin.subarray(2048)]) {
      // A single value varies by a factor of e^0.3, so these bounds are three standard deviations.
      expect(lap[500]).toBeGreaterThan(0.4 * values[500]);
      expect(quietPeak(lap)).toBeLessThan(2.5 * quietPeak(values));
      expect(Math.abs(mean(lap) / mean(values) - 1)).toBeLessThan(0.1);
    }
    expect(quietPeak(await twinOf(await fit(values, { period: 'none' }), 2048))).toBeGreaterThan(4 * quietPeak(values));
  });

  test('stays stationary if the swings are those of long memory', async () => {
    expect((await fit(await lognormal(0.9, 1))).load.cycle).toBeUndefined();
  });

  test('is refused if its steps do not match its levels', async () => {
    const model = await fit((await lognormal(0.6, 0.3)).map((value, at) => value * (at > 800 && at < 1100 ? 8 : 1)));
    model.load.cycle.starts.pop();
    expect(() => generate(model, { samples: 1 })).toThrow(/load.cycle.starts/);
  });
});

test('the twin of a page load has under half the error of a stationary one', async () => {
  const burst = poissonTimes(900, 1500, 'page').map((time) => 5 + time);
  const time = Float64Array.of(...poissonTimes(150, 10, 'idle'), ...burst).sort();
  const [shaped, stationary] = await Promise.all(
    ['auto', 'none'].map((period) => fit({ time }, { period, workers: 1 })),
  );
  const [after, before] = [shaped, stationary].map(({ fitted }) => worstError(fitted.score).excess);
  expect(shaped.load.cycle.period).toBe(shaped.fitted.bins);
  expect(before).toBeGreaterThan(1);
  expect(after).toBeLessThan(before / 2);
});
