// Gives a twin's packets to flows, and leaves their times as they are. Each stretch, as long as the capture,
// has flows of its own with exactly its packets. So every flow is whole, and a stretch depends on no other.
import { sumOf } from '../../base/numeric/sum.js';
import { clientPort, HEADER_MARKS, type HeaderMarks, MAX_HOSTS, TCP, UDP } from '../../trace/flows.js';
import { lastAtMost } from '../../base/numeric/search.js';
import { meanSize } from '../../trace/size-mix.js';
import { MAX_USERS, type Twin } from './options.js';
import { type FlowsTable, type Kind, readKind } from './flow-kinds.js';
import { Flow, FlowOrder, LOOKAHEAD } from './flow-order.js';
import { STREAMS, type TwinMethod, uniforms, type User } from './users.js';

/** The packets of a stretch, on average. It is shorter than the capture if that has more. */
const MAX_STRETCH = 2 ** 23;
/** A flow with more than this share of a stretch's packets is in every stretch, and grows or shrinks with it. */
const LARGE_SHARE = 1 / 64;
/** The packets that are made at once on the way to a later bin. */
const SEEK_PACKETS = 2 ** 18;
/** The multiples of these fall evenly between 0 and 1, and independently (Roberts's R₂ sequence). */
const EVEN_STEPS = [0.7548776662466927, 0.5698402909980532];

/** Uniform variates from four seeds between 0 and 1, by Doty-Humphrey's sfc32. */
function randomFrom(seeds: Float64Array): () => number {
  const state = Int32Array.from(seeds, (seed) => seed * 2 ** 32);
  return () => {
    const word = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + word;
    return (word >>> 2) / 2 ** 30;
  };
}

/** The host that has the flows at `rank`, from 0 to 1. */
function hostAt(groups: FlowsTable['clients'], flows: number, rank: number): number {
  let [first, flow] = [0, rank * flows];
  for (const group of groups) {
    if (flow < group[1]) return first + Math.floor((flow / group[1]) * group[0]);
    first += group[0];
    flow -= group[1];
  }
  return 0;
}

/** For each kind, its flows in a stretch of `packets` packets, and their packets in all. The kinds ascend in size. */
function apportion(kinds: Kind[], packets: number, random: () => number): { flows: number; packets: number }[] {
  const factor = packets / kinds.reduce((sum, kind) => sum + kind.flows * kind.packets, 0);
  let [owed, left] = [0, packets];
  return kinds.map((kind, index) => {
    owed += factor * kind.flows * kind.packets;
    const isElastic = kind.packets > LARGE_SHARE * Math.min(packets, packets / factor) || index === kinds.length - 1;
    const flows = isElastic ? Math.ceil(kind.flows * Math.min(1, factor)) : Math.floor(owed / kind.packets + random());
    const wanted = index === kinds.length - 1 ? left : Math.round(isElastic ? owed : flows * kind.packets);
    const own = Math.max(0, Math.min(left, wanted));
    owed -= own;
    left -= own;
    return { flows: Math.max(0, Math.min(own, flows)), packets: own };
  });
}

interface Stretch {
  index: number;
  /** The packets before each of its bins, and in all. */
  before: Float64Array;
  /** The first bin that has not been dealt. */
  next: number;
  order: FlowOrder;
}

/** As `method.packets`, with the marks of flows. */
export function withFlows(
  method: TwinMethod,
  twin: Twin,
  table: FlowsTable,
  wanted: readonly string[],
): TwinMethod['packets'] {
  const kinds = table.kinds.map(readKind).sort((a, b) => a.packets - b.packets);
  for (const kind of kinds) {
    const total = kind.distances.reduce((sum, count) => sum + count, 0);
    let below = 0;
    kind.distances = total > 0 ? kind.distances.map((count) => (below += count) / total) : [1];
  }
  const captured = kinds.reduce((sum, kind) => sum + kind.flows * kind.packets, 0);
  const bins = Math.ceil(table.bins * Math.min(1, MAX_STRETCH / captured));
  const [clients, servers] = [table.clients, table.servers].map((groups) => ({
    groups,
    hosts: groups.reduce((sum, [hosts]) => sum + hosts, 0),
    flows: groups.reduce((sum, [, flows]) => sum + flows, 0),
  }));
  const [fittedInterval, resizes] = [twin.interval as number, meanSize(twin.sizes) === table.meanSize];
  const stretches = new Map<number, Stretch>();

  function layOut(user: User, index: number, interval: number): Stretch {
    const random = randomFrom(uniforms(user, STREAMS.flows, 0, 4, index));
    const before = new Float64Array(bins + 1);
    method
      .counts(user, index * bins, (index + 1) * bins)
      .forEach((count, bin) => (before[bin + 1] = before[bin] + count));
    const shares = apportion(kinds, before[bins], random);
    const seconds = bins * fittedInterval;
    const starts = new Float64Array(sumOf(Float64Array.from(shares, ({ flows }) => flows)));
    let at = 0;
    kinds.forEach(({ duration, span }, kind) => {
      const room = Math.max(0.01, 1 - Math.max(duration / seconds, (span * table.bins) / bins / captured));
      for (let flow = 0; flow < shares[kind].flows; flow++)
        starts[at++] = Math.floor(before[bins] * room * random()) * kinds.length + kind;
    });
    starts.sort();
    const [clientPhase, serverPhase] = [random(), random()];
    const firstHost = user.index * (clients.hosts + servers.hosts);
    let begun = 0;
    function begin(): Flow | undefined {
      if (begun === starts.length) return undefined;
      const own = starts[begun] % kinds.length;
      const [kind, share] = [kinds[own], shares[own]];
      const packets = Math.floor(share.packets / share.flows + random());
      share.packets -= packets;
      share.flows--;
      const duration = (Math.min(seconds, kind.duration) * (0.75 + 0.55 * random()) * interval) / fittedInterval;
      const flow = new Flow(kind, packets, duration, resizes);
      const client =
        (firstHost + hostAt(clients.groups, clients.flows, (clientPhase + begun * EVEN_STEPS[0]) % 1)) % MAX_HOSTS;
      const server =
        (firstHost + clients.hosts + hostAt(servers.groups, servers.flows, (serverPhase + begun * EVEN_STEPS[1]) % 1)) %
        MAX_HOSTS;
      const port = kind.protocol === TCP || kind.protocol === UDP ? clientPort(index * 2 * clients.flows + begun) : 0;
      flow.due = (index * bins + 1 + lastAtMost(before, starts[begun] / kinds.length)) * interval;
      flow.next = [random() * 2 ** 32, random() * 2 ** 32];
      flow.header = {
        flow: (index * 2 ** 24 + begun++) * Math.min(MAX_USERS, Math.ceil(twin.scale ?? 1)) + user.index,
        src: kind.sport ? server : client,
        dst: kind.sport ? client : server,
        sport: kind.sport || port,
        dport: kind.dport || port,
      };
      return flow;
    }
    return { index, before, next: 0, order: new FlowOrder(begin, random, resizes) };
  }

  return (user, from, to, interval) => {
    const total = sumOf(method.counts(user, from, to));
    const [time, size] = [new Float64Array(total), new Uint32Array(total)];
    const marks = Object.fromEntries(HEADER_MARKS.map((name) => [name, new Float64Array(total)])) as HeaderMarks;
    for (let index = Math.floor(from / bins), out = 0; index * bins < to; index++) {
      const [first, end] = [Math.max(0, from - index * bins), Math.min(bins, to - index * bins)];
      let stretch = stretches.get(user.index);
      if (stretch?.index !== index || stretch.next > first)
        stretches.set(user.index, (stretch = layOut(user, index, interval)));
      const { before, order } = stretch;
      while (stretch.next < end) {
        const begin = stretch.next;
        stretch.next = Math.min(end, Math.max(begin + 1, lastAtMost(before, before[begin] + SEEK_PACKETS)));
        const seen = Math.min(bins, 1 + lastAtMost(before, before[stretch.next] + LOOKAHEAD));
        const own = method.packets(user, index * bins + begin, index * bins + seen, interval);
        const view = { time: own.time, size: own.size, last: own.time.length - 1 };
        for (let row = 0; row < before[stretch.next] - before[begin]; row++) {
          const { header, kind } = order.deal(view, row);
          if (before[begin] + row < before[first]) continue;
          const { packet } = order;
          const back = packet.direction;
          time[out] = own.time[row];
          size[out] = packet.size;
          marks.flow[out] = header.flow;
          marks.direction[out] = back;
          marks.src[out] = back ? header.dst : header.src;
          marks.dst[out] = back ? header.src : header.dst;
          marks.sport[out] = back ? header.dport : header.sport;
          marks.dport[out] = back ? header.sport : header.dport;
          marks.flags[out] = packet.flags;
          marks.seq[out] = packet.seq;
          marks.ack[out] = packet.ack;
          marks.protocol[out++] = kind.protocol;
        }
      }
    }
    const kept = Object.entries(marks).filter(([name]) => wanted.includes(name));
    return { time, size, marks: kept.length > 0 ? Object.fromEntries(kept) : undefined };
  };
}
