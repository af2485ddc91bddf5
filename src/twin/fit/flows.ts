// The statistics of a capture's flows, in one pass and bounded memory.
import { DEEPEST, FAR, type FlowsTable, type Kind, KIND_COLUMNS } from '../../models/twin/flow-kinds.js';
import { flowMarks, OTHER_SERVICE, RecentFlows, REMEMBERED_FLOWS, SERVICES } from '../../trace/flows.js';
import { meanSize, type SizeMix } from '../../trace/size-mix.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { decimals, digits } from './digits.js';
import type { TwinModel } from './twin-file.js';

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

/**
 * What is kept of a flow that may still send. Half a million may be open, so each is a row of doubles: these fields, and
 * then its counts of reuse distances. FORWARD is the direction of its first packet, and a packet's number counts from 0.
 */
const [PROTOCOL, SPORT, DPORT, FORWARD, PACKETS, BYTES, LEAST, MOST, BACK_PACKETS, BACK_BYTES] = Array(10).keys();
const [FIRST_TIME, LAST_TIME, FIRST_PACKET, LAST_PACKET, LONGEST, DISTANCES] = [10, 11, 12, 13, 14, 15];
const FIELDS = DISTANCES + FAR + 1;

function sumsOf(flow: Float64Array): Sums {
  const distances = [];
  for (let at = DISTANCES; at <= DISTANCES + octaveOf(flow[LONGEST]); at++) distances.push(flow[at]);
  if (flow[PACKETS] > 1) distances[distances.length - 1]--;
  return {
    flows: 1,
    protocol: flow[PROTOCOL],
    sport: flow[SPORT],
    dport: flow[DPORT],
    packets: flow[PACKETS],
    bytes: flow[BYTES],
    leastSize: flow[LEAST],
    mostSize: flow[MOST],
    backPackets: flow[BACK_PACKETS],
    backBytes: flow[BACK_BYTES],
    logDuration: Math.log2(Math.max(INSTANT, flow[LAST_TIME] - flow[FIRST_TIME])),
    logSpan: Math.log2(flow[LAST_PACKET] - flow[FIRST_PACKET] + 1),
    longest: flow[LONGEST],
    distances,
  };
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
  /** The system gives it memory only as it is used. */
  private readonly rows = new Float64Array((2 * REMEMBERED_FLOWS + 1) * FIELDS);
  private readonly freeRows: number[] = [];
  private usedRows = 0;
  /** Where each flow's row begins. */
  private readonly open = new RecentFlows<number>((at) => {
    this.addToKind(sumsOf(this.rows.subarray(at, at + FIELDS)));
    this.freeRows.push(at);
    while (this.kinds.size > MAX_KINDS) this.coarsen();
  });

  /** Takes the next packets of a trace that `hasFlows`. */
  add(packets: PacketsSlice): void {
    const { time, size } = packets;
    const { flow, direction } = flowMarks(packets);
    const { stack, rows } = this;
    for (let row = 0; row < time.length; row++, this.packets++) {
      const known = this.open.get(flow[row]);
      const found = known === undefined ? -1 : stack.indexOf(flow[row]);
      stack.copyWithin(1, 0, found)[0] = flow[row];
      const at = known ?? this.open.add(flow[row], this.begin(packets, row));
      if (known !== undefined) {
        const distance = found < 0 ? DEEPEST : found;
        rows[at + DISTANCES + octaveOf(distance)]++;
        rows[at + LONGEST] = Math.max(rows[at + LONGEST], distance);
      }
      rows[at + PACKETS]++;
      rows[at + BYTES] += size[row];
      rows[at + LEAST] = Math.min(rows[at + LEAST], size[row]);
      rows[at + MOST] = Math.max(rows[at + MOST], size[row]);
      rows[at + LAST_TIME] = time[row];
      rows[at + LAST_PACKET] = this.packets;
      if (direction[row] === rows[at + FORWARD]) continue;
      rows[at + BACK_PACKETS]++;
      rows[at + BACK_BYTES] += size[row];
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

  private begin(packets: PacketsSlice, row: number): number {
    const marks = flowMarks(packets);
    const [sport, dport] = servicePorts(marks.protocol[row], marks.sport[row], marks.dport[row]);
    this.clients.add((sport ? marks.dst : marks.src)[row]);
    this.servers.add((sport ? marks.src : marks.dst)[row]);
    const at = this.freeRows.pop() ?? FIELDS * this.usedRows++;
    const rows = this.rows.fill(0, at, at + FIELDS);
    rows[at + PROTOCOL] = marks.protocol[row];
    rows[at + SPORT] = sport;
    rows[at + DPORT] = dport;
    rows[at + FORWARD] = marks.direction[row];
    rows[at + LEAST] = packets.size[row];
    rows[at + FIRST_TIME] = packets.time[row];
    rows[at + FIRST_PACKET] = this.packets;
    return at;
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
