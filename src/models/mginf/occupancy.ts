import { Kernel } from '../../base/kernel.js';
import { subtractDepartures } from './future-departures.js';
import type { InitialState } from './hand-over.js';

interface Exports {
  accumulate(changes: number, count: number, before: number, out: number): void;
}

/** A separate instance from the one in blocks.ts, whose memory is managed by AssemblyScript's heap. */
const kernel = new Kernel<Exports>('mginf');
const bottom = kernel.top;

/**
 * Returns the occupancy in the slice at `from`: the running sum of its `own` changes (i32s) and of the departures that
 * earlier slices hand over. It is a view of the kernel's memory, valid until the next call.
 */
export function occupancyOf(own: Uint8Array, from: number, { occupancy, due }: InitialState): Float64Array {
  const length = own.length / 4;
  kernel.top = bottom;
  const changes = kernel.put(own);
  const values = kernel.allocate(8 * (length + 3));
  subtractDepartures(due, new Int32Array(kernel.bytes(0, 0).buffer, changes, length), from);
  kernel.call.accumulate(changes, length, occupancy, values);
  return kernel.doubles(values, length);
}
