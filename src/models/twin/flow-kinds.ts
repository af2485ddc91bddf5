// The table `flows` of a twin's file. Flows that are alike form a kind, and the file has a row of means for each kind.
import * as v from 'valibot';
import { integer, real } from '../../base/options/fields.js';
import { MAX_HOSTS, NOT_IP, TCP } from '../../trace/flows.js';
import { meanSize, type SizeMix } from '../../trace/size-mix.js';
import { demand, MAX_SIZE } from './tables.js';

/**
 * A packet's reuse distance is the number of other flows that have sent since its own flow last did. Distances are
 * counted in octaves: 0, 1, 2 to 3, and so on. The last octave, FAR, has all from DEEPEST on.
 */
export const [DEEPEST, FAR] = [512, 10];
/** The packets of a stretch, on average. A stretch is as long as the capture, unless that has more. */
const MAX_STRETCH = 2 ** 23;

const share = real('', { min: 0, max: 1 });
const size = real('', { min: 0, max: MAX_SIZE });
const port = integer('', { min: 0, max: 65_535 });
const count = real('', { min: 0, max: 1e15 });

/** The entries of a row, in the order that kernels/flow-order/flow.ts has too. Its counts of reuse distances follow them. */
const COLUMNS = {
  flows: integer('', { min: 1, max: 1e15 }),
  protocol: integer('', { min: NOT_IP, max: 255 }),
  /** The service's port, on the side that has it. 0 is a client's port. */
  sport: port,
  dport: port,
  packets: real('', { min: 1, max: 1e15 }),
  /** Of a flow's packets, in bytes. */
  meanSize: size,
  leastSize: size,
  mostSize: size,
  /** The shares that go back to the sender of the first packet. */
  backPackets: share,
  backBytes: share,
  /** In seconds. */
  duration: count,
  /** The packets of all flows from a flow's first to its last. */
  span: count,
  /** A flow's longest reuse distance, which is left out of the counts. */
  longest: count,
};
export const KIND_COLUMNS = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

export type Kind = Record<keyof typeof COLUMNS, number> & { distances: number[] };

/** Groups of hosts that have about as many flows each: how many hosts, and how many flows in all. */
const hostGroups = v.array(v.strictTuple([COLUMNS.flows, COLUMNS.flows]));

export const flowsTable = v.strictObject({
  /** The length of the capture. */
  bins: integer('', { min: 1 }),
  /** That of the twin's `sizes`. Flows resize no packet once those are replaced. */
  meanSize: size,
  clients: hostGroups,
  servers: hostGroups,
  kinds: v.array(v.tupleWithRest(Object.values(COLUMNS), count)),
});

export type FlowsTable = v.InferOutput<typeof flowsTable>;

function total(rows: number[][], of: (row: number[]) => number): number {
  return rows.reduce((sum, row) => sum + of(row), 0);
}

function capturedPackets({ kinds }: FlowsTable): number {
  return total(kinds, ([flows, , , , packets]) => flows * packets);
}

/** Every flow begins and ends within a stretch of this many bins. The first begins at bin 0. */
export function stretchBins(table: FlowsTable): number {
  return Math.ceil(table.bins * Math.min(1, MAX_STRETCH / capturedPackets(table)));
}

/** Each user has hosts of its own, while there are addresses. */
export function countHosts({ clients, servers }: FlowsTable, scale: number): number {
  return Math.min(MAX_HOSTS, Math.ceil(scale) * total([...clients, ...servers], ([hosts]) => hosts));
}

/** Its `distances` become the share up to each octave. */
function readKind(row: number[]): Kind {
  const counts = row.slice(KIND_COLUMNS.length);
  const all = counts.reduce((sum, count) => sum + count, 0);
  let below = 0;
  const distances = Array.from({ length: FAR }, (_, octave) => (all > 0 ? (below += counts[octave] ?? 0) / all : 1));
  const named = Object.fromEntries(KIND_COLUMNS.map((name, column) => [name, row[column]]));
  const kind = { distances, ...named } as Kind;
  // The capture may begin with a server's packet, but a whole connection begins with its client's.
  if (kind.protocol === TCP && kind.backPackets > 0 && kind.sport > 0) [kind.sport, kind.dport] = [0, kind.sport];
  return kind;
}

export interface Hosts {
  groups: FlowsTable['clients'];
  hosts: number;
  flows: number;
}

/** The table, as the generator uses it. */
export interface FlowMix {
  /** The smallest first. */
  kinds: Kind[];
  clients: Hosts;
  servers: Hosts;
  /** The capture's. */
  packets: number;
  /** Of a stretch, and its length as a share of the capture's. */
  bins: number;
  shortening: number;
  /** The seconds of a fitted bin. */
  interval: number;
  users: number;
  /** The numbers that are set aside for the flows of a user's stretch. */
  numbers: number;
  resizes: boolean;
}

export function readFlowMix(
  table: FlowsTable,
  { interval, sizes }: { interval?: number; sizes: SizeMix },
  users: { weight: number }[],
): FlowMix {
  const [clients, servers] = [table.clients, table.servers].map((groups) => ({
    groups,
    hosts: total(groups, ([hosts]) => hosts),
    flows: total(groups, ([, flows]) => flows),
  }));
  const bins = stretchBins(table);
  const usualFlows = Math.ceil(
    (total(table.kinds, ([flows]) => flows) * Math.max(1, users[0].weight) * bins) / table.bins,
  );
  return {
    kinds: table.kinds.map(readKind).sort((a, b) => a.packets - b.packets),
    clients,
    servers,
    packets: capturedPackets(table),
    bins,
    shortening: bins / table.bins,
    interval: interval as number,
    users: users.length,
    numbers: Number(`1e${String(usualFlows).length + 3}`),
    resizes: meanSize(sizes) === table.meanSize,
  };
}

export function checkFlows(table: FlowsTable): void {
  for (const name of ['clients', 'servers', 'kinds'] as const)
    demand(table[name].length > 0, `flows.${name}`, 'have one row or more');
  const most = KIND_COLUMNS.length + FAR + 1;
  table.kinds.forEach((row, index) =>
    demand(row.length <= most, `flows.kinds.${index}`, `have at most ${most} entries`),
  );
}
