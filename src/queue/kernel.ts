import { Kernel } from '../base/kernel.js';
import type { Arrivals } from './servers.js';

type Probing = (group: number, times: number, sizes: number, count: number, previous: number) => void;

/** kernels/queue. */
interface Routines extends Record<`probe${'' | 'Part'}${'Loss' | 'Delay'}`, Probing> {
  serve(group: number, times: number, sizes: number, count: number, previous: number, delays: number): void;
  openPool(tree: number, leaves: number, servers: number): void;
  servePool(tree: number, times: number, services: number, count: number, origin: number): void;
  sumSizes(sizes: number, count: number, result: number): void;
}

/** This many packets stay in the first-level cache while every group of servers reads them. */
export const BATCH_SIZE = 2048;

/** Packets in the kernel's memory. `previous` is the time of the arrival before them. */
interface Batch {
  times: number;
  sizes: number;
  count: number;
  previous: number;
}

let shared: Kernel<Routines> | undefined;

export function queueKernel(): Kernel<Routines> {
  return (shared ??= new Kernel<Routines>('queue'));
}

/**
 * Copies `state` into the kernel, calls `use` with its address for each batch of the packets, and copies it back.
 * `previous` is the time of the last packet fed so far, if any. Returns its new value.
 */
export function inBatches(
  state: Float64Array,
  { time, size }: Arrivals,
  previous: number | undefined,
  use: (state: number, batch: Batch) => void,
): number | undefined {
  const kernel = queueKernel();
  const { top } = kernel;
  const address = kernel.put(state);
  const [times, sizes] = [8, 4].map((bytes) => kernel.allocate(bytes * BATCH_SIZE));
  const [timeBuffer, sizeBuffer] = [kernel.doubles(times, BATCH_SIZE), kernel.words(sizes, BATCH_SIZE).fill(0)];
  for (let from = 0; from < time.length; from += BATCH_SIZE) {
    const to = Math.min(time.length, from + BATCH_SIZE);
    timeBuffer.set(time.subarray(from, to));
    sizeBuffer.set(size.subarray(from, to));
    use(address, { times, sizes, count: to - from, previous: previous ?? time[from] });
    previous = time[to - 1];
  }
  state.set(kernel.doubles(address, state.length));
  kernel.top = top;
  return previous;
}

/** The sum of the sizes, and the largest. */
export function sumSizes(size: Uint32Array): { bytes: number; largest: number } {
  const kernel = queueKernel();
  const { top } = kernel;
  const [result, sizes] = [16, 4 * BATCH_SIZE].map((bytes) => kernel.allocate(bytes));
  const [totals, sizeBuffer] = [kernel.doubles(result, 2).fill(0), kernel.words(sizes, BATCH_SIZE)];
  for (let from = 0; from < size.length; from += BATCH_SIZE) {
    const batch = size.subarray(from, from + BATCH_SIZE);
    sizeBuffer.set(batch);
    // The kernel reads four sizes at a time.
    sizeBuffer.fill(0, batch.length, batch.length + 3);
    kernel.call.sumSizes(sizes, batch.length, result);
  }
  kernel.top = top;
  return { bytes: totals[0], largest: totals[1] };
}
