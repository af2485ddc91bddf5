// pcap records of Ethernet, IPv4 (RFC 791) and UDP (RFC 768) frames whose payload is zeros.
import { doubleAt, OUTPUT, OUTPUT_BYTES, sizeAt, sourceAt, stopAt } from './buffers';
import { nearestTick, wholeOf } from './rounding';

const RECORD_HEADER: u32 = 16;
const ETHERNET: u32 = 14;
const IP: u32 = 20;
const HEADERS: u32 = ETHERNET + IP + 8;
const LONGEST_DATAGRAM: u32 = 65535;
const LONGEST_FRAME: u32 = 262144;
const LAST_SECOND: f64 = 4294967295;
/** The bytes of a frame that are stored whatever its length. The next record overwrites those that are too many. */
const STORED: u32 = 64;

/** Sources take the dynamic ports of one address after another, in the three documentation networks (RFC 5737). */
const FIRST_PORT: u32 = 49152;
const PORT_BITS: u32 = 14;
const HOSTS: u32 = 254;
const NETWORKS: usize = memory.data<u32>([0xc0000200, 0xc6336400, 0xcb007100]);
/** The last of those addresses, 203.0.113.254, is the destination; the port is that of the discard service. */
const SOURCE_ADDRESSES: u32 = 3 * HOSTS - 1;
const DESTINATION: u32 = 0xcb0071fe;
const DESTINATION_PORT: u32 = 9;

const VERSION_AND_LENGTH: u32 = 0x4500;
/** A datagram that may not be fragmented needs no identification (RFC 6864), so a record depends on no other. */
const DO_NOT_FRAGMENT: u32 = 0x4000;
const UDP: u32 = 17;
const TIME_TO_LIVE_AND_PROTOCOL: u32 = (64 << 8) | UDP;

let lengthened: u32 = 0;
let oversize: u32 = 0;

/** Of the last call: the frames that were too short for their headers. */
export function lengthenedFrames(): u32 {
  return lengthened;
}

/** Of the last call: the frames that were too long for one datagram. */
export function oversizeFrames(): u32 {
  return oversize;
}

function sumOfHalves(word: u32): u32 {
  return (word >> 16) + (word & 0xffff);
}

/** A 16-bit field in network order, ready for a little-endian store. */
function field(value: u32): u64 {
  return u64(((value & 0xff) << 8) | (value >> 8));
}

/** The Internet checksum (RFC 1071) from the plain sum of the 16-bit words. */
function checksum(sum: u32): u32 {
  return sumOfHalves(sumOfHalves(sum)) ^ 0xffff;
}

function putFrame(out: usize, ipLength: u32, address: u32, port: u32): void {
  const udpLength = ipLength - IP;
  const addresses = sumOfHalves(address) + sumOfHalves(DESTINATION);
  const ipSum = VERSION_AND_LENGTH + DO_NOT_FRAGMENT + TIME_TO_LIVE_AND_PROTOCOL + addresses + ipLength;
  const udpSum = inline.always(checksum(UDP + DESTINATION_PORT + addresses + port + 2 * udpLength));
  // 00:00:5e:00:53:02 from 00:00:5e:00:53:01 (documentation addresses, RFC 7042), type IPv4, and IP's first word.
  v128.store(out, v128(0, 0, 0x5e, 0, 0x53, 2, 0, 0, 0x5e, 0, 0x53, 1, 8, 0, 0x45, 0));
  v128.store(out, i8x16.splat(0), 48);
  store<u64>(out, field(ipLength) | (field(DO_NOT_FRAGMENT) << 32) | (field(TIME_TO_LIVE_AND_PROTOCOL) << 48), 16);
  store<u64>(
    out,
    field(inline.always(checksum(ipSum))) |
      (field(address >> 16) << 16) |
      (field(address & 0xffff) << 32) |
      (field(DESTINATION >> 16) << 48),
    24,
  );
  store<u64>(
    out,
    field(DESTINATION & 0xffff) | (field(port) << 16) | (field(DESTINATION_PORT) << 32) | (field(udpLength) << 48),
    32,
  );
  // A UDP checksum of zero would mean that there is none.
  store<u64>(out, field(select<u32>(udpSum, 0xffff, udpSum)), 40);
}

/** Frames are `trim` bytes shorter than the sizes. Leaves a packet whose time, size or source a pcap cannot hold. */
export function writeFrames(row: i32, end: i32, epoch: f64, perSecond: u32, snaplen: u32, trim: u32): i32 {
  let out = OUTPUT;
  lengthened = oversize = 0;
  // Headers reach a little past the limit. Beyond that the output is never written to.
  if (snaplen > STORED) memory.fill(OUTPUT, 0, OUTPUT_BYTES + RECORD_HEADER + STORED);
  for (; row < end && out < OUTPUT + OUTPUT_BYTES; row++) {
    const time = doubleAt(row);
    let second = floor(time);
    let tick = inline.always(nearestTick(time - second, f64(perSecond)));
    if (tick === perSecond) {
      second += 1;
      tick = 0;
    }
    second += epoch;
    const size = sizeAt(row);
    const source = sourceAt(row);
    const host = source >> PORT_BITS;
    if (!(second >= 0 && second <= LAST_SECOND) || size > LONGEST_FRAME + trim || host >= SOURCE_ADDRESSES) break;
    let length = size - trim;
    if (size < HEADERS + trim) {
      length = HEADERS;
      lengthened++;
    }
    let ipLength = length - ETHERNET;
    if (ipLength > LONGEST_DATAGRAM) {
      ipLength = LONGEST_DATAGRAM;
      oversize++;
    }
    const captured = min(length, snaplen);
    store<u32>(out, u32(wholeOf(second)));
    store<u32>(out, tick, 4);
    store<u32>(out, captured, 8);
    store<u32>(out, length, 12);
    const address = load<u32>((host / HOSTS) << 2, NETWORKS) + (host % HOSTS) + 1;
    inline.always(putFrame(out + RECORD_HEADER, ipLength, address, FIRST_PORT + (source & ((1 << PORT_BITS) - 1))));
    out += RECORD_HEADER + captured;
  }
  return stopAt(row, out);
}
