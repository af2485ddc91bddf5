// Links that serve by size and admit the part of a packet that fits, so that loss never rises with the rate.
import { Kernel } from '../base/kernel.js';

/** Arrivals in time order: seconds, and sizes in any unit. */
export interface Arrivals {
  time: Float64Array;
  size: Float64Array | Uint32Array;
}

/** `rate` is in the sizes' unit a second, and `buffer` in the sizes' unit. */
export interface FluidLink {
  rate: number;
  buffer: number;
}

export interface FluidOutcome {
  /** The volume that did not fit. */
  lost: number;
  /** The mean time from an arrival until the link has sent all that it then holds, in seconds. */
  delay: number;
}

interface Exports {
  serve(state: number, times: number, sizes: number, count: number, previous: number): void;
}

const LINKS_PER_PASS = 6;
/** The state's fields, as indices of doubles. kernels/score/index.ts has the same list. */
const [RATE, BUFFER, BACKLOG, LOST, BACKLOG_SUM] = [0, 1, 2, 3, 4].map((field) => field * LINKS_PER_PASS);
const STATE_LENGTH = 5 * LINKS_PER_PASS;
/** Packets are copied to the kernel this many at a time, which stay in the first-level cache. */
const BATCH_SIZE = 1024;

let instance: { kernel: Kernel<Exports>; state: Float64Array; times: Float64Array; sizes: Float64Array } | undefined;

function instantiate(): NonNullable<typeof instance> {
  const kernel = new Kernel<Exports>('score');
  const lengths = [STATE_LENGTH, BATCH_SIZE, BATCH_SIZE];
  const addresses = lengths.map((length) => kernel.allocate(8 * length));
  const [state, times, sizes] = addresses.map((address, index) => kernel.doubles(address, lengths[index]));
  return { kernel, state, times, sizes };
}

/** Copying whole numbers to the kernel's doubles takes a third of a pass, so convert them once before several passes. */
export function withDoubles({ time, size }: Arrivals): Arrivals {
  if (size.BYTES_PER_ELEMENT === 8) return { time, size };
  const doubles = new Float64Array(size.length);
  for (let packet = 0; packet < size.length; packet++) doubles[packet] = size[packet];
  return { time, size: doubles };
}

/** Feeds the arrivals to up to six links, which begin empty, in one pass. */
export function serveFluid({ time, size }: Arrivals, links: readonly FluidLink[]): FluidOutcome[] {
  const { kernel, state, times, sizes } = (instance ??= instantiate());
  state.fill(0, BACKLOG);
  links.forEach(({ rate, buffer }, link) => {
    state[RATE + link] = rate;
    state[BUFFER + link] = buffer;
  });
  for (let from = 0; from < time.length; from += BATCH_SIZE) {
    const to = Math.min(time.length, from + BATCH_SIZE);
    times.set(time.subarray(from, to));
    sizes.set(size.subarray(from, to));
    kernel.call.serve(state.byteOffset, times.byteOffset, sizes.byteOffset, to - from, time[Math.max(0, from - 1)]);
  }
  return links.map(({ rate }, link) => ({
    lost: state[LOST + link],
    delay: state[BACKLOG_SUM + link] / rate / Math.max(1, time.length),
  }));
}
