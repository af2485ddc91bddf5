// The statistics of a capture's flows, in one pass and bounded memory.
import { DEEPEST, type FlowsTable, type Kind, KIND_COLUMNS } from '../../models/twin/flow-kinds.js';
import { flowMarks, OTHER_SERVICE, RecentFlows, SERVICES } from '../../trace/flows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { meanSize, type SizeMix } from '../../trace/size-mix.js';
import type { TwinModel } from './twin-file.js';
import { decimals, digits } from './digits.js';

/** A row takes about 100 bytes of the file. */
const MAX_KINDS = 768;
/** The octaves within which flows are alike, until that makes too many kinds. */
const FINEST = { packets: 0.35, size: 0.3, duration: 1.5 };
/** Each coarsening widens those by this factor. */
const WIDENING = 1.15;
/** From this widening on, flows of different services are alike too. */
const WIDEST_WITH_SERVICES = 16;
/** Shorter durations count as this one, in seconds. */
const INSTANT = 1e-7;
const DIGITS = 3;

/** The fields of one flow, or their sums over a kind. */
const SUMMED = [
  'flows',
  'packets',
  'bytes',
  'leastSize',
  'mostSize',
  'backPackets',
  'backBytes',
  'logDuration',
  'logSpan',
  'longest',
] as const;
type Sums = Record<(typeof SUMMED)[number] | 'protocol' | 'sport' | 'dport', number> & { distances: number[] };

interface OpenFlow extends Sums {
  firstTime: number;
  lastTime: number;
  /** Its packets' numbers in the capture. */
  firstPacket: number;
  lastPacket: number;
  /** The direction of its first packet, which is 1 if the reader saw earlier ones that were left out. */
  forward: number;
}

function octaveOf(distance: number): number {
  return 32 - Math.clz32(distance);
}

/** The ports that a twin keeps: that of a common service, on its own side. Other ports could identify a network. */
function servicePorts(protocol: number, sport: number, dport: number): [sport: number, dport: number] {
  const services = SERVICES[protocol] as number[] | undefined;
  if (!services) return [0, 0];
  if (services.includes(dport)) return [0, dport];
  return services.includes(sport) ? [sport, 0] : [0, OTHER_SERVICE];
}

/** Counts the flows of each host, and then the hosts in each octave of that count. */
class HostCounts {
  private readonly octaves: [hosts: number, flows: number][] = [];
  private readonly hosts = new RecentFlows<{ flows: number }>(({ flows }) => {
    const group = (this.octaves[Math.floor(Math.log2(flows))] ??= [0, 0]);
    group[0]++;
    group[1] += flows;
  });

  add(host: number): void {
    (this.hosts.get(host) ?? this.hosts.add(host, { flows: 0 })).flows++;
  }

  /** The busiest first. */
  finish(): FlowsTable['clients'] {
    this.hosts.end();
    return this.octaves.filter(Boolean).reverse();
  }
}

function meansOf(sums: Sums): Kind {
  const { flows, packets, bytes, protocol, sport, dport, distances } = sums;
  return {
    flows,
    protocol,
    sport,
    dport,
    packets: digits(packets / flows, DIGITS),
    meanSize: digits(bytes / packets, DIGITS),
    leastSize: digits(sums.leastSize / flows, DIGITS),
    mostSize: digits(sums.mostSize / flows, DIGITS),
    backPackets: digits(sums.backPackets / packets, 2),
    backBytes: digits(sums.backBytes / (bytes || 1), 2),
    duration: decimals(digits(2 ** (sums.logDuration / flows), 2), 6),
    span: digits(2 ** (sums.logSpan / flows), 2),
    longest: Math.round(digits(sums.longest / flows, 2)),
    distances: Array.from(distances, (count) => digits(count ?? 0, DIGITS)),
  };
}

export class FlowKinds {
  private kinds = new Map<string, Sums>();
  private widening = 1;
  private packets = 0;
  private readonly clients = new HostCounts();
  private readonly servers = new HostCounts();
  /** The flows that sent last, the latest first. */
  private readonly stack = new Float64Array(DEEPEST).fill(NaN);
  private readonly open = new RecentFlows<OpenFlow>((flow) => {
    flow.logDuration = Math.log2(Math.max(INSTANT, flow.lastTime - flow.firstTime));
    flow.logSpan = Math.log2(flow.lastPacket - flow.firstPacket + 1);
    if (flow.packets > 1) flow.distances[octaveOf(flow.longest)]--;
    this.addToKind(flow);
    while (this.kinds.size > MAX_KINDS) this.coarsen();
  });

  /** Takes the next packets of a trace that `hasFlows`. */
  add(packets: PacketsSlice): void {
    const { time, size } = packets;
    const { flow: number, direction } = flowMarks(packets);
    const { stack } = this;
    for (let row = 0; row < time.length; row++, this.packets++) {
      const known = this.open.get(number[row]);
      const found = known ? stack.indexOf(number[row]) : -1;
      stack.copyWithin(1, 0, found)[0] = number[row];
      const flow = known ?? this.open.add(number[row], this.begin(packets, row));
      if (known) {
        const distance = found < 0 ? DEEPEST : found;
        const octave = octaveOf(distance);
        while (flow.distances.length <= octave) flow.distances.push(0);
        flow.distances[octave]++;
        flow.longest = Math.max(flow.longest, distance);
      }
      flow.packets++;
      flow.bytes += size[row];
      flow.leastSize = Math.min(flow.leastSize, size[row]);
      flow.mostSize = Math.max(flow.mostSize, size[row]);
      flow.lastTime = time[row];
      flow.lastPacket = this.packets;
      if (direction[row] === flow.forward) continue;
      flow.backPackets++;
      flow.backBytes += size[row];
    }
  }

  /** The model with these flows. `duration` is the capture's, in seconds. */
  addTo({ fitted, ...model }: TwinModel, duration: number): TwinModel {
    this.open.end();
    const kinds = [...this.kinds.values()]
      .map(meansOf)
      .sort((a, b) => a.packets - b.packets || a.duration - b.duration);
    const flows = {
      bins: Math.ceil(duration / (model.interval as number)),
      meanSize: meanSize(model.sizes as SizeMix),
      clients: this.clients.finish(),
      servers: this.servers.finish(),
      kinds: kinds.map((kind) => [
        ...KIND_COLUMNS.map((name) => kind[name]),
        ...kind.distances.slice(0, kind.distances.findLastIndex(Boolean) + 1),
      ]),
    };
    return { ...model, flows: flows as FlowsTable, fitted };
  }

  private begin(packets: PacketsSlice, row: number): OpenFlow {
    const marks = flowMarks(packets);
    const [sport, dport] = servicePorts(marks.protocol[row], marks.sport[row], marks.dport[row]);
    this.clients.add((sport ? marks.dst : marks.src)[row]);
    this.servers.add((sport ? marks.src : marks.dst)[row]);
    return {
      flows: 1,
      protocol: marks.protocol[row],
      sport,
      dport,
      packets: 0,
      bytes: 0,
      leastSize: packets.size[row],
      mostSize: 0,
      backPackets: 0,
      backBytes: 0,
      logDuration: 0,
      logSpan: 0,
      longest: 0,
      distances: [],
      firstTime: packets.time[row],
      lastTime: packets.time[row],
      firstPacket: this.packets,
      lastPacket: this.packets,
      forward: marks.direction[row],
    };
  }

  private addToKind(sums: Sums): void {
    const { flows, protocol, packets, bytes, backPackets, logDuration } = sums;
    const cell = (octaves: number, width: number): number => Math.round(octaves / (width * this.widening));
    const key = [
      protocol,
      this.widening < WIDEST_WITH_SERVICES ? sums.dport - sums.sport : 0,
      backPackets > 0,
      cell(Math.log2(packets / flows), FINEST.packets),
      cell(Math.log2(bytes / packets), FINEST.size),
      cell(logDuration / flows, FINEST.duration),
    ].join();
    const kind = this.kinds.get(key);
    if (!kind) return void this.kinds.set(key, sums);
    if (sums.flows > kind.flows) [kind.sport, kind.dport] = [sums.sport, sums.dport];
    for (const name of SUMMED) kind[name] += sums[name];
    sums.distances.forEach((count, octave) => (kind.distances[octave] = (kind.distances[octave] ?? 0) + count));
  }

  private coarsen(): void {
    const { kinds } = this;
    this.kinds = new Map();
    this.widening *= WIDENING;
    for (const sums of kinds.values()) this.addToKind(sums);
  }
}
