// The flows of one user in one stretch of a twin. They have exactly the stretch's packets, so every flow is whole, and
// no stretch depends on another.
import { clientPort, MAX_HOSTS, TCP, UDP } from '../../trace/flows.js';
import type { Hosts, FlowMix } from './flow-kinds.js';
import { STREAMS, type TwinMethod, uniforms, type User } from './users.js';

/** A flow with more than this share of a stretch's packets is in every stretch, and grows or shrinks with it. */
const LARGE_SHARE = 1 / 64;
/** The starts are drawn and sorted about this many at a time. */
const ROUND_FLOWS = 4096;
/** The multiples of these fall evenly between 0 and 1, and independently of each other (the R₂ sequence). */
const [CLIENT_STEP, SERVER_STEP] = [0.7548776662466927, 0.5698402909980532];
/** Pairs of hosts share this many counters of ports, so that one pair uses all its ports before it repeats any. */
const PORT_COUNTERS = 1021;

export interface NewFlow {
  /** Its place in the mix's kinds. */
  kind: number;
  packets: number;
  duration: number;
  /** The time by which it should have begun. */
  due: number;
  flow: number;
  src: number;
  dst: number;
  sport: number;
  dport: number;
  /** The first sequence numbers, forward and back. */
  seq: number;
  ack: number;
}

/** Of one kind in one stretch. `room` is the part of the stretch in which its flows can begin, and still end in time. */
interface Share {
  flows: number;
  packets: number;
  room: number;
  drawn: number;
  begun: number;
  duration: number;
  hasPorts: boolean;
  sport: number;
  dport: number;
}

/** The host that has the flows at the fraction of `rank`. */
function hostAt({ groups, flows }: Hosts, rank: number): number {
  let first = 0;
  let flow = (rank - Math.floor(rank)) * flows;
  for (let at = 0; at < groups.length; at++) {
    const group = groups[at];
    if (flow < group[1]) return (first + (flow / group[1]) * group[0]) | 0;
    first += group[0];
    flow -= group[1];
  }
  return 0;
}

export class Stretch {
  /** The packets before each of its bins, and in all. */
  readonly before: Float64Array;
  /** For the order of its packets. */
  readonly seed: number;
  /** The state of Doty-Humphrey's generator sfc32. */
  private readonly state: Int32Array;
  private readonly shares: Share[];
  private readonly phases: number[];
  private readonly ports: Uint16Array;
  private readonly rounds: number;
  private round = 0;
  /** Those of this round, and how many of them have begun. */
  private starts: Float64Array = new Float64Array();
  private taken = 0;
  private begun = 0;
  private dueBin = 0;
  private readonly flow = {
    kind: 0,
    packets: 0,
    duration: 0.5,
    due: 0.5,
    flow: 0.5,
    src: 0,
    dst: 0,
    sport: 0,
    dport: 0,
    seq: 0,
    ack: 0,
  };

  /** `interval` is the seconds that a bin is to last. */
  constructor(
    private readonly mix: FlowMix,
    method: TwinMethod,
    private readonly user: User,
    readonly index: number,
    private readonly interval: number,
  ) {
    const { bins } = mix;
    const counts = method.counts(user, index * bins, (index + 1) * bins);
    this.before = new Float64Array(bins + 1);
    for (let bin = 0; bin < bins; bin++) this.before[bin + 1] = this.before[bin] + counts[bin];
    this.state = Int32Array.from(uniforms(user, STREAMS.flows, 0, 4, index), (uniform) => uniform * 2 ** 32);
    this.seed = this.word();
    this.shares = this.apportion();
    this.rounds = Math.ceil(this.shares.reduce((sum, { flows }) => sum + flows, 0) / ROUND_FLOWS);
    this.phases = [this.random(), this.random()];
    this.ports = new Uint16Array(PORT_COUNTERS).fill((2 * index + user.index) * mix.clients.flows);
  }

  /** The flows in the order in which they begin. Each is the same object, with new values. */
  next(): NewFlow | undefined {
    while (this.taken === this.starts.length) {
      if (this.round === this.rounds) return undefined;
      this.starts = this.drawStarts(++this.round / this.rounds);
      this.taken = 0;
    }
    const { mix, flow, index, shares } = this;
    const start = this.starts[this.taken++];
    const packet = Math.floor(start / shares.length);
    const share = shares[(flow.kind = (start - packet * shares.length) | 0)];
    flow.packets = Math.floor(share.packets / (share.flows - share.begun++) + this.random());
    share.packets -= flow.packets;
    flow.duration = share.duration * (0.75 + 0.55 * this.random());
    while (this.before[this.dueBin] <= packet) this.dueBin++;
    flow.due = (index * mix.bins + this.dueBin) * this.interval;
    this.address(flow, share);
    flow.flow = (index * mix.numbers + this.begun++) * mix.users + this.user.index;
    flow.seq = this.word();
    flow.ack = this.word();
    return flow;
  }

  private address(flow: NewFlow, { hasPorts, sport, dport }: Share): void {
    const { clients, servers } = this.mix;
    const first = this.user.index * (clients.hosts + servers.hosts);
    const client = (first + hostAt(clients, this.phases[0] + this.begun * CLIENT_STEP)) % MAX_HOSTS;
    let server = (first + clients.hosts + hostAt(servers, this.phases[1] + this.begun * SERVER_STEP)) % MAX_HOSTS;
    if (server === client) server = (server + 1) % MAX_HOSTS;
    const port = hasPorts ? clientPort(this.ports[(31 * client + server) % PORT_COUNTERS]++) : 0;
    flow.src = sport ? server : client;
    flow.dst = sport ? client : server;
    flow.sport = sport || port;
    flow.dport = dport || port;
  }

  /** The kinds ascend in size, and what one has too many or too few of packets, the next make up. */
  private apportion(): Share[] {
    const { kinds, bins, packets: captured, interval, shortening } = this.mix;
    const packets = this.before[bins];
    const factor = packets / captured;
    let [owed, left] = [0, packets];
    return kinds.map((kind, place) => {
      owed += factor * kind.flows * kind.packets;
      const isLast = place === kinds.length - 1;
      const isLarge = isLast || kind.packets > LARGE_SHARE * Math.min(packets, captured);
      const flows = isLarge
        ? Math.ceil(kind.flows * Math.min(1, factor))
        : Math.floor(owed / kind.packets + this.random());
      const own = isLast ? left : Math.max(0, Math.min(left, Math.round(isLarge ? owed : flows * kind.packets)));
      owed -= own;
      left -= own;
      const room = 1 - Math.max(kind.duration / (bins * interval), kind.span / (shortening * captured));
      return {
        flows: Math.max(0, Math.min(own, flows)),
        packets: own,
        room: Math.max(0.01, room),
        drawn: 0,
        begun: 0,
        duration: Math.min(bins, kind.duration / interval) * this.interval,
        hasPorts: kind.protocol === TCP || kind.protocol === UDP,
        sport: kind.sport,
        dport: kind.dport,
      };
    });
  }

  /** The next starts, up to about the part `until` of the stretch, in order. Each is a packet's number × the kinds + a kind. */
  private drawStarts(until: number): Float64Array {
    const { shares } = this;
    const packets = this.before[this.mix.bins];
    const starts = [];
    for (let kind = 0; kind < shares.length; kind++) {
      const share = shares[kind];
      const step = share.room / share.flows;
      for (; share.drawn < share.flows && share.drawn * step < until; share.drawn++)
        starts.push(Math.floor(packets * step * (share.drawn + this.random())) * shares.length + kind);
    }
    const sorted = new Float64Array(starts);
    // Positive doubles are in the order of their bits, and integers sort faster.
    new BigUint64Array(sorted.buffer).sort();
    return sorted;
  }

  private word(): number {
    const { state } = this;
    const word = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + word;
    return word;
  }

  private random(): number {
    return (this.word() >>> 2) / 2 ** 30;
  }
}
