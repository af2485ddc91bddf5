import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { generate } from '../../index.js';
import { Profile } from '../../src/models/profile/profile.js';
import { ROOT, scratchFolder } from '../support/environment.js';
import { chiSquareScore, sum, Z } from '../support/statistics.js';

const path = scratchFolder();
const RAMP = '0s:0,4s:2,4s:0,6s:0,8s:1';
/** The mean of RAMP in each second. */
const MEANS = [0.25, 0.75, 1.25, 1.75, 0, 0, 0.25, 0.75];

it('timeOf undoes integral', () => {
  const steps = fc.array(fc.tuple(fc.nat(5), fc.nat(4)), { maxLength: 6 });
  fc.assert(
    fc.property(steps, fc.boolean(), fc.integer({ min: 0, max: 1e4 }), (steps, repeat, hundredths) => {
      const points = [
        [0, 0],
        [1, 1],
      ];
      for (const [width, factor] of [...steps, [1, 2]]) points.push([points.at(-1)[0] + width, factor]);
      const profile = new Profile({ points, repeat });
      expect(profile.integral(profile.timeOf(hundredths / 100))).toBeCloseTo(hundredths / 100, 9);
    }),
    { seed: 1 },
  );
});

it.each([
  [false, [...MEANS, 1, 1, 1, 1]],
  [true, [...MEANS, ...MEANS.slice(0, 4)]],
])('Poisson arrivals follow it, with repeat %s', async (repeat, means) => {
  const counts = await generate(
    { type: 'poisson', rate: 1e4, profile: RAMP, repeat },
    { duration: 12, bin: 1, seed: 1 },
  ).toArray();
  expect([counts[4], counts[5]]).toEqual([0, 0]);
  expect(
    chiSquareScore(
      counts,
      means.map((factor) => 1e4 * factor),
    ),
  ).toBeLessThan(Z);
});

it('multiplies a series, the same for any slices', async () => {
  const run = (own, options) =>
    generate(
      { type: 'fgn', mean: 100, ...own },
      { samples: 8, seed: 1, kind: 'series', interval: 1, ...options },
    ).toArray();
  const plain = await run({});
  expect(await run({ profile: RAMP }, { slice: 3, workers: 2 })).toEqual(plain.map((value, row) => value * MEANS[row]));
  expect(await run({ profile: RAMP.replaceAll('s', '') }, { interval: undefined })).toEqual(
    await run({ profile: RAMP }),
  );
});

it('keeps whole counts whole, without bias', async () => {
  const run = (own) => generate({ type: 'mginf', mean: 2, ...own }, { samples: 1e5, seed: 1 }).toArray();
  const [plain, scaled] = [await run({}), await run({ profile: '0:0.1' })];
  expect(scaled.every((count, row) => Number.isInteger(count) && Math.abs(count - 0.1 * plain[row]) < 1)).toBe(true);
  // Each rounding adds a variance of 1/4 at most.
  expect(Math.abs(sum(scaled) - 0.1 * sum(plain))).toBeLessThan(Z * Math.sqrt(1e5 / 4));
});

it("scales a twin's packets, on the twin's own clock", async () => {
  const twin = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/v1/twin.json'), 'utf8'));
  const run = (own) => generate({ ...twin, ...own }, { duration: 20, bin: '10s', seed: 1 }).toArray();
  const [first, second] = await run({});
  expect(Array.from(await run({ profile: '10s:1,10s:3' }))).toEqual([first, 3 * second]);
});

it('is read from a file, of which the summary has a digest', async () => {
  writeFileSync(path('day.csv'), 'time,factor\n0,0.5\n2,2\n3,1\n');
  const trace = generate({ type: 'poisson', rate: 100, profile: path('day.csv') }, { duration: 4, seed: 1 });
  const fromList = generate({ type: 'poisson', rate: 100, profile: '0:0.5,2:2,3:1' }, { duration: 4, seed: 1 });
  expect(await trace.toArray()).toEqual(await fromList.toArray());
  expect(Object.keys(trace.summary.model.digests)).toEqual(['profile']);
  expect(trace.summary.model.profile).toBeUndefined();
  expect(fromList.summary.model.profile.map(([, factor]) => factor)).toEqual([0.5, 2, 1]);
});

it.each([
  [{ type: 'poisson', profile: '2s:1,1s:1' }, '1s follows 2s'],
  [{ type: 'poisson', profile: '0s:-1' }, '`profile` must be times from 0 with factors'],
  [{ type: 'poisson', profile: '0s:0' }, 'needs a factor above 0'],
  [{ type: 'poisson', profile: '0s:1,1s:0' }, 'would stay silent'],
  [{ type: 'poisson', profile: '0s:1', repeat: true }, 'ends after time 0'],
  [{ type: 'poisson', repeat: true }, 'none is given'],
  [{ type: 'poisson', profile: path('one-column.txt') }, 'must have two columns'],
  [{ type: 'mginf', profile: '0s:1,1s:2' }, 'count them in samples, or give `interval`'],
  [{ type: 'fgn', profile: '0:2' }, 'give it a `mean`'],
])('%j is refused', async (model, message) => {
  writeFileSync(path('one-column.txt'), '1\n2\n');
  await expect((async () => generate(model)[Symbol.asyncIterator]().next())()).rejects.toThrow(message);
});
