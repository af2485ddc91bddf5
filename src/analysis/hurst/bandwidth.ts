import { figure } from '../../base/text.js';
import { type Skipped, tooShort } from './estimate.js';

const MIN_LENGTH = 64;
export const MIN_FREQUENCIES = 4;
export const DEFAULT_BANDWIDTH = 0.65;

/** How many of the lowest frequencies to fit: `frequencies`, or else n to the power `bandwidth`. */
export interface Bandwidth {
  frequencies?: number;
  bandwidth?: number;
}

export function frequencyCount(n: number, { frequencies, bandwidth = DEFAULT_BANDWIDTH }: Bandwidth): number | Skipped {
  if (n < MIN_LENGTH) return tooShort(MIN_LENGTH, n);
  const m = frequencies ?? Math.floor(n ** bandwidth);
  const available = Math.floor((n - 1) / 2);
  if (m >= MIN_FREQUENCIES && m <= available) return m;
  const option = frequencies === undefined ? '`bandwidth`' : '`frequencies`';
  return {
    skipped: `${option} selects ${figure(m)} frequencies; it takes ${MIN_FREQUENCIES} to ${figure(available)} here`,
  };
}
