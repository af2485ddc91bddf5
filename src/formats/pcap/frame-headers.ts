// Reads the link, IP and transport headers of a captured frame, as far as they were captured.
import { NOT_IP, TCP, UDP } from '../../trace/flows.js';

/** By the link types of tcpdump.org: the header's length, and where it has an EtherType, if it has one. */
const LINKS: Record<number, { length: number; typeAt?: number }> = {
  0: { length: 4 }, // BSD loopback
  1: { length: 14, typeAt: 12 }, // Ethernet
  9: { length: 4 }, // PPP
  12: { length: 0 }, // Raw IP, as some systems number it
  14: { length: 0 },
  50: { length: 4 }, // PPP in HDLC framing
  101: { length: 0 }, // Raw IP
  104: { length: 4, typeAt: 2 }, // Cisco HDLC
  108: { length: 4 }, // OpenBSD loopback
  113: { length: 16, typeAt: 14 }, // Linux cooked
  228: { length: 0 }, // IPv4
  229: { length: 0 }, // IPv6
  276: { length: 20, typeAt: 0 }, // Linux cooked, version 2
};
const [IPV4, IPV6, MPLS, PPPOE] = [0x0800, 0x86dd, 0x8847, 0x8864];
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100];
const PPP_OF_IP = [0x21, 0x57];

const [ICMP, FRAGMENT, AUTHENTICATION, ICMP_V6] = [1, 44, 51, 58];
/** Hop-by-hop options, routing, a fragment, authentication, and options for the destination. */
const EXTENSIONS = [0, 43, FRAGMENT, AUTHENTICATION, 60];
/** The messages that quote the packet which caused them. */
const ICMP_ERRORS = [3, 4, 5, 11, 12];
const ICMP_V6_ERRORS = [1, 2, 3, 4];
/** DCCP, SCTP and UDP-Lite begin with their ports, as TCP and UDP do. */
const WITH_PORTS = [TCP, UDP, 33, 132, 136];

/** The fields describe the frame that was last read. */
export class FrameHeaders {
  /** IP's version, or 0 if there is no readable header. */
  version = 0;
  protocol = NOT_IP;
  /** In words of 32 bits. An IPv4 address is the first, and the others are then 0. */
  readonly src = new Uint32Array(4);
  readonly dst = new Uint32Array(4);
  sport = 0;
  dport = 0;
  flags = 0;
  /** The bytes before the IP header, tags included. A link that is not known counts as Ethernet. */
  linkLength = 0;
  /** The bytes of the IP and transport headers, or NaN if they were not captured. */
  upperLength = NaN;

  private window: DataView = new DataView(new ArrayBuffer(0));
  private end = 0;
  /** What follows the IP header that `passIp` last passed, and whether that is the start of its datagram. */
  private next = 0;
  private isFirstFragment = true;

  read(window: DataView, at: number, captured: number, linkType: number): void {
    this.window = window;
    this.end = at + captured;
    this.sport = this.dport = this.flags = 0;
    const ip = this.passLink(at, linkType);
    const transport = this.passIp(ip);
    this.version = transport < 0 ? 0 : this.byte(ip) >> 4;
    this.protocol = transport < 0 ? NOT_IP : this.next;
    this.linkLength = ip < 0 ? (LINKS[linkType] ?? LINKS[1]).length : ip - at;
    this.upperLength = transport < 0 ? NaN : transport - ip;
    const words = this.version === 6 ? 4 : this.version / 4;
    const addresses = ip + (this.version === 6 ? 8 : 12);
    for (let word = 0; word < 4; word++) {
      this.src[word] = word < words ? window.getUint32(addresses + 4 * word) : 0;
      this.dst[word] = word < words ? window.getUint32(addresses + 4 * (words + word)) : 0;
    }
    if (transport >= 0 && this.isFirstFragment) this.readTransport(transport);
  }

  /** Both give -1 beyond what was captured. */
  private byte(at: number): number {
    return at >= 0 && at < this.end ? this.window.getUint8(at) : -1;
  }

  private short(at: number): number {
    return at + 2 <= this.end ? this.window.getUint16(at) : -1;
  }

  /** Where the IP header begins, or -1. */
  private passLink(frame: number, linkType: number): number {
    const link = LINKS[linkType];
    if (!link) return -1;
    let at = frame + link.length;
    if (link.typeAt === undefined) return at;
    let type = this.short(frame + link.typeAt);
    for (; type !== IPV4 && VLAN_TAGS.includes(type); at += 4) type = this.short(at + 2);
    if (type === PPPOE) return PPP_OF_IP.includes(this.short(at + 6)) ? at + 8 : -1;
    if (type !== MPLS) return type === IPV4 || type === IPV6 ? at : -1;
    // The last label has the lowest bit of its third byte set.
    while ((this.byte(at + 2) & 1) === 0) at += 4;
    return at + 4;
  }

  /** Where the transport header begins, or -1 if the addresses were not captured. */
  private passIp(ip: number): number {
    const first = this.byte(ip);
    if (first >= 0x45 && first <= 0x4f && ip + 20 <= this.end) {
      this.next = this.byte(ip + 9);
      this.isFirstFragment = (this.short(ip + 6) & 0x1fff) === 0;
      return ip + 4 * (first & 15);
    }
    if (first >> 4 !== 6 || ip + 40 > this.end) return -1;
    this.next = this.byte(ip + 6);
    this.isFirstFragment = true;
    let at = ip + 40;
    while (this.isFirstFragment && EXTENSIONS.includes(this.next) && at + 4 <= this.end) {
      const [type, length] = [this.next, this.byte(at + 1)];
      this.next = this.byte(at);
      if (type === FRAGMENT) this.isFirstFragment = this.short(at + 2) >> 3 === 0;
      at += type === FRAGMENT ? 8 : type === AUTHENTICATION ? 4 * (length + 2) : 8 * (length + 1);
    }
    return at;
  }

  private readTransport(at: number): void {
    const { protocol } = this;
    if (protocol === TCP) {
      this.flags = Math.max(0, this.byte(at + 13));
      this.upperLength += at + 12 < this.end ? 4 * (this.byte(at + 12) >> 4) : NaN;
    } else if (protocol === UDP) this.upperLength += 8;
    else if (protocol === ICMP || protocol === ICMP_V6) {
      // An error has the ports of the packet that it quotes, as Wireshark shows it.
      if (!(protocol === ICMP ? ICMP_ERRORS : ICMP_V6_ERRORS).includes(this.byte(at))) return;
      at = this.passIp(at + 8);
      if (at < 0 || !this.isFirstFragment) return;
    }
    if (at + 4 > this.end || !WITH_PORTS.includes(this.next)) return;
    this.sport = this.short(at);
    this.dport = this.short(at + 2);
  }
}
