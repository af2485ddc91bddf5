// The table `flows` of a twin's file. Flows that are alike form a kind, and the file has a row of means for each kind.
import * as v from 'valibot';
import { integer, real } from '../../base/options/fields.js';
import { NOT_IP } from '../../trace/flows.js';
import { demand, MAX_SIZE } from './tables.js';

/**
 * A packet's reuse distance is the number of other flows that have sent since its own flow last did. Distances are
 * counted in octaves: 0, 1, 2 to 3, and so on. The last, `FAR`, has all from `DEEPEST` on.
 */
export const DEEPEST = 512;
export const FAR = octaveOf(DEEPEST);

export function octaveOf(whole: number): number {
  return 32 - Math.clz32(whole);
}

const share = real('', { min: 0, max: 1 });
const size = real('', { min: 0, max: MAX_SIZE });
const port = integer('', { min: 0, max: 65_535 });
const count = real('', { min: 0, max: 1e15 });

/** The entries of a row, in their order. Its counts of reuse distances follow them. */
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

export function readKind(row: number[]): Kind {
  const named = Object.fromEntries(KIND_COLUMNS.map((name, column) => [name, row[column]]));
  return { ...named, distances: row.slice(KIND_COLUMNS.length) } as Kind;
}

export function checkFlows(table: FlowsTable): void {
  for (const name of ['clients', 'servers', 'kinds'] as const)
    demand(table[name].length > 0, `flows.${name}`, 'have one row or more');
  const most = KIND_COLUMNS.length + FAR + 1;
  table.kinds.forEach((row, index) =>
    demand(row.length <= most, `flows.kinds.${index}`, `have at most ${most} entries`),
  );
}
