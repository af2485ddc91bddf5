// `scale` as independent copies of the fitted traffic. Each copy is called a user.
import { Purpose } from '../../base/random/key.js';

/** Beyond this many, each stands for several. */
export const MAX_USERS = 1024;

export interface User {
  index: number;
  key: Uint32Array;
  /** How many times the trace's mean and variance it has. */
  weight: number;
}

/** The streams of a user, beside the Gaussian ones. */
export const STREAMS = {
  classes: Purpose.arrivals + 0x10,
  rounding: Purpose.arrivals + 0x20,
  choice: Purpose.arrivals + 0x21,
  jitter: Purpose.arrivals + 0x22,
  phase: Purpose.arrivals + 0x23,
  sizes: Purpose.arrivals + 0x24,
  resizing: Purpose.arrivals + 0x25,
  calibration: Purpose.arrivals + 0x26,
};

/** Another key for each `number` and `word` from 2 to 3. The streams scramble their key, so any change will do. */
export function subkey(key: Uint32Array, word: number, number: number): Uint32Array {
  return key.map((value, index) => (index === word ? value + number : value));
}

/** Whole users, and then one for any fraction. Raising `scale` leaves the whole ones as they were. */
export function usersOf(scale: number, key: Uint32Array): User[] {
  return Array.from({ length: Math.min(MAX_USERS, Math.ceil(scale)) }, (_, index) => ({
    index,
    key: subkey(key, 3, index),
    weight: scale > MAX_USERS ? scale / MAX_USERS : Math.min(1, scale - index),
  }));
}
