import type { Plan } from '../model.js';
import type { QueueParameters } from './blocks.js';
import { compose } from './composition.js';
import type { MginfOptions } from './model.js';
import { createRelay } from './relay.js';
import { ServiceLaw } from './service.js';

/** Each length is the longest power of two, within its bounds, that takes no more than so many variates. */
const CHUNK = { variates: 2 ** 21, least: 4, most: 2 ** 10 };
const BLOCK = { variates: 2 ** 23, least: 4, most: 2 ** 16 };
const SLICE = { variates: 2 ** 26, least: 4, most: 2 ** 19 };
/** Each customer who outstays a block costs some time, so a queue with more than a block has samples gets longer ones. */
const CROWDED_BLOCK = { ...BLOCK, most: 2 ** 18 };
const LONGEST_SLICE = 2 ** 26;

function lengthFor({ variates, least, most }: typeof CHUNK, variatesPerSample: number): number {
  let length = most;
  while (length > least && length * variatesPerSample > variates) length /= 2;
  return length;
}

export function planMginf(options: MginfOptions): Plan<QueueParameters> {
  const { mean, hurst, r1, method } = options;
  const composition = compose(new ServiceLaw(hurst, r1), mean * (1 - r1), method);
  const { deterministic, geometrics, variatesPerSample } = composition;
  const lengths = [CHUNK, mean > BLOCK.most ? CROWDED_BLOCK : BLOCK, SLICE];
  const [chunk, block, slice] = lengths.map((bounds) => lengthFor(bounds, variatesPerSample));
  return {
    options,
    producer: 'mginf',
    parameters: { mean, hurst, r1, composition, chunk, block },
    slice,
    maxSlice: LONGEST_SLICE,
    rowsPerTick: 1,
    mean,
    relay: createRelay,
    details: { plan: { deterministic, geometric: geometrics.length, variatesPerSample } },
  };
}
