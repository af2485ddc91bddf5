import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { deriveKey } from '../../src/random/key.js';
import { createArrivals } from '../../src/trace/arrivals.js';
import { dataFile, ROOT } from '../support/environment.js';

export const TWIN_FILE = join(ROOT, 'test/fixtures/v1/twin.json');
export const TWIN = JSON.parse(readFileSync(TWIN_FILE, 'utf8'));

export const BELLCORE = dataFile('bc-paug89-timestamps.txt.gz');
export const UTILIZATIONS = [0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7];
/** The mean populations that an independent simulation gives for the real arrival times. */
export const REAL_TIMES = {
  bounded: [1.049, 2.01, 3.794, 6.762, 12.13, 20.146, 30.331],
  unbounded: [1.049, 2.043, 4.375, 10.025, 21.636, 45.567, 97.468],
};

export function poissonTimes(count, rate, seed) {
  const random = seedrandom.xor128(`poisson ${seed}`);
  let time = 0;
  return Float64Array.from({ length: count }, () => (time -= Math.log(1 - random()) / rate));
}

/** The packets of counts, copied out of the kernel. */
export function spread(counts, { start = 0, seed = 'arrivals', tally = () => undefined, ...spec } = {}) {
  const arrivals = createArrivals({ interval: 1, sizes: [[100, 1]], dispersion: [], ...spec }, deriveKey(seed));
  const { time, size } = arrivals({ kind: 'series', start, value: Float64Array.from(counts) }, tally);
  return { time: time.slice(), size: size.slice() };
}

export function countsOf(time, bins, width = 1) {
  const counts = new Array(bins).fill(0);
  for (const each of time) counts[Math.floor(each / width)]++;
  return counts;
}
