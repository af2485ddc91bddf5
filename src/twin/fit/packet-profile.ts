import type { Halving } from '../../trace/arrival-spec.js';
import type { SizeMix } from '../../trace/size-mix.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { binIndex } from '../../trace/bins.js';
import { HalvingMoments } from './halvings.js';
import { SizeCounts } from './sizes.js';

/** What packets tell that their counts do not, gathered as they stream past in the order of time. */
export class PacketProfile {
  private readonly moments: HalvingMoments;
  private readonly sizeCounts?: SizeCounts;
  /** The bytes of the open bin, and over the closed ones their sum and the sum of their squares. */
  private readonly bytes = { bin: 0, open: 0, sum: 0, squares: 0 };

  constructor(
    private readonly origin: number,
    private readonly width: number,
    hasSizes: boolean,
  ) {
    this.moments = new HalvingMoments(origin, width);
    if (hasSizes) this.sizeCounts = new SizeCounts();
  }

  add({ time, size }: PacketsSlice): void {
    this.moments.add(time);
    if (!this.sizeCounts) return;
    this.sizeCounts.add(size);
    const { bytes, origin, width } = this;
    for (let packet = 0; packet < time.length; packet++) {
      const bin = binIndex(time[packet], origin, width);
      if (bin > bytes.bin) {
        bytes.sum += bytes.open;
        bytes.squares += bytes.open ** 2;
        bytes.open = 0;
        bytes.bin = bin;
      }
      if (bin >= 0) bytes.open += size[packet];
    }
  }

  halvings(packets: number, bins: number): Halving[] {
    return this.moments.halvings(packets, bins);
  }

  sizes(): SizeMix | undefined {
    return this.sizeCounts?.mix();
  }

  /** The standard deviation of the bytes in a bin. */
  bytesSd(): number {
    const { bin: bins, sum, squares } = this.bytes;
    return Math.sqrt(Math.max(0, squares / bins - (sum / bins) ** 2));
  }
}
