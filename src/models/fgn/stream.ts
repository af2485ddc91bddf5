import { type Bank, gridOf, RATIO } from './bank.js';
import { Noise, STREAMS } from './noise.js';

/** The kernel's working room. */
const BYTES_PER_ROW = 64;

interface Level {
  gains: number;
  coarseGains: number;
  shift: number;
  /** Two groups, an even and an odd one, since what a finer group needs may lie across both. */
  slots: number;
  held: number[];
}

/** The process of a bank, times `sd`, plus `mean`. Any group of it is a function of the key and its index alone. */
export class Stream {
  readonly noise: Noise;
  readonly groupLength: number;
  /** The last level's random constant. */
  readonly constant: number;
  private readonly levels: Level[];
  private readonly coarse: { address: number; length: number };
  private readonly out: number;

  constructor(
    readonly bank: Bank,
    key: Uint32Array,
    readonly mean: number,
    readonly sd: number,
  ) {
    const { rows, group } = gridOf(bank);
    const { filters, interpolator, reach } = bank;
    this.noise = new Noise(key);
    this.groupLength = group;
    this.constant = Math.sqrt(bank.constantVariance) * this.noise.normals(STREAMS.constant, 0, 1)[0];
    const { kernel } = this.noise;
    kernel.call.layOut(kernel.allocate(BYTES_PER_ROW * rows), rows, 2 * reach);
    const gainsOf = (taps: Float64Array, scale: number): number => {
      const gains = kernel.allocate(8 * rows);
      kernel.call.fillGains(gains, kernel.put(taps.map((tap) => tap * scale)));
      return gains;
    };
    const [interpolating, none] = [gainsOf(interpolator, 1), kernel.allocate(8 * rows)];
    this.levels = filters.map((taps, level) => ({
      gains: gainsOf(taps, level === 0 ? sd : 1),
      coarseGains: level === filters.length - 1 ? none : level === 0 ? gainsOf(interpolator, sd) : interpolating,
      shift: level === 0 ? mean : level === filters.length - 1 ? this.constant : 0,
      slots: level === 0 ? 0 : kernel.allocate(2 * 8 * group),
      held: [NaN, NaN],
    }));
    const length = (group + 2 * reach) / RATIO;
    this.coarse = { address: kernel.allocate(8 * length), length };
    this.out = kernel.top;
  }

  /** `count` groups from `first` on. The caller may change them, and they last until the next call. */
  groups(first: number, count: number): Float64Array {
    const { kernel } = this.noise;
    kernel.top = this.out;
    const out = kernel.allocate(8 * count * this.groupLength);
    for (let index = 0; index < count; index++) this.make(0, first + index, out + 8 * index * this.groupLength);
    return kernel.doubles(out, count * this.groupLength);
  }

  /** A group of a level above 0, good until the stream is next used. */
  groupOfLevel(level: number, group: number): Float64Array {
    const { slots, held } = this.levels[level];
    const slot = group % 2;
    const address = slots + 8 * slot * this.groupLength;
    if (held[slot] !== group) this.make(level, group, address);
    held[slot] = group;
    return this.noise.kernel.doubles(address, this.groupLength);
  }

  /** The samples of the next level that a group of `level` is made from, good until the stream is next used. */
  coarseSamples(level: number, group: number): Float64Array {
    const { address, length } = this.coarse;
    const first = Math.floor(group / RATIO);
    const offset = ((group % RATIO) * this.groupLength) / RATIO;
    const head = this.groupOfLevel(level + 1, first).subarray(offset, offset + length);
    // Making the second group uses the same room, so it comes before anything is copied there.
    const rest = head.length < length && this.groupOfLevel(level + 1, first + 1).subarray(0, length - head.length);
    const samples = this.noise.kernel.doubles(address, length);
    samples.set(head);
    if (rest) samples.set(rest, head.length);
    return samples;
  }

  private make(level: number, group: number, out: number): void {
    const { kernel, key } = this.noise;
    const { gains, coarseGains, shift } = this.levels[level];
    if (level + 1 < this.levels.length) kernel.call.takeCoarse(this.coarseSamples(level, group).byteOffset);
    kernel.call.makeGroup(out, key, STREAMS.levels + level, group, gains, coarseGains, shift);
  }
}
