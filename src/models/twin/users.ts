// `scale` makes independent copies of the fitted traffic, which are called users. Each has its own random streams.
import { Purpose } from '../../base/random/purpose.js';
import { arrivalsKernel, put } from '../../trace/arrivals-kernel.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { MAX_USERS } from './options.js';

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
  flows: Purpose.arrivals + 0x27,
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

/** A uniform variate for each position from `from` up to `to`, in the user's sequence (`purpose`, `index`). */
export function uniforms({ key }: User, purpose: number, from: number, to: number, index = 0): Float64Array {
  const kernel = arrivalsKernel();
  kernel.call.freeAll();
  const out = kernel.call.allocate(8 * (to - from));
  kernel.call.fillUniforms(out, to - from, put(key), purpose, index, from);
  return kernel.doubles(out, to - from).slice();
}

/** Rounds up with the probability of the fraction, so that the mean holds. */
export function roundAtRandom(value: number, uniform: number): number {
  const whole = Math.floor(value);
  return uniform < value - whole ? whole + 1 : whole;
}

/** A user's packets in time order. The arrays may be views that are valid only until the method is next called. */
export type UserPackets = Pick<PacketsSlice, 'time' | 'size'> & {
  /** Each packet's row in the file's `marks`, if it has any. */
  markRow?: Uint32Array;
};

/** How a twin makes one user's traffic in the bins from `from` up to `to`. Both are functions of the key and the bin. */
export interface TwinMethod {
  /** A new array. */
  counts(user: User, from: number, to: number): Float64Array;
  /** `interval` is the seconds that a bin is to last, which need not be the file's. */
  packets(user: User, from: number, to: number, interval: number): UserPackets;
}
