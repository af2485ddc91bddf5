// Twins against their traces.
import { beforeAll, describe, expect, test } from 'vitest';
import { PAPER, populationsByTerms } from '../../../bench/reproduce/queues.js';
import { SYNTHETIC, twinErrors } from '../../../bench/reproduce/twins.js';
import { twinsOf } from '../../../bench/twin-queues.js';
import { fit, generate, readTrace } from '../../../index.js';
import { hasData } from '../../support/environment.js';
import { mean } from '../../support/statistics.js';
import { BELLCORE, REAL_TIMES, UTILIZATIONS } from '../support.js';

function expectWithin(errors, bounds) {
  expect(errors).toHaveLength(bounds.length);
  errors.forEach((error, index) => expect(Math.abs(error), `figure ${index}`).toBeLessThan(bounds[index]));
}

describe.runIf(hasData())('the twins of BC-pAug89', () => {
  let trace;
  beforeAll(async () => (trace = { time: (await (await readTrace(BELLCORE)).toArray()).time }));

  test('have its mean, sd and H, and its population in a bounded queue', async () => {
    const errors = await twinErrors(trace, { bin: 1, seeds: 20, seconds: 4096, utilization: UTILIZATIONS });
    expectWithin([errors.mean, errors.sd, errors.hurst], [0.03, 0.03, 0.03]);
    expectWithin(errors.bounded, [0.25, 0.25, 0.12, 0.12, 0.12, 0.12, 0.12]);
  });

  test('fall far short without the bursts inside a bin', async () => {
    const model = { ...(await fit(trace, { method: 'counts', bin: '1s' })), classes: undefined };
    const servers = { utilization: UTILIZATIONS[2], capacity: 256 };
    const twins = await twinsOf(model, { seeds: 4, samples: 4096, servers });
    expect(mean(twins.map(({ queues }) => queues[0].meanPopulation)) / REAL_TIMES.bounded[2]).toBeLessThan(0.75);
  });

  test('need few lags for a bounded queue and many for an unbounded one, as in Tables 15 and 16', async () => {
    const [four, many] = await populationsByTerms(trace, [4, 256], [UTILIZATIONS[5]], 8);
    const [bounded, unbounded] = [0, 1].map((row) => four[row].twin / many[row].twin);
    // The paper has 0.99 and 0.62.
    expect(Math.abs(bounded - 1)).toBeLessThan(0.1);
    expect(unbounded).toBeLessThan(0.8);
    // Its packets were placed in another way, so its figures get the bound that the real ones have.
    const printed = [PAPER.bounded[4][5], PAPER.unbounded[4][5]];
    expectWithin(
      four.map(({ twin }, row) => twin / printed[row] - 1),
      [0.12, 0.12],
    );
  });
});

test.each(Object.entries(SYNTHETIC))('the method counts twins %s', async (_, model) => {
  const trace = generate(model, { duration: 1500, seed: 2 });
  const errors = await twinErrors(trace, {
    bin: 1,
    correlation: 'ack',
    seeds: 8,
    seconds: 2048,
    utilization: [0.5, 0.7, 0.9],
  });
  // The sd of a skewed trace scatters more, and these are fewer and shorter twins.
  expectWithin([errors.mean, errors.sd, errors.hurst], [0.03, 0.1, 0.03]);
  expectWithin(errors.bounded, [0.12, 0.12, 0.12]);
});
