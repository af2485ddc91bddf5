import { describe, expect, it } from 'vitest';
import { haarHurst, loadsOfShortTraces, measureTraces, REFERENCE_HURST } from '../../../bench/reproduce/nikolaidis.js';
import { generate } from '../../../index.js';
import { Xoroshiro } from '../../oracles/random.js';
import { parametersOf, quantile } from '../../oracles/sources.js';
import { mean, median, standardError, sum, Z } from '../../support/statistics.js';

describe('the long memory', () => {
  // One trace's H has an sd of 0.01, so the tolerance is over 5 standard errors of the two means' difference.
  it.each([...REFERENCE_HURST])('at H = %d measures %d, as in an independent simulation', async (hurst, reference) => {
    const traces = await measureTraces(hurst, 12);
    expect(Math.abs(mean(traces.map(({ h }) => h)) - reference)).toBeLessThan(0.02);
  });

  it('is lost when bursts are cut short, and the measure shows it', async () => {
    const model = { type: 'onoff', maxBurst: 100, off: 'exponential' };
    expect(haarHurst(await generate(model, { slots: 2 ** 26, bin: 256, seed: 1 }).toArray())).toBeLessThan(0.55);
  });
});

describe('the equilibrium start', () => {
  it('gives short traces a median load under 0.21', async () => {
    const load = median(await loadsOfShortTraces(200));
    expect(load).toBeLessThan(0.21);
    expect(load).toBeGreaterThan(0.18);
  });

  it('which a cold start does not', async () => {
    const [{ on, off }] = (await parametersOf({ type: 'onoff' })).populations;
    const random = new Xoroshiro(0x1234567890abcdefn, 0xfedcba0987654321n);
    const draw = (distribution) => Math.ceil(quantile(distribution, distribution.shape, random.uniform()));
    const busySlots = () => {
      let busy = 0;
      for (let slot = draw(off), burst; slot < 2 ** 17; slot += burst + draw(off)) busy += burst = draw(on);
      return busy;
    };
    const load = () => sum(Array.from({ length: 500 }, busySlots)) / 2 ** 17;
    expect(median(Array.from({ length: 15 }, load))).toBeGreaterThan(0.23);
  });

  it('has a source ON for its share of the time from the very first slot', async () => {
    const busy = [];
    for (let seed = 0; seed < 800; seed++) {
      busy.push(await generate({ type: 'onoff', sources: 1, load: 0.3 }, { seed, slots: 64, bin: 1 }).toArray());
    }
    for (const slot of [0, 1, 3, 8, 20, 63]) {
      const states = busy.map((series) => series[slot]);
      expect(Math.abs(mean(states) - 0.3)).toBeLessThan(Z * standardError(states));
    }
  });
});

describe('runs', () => {
  it.each([
    [{ type: 'onoff' }, 1e8 + 1, 2 ** 22],
    [{ type: 'onoff', load: 1e-4, burst: 1000 }, 2 ** 33 + 5, undefined],
  ])('of %o strictly alternate and sum to %d slots', async (model, slots, slice) => {
    let [position, previous, faults] = [0, -1, 0];
    for await (const { start, state, duration } of generate(model, { slots, slice, seed: 1, workers: 2 })) {
      expect(start).toBe(position);
      for (let run = 0; run < state.length; position += duration[run], previous = state[run++]) {
        if (state[run] === previous || !(duration[run] >= 1)) faults++;
      }
    }
    expect({ position, faults }).toEqual({ position: slots, faults: 0 });
  });
});
