import seedrandom from 'seedrandom';
import { expect } from 'vitest';
import { poissonTimes } from '../twin/support.js';

const PERCENTILES = { p50: 50, p90: 90, p99: 99, p999: 99.9, max: 100 };

/** Each reported percentile is at most 0.4% below the true one, and never above it. */
export function expectPercentiles(delay, truth) {
  for (const [name, percent] of Object.entries(PERCENTILES)) {
    expect(delay[name] / truth(percent), name).toBeGreaterThan(1 - 1 / 256);
    expect(delay[name] / truth(percent), name).toBeLessThan(1 + 1e-6);
  }
}

/** Poisson arrivals, 1000 a second, with sizes drawn evenly from `sizes`. */
export function poissonPackets(count, sizes, seed) {
  const random = seedrandom.xor128(`sizes ${seed}`);
  const size = Uint32Array.from({ length: count }, () => sizes[Math.floor(random() * sizes.length)]);
  return { time: poissonTimes(count, 1000, seed), size };
}

/** Bursts of a Pareto number of packets, ten times as close as the mean: about 1000 packets and 5.7 Mbit a second. */
export function burstyPackets(count, seed) {
  const random = seedrandom.xor128(`bursts ${seed}`);
  const { time, size } = poissonPackets(count, [64, 576, 1500], seed);
  for (let packet = 0, clock = 0, left = 0; packet < count; packet++, left--) {
    if (left <= 0) [clock, left] = [clock - 0.01 * Math.log(1 - random()), Math.ceil(4 / (1 - random()) ** 0.65)];
    time[packet] = clock -= 1e-4 * Math.log(1 - random());
  }
  return { time, size };
}

export const csvOf = ({ time, size }) =>
  `time,size\n${Array.from(time, (at, row) => `${at.toFixed(9)},${size[row]}\n`).join('')}`;

/** Pareto gaps, and sizes that keep their value for a while. */
export function paretoPackets(seed, packets, alpha) {
  const random = seedrandom(`${seed}`);
  const time = new Float64Array(packets);
  const size = new Uint32Array(packets);
  for (let packet = 0, now = 0, isLarge = false; packet < packets; packet++) {
    time[packet] = now += 1e-3 * ((1 - random()) ** (-1 / alpha) - 1);
    if (random() < 0.02) isLarge = !isLarge;
    size[packet] = isLarge ? 1500 : 64;
  }
  return { time, size };
}
