import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import { deriveKey } from '../../src/base/random/key.js';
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

const storedModel = (path) => JSON.parse(readFileSync(join(ROOT, `test/fixtures/${path}.json`), 'utf8'));
export const v2Model = (name) => storedModel(`v2/${name}`);
export const v3Model = (name) => storedModel(`v3/${name}`);

function normalFrom(random) {
  return () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** Bursts of full packets with some acknowledgements, over a steady flow of middling ones. */
export function burstyPackets(seconds, seed = 1) {
  const random = seedrandom.xor128(`bursts ${seed}`);
  const rows = Array.from(poissonTimes(20 * seconds, 20, seed), (time) => [time, 400 + Math.floor(200 * random())]);
  for (const start of poissonTimes(seconds, 1, -seed)) {
    for (let packet = 0, length = 4 + 40 * random() ** 2; packet < length; packet++) {
      rows.push([start + 0.002 * packet, packet % 4 === 3 ? 64 : 1500]);
    }
  }
  const kept = rows.filter(([time]) => time < seconds).sort((a, b) => a[0] - b[0]);
  return { time: Float64Array.from(kept, ([time]) => time), size: Uint32Array.from(kept, ([, size]) => size) };
}

/** 25 frames a second with some jitter, of which every twelfth is large. */
export function videoFrames(count) {
  const random = seedrandom.xor128('frames');
  const normal = normalFrom(random);
  let scene = 0;
  return {
    time: Float64Array.from({ length: count }, (_, frame) => (frame + 0.2 * random()) / 25),
    size: Uint32Array.from({ length: count }, (_, frame) => {
      scene = 0.95 * scene + 0.06 * normal();
      return (frame % 12 === 0 ? 300_000 : 40_000) * Math.exp(scene + 0.05 * normal());
    }),
  };
}

/** A csv log in whole seconds. Long prompts get short answers, and go to the larger model. */
export function requestLog(count) {
  const random = seedrandom.xor128('requests');
  const normal = normalFrom(random);
  const rows = Array.from(poissonTimes(count, 6, 'requests'), (time, row) => {
    const score = normal();
    const [input, output] = [7 + 0.7 * score, 5 - 0.4 * score + 0.3 * normal()].map((log) => Math.round(Math.exp(log)));
    return `${Math.floor(time)},${input},${output},${score > 0.5 ? 'large' : 'small'},user-${row}\n`;
  });
  return Buffer.from(`timestamp,input_tokens,output_tokens,model,user\n${rows.join('')}`);
}

/** Half-hourly counts with a daily cycle, from 9 in the morning. */
export function dailyCounts(days) {
  const normal = normalFrom(seedrandom.xor128('days'));
  let swing = 0;
  return Float64Array.from({ length: 48 * days }, (_, bin) => {
    swing = 0.8 * swing + 0.05 * normal();
    return Math.round(1000 * (1.3 - Math.cos((2 * Math.PI * (bin + 18)) / 48)) * Math.exp(swing));
  });
}
