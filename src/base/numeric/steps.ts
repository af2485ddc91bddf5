// Every trace that is read has its times checked, so these checks are a hot path.
import { Kernel } from '../kernel.js';

/** Of the steps from each value to the next. */
export interface Steps {
  /** How many are below 0. */
  falls: number;
  /** The greatest, or 0. */
  longest: number;
  /** Whether all the values are finite. */
  isFinite: boolean;
}

interface StepsExports extends Record<'falls' | 'longest' | 'isFinite', { value: number }> {
  scan(values: number, count: number): void;
}

/** This many steps go through the kernel at once, and stay in the cache. */
const BATCH_SIZE = 2048;

let instance: { kernel: Kernel<StepsExports>; scratch: number } | undefined;

function openKernel(): NonNullable<typeof instance> {
  const kernel = new Kernel<StepsExports>('steps');
  return { kernel, scratch: kernel.allocate(8 * (BATCH_SIZE + 2)) };
}

/** `before` is the value that precedes the first, if one does. */
export function stepsIn(values: Float64Array, before = NaN): Steps {
  const { kernel, scratch } = (instance ??= openKernel());
  const first = values[0] - before;
  const steps = { falls: first < 0 ? 1 : 0, longest: 0, isFinite: Number.isFinite(values[0] ?? 0) };
  if (first > 0) steps.longest = first;
  for (let from = 0; from + 1 < values.length; from += BATCH_SIZE) {
    const batch = values.subarray(from, from + BATCH_SIZE + 1);
    kernel.putAt(scratch, batch);
    // An odd count gets one more step, of 0.
    if (batch.length % 2 === 0) kernel.putAt(scratch + batch.byteLength, batch.subarray(-1));
    kernel.call.scan(scratch, batch.length & ~1);
    steps.falls += kernel.call.falls.value;
    steps.isFinite &&= kernel.call.isFinite.value !== 0;
    if (kernel.call.longest.value > steps.longest) steps.longest = kernel.call.longest.value;
  }
  return steps;
}
