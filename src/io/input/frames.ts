// Frames that a network card has merged or has yet to split (segmentation offload), so that they never were on a wire.
import { counted, figure } from '../../base/text.js';
import type { Reading } from '../../formats/reader.js';
import { pickPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import type { Placed } from './packet-clock.js';

/** With any tags and tunnels, a frame of 1,500 bytes stays below the first, and a jumbo frame below the second. */
const [LONGEST_FRAME, LONGEST_JUMBO] = [1600, 9300];
/** Those of Ethernet, of jumbo frames, and of Amazon's cloud. */
const USUAL_MTUS = [1500, 9000, 9001];
const ETHERNET = 14;
/** IP and TCP headers: version 4 with and without timestamps, and the same for version 6. */
const USUAL_HEADERS = [52, 40, 72, 60];
/** IP and UDP headers. A long datagram is its sender's own, as those that selfsim writes are. */
const UDP_HEADERS = [28, 48];
const FRAMES_PER_BLOCK = 2 ** 16;

interface Frame {
  /** The length of its IP packet. */
  length: number;
  link: number;
  /** The lengths that its IP and transport headers may have. */
  uppers: number[];
}

function frameAt({ size, headers }: Placed, row: number): Frame {
  const known = headers?.[row];
  const link = known ? known >> 8 : ETHERNET;
  return { length: size[row] - link, link, uppers: known ? [known & 255] : USUAL_HEADERS };
}

/** Offload mostly merges whole segments. Returns the length of the headers with which this frame is such. */
function wholeSegments({ length, uppers }: Frame, mtu: number): number | undefined {
  return uppers.find((upper) => length > mtu && (length - upper) % (mtu - upper) === 0);
}

function rowsAbove({ size }: Placed, bytes: number): number[] {
  const rows: number[] = [];
  for (let row = 0; row < size.length; row++) if (size[row] > bytes) rows.push(row);
  return rows;
}

/** The MTU whose segments a quarter of the long frames are made of: a usual one, or that of the longest plain frame. */
function findMtu(blocks: Placed[], reading: Reading): number | undefined {
  const framesAbove = (bytes: number): (Frame & { place: () => string })[] =>
    blocks.flatMap((block) =>
      rowsAbove(block, bytes).map((row) => ({ ...frameAt(block, row), place: () => block.placeOf(row) })),
    );
  const long = framesAbove(LONGEST_FRAME).filter(({ uppers }) => !UDP_HEADERS.includes(uppers[0]));
  if (long.length === 0) return undefined;
  const plain = framesAbove(1200).filter(({ length, link }) => length + link <= LONGEST_FRAME);
  const own = plain.reduce((most, { length }) => Math.max(most, length), 0);
  const mtu = [...USUAL_MTUS, own || USUAL_MTUS[0]].find((each) => {
    const fitting = long.filter((frame) => wholeSegments(frame, each)).length;
    return fitting > 0 && 4 * fitting >= long.filter(({ length }) => length > each).length;
  });
  const tooLong = mtu ? undefined : long.find(({ length }) => length > LONGEST_JUMBO);
  if (tooLong && reading.doubts.every(({ code }) => code !== 'long-frames')) {
    const says = `${tooLong.place()} has ${counted(tooLong.length + tooLong.link, 'byte')}, as segmentation offload makes frames`;
    const remedy =
      "`segment` 1500 (the link's MTU) splits them into those on the wire, and `keep` frames leaves them whole";
    reading.report({ code: 'long-frames', says, remedy });
  }
  return mtu;
}

/** Splits each frame that is too long into those that carry its payload, all at its time. `head` is the first blocks. */
export async function* wireFrames(
  head: Placed[],
  blocks: AsyncIterable<Placed>,
  reading: Reading,
): AsyncGenerator<PacketsSlice> {
  const { segment } = reading.options;
  let mtu = segment ?? findMtu(head.splice(0), reading);
  let [long, made, first] = [0, 0, ''];
  for await (const block of blocks) {
    const { placeOf, headers, isSteady, ...packets } = block;
    if (headers?.length !== 0) mtu ??= findMtu([block], reading);
    if (!mtu) {
      yield packets;
      continue;
    }
    const [rows, sizes]: number[][] = [[], []];
    const take = (): PacketsSlice => ({
      ...pickPackets(packets, rows.splice(0)),
      size: Uint32Array.from(sizes.splice(0)),
    });
    for (const [row, size] of packets.size.entries()) {
      const frame = frameAt(block, row);
      const longest = segment || size > LONGEST_FRAME ? frame.link + mtu : size;
      const payload = mtu - (wholeSegments(frame, mtu) ?? frame.uppers[0]);
      if (size > longest && long++ === 0) first = placeOf(row);
      for (let left = size, isLast = false; !isLast; left -= payload) {
        isLast = left <= longest;
        if (size > longest) made++;
        sizes.push(Math.min(left, longest));
        if (rows.push(row) === FRAMES_PER_BLOCK) yield take();
      }
    }
    if (rows.length > 0) yield take();
  }
  const done = `${counted(long, 'frame')} split into ${figure(made)} for an MTU of ${mtu}`;
  const says = `segmentation offload merged frames, first at ${first}: ${done}`;
  if (segment) reading.describe(done);
  else if (long > 0) reading.report({ code: 'frames-split', says, remedy: '`keep` frames leaves them whole' });
}
