// The IPv4 (RFC 791) and UDP (RFC 768) headers of frames whose payload is zeros, worked out four frames at a time.
import { ROWS, SIZES, SOURCES } from './buffers';
import { countLowered, countRaised } from './changes';

const ETHERNET: i32 = 14;
const IP: i32 = 20;
const HEADERS: i32 = ETHERNET + IP + 8;
const LONGEST_DATAGRAM: i32 = 65535;
const LONGEST_FRAME: i32 = 262144;

/** Sources take the dynamic ports of one address after another, in the three documentation networks (RFC 5737). */
const FIRST_PORT: i32 = 49152;
const PORT_BITS: i32 = 14;
const HOSTS: i32 = 254;
const FIRST_NETWORK: u32 = 0xc0000200;
const SECOND_NETWORK: u32 = 0xc6336400;
const THIRD_NETWORK: u32 = 0xcb007100;
/** Wireshark reads this port as Elasticsearch's and calls zeros malformed, so the one below the range stands in. */
const CLAIMED_PORT: i32 = 54328;
/** The last of those addresses is the destination, and its port is that of the discard service. */
const SOURCE_ADDRESSES: i32 = 3 * HOSTS - 1;
const DESTINATION: u32 = THIRD_NETWORK + HOSTS;
const DESTINATION_PORT: u32 = 9;

const VERSION_AND_LENGTH: u32 = 0x4500;
/** A datagram that may not be fragmented needs no identification (RFC 6864), so a record depends on no other. */
const DO_NOT_FRAGMENT: u32 = 0x4000;
const UDP: u32 = 17;
const TIME_TO_LIVE_AND_PROTOCOL: u32 = (64 << 8) | UDP;
const DESTINATION_SUM: u32 = (DESTINATION >> 16) + (DESTINATION & 0xffff);

/** Each frame's length, or 0 where a pcap cannot hold its size or source. */
const LENGTHS: usize = memory.data(4 * ROWS, 64);
/** Each frame's 16-bit fields that vary: IP length and checksum, source address, source port, UDP length and checksum. */
const FIELDS: usize = memory.data(16 * ROWS, 64);

function plus(lanes: v128, constant: u32): v128 {
  return i32x4.add(lanes, i32x4.splat(constant));
}

function sumOfHalves(lanes: v128): v128 {
  return i32x4.add(i32x4.shr_u(lanes, 16), v128.and(lanes, i32x4.splat(0xffff)));
}

/** The Internet checksum (RFC 1071) from the plain sum of the 16-bit words. */
function checksum(sum: v128): v128 {
  return v128.xor(inline.always(sumOfHalves(inline.always(sumOfHalves(sum)))), i32x4.splat(0xffff));
}

function pair(low: v128, high: v128): v128 {
  return v128.or(low, i32x4.shl(high, 16));
}

/** Stores four columns of four frames as the frames' rows. */
function storeFields(at: usize, a: v128, b: v128, c: v128, d: v128): void {
  const abLow = v128.shuffle<u32>(a, b, 0, 4, 1, 5);
  const cdLow = v128.shuffle<u32>(c, d, 0, 4, 1, 5);
  const abHigh = v128.shuffle<u32>(a, b, 2, 6, 3, 7);
  const cdHigh = v128.shuffle<u32>(c, d, 2, 6, 3, 7);
  v128.store(at, v128.shuffle<u64>(abLow, cdLow, 0, 2), FIELDS);
  v128.store(at, v128.shuffle<u64>(abLow, cdLow, 1, 3), FIELDS + 16);
  v128.store(at, v128.shuffle<u64>(abHigh, cdHigh, 0, 2), FIELDS + 32);
  v128.store(at, v128.shuffle<u64>(abHigh, cdHigh, 1, 3), FIELDS + 48);
}

/** What to add to the hosts from `firstHost` on, to move them from one network to the next. */
function jump(host: v128, firstHost: i32, from: u32, to: u32): v128 {
  return v128.and(i32x4.gt_s(host, i32x4.splat(firstHost - 1)), i32x4.splat(to - from - HOSTS));
}

function addressOf(host: v128): v128 {
  const second = inline.always(jump(host, HOSTS, FIRST_NETWORK, SECOND_NETWORK));
  const third = inline.always(jump(host, 2 * HOSTS, SECOND_NETWORK, THIRD_NETWORK));
  return i32x4.add(plus(host, FIRST_NETWORK + 1), i32x4.add(second, third));
}

function portOf(source: v128): v128 {
  const port = plus(v128.and(source, i32x4.splat((1 << PORT_BITS) - 1)), FIRST_PORT);
  return v128.bitselect(i32x4.splat(FIRST_PORT - 1), port, i32x4.eq(port, i32x4.splat(CLAIMED_PORT)));
}

/** Works out the first `count` frames, which are `trim` bytes shorter than the sizes. */
export function prepareFrames(count: i32, trim: i32): void {
  for (let row = 0; row < count; row += 4) {
    const at = usize(row) << 2;
    const source = v128.load(at, SOURCES);
    const host = i32x4.shr_u(source, PORT_BITS);
    const trimmed = plus(i32x4.min_u(v128.load(at, SIZES), i32x4.splat(2 * LONGEST_FRAME)), -trim);
    const length = i32x4.max_s(trimmed, i32x4.splat(HEADERS));
    const refused = v128.or(
      i32x4.gt_s(length, i32x4.splat(LONGEST_FRAME)),
      i32x4.gt_s(host, i32x4.splat(SOURCE_ADDRESSES - 1)),
    );
    v128.store(at, v128.andnot(length, refused), LENGTHS);

    const payload = plus(length, -ETHERNET);
    const ipLength = i32x4.min_s(payload, i32x4.splat(LONGEST_DATAGRAM));
    if (v128.any_true(v128.xor(plus(ipLength, ETHERNET), trimmed))) {
      const present = (1 << min(count - row, 4)) - 1;
      countRaised(popcnt(i32x4.bitmask(i32x4.gt_s(length, trimmed)) & present));
      countLowered(popcnt(i32x4.bitmask(i32x4.gt_s(payload, ipLength)) & present));
    }

    const udpLength = plus(ipLength, -IP);
    const address = inline.always(addressOf(host));
    const port = inline.always(portOf(source));
    const addressSum = inline.always(sumOfHalves(address));
    const ipSum = plus(
      i32x4.add(addressSum, ipLength),
      VERSION_AND_LENGTH + DO_NOT_FRAGMENT + TIME_TO_LIVE_AND_PROTOCOL + DESTINATION_SUM,
    );
    const udpSum = plus(
      i32x4.add(i32x4.add(addressSum, port), i32x4.shl(udpLength, 1)),
      UDP + DESTINATION_PORT + DESTINATION_SUM,
    );
    const udpChecksum = inline.always(checksum(udpSum));
    // A UDP checksum of zero would mean that there is none, so it is sent as all ones.
    const sent = v128.or(udpChecksum, i32x4.shr_u(i32x4.eq(udpChecksum, i32x4.splat(0)), 16));
    const ipFields = pair(ipLength, inline.always(checksum(ipSum)));
    inline.always(storeFields(at << 2, ipFields, address, pair(port, udpLength), sent));
  }
}

export function frameLength(row: i32): u32 {
  return load<u32>(usize(row) << 2, LENGTHS);
}

/** The first 64 bytes of every frame, without the fields that vary. */
const TEMPLATE: usize = memory.data(64, 64);
// To 00:00:5e:00:53:02 from 00:00:5e:00:53:01, which are for documentation too (RFC 7042); the type is IPv4.
v128.store(TEMPLATE, v128(0, 0, 0x5e, 0, 0x53, 2, 0, 0, 0x5e, 0, 0x53, 1, 8, 0, 0, 0));
store<u16>(TEMPLATE, bswap<u16>(u16(VERSION_AND_LENGTH)), 14);
store<u32>(TEMPLATE, bswap<u32>((DO_NOT_FRAGMENT << 16) | TIME_TO_LIVE_AND_PROTOCOL), 20);
store<u32>(TEMPLATE, bswap<u32>(DESTINATION), 30);
store<u16>(TEMPLATE, bswap<u16>(u16(DESTINATION_PORT)), 36);

export function putTemplate(out: usize): void {
  v128.store(out, v128.load(TEMPLATE));
  v128.store(out, v128.load(TEMPLATE, 16), 16);
  v128.store(out, v128.load(TEMPLATE, 32), 32);
  v128.store(out, v128.load(TEMPLATE, 48), 48);
}

/** For bytes 16 to 47 of a frame, the byte of its fields that goes there, if any. They change to network order. */
// prettier-ignore
const PLACES: usize = memory.data<i8>([
  1, 0, -1, -1, -1, -1, -1, -1, 3, 2, 7, 6, 5, 4, -1, -1,
  -1, -1, 9, 8, -1, -1, 11, 10, 13, 12, -1, -1, -1, -1, -1, -1,
], 16);

/** Writes the first 64 bytes of a frame, whatever its length. */
export function putFrame(out: usize, row: i32): void {
  const fields = v128.load(usize(row) << 4, FIELDS);
  v128.store(out, v128.load(TEMPLATE));
  v128.store(out, v128.or(v128.load(TEMPLATE, 16), i8x16.swizzle(fields, v128.load(PLACES))), 16);
  v128.store(out, v128.or(v128.load(TEMPLATE, 32), i8x16.swizzle(fields, v128.load(PLACES, 16))), 32);
  v128.store(out, v128.load(TEMPLATE, 48), 48);
}
