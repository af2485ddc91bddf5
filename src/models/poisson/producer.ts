// A Poisson process of rate 1 is drawn in blocks of a fixed length, each from its own stream. Exponential gaps have no
// memory, so starting afresh at each block is exact, and any block can be drawn alone. A point at position u then
// arrives at the time by which u packets are expected, which applies the rate and the profile.
import { BLOCK_LENGTH, MAX_BLOCK_POINTS } from '../../../kernels/poisson/layout.js';
import { Kernel } from '../../base/kernel.js';
import { firstAtLeast } from '../../base/numeric/search.js';
import { Purpose } from '../../base/random/purpose.js';
import type { SizeMix } from '../../trace/size-mix.js';
import type { Producer } from '../producer.js';
import { Profile, type ProfileShape } from '../profile/profile.js';

export interface PoissonParameters {
  /** In packets a second, at a factor of 1. */
  rate: number;
  sizes: SizeMix;
  /** Its times are in seconds. */
  profile: ProfileShape;
  ticksPerSecond: number;
  /** The ticks that a packet counts for in the load. */
  work: { perByte: number; perPacket: number };
}

interface PoissonKernel {
  setSizes(sizes: number, shares: number, count: number): void;
  drawBlock(key: number, purpose: number, block: number, meanGap: number, times: number, sizes: number): number;
  narrowAndSum(sizes: number, count: number, out: number): number;
}

const kernel = new Kernel<PoissonKernel>('poisson');
const bottom = kernel.top;
/** The alias table of the sizes goes on the kernel's own heap, which begins where `allocate` does. */
const tableBytes = (sizes: number): number => 256 + 24 * sizes;

export function createProducer(parameters: PoissonParameters, key: Uint32Array): Producer {
  const { rate, sizes: mix, ticksPerSecond, work } = parameters;
  const profile = new Profile(parameters.profile);
  const mixSizes = Uint32Array.from(mix, ([size]) => size);
  const shares = Float64Array.from(mix, ([, share]) => share);
  const areNarrow = mix.every(([size]) => size < 2 ** 16);
  let zeros = new Uint32Array();

  /** The packets of all the blocks that may hold one from `from` up to `to`, in seconds. */
  function drawBlocks(from: number, to: number): { time: Float64Array; size: Uint32Array; spare: number } {
    // One point's worth of slack covers the rounding of the positions.
    const first = Math.max(0, Math.floor((rate * profile.integral(from) - 1) / BLOCK_LENGTH));
    const last = Math.floor((rate * profile.integral(to) + 1) / BLOCK_LENGTH);
    kernel.top = bottom + tableBytes(mix.length);
    kernel.call.setSizes(kernel.put(mixSizes), kernel.put(shares), mix.length);
    const keyAddress = kernel.put(key);
    const capacity = (last - first + 1) * MAX_BLOCK_POINTS;
    const [times, sizes, spare] = [8, 4, 2].map((bytes) => kernel.allocate(bytes * capacity));
    let count = 0;
    for (let block = first; block <= last; block++) {
      count += kernel.call.drawBlock(
        keyAddress,
        Purpose.poisson,
        block,
        1 / rate,
        times + 8 * count,
        sizes + 4 * count,
      );
    }
    return { time: profile.invert(kernel.doubles(times, count)), size: kernel.words(sizes, count), spare };
  }

  return {
    fixup({ wanted }) {
      const [from, to] = [wanted.from / ticksPerSecond, wanted.to / ticksPerSecond];
      const drawn = drawBlocks(from, to);
      const [first, end] = [firstAtLeast(drawn.time, from), firstAtLeast(drawn.time, to)];
      const [time, size] = [drawn.time.subarray(first, end), drawn.size.subarray(first, end)];
      if (zeros.length < time.length) zeros = new Uint32Array(2 * time.length);
      const bytes = kernel.call.narrowAndSum(size.byteOffset, size.length, drawn.spare);
      const narrow = {
        size: new Uint16Array(size.buffer, drawn.spare, size.length),
        source: new Uint8Array(zeros.buffer, 0, size.length),
      };
      return {
        block: {
          kind: 'packets',
          start: from,
          time,
          size,
          source: zeros.subarray(0, time.length),
          ...(areNarrow && { narrow }),
        },
        busy: work.perPacket * time.length + work.perByte * bytes,
      };
    },
  };
}
