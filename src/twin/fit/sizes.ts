import { MAX_PACKET_SIZE, type SizeMix } from '../../trace/size-mix.js';
import { sharedSize } from './digits.js';

/** A size with this share of the packets is kept as it is. Rarer neighbours are merged into groups of about as much. */
const GROUP_SHARE = 1 / 50;

/** Counts the packets of each size. */
export class SizeCounts {
  private readonly counts = new Float64Array(MAX_PACKET_SIZE + 1);

  add(size: Uint32Array): void {
    const { counts } = this;
    for (let packet = 0; packet < size.length; packet++) counts[Math.max(1, Math.min(MAX_PACKET_SIZE, size[packet]))]++;
  }

  /** A short mix with the same mean, to within its rounding. Its shares are numbers of packets. */
  mix(): SizeMix {
    const seen: SizeMix = [];
    this.counts.forEach((count, size) => count > 0 && seen.push([sharedSize(size), count]));
    if (seen.length <= 1 / GROUP_SHARE) return seen;
    const enough = GROUP_SHARE * seen.reduce((sum, [, count]) => sum + count, 0);
    const mix: SizeMix = [];
    let [packets, bytes] = [0, 0];
    seen.forEach(([size, count], index) => {
      packets += count;
      bytes += size * count;
      if (packets < enough && seen[index + 1]?.[1] < enough) return;
      mix.push([sharedSize(Math.round(bytes / packets)), packets]);
      packets = bytes = 0;
    });
    return mix;
  }
}
