// How far a twin's flows reach: in time, and among the hosts.
import { MAX_HOSTS } from '../../trace/flows.js';
import { type FlowsTable, readKind } from './flow-kinds.js';

/** The packets of a stretch, on average. It is shorter than the capture if that has more. */
const MAX_STRETCH = 2 ** 23;

/** No flow crosses a multiple of this many bins. */
export function stretchBins({ bins, kinds }: FlowsTable): number {
  const captured = kinds.map(readKind).reduce((sum, kind) => sum + kind.flows * kind.packets, 0);
  return Math.ceil(bins * Math.min(1, MAX_STRETCH / captured));
}

/** Each user has hosts of its own, as long as there are addresses. */
export function countHosts({ clients, servers }: FlowsTable, scale: number): number {
  return Math.min(MAX_HOSTS, Math.ceil(scale) * [...clients, ...servers].reduce((sum, [hosts]) => sum + hosts, 0));
}
