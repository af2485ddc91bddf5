import { parseSeconds } from '../../src/base/options/quantity.js';
import { digestsOf as digestsOfWhole } from '../stability/digests.js';

const SLICES = 3;

/** The digests of a pinned trace, made in several slices so that its job and its hand-overs cross to the workers. */
export function digestsOf(model, options, columns) {
  const length = options.slots ?? options.samples;
  const slice = length ? Math.ceil(length / SLICES) : `${parseSeconds(options.duration) / SLICES}s`;
  return digestsOfWhole(model, { ...options, slice, workers: 2 }, columns);
}
