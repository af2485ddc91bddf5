// Frames that a network card has merged or has yet to split (segmentation offload), so that they never were on a wire.
import type { Finding } from '../../formats/findings.js';
import { counted, figure } from '../../base/text.js';
import { pickPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';

/** An Ethernet frame of 1,500 bytes stays below this with any tags and tunnels. */
const LONGEST_FRAME = 1600;
const ETHERNET = 14;
/** IP and TCP headers: version 4 with and without timestamps, and the same for version 6. */
const USUAL_HEADERS = [52, 40, 72, 60];
const FRAMES_PER_BLOCK = 2 ** 16;

export class Frames {
  private long = 0;
  private longest = 0;
  private firstPlace = '';
  private made = 0;

  constructor(private readonly mtu?: number) {}

  /** Counts the frames that are too long for a wire. */
  watch(size: Uint32Array, placeOf: (row: number) => string): void {
    for (let row = 0; row < size.length; row++) {
      if (size[row] <= LONGEST_FRAME) continue;
      if (this.long++ === 0) this.firstPlace = placeOf(row);
      this.longest = Math.max(this.longest, size[row]);
    }
  }

  /**
   * Splits each frame into those of `mtu` that carry its payload, all at its time. `headers` has the length of the
   * link's header × 256 + that of the others, or 0 where they are not known.
   */
  *split(packets: PacketsSlice, mtu: number, headers?: ArrayLike<number>): Generator<PacketsSlice> {
    const [rows, sizes]: number[][] = [[], []];
    const take = (): PacketsSlice => ({
      ...pickPackets(packets, rows.splice(0)),
      size: Uint32Array.from(sizes.splice(0)),
    });
    for (const [row, size] of packets.size.entries()) {
      const link = headers?.[row] ? headers[row] >> 8 : ETHERNET;
      // Offload mostly merges whole segments, which shows how long the headers are.
      const fits = (length: number): boolean => (size - link - length) % (mtu - length) === 0;
      const upper = headers?.[row] ? headers[row] & 255 : (USUAL_HEADERS.find(fits) ?? USUAL_HEADERS[0]);
      if (size > link + mtu) this.long++;
      for (let left = size, isLast = false; !isLast; left -= mtu - upper) {
        isLast = left <= link + mtu;
        rows.push(row);
        sizes.push(Math.min(left, link + mtu));
        if (size > link + mtu) this.made++;
        if (rows.length === FRAMES_PER_BLOCK) yield take();
      }
    }
    if (rows.length > 0) yield take();
  }

  finding(): Finding | undefined {
    const { long, mtu, firstPlace: place } = this;
    const frames = counted(long, 'frame');
    if (mtu) return { code: 'frames-split', says: `${frames} split into ${figure(this.made)} for an MTU of ${mtu}` };
    if (long === 0) return undefined;
    const found = `${frames} of up to ${counted(this.longest, 'byte')}, the first at ${place}`;
    return {
      code: 'offloaded-frames',
      says: `there ${long === 1 ? 'is' : 'are'} ${found}, as segmentation offload makes them`,
      place,
      option: 'segment',
      remedy: "unless the link has such frames, `segment` 1500 (the link's MTU) splits them into those on the wire",
    };
  }
}
