// `npm run bench -- estimators` measures the same with ten times the runs.
import { beforeAll, describe, expect, it } from 'vitest';
import { analyze } from '../../index.js';
import { mean, variance, Z } from '../support/statistics.js';
import { exactFgn } from './samples.js';

const SAMPLES = 2 ** 16;
const HURSTS = [0.55, 0.7, 0.8, 0.9];
const RUNS = 50;
const covers = ({ ci }, hurst) => ci[0] <= hurst && hurst <= ci[1];

describe('on exact fGn', () => {
  const runs = [];
  beforeAll(async () => {
    for (const truth of HURSTS) {
      for (let run = 0; run < RUNS; run++) {
        const values = await exactFgn(SAMPLES, truth, `${truth}/${run}`);
        runs.push({ truth, ...analyze(values, { estimators: ['whittle', 'wavelet'], lags: 0 }).hurst });
      }
    }
  });

  // Over 50 runs the mean has a standard error of 0.0004 for Whittle and 0.0013 for the wavelet.
  it.each([
    ['whittle', 0.003],
    ['wavelet', 0.01],
  ])('%s has a bias under %f at every H', (name, limit) => {
    for (const hurst of HURSTS) {
      const estimates = runs.filter(({ truth }) => truth === hurst).map((run) => run[name].h);
      expect(Math.abs(mean(estimates) - hurst)).toBeLessThan(limit);
    }
  });

  it.each(['whittle', 'wavelet'])('%s has intervals that cover, and are no wider than they need be', (name) => {
    const coverage = mean(runs.map((run) => Number(covers(run[name], run.truth))));
    // Two standard errors of 200 runs, each way.
    expect(coverage).toBeGreaterThanOrEqual(0.92);
    expect(coverage).toBeLessThanOrEqual(0.98);
    const scores = runs.map((run) => (run[name].h - run.truth) / run[name].se);
    expect(Math.abs(Math.sqrt(variance(scores)) - 1)).toBeLessThan(Z / Math.sqrt(2 * runs.length));
  });

  it('the wavelet misses when it is made to fit the finest octaves too', async () => {
    const { wavelet } = analyze(await exactFgn(SAMPLES, 0.9, 1), { estimators: ['wavelet'], octaves: 1 }).hurst;
    expect(covers(wavelet, 0.9)).toBe(false);
  });

  it('the wavelet leaves out the fine octaves that short memory bends', async () => {
    let state = 0;
    const smoothed = (await exactFgn(SAMPLES, 0.7, 1)).map((value) => (state = 0.9 * state + value));
    const { range, h, se } = analyze(smoothed, { estimators: ['wavelet'] }).hurst.wavelet;
    expect(range[0]).toBeGreaterThan(5);
    expect(Math.abs(h - 0.7)).toBeLessThan(Z * se);
  });

  it('every estimator comes near, and gives the points and range of its fit', async () => {
    const { hurst, verdict, warnings } = analyze(await exactFgn(SAMPLES + 1, 0.75, 1));
    expect(verdict).toMatchObject({ kind: 'long-range-dependent', estimator: 'whittle', h: hurst.whittle.h });
    expect(warnings).toEqual([]);
    expect(Object.keys(hurst)).toHaveLength(8);
    for (const { h, range, points } of Object.values(hurst)) {
      expect(Math.abs(h - 0.75)).toBeLessThan(0.07);
      expect(points.filter(({ fitted }) => fitted !== undefined).length).toBeGreaterThan(5);
      for (const { x, fitted } of points) expect(fitted !== undefined).toBe(x >= range[0] && x <= range[1]);
    }
  });
});
