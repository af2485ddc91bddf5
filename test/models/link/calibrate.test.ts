import { describe, expect, it } from 'vitest';
import { generate } from '../../../index.js';
import { sum } from '../../support/statistics.js';

describe('`calibrate` brings the load that the rows add up to within 0.1%', () => {
  it.each([1, 2, 3, 4, 5, 6])('for onoff, seed %i', async (seed) => {
    const bins = await generate(
      { type: 'onoff', hurst: 0.9, calibrate: true },
      { seed, slots: 1e7, bin: 1e5 },
    ).toArray();
    expect(Math.abs(sum(bins) / 1e7 / 0.2 - 1)).toBeLessThan(0.001);
  });

  it.each([1, 2, 3, 4, 5, 6])('for trains, seed %i', async (seed) => {
    const { size } = await generate({ type: 'trains', calibrate: true }, { seed, duration: '500ms' }).toArray();
    expect(Math.abs((8 * (sum(size) + 20 * size.length)) / 0.5e9 / 0.5 - 1)).toBeLessThan(0.001);
  });
});

it('a calibrated trace is the same for any workers and slices, and from its summary', async () => {
  const first = generate({ type: 'onoff', calibrate: true }, { seed: 7, slots: 1e6, workers: 1 });
  const runs = await first.toArray();
  expect(first.summary.calibration.stretch).not.toBe(1);
  expect(await generate(first.summary.model, { seed: 7, slots: 1e6, workers: 3, slice: 77_777 }).toArray()).toEqual(
    runs,
  );
});

it('where one giant burst carries more than the load, the error points to `maxBurst`, which helps', async () => {
  const model = { type: 'onoff', hurst: 0.98, load: 0.3 };
  const length = { slots: 1e6, bin: 1e6 };
  let seed = 0;
  while ((await generate(model, { seed, ...length }).toArray())[0] < 1e6) seed++;
  await expect(generate({ ...model, calibrate: true }, { seed, ...length }).toArray()).rejects.toMatchObject({
    code: 'CALIBRATION_FAILED',
    message: expect.stringMatching(/giant burst.*`maxBurst`/),
  });
  const [busy] = await generate({ ...model, calibrate: true, maxBurst: 1000 }, { seed, ...length }).toArray();
  expect(Math.abs(busy / 3e5 - 1)).toBeLessThan(0.001);
});

it('an endless trace cannot be calibrated', async () => {
  const slices = generate({ type: 'onoff', calibrate: true })[Symbol.asyncIterator]();
  await expect(slices.next()).rejects.toThrow('`calibrate` needs a trace that ends');
});
