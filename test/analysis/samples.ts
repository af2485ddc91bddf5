import seedrandom from 'seedrandom';
import { generate } from '../../index.js';

export const seriesOf = (n, valueAt) => new Float64Array(n).map((_, index) => valueAt(index));

/** A source of uniform variates in (0, 1]. */
export function uniforms(seed) {
  const random = seedrandom.xor128(`${seed}.`);
  return () => 1 - random.double();
}

export function whiteNoise(n, seed) {
  const uniform = uniforms(seed);
  return seriesOf(n, () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()));
}

/** AR(1); a `memory` of 1 is a random walk. */
export function autoregression(n, memory, seed) {
  let state = 0;
  return whiteNoise(n, seed).map((step) => (state = memory * state + step));
}

export function pareto(n, alpha, seed) {
  const uniform = uniforms(seed);
  return seriesOf(n, () => uniform() ** (-1 / alpha));
}

export const exactFgn = (samples, hurst, seed) =>
  generate({ type: 'fgn', method: 'davies-harte', hurst }, { samples, seed, workers: 1 }).toArray();

/** Every number in a result, however deep. */
export const numbersIn = (value) =>
  typeof value === 'object' ? Object.values(value).flatMap(numbersIn) : typeof value === 'number' ? [value] : [];
