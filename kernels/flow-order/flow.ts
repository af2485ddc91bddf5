// One flow: the sizes that suit it, and the direction and TCP header of each of its packets.
import {
  AFFORDABLE,
  EAGERNESS,
  BARE,
  FIRST_SLACK,
  LARGEST_SYN,
  MISFIT_PACKETS,
  MOST_SPARE,
  SHORT_FLOW,
  SHRINKING,
  SIZE_TOLERANCE,
  SMALLEST_SYN,
  SPARE_PER_PACKET,
} from './rules';

const TCP: f64 = 6;
const DNS: f64 = 53;
const FIN: u8 = 1;
const SYN: u8 = 2;
const PSH: u8 = 8;
const ACK: u8 = 16;
const LONGEST_PAYLOAD: f64 = 65495;

/** Math.min and Math.max, without their care for NaN and −0, which costs several instructions. */
export function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

/** A row of src/models/twin/flow-kinds.ts. The share of the reuse distances up to each octave follows it. */
@unmanaged
export class Kind {
  flows: f64;
  protocol: f64;
  sport: f64;
  dport: f64;
  packets: f64;
  meanSize: f64;
  leastSize: f64;
  mostSize: f64;
  backPackets: f64;
  backBytes: f64;
  duration: f64;
  span: f64;
  longest: f64;

  meanSizeOf(isBack: bool): f64 {
    const bytes = isBack ? this.backBytes : 1 - this.backBytes;
    return (this.meanSize * bytes) / greater(0.001, isBack ? this.backPackets : 1 - this.backPackets);
  }

  @inline
  upTo(octave: i32): f64 {
    return load<f64>(changetype<usize>(this) + 8 * octave, offsetof<Kind>());
  }
}

/** What a packet shows of its flow. `src` and `sport` are those of the flow's first packet. */
@unmanaged
export class Header {
  flow: f64;
  src: u32;
  dst: u32;
  sport: u16;
  dport: u16;
  protocol: i16;
  direction: u8;
  flags: u8;
  seq: u32;
  ack: u32;
}

/** Its own header is that of its last packet, except that `seq` and `ack` are the next numbers forward and back. */
@unmanaged
export class Flow extends Header {
  /** The time at which it is late, or at which it wakes. */
  due: f64;
  /** The sizes that suit its next packet, and the misfit that it accepts. */
  least: f64;
  most: f64;
  slack: f64;
  misfitPerByte: f64;
  /** When it is late: 1 if it takes packets that it must enlarge, and the bytes by which it would shrink them. */
  grows: f64;
  shrinks: f64;
  packets: i32;
  sent: i32;
  kind: Kind;
  /** The packets of all flows that it is expected to span, less one. */
  reach: i32;
  duration: f64;
  end: f64;
  /** What is left to send. */
  bytes: f64;
  backBytes: f64;
  backPackets: i32;
  /** Its SYNs; and its packets after its longest pause, which for TCP are the FINs and the last ACK. */
  opening: u8;
  closing: u8;
  /** Wireshark finds smaller frames of TCP or DNS malformed. */
  smallest: u8;

  begin(kind: Kind, packets: i32, duration: f64, resizes: bool): void {
    this.kind = kind;
    this.protocol = i16(kind.protocol);
    this.packets = packets;
    this.sent = 0;
    this.direction = 1;
    this.duration = duration;
    this.reach = i32(lesser(1e9, greater(packets, kind.span))) - 1;
    this.bytes = packets * kind.meanSize;
    this.backBytes = this.bytes * kind.backBytes;
    this.backPackets = i32(packets * kind.backPackets + 0.5);
    this.misfitPerByte = 1 / (lesser(MISFIT_PACKETS * kind.mostSize, this.bytes) + 1);
    this.grows = 0;
    this.shrinks = packets <= SHORT_FLOW ? SHRINKING : 0;
    const isTcp = kind.protocol === TCP;
    this.opening = isTcp ? 1 + u8(kind.backPackets > 0) : 0;
    const hasBareAcks = resizes && packets > 6 && kind.leastSize < LARGEST_SYN;
    this.closing = this.opening === 2 && packets > 3 ? 2 + u8(hasBareAcks) : 1;
    this.smallest = isTcp || kind.sport === DNS || kind.dport === DNS ? u8(BARE) : 0;
    this.aim();
  }

  /** Its next packet must leave bytes that the later ones can carry. */
  @inline
  aim(): void {
    const kind = this.kind;
    const later = this.packets - this.sent - 1;
    const spare = lesser(MOST_SPARE, SPARE_PER_PACKET * this.packets) * this.packets * kind.meanSize;
    // The rest of TCP's handshake carries little, and so do its last FIN and ACK.
    const bare = min(later, i32(this.opening === 2) * max(0, 2 - this.sent) + i32(this.closing) - 1);
    const needed = lesser(kind.mostSize, this.bytes - spare - (later - bare) * kind.mostSize - bare * BARE);
    const allowed = this.bytes + spare - later * kind.leastSize;
    if (this.sent < i32(this.opening)) {
      this.least = greater(needed, lesser(kind.mostSize, SMALLEST_SYN));
      this.most = greater(this.least, lesser(LARGEST_SYN, allowed));
    } else if (this.closing === 3 && later === 0) {
      this.least = this.most = BARE;
    } else {
      this.least = greater(needed, kind.leastSize * (1 / SIZE_TOLERANCE));
      this.most = greater(greater(needed, kind.leastSize), lesser(kind.mostSize * SIZE_TOLERANCE, allowed));
    }
    if (this.sent >= i32(this.opening) && this.isTurn()) {
      this.most = lesser(this.most, greater(this.least, AFFORDABLE * kind.meanSizeOf(this.direction === 0)));
    }
    this.slack = FIRST_SLACK;
  }

  /** Whether its next packet must go the other way than its last: the first, and those of TCP's handshake and close. */
  @inline
  private isTurn(): bool {
    return this.sent === 0 || (this.opening === 2 && (this.sent < 3 || this.packets - this.sent < i32(this.closing)));
  }

  /** 1 if the next packet goes back. The side with the smaller packets takes those that it can afford, as often as it has any left. */
  @inline
  private directionOf(size: f64, uniform: f64): u8 {
    const left = this.packets - this.sent;
    if (this.kind.backPackets === 0) return 0;
    if (this.isTurn()) return 1 - this.direction;
    const isBackLight = this.kind.backBytes < this.kind.backPackets;
    const packets = f64(isBackLight ? this.backPackets : left - this.backPackets);
    const bytes = isBackLight ? this.backBytes : this.bytes - this.backBytes;
    return u8(
      (i32(size * packets <= AFFORDABLE * bytes) & i32(uniform * left < EAGERNESS * packets)) === i32(isBackLight),
    );
  }

  @inline
  send(size: f64, uniform: f64, out: Header): void {
    const back = (this.direction = this.directionOf(size, uniform));
    v128.store(changetype<usize>(out), v128.load(changetype<usize>(this)));
    out.sport = this.sport;
    out.dport = this.dport;
    out.protocol = this.protocol;
    out.direction = back;
    out.flags = 0;
    out.seq = out.ack = 0;
    if (this.opening > 0) this.number(size, out);
    this.sent++;
    this.grows = i32(this.packets <= SHORT_FLOW);
    this.bytes -= size;
    this.backPackets -= back;
    this.backBytes -= f64(back) * size;
  }

  /** TCP's flags and numbers. A flow that only a server sends begins with its answer to a SYN. */
  @inline
  private number(size: f64, out: Header): void {
    const opening = i32(this.opening);
    const closed = i32(this.closing) - (this.packets - this.sent);
    const isSyn = this.sent < opening;
    const isFin = i32(u32(closed) < u32(opening)) & i32(this.packets >= 2 * opening);
    const acknowledges = this.sent > 0 || this.kind.sport > 0;
    const payload = u32(lesser(LONGEST_PAYLOAD, greater(0, size - BARE)));
    out.flags = (acknowledges ? ACK : 0) | (isSyn ? SYN : u8(isFin) * FIN + u8(payload > 0) * PSH);
    const own = changetype<usize>(this) + offsetof<Header>('seq') + 4 * this.direction;
    out.seq = load<u32>(own);
    out.ack = acknowledges ? this.seq ^ this.ack ^ out.seq : 0;
    store<u32>(own, out.seq + (isSyn ? 1 : payload + isFin));
  }
}
