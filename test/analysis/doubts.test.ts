// No firm verdict rests on a few values or on a cycle.
import { describe, expect, it } from 'vitest';
import { analyze, tail } from '../../index.js';
import { findCycle } from '../../src/analysis/cycle.js';
import { Series } from '../../src/analysis/hurst/series.js';
import { meanProfile } from '../../src/analysis/period.js';
import { dataFile, hasData } from '../support/environment.js';
import { autoregression, exactFgn, pareto, seriesOf, uniforms, whiteNoise } from './samples.js';

const LIKELIHOODS = { estimators: ['whittle', 'localWhittle'], lags: 0 };
const quickly = (values, options) => analyze(values, { ...LIKELIHOODS, ...options });
const noise = await exactFgn(8000, 0.8, 1);
const clean = quickly(noise).verdict;
const plus = (extra) => noise.map((value, t) => value + extra(t));
const wave = (period) => (t) => 2 * Math.sin((2 * Math.PI * t) / period);
const spikes = (period) => (t) => (t % period === 1 ? 3 * Math.sqrt(period) : 0);

describe('a few wild values', () => {
  it.each([
    ['one', { 700: -9999 }, /one value, -9,999 at index 700, holds 99%/],
    [
      'forty equal ones',
      Object.fromEntries(Array.from({ length: 40 }, (_, i) => [50 + ((i ** 3 * 37) % 7919), -999])),
      /40 values, such as -999 at index 50,/,
    ],
    ['a run of them', { 10: 500, 11: 500, 12: 500, 13: 500 }, /4 values, such as 500 at index 10,/],
    ['one that hides another', { 5: -9999, 900: 2 ** 32 }, /2 values, such as 4,294,967,296 at index 900,/],
  ])('are named, with the H of the rest: %s', (_, changes, pattern) => {
    const { verdict } = quickly(noise.map((value, t) => changes[t] ?? value));
    expect(verdict).toEqual({ kind: 'inconclusive', text: expect.stringMatching(pattern) });
    expect(Math.abs(/Without \w+, H = (\S+)/.exec(verdict.text)[1] - clean.h)).toBeLessThan(0.02);
  });

  it('leave a verdict that holds without them, and get a warning', () => {
    const { verdict, warnings } = quickly(whiteNoise(4000, 1).with(9, 1000));
    expect(verdict.kind).toBe('short-range');
    expect(warnings[0]).toMatch(/^One value, 1,000 at index 9/);
  });

  it('are all that a series has, if the rest is constant', () => {
    expect(quickly(seriesOf(3000, (t) => Number(t === 7))).verdict.text).toMatch(/^Inconclusive: one value.*100%/);
  });

  it('are not what rare events are', () => {
    const uniform = uniforms(1);
    expect(quickly(seriesOf(10_000, () => Number(uniform() < 0.01))).verdict.kind).toBe('short-range');
  });

  it.each([
    ['make a light tail heavy', pareto(300, 3, 1).with(0, 1e30), /largest value, 1e\+30, while/],
    ['pass for a limit', pareto(5000, 1.4, 1).fill(2 ** 32, 0, 6), /4,294,967,296 \(6 times\).*α = 1\.[345]/],
  ])('do not %s', (_, values, pattern) => {
    expect(tail(values).verdict).toEqual({ kind: 'inconclusive', text: expect.stringMatching(pattern) });
  });
});

describe('a cycle', () => {
  it.each([
    ['spikes', spikes(24), 24],
    ['rare spikes', spikes(500), 500],
    ['seven spikes', spikes(1200), 1200],
    ['short outages', (t) => (t % 720 < 2 ? -20 : 0), 720],
    ['a square wave', (t) => (t % 288 < 100 ? 4 : 0), 288],
    ['a wave of no whole period', wave(137.3), expect.closeTo(137.3, 1)],
    ['three slow swings', (t) => 3 * wave(2500)(t), 2500],
    ['days within weeks', (t) => wave(24)(t) * (t % 168 < 120 ? 2 : 0.5), 168],
  ])('of %s is named by its own period, and the advice restores H', (_, shape, period) => {
    const values = plus(shape);
    const { verdict, cycle } = quickly(values);
    expect([verdict.kind, cycle.period]).toEqual(['inconclusive', period]);
    const advised = quickly(values, { period: /`period` (\S+)\.$/.exec(verdict.text)[1] });
    expect(advised).toMatchObject({ verdict: { kind: 'long-range-dependent' }, removed: { period } });
    expect(Math.abs(advised.hurst.whittle.h - clean.h)).toBeLessThan(0.02);
    expect(quickly(values, { period: 'auto' }).verdict.h).toBeCloseTo(advised.verdict.h, 3);
  });

  it('that is fast leaves a verdict that holds without it', () => {
    const { verdict, cycle } = quickly(plus(wave(3)));
    expect([verdict.kind, verdict.estimator, cycle.period]).toEqual(['long-range-dependent', 'localWhittle', 3]);
  });

  it('does not hide a trend', () => {
    expect(quickly(plus((t) => wave(100)(t) + t / 400)).verdict.text).toMatch(/has a trend/);
  });

  it('that repeats twice is named, though it cannot be removed', () => {
    expect(quickly(plus((t) => 3 * wave(3900)(t))).verdict.text).toMatch(/^Inconclusive: a cycle.*3 times or more/);
  });

  it('is not found in noise, long memory or random walks', async () => {
    for (let seed = 0; seed < 10; seed++) {
      for (const values of [whiteNoise(2000, seed), await exactFgn(2000, 0.95, seed), autoregression(2000, 1, seed)]) {
        expect(findCycle(new Series(values))).toBeUndefined();
      }
    }
  });

  it('has the mean at each phase as its profile', () => {
    expect(Array.from(meanProfile([1, 5, 9, 3, 7, 11, 5], 3))).toEqual([3, 6, 10]);
  });

  it.runIf(hasData())('of taxi rides is a week', async () => {
    const { cycle, verdict } = await analyze(dataFile('nyc-taxi.csv'), LIKELIHOODS);
    expect(cycle.period).toBe(336);
    expect(verdict.text).toMatch(/^Inconclusive.*`period` 7d\.$/);
  });
});

describe('`period`', () => {
  it('biases no estimator, even when the series holds few periods', () => {
    const [before, after] = [analyze(noise), analyze(plus(wave(1000)), { period: 1000 })];
    for (const [name, { h }] of Object.entries(before.hurst))
      expect(Math.abs(after.hurst[name].h - h)).toBeLessThan(0.04);
  });

  it('takes a time, and says how much went', async () => {
    const { removed, sd } = await analyze(plus(wave(24)), { ...LIKELIHOODS, period: '1d', interval: '1h' });
    // The wave has a variance of 2.
    expect(removed).toEqual({ period: 24, repeats: 8000 / 24, share: expect.closeTo(2 / sd ** 2, 1) });
  });

  it('auto and none change nothing where there is no cycle', () => {
    for (const period of ['auto', 'none']) expect(quickly(noise, { period })).toEqual(quickly(noise));
  });

  it('may leave nothing', () => {
    expect(
      quickly(
        seriesOf(700, (t) => 0.1 * (t % 7)),
        { period: 7 },
      ).verdict.text,
    ).toMatch(/nothing but its cycle/);
  });

  it.each([
    ['24h', /give `interval`/],
    [1, /2 samples or more/],
    [3000, /must fit 3 times into the series, which has 8,000/],
    ['daily', /must be a number of samples/],
  ])('is refused: %s', (period, message) => {
    expect(() => quickly(noise, { period })).toThrow(message);
  });
});
