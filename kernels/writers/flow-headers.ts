// The headers of frames that belong to flows: IPv4 with TCP (RFC 9293), UDP or ICMP (RFC 792). The payload is zeros,
// so only the headers count in the checksums.
import { flowColumnAt } from './buffers';
import { countRaised } from './changes';
import { frameLength, putTemplate } from './headers';

/** The order in which src/formats/pcap/writer.ts gives the columns. */
enum Column {
  DIRECTION,
  PROTOCOL,
  SRC,
  DST,
  SPORT,
  DPORT,
  FLAGS,
  SEQ,
  ACK,
}

const ETHERNET: u32 = 14;
const IP: u32 = 20;
const TCP_HEADER: u32 = 20;
const MAX_OPTIONS: u32 = 40;
const LONGEST_DATAGRAM: u32 = 65535;
/** Host 0 is 198.18.0.1, in the range that RFC 2544 sets aside for benchmarks. */
const FIRST_ADDRESS: u32 = 0xc6120001;
/** The sum of the IP header's fixed words: version and length, "do not fragment", and a time to live of 64. */
const IP_SUM: u32 = 0x4500 + 0x4000 + 0x4000;

const ICMP: u32 = 1;
const TCP: u32 = 6;
const UDP: u32 = 17;
const ICMP_V6: u32 = 58;
const NOT_IP: u32 = u32(-1);
/** Zeros are no valid packet of other protocols, so the numbers for experiments stand in (RFC 3692, IEEE 802). */
const EXPERIMENTAL_PROTOCOL: u32 = 253;
const EXPERIMENTAL_ETHERTYPE: u32 = 0x88b5;

const ECHO_REQUEST: u32 = 0x0800;
const SYN: u32 = 2;
/** No operation, and a window scale of 14, so that a firewall finds every segment within the window. */
const WINDOW_SCALE: u32 = 0x0103030e;

function put16(at: usize, value: u32): void {
  store<u16>(at, u16((value << 8) | ((value >> 8) & 0xff)));
}

function put32(at: usize, value: u32): void {
  store<u32>(at, bswap<u32>(value));
}

function halves(word: u32): u32 {
  return (word >> 16) + (word & 0xffff);
}

/** The Internet checksum (RFC 1071), from the plain sum of the 16-bit words. */
function checksum(sum: u32): u32 {
  return ~halves(halves(sum)) & 0xffff;
}

/** The frame's length, or 0 where a pcap cannot hold it. */
export function flowFrameLength(row: i32): u32 {
  const length = frameLength(row);
  if (length >= ETHERNET + IP + TCP_HEADER || length === 0 || flowColumnAt(Column.PROTOCOL, row) !== TCP) return length;
  countRaised(1);
  return ETHERNET + IP + TCP_HEADER;
}

/** `sum` is that of the addresses and the ports. Returns the segment's length: a SYN has options in place of a payload. */
function putTcp(at: usize, row: i32, room: u32, sum: u32, tick: u32): u32 {
  const flags = flowColumnAt(Column.FLAGS, row);
  const header = flags & SYN ? min(room & ~3, TCP_HEADER + MAX_OPTIONS) : TCP_HEADER;
  const length = flags & SYN ? header : room;
  const options = header > TCP_HEADER ? WINDOW_SCALE : 0;
  const seq = flowColumnAt(Column.SEQ, row);
  const ack = flowColumnAt(Column.ACK, row);
  // The window varies, as a receiver's does. With a constant one, two bare ACKs in a row would signal a loss.
  const control = (header << 26) | (flags << 16) | 0xf000 | (tick % 4093);
  put32(at + 4, seq);
  put32(at + 8, ack);
  put32(at + 12, control);
  put16(at + 16, checksum(sum + TCP + length + halves(seq) + halves(ack) + halves(control) + halves(options)));
  put32(at + 20, options);
  return length;
}

/** Writes the first 64 bytes of a frame, whatever its length. `tick` is the fraction of its timestamp. */
export function putFlowFrame(out: usize, row: i32, length: u32, tick: u32): void {
  inline.always(putTemplate(out));
  // The two Ethernet addresses differ in their last bytes, and change places on the way back.
  const isBack = flowColumnAt(Column.DIRECTION, row);
  store<u8>(out, 2 - isBack, 5);
  store<u8>(out, 1 + isBack, 11);
  let protocol = flowColumnAt(Column.PROTOCOL, row);
  if (protocol === NOT_IP) {
    memory.fill(out + ETHERNET, 0, IP + 8);
    return put16(out + 12, EXPERIMENTAL_ETHERTYPE);
  }

  const ip = out + ETHERNET;
  const upper = ip + IP;
  const src = FIRST_ADDRESS + flowColumnAt(Column.SRC, row);
  const dst = FIRST_ADDRESS + flowColumnAt(Column.DST, row);
  const addressSum = halves(src) + halves(dst);
  const ports = (flowColumnAt(Column.SPORT, row) << 16) | flowColumnAt(Column.DPORT, row);
  let upperLength = min(length - ETHERNET, LONGEST_DATAGRAM) - IP;
  put32(upper, ports);
  if (protocol === TCP) {
    upperLength = inline.always(putTcp(upper, row, upperLength, addressSum + halves(ports), tick));
  } else if (protocol === UDP) {
    const sum = checksum(addressSum + halves(ports) + UDP + 2 * upperLength);
    // A UDP checksum of zero would mean that there is none.
    put32(upper + 4, (upperLength << 16) | (sum ? sum : 0xffff));
  } else if (protocol === ICMP || protocol === ICMP_V6) {
    protocol = ICMP;
    const type = isBack ? 0 : ECHO_REQUEST;
    put32(upper, (type << 16) | checksum(type));
  } else {
    protocol = EXPERIMENTAL_PROTOCOL;
    put32(upper, 0);
  }
  put16(ip + 2, IP + upperLength);
  store<u8>(ip, protocol, 9);
  put16(ip + 10, checksum(IP_SUM + IP + upperLength + protocol + addressSum));
  put32(ip + 12, src);
  put32(ip + 16, dst);
}
