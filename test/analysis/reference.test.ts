import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { analyze } from '../../index.js';
import { dataFile, hasData, selfsim } from '../support/environment.js';

const references = hasData() && JSON.parse(readFileSync(dataFile('reference.json'), 'utf8')).series;
const expectWithin = (value, due, tolerance) => expect(Math.abs(value - due)).toBeLessThan(tolerance);

describe.runIf(references)('on real traces, against independent tools', () => {
  describe.each(Object.keys(references))('%s', (name) => {
    const reference = references[name];
    const values = readFileSync(dataFile(reference.file), 'utf8').trim().split(/\s+/).map(Number);
    const only = (estimator, options) => analyze(values, { estimators: [estimator], ...options }).hurst[estimator];

    it("has R's moments and autocorrelation", () => {
      const { acf, ...found } = analyze(values, { estimators: ['rs'] });
      for (const key of ['n', 'mean', 'sd', 'skewness', 'min', 'max']) {
        expect(found[key]).toBeCloseTo(reference.stats[key], 9);
      }
      for (const lag of [1, 10, 100]) expect(acf[lag]).toBeCloseTo(reference.stats[`acf${lag}`], 11);
    });

    it("has longmemo's and whittlehurst's Whittle estimate", () => {
      const { h, se, atBound } = only('whittle');
      const { longmemo_fGn: longmemo, whittlehurst } = reference;
      expectWithin(h, whittlehurst.fGn_H, 0.002);
      expectWithin(se / longmemo.se, 1, 0.05);
      // longmemo searches no higher than 0.99.
      expect(atBound).toBe(longmemo.H > 0.989);
      if (!atBound) expectWithin(h, longmemo.H, 0.002);
    });

    it("has PyELW's local Whittle estimates", () => {
      for (const { exponent, m, H } of reference.pyelw_LW) {
        const found = only('localWhittle', { bandwidth: exponent });
        expect(found.m).toBe(m);
        expectWithin(found.h, H, 1e-5);
      }
    });

    it("has nolds' R/S and DFA, point by point", () => {
      const { nolds_RS: rs, nolds_DFA: dfa } = reference;
      for (const [found, h, points] of [
        [only('rs'), rs.H, rs.RS],
        [only('dfa'), dfa.alpha, dfa.F],
      ]) {
        expectWithin(found.h, h, 1e-9);
        expect(found.points.map(({ x }) => x)).toEqual(rs.nvals);
        found.points.forEach(({ y }, index) => expectWithin(y / points[index], 1, 1e-9));
      }
      expectWithin(only('rs', { rsCorrection: true }).h, rs.H_corrected, 0.001);
    });

    it("has Veitch and Abry's wavelet estimates", () => {
      for (const { vanishing_moments: vanishingMoments, fits } of reference.veitch_abry) {
        for (const { j1, j2, H, se_H: se } of fits) {
          const found = only('wavelet', { vanishingMoments, octaves: [j1, j2] });
          expectWithin(found.h, H, 0.02);
          expectWithin(found.se / se, 1, 0.1);
        }
      }
    });
  });

  it('finds the same in the Bellcore arrival times as in their counts', () => {
    const run = (...args) => JSON.parse(selfsim(['analyze', ...args, '--json']).stdout);
    const times = run(dataFile('bc-paug89-timestamps.txt.gz'), '--input', 'times', '--bin', '1s', '--origin', '0');
    expect(times.hurst).toEqual(run(dataFile('bc-paug89-packets-1s.txt')).hurst);
    expect(times).toMatchObject({ n: 3142, input: { packets: 1e6 }, verdict: { kind: 'long-range-dependent' } });
  });
});
