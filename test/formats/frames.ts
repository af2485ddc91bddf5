// Frames and captures, built byte by byte.
import { pack } from '../io/support.js';

const big = (...fields) => pack(false, ...fields);
const join = (...parts) => Buffer.concat(parts);

export const tcp = (sport, dport, flags = 16) => big([2, sport], [2, dport], [8, 0], [1, 0x50], [1, flags], [6, 0]);
export const udp = (sport, dport) => big([2, sport], [2, dport], [2, 8], [2, 0]);

/** Host n is 10.0.0.0 + n. */
export function ipv4(src, dst, protocol, body, { offset = 0, options = 0 } = {}) {
  const start = big([1, 0x45 + options], [1, 0], [2, 20 + 4 * options + body.length], [2, 0], [2, offset], [1, 64]);
  const rest = big([1, protocol], [2, 0], [4, 0x0a000000 + src], [4, 0x0a000000 + dst]);
  return join(start, rest, Buffer.alloc(4 * options, 1), body);
}

/** Host n is 2001:db8::n. */
function ipv6(src, dst, next, ...parts) {
  const address = (host) => big([4, 0x20010db8], [12, host]);
  const body = join(...parts);
  return join(big([4, 0x60000000], [2, body.length], [1, next], [1, 64]), address(src), address(dst), body);
}

const typeOf = (ip) => (ip[0] >> 4 === 4 ? 0x0800 : 0x86dd);
export const ethernet = (ip, ...tags) =>
  join(Buffer.alloc(12, 2), ...tags.map((tag) => big([2, tag], [2, 7])), big([2, typeOf(ip)]), ip);
const padding = (next, words) =>
  join(big([1, next], [1, words - 1], [1, 1], [1, 8 * words - 4]), Buffer.alloc(8 * words - 4));
const fragment = (next, offset) => big([1, next], [1, 0], [2, 8 * offset + 1], [4, 1]);

/** Each link's type, and how it frames an IP packet. */
export const LINKS = {
  Ethernet: [1, ethernet],
  'a VLAN': [1, (ip) => ethernet(ip, 0x8100)],
  'two VLANs': [1, (ip) => ethernet(ip, 0x88a8, 0x8100)],
  MPLS: [1, (ip) => join(Buffer.alloc(12, 2), big([2, 0x8847], [4, 0x10040], [4, 0x11140]), ip)],
  PPPoE: [
    1,
    (ip) => {
      const session = big([2, 0x8864], [4, 0x11000001], [2, ip.length + 2], [2, typeOf(ip) === 0x800 ? 0x21 : 0x57]);
      return join(Buffer.alloc(12, 2), session, ip);
    },
  ],
  loopback: [0, (ip) => join(pack(true, [4, typeOf(ip) === 0x800 ? 2 : 24]), ip)],
  'raw IP': [101, (ip) => ip],
  'Cisco HDLC': [104, (ip) => join(big([2, 0x0f00], [2, typeOf(ip)]), ip)],
  'Linux cooked': [113, (ip) => join(big([2, 0], [2, 1], [2, 6], [8, 0], [2, typeOf(ip)]), ip)],
  'Linux cooked 2': [276, (ip) => join(big([2, typeOf(ip)], [2, 0], [4, 3], [2, 1], [1, 0], [1, 6], [8, 0]), ip)],
};

/** Each packet with its flow, direction, protocol, source port and destination port. */
export const PACKETS = [
  [ipv4(2, 1, 6, tcp(50000, 80, 2)), 0, 0, 6, 50000, 80],
  [ipv4(1, 2, 6, tcp(80, 50000), { options: 2 }), 0, 1, 6, 80, 50000],
  [ipv4(2, 1, 17, udp(50000, 80)), 1, 0, 17, 50000, 80],
  [ipv4(1, 2, 6, tcp(50000, 80)), 2, 0, 6, 50000, 80],
  [ipv4(1, 1, 17, udp(7001, 7000)), 3, 0, 17, 7001, 7000],
  [ipv4(1, 1, 17, udp(7000, 7001)), 3, 1, 17, 7000, 7001],
  // The first fragment of a datagram, and a later one.
  [ipv4(2, 1, 17, udp(50000, 80), { offset: 0x2000 }), 1, 0, 17, 50000, 80],
  [ipv4(2, 1, 17, udp(1, 2), { offset: 1 }), 4, 0, 17, 0, 0],
  // An echo and its reply, and an error that quotes a packet.
  [ipv4(300, 1, 1, big([1, 8], [7, 0])), 5, 0, 1, 0, 0],
  [ipv4(1, 300, 1, big([8, 0])), 5, 1, 1, 0, 0],
  [ipv4(1, 300, 1, join(big([1, 3], [7, 0]), ipv4(300, 1, 17, udp(40000, 53)))), 6, 0, 1, 40000, 53],
  [ipv6(2, 1, 6, tcp(50000, 80)), 7, 0, 6, 50000, 80],
  [ipv6(1, 2, 0, padding(60, 1), padding(6, 3), tcp(80, 50000)), 7, 1, 6, 80, 50000],
  [ipv6(3, 1, 44, fragment(17, 0), udp(9000, 9)), 8, 0, 17, 9000, 9],
  [ipv6(3, 1, 44, fragment(17, 1), udp(1, 2)), 9, 0, 17, 0, 0],
  [ipv4(2, 1, 50, big([8, 0x1234])), 10, 0, 50, 0, 0],
];

/** A pcap of frames, a millisecond apart, or of `{ frame, microseconds, size }`. */
export function capture(frames, linkType = 1) {
  const records = frames.flatMap((given, index) => {
    const { frame = given, microseconds = 1000 * index, size = given.length } = given;
    const words = [Math.floor(microseconds / 1e6), microseconds % 1e6, frame.length, size];
    return [Buffer.from(Uint32Array.from(words).buffer), frame];
  });
  return Buffer.concat([pack(true, [4, 0xa1b2c3d4], [2, 2], [2, 4], [8, 0], [4, 65535], [4, linkType]), ...records]);
}

/** A capture of two-way flows with heavy-tailed lengths: web, DNS, other services and pings, among a few hosts. */
export function busyCapture(seed, flows = 600, seconds = 20) {
  let state = seed;
  const uniform = () => (state = (48271 * state) % 2147483647) / 2147483647;
  const packets = [];
  for (let flow = 0; flow < flows; flow++) {
    const [protocol, port] = [
      [6, 443],
      [6, 80],
      [6, 443],
      [6, 7777],
      [17, 53],
      [17, 443],
      [1, 0],
    ][flow % 7];
    const ends = [
      [1 + (flow % 23), 20000 + flow],
      [1000 + Math.floor(flows * uniform() ** 3), port],
    ];
    const count = Math.min(500, Math.ceil(4 * uniform() ** -0.8) - 3);
    for (
      let sent = 0, time = seconds * uniform();
      sent < count && time < seconds;
      sent++, time += 0.2 * uniform() ** 4
    ) {
      const isBack = sent === 1 || (sent > 1 && uniform() < 0.6);
      const [[src, sport], [dst, dport]] = isBack ? ends.toReversed() : ends;
      const flags = sent < 2 ? 2 + 16 * sent : sent >= count - 2 ? 17 : 16;
      const body =
        protocol === 6 ? tcp(sport, dport, flags) : protocol === 17 ? udp(sport, dport) : big([1, 8], [7, 0]);
      const size = isBack && sent > 1 ? Math.min(1514, Math.ceil(100 + 3000 * uniform())) : 66;
      packets.push({ frame: ethernet(ipv4(src, dst, protocol, body)), microseconds: Math.floor(1e6 * time), size });
    }
  }
  return capture(packets.sort((a, b) => a.microseconds - b.microseconds));
}
