// One unbounded first-come, first-served queue before several equal servers, which are idle at the start.
import { partitionPoint } from '../base/numeric/search.js';
import { DelayHistogram, type DelayPercentiles } from './delay-histogram.js';
import { poissonArrivals, simulatedLength } from './poisson.js';
import type { RequestBlock } from './service.js';
import { lateShareOf, type WaitTarget } from './targets.js';

/** The histogram counts waits in this many seconds, and takes a shorter one for none. */
const WAIT_UNIT = 1e-9;
const BATCH = 2048;
/** Poisson arrivals are simulated for this many mean service times if they can be, so that the idle start does not count. */
const SETTLED = 1000;
const CURVE_POINTS = 24;

export interface RequestTotals {
  requests: number;
  seconds: number;
  /** In seconds. */
  meanService: number;
  /** The servers that the requests keep busy on average, in erlangs. */
  load: number;
}

export interface Requests {
  blocks: RequestBlock[];
  totals: RequestTotals;
}

export interface PoolResult {
  servers: number;
  /** The work offered, as a share of what the servers can do. */
  utilization: number;
  /** Seconds from arrival to the start of service. */
  meanWait: number;
  wait: DelayPercentiles;
  /** The share of the requests that found no server free. */
  waitedShare: number;
}

/**
 * Each request takes the server that is free first (Kiefer and Wolfowitz's recursion). The servers' times are a heap
 * whose root is at 1. The lesser child is chosen by arithmetic, since a branch on it would be mispredicted half the time.
 */
function serveBatch(freeAt: Float64Array, { time, service }: RequestBlock, waits: Float64Array): void {
  const last = freeAt.length - 2;
  for (let row = 0; row < time.length; row++) {
    const start = Math.max(time[row], freeAt[1]);
    const end = start + service[row];
    waits[row] = start - time[row];
    let node = 1;
    for (let child = 2; child <= last; child = 2 * node) {
      child += Number(freeAt[child + 1] < freeAt[child]);
      if (freeAt[child] >= end) break;
      freeAt[node] = freeAt[child];
      node = child;
    }
    freeAt[node] = end;
  }
}

/** The waits of all the requests, in batches that overwrite each other. */
function* waitsOf(blocks: readonly RequestBlock[], servers: number): Generator<Float64Array> {
  const freeAt = new Float64Array(servers + 2).fill(-Infinity);
  // The last server may need a sibling, which is never free.
  freeAt[servers + 1] = Infinity;
  const waits = new Float64Array(BATCH);
  for (const block of blocks) {
    for (let from = 0; from < block.time.length; from += BATCH) {
      const [time, service] = [block.time, block.service].map((column) => column.subarray(from, from + BATCH));
      serveBatch(freeAt, { time, service }, waits);
      yield waits.subarray(0, time.length);
    }
  }
}

export function servePool(
  { blocks, totals }: Requests,
  servers: number,
): { result: PoolResult; waits: DelayHistogram } {
  const waits = new DelayHistogram(WAIT_UNIT);
  const units = new Float32Array(BATCH);
  const bits = new Int32Array(units.buffer);
  let [totalWait, waited] = [0, 0];
  for (const batch of waitsOf(blocks, servers)) {
    let [sum, longest, count] = [0, 0, 0];
    for (let row = 0; row < batch.length; row++) {
      if (batch[row] < WAIT_UNIT) continue;
      sum += batch[row];
      longest = Math.max(longest, (units[count++] = batch[row] / WAIT_UNIT));
    }
    waits.raiseMax(longest);
    waits.record(bits, 0, count, 1);
    waits.recordRange(0, 0, batch.length - count);
    totalWait += sum;
    waited += count;
  }
  const { requests, load } = totals;
  const result = { servers, utilization: load / servers, meanWait: totalWait / requests, wait: waits.percentiles() };
  return { result: { ...result, waitedShare: waited / requests }, waits };
}

function meets({ blocks, totals }: Requests, servers: number, target: WaitTarget): boolean {
  let late = 0;
  for (const batch of waitsOf(blocks, servers)) {
    // Rounding must not decide a tie.
    for (let row = 0; row < batch.length; row++) late += Number(batch[row] > target.wait + WAIT_UNIT);
    if (late / totals.requests > lateShareOf(target)) return false;
  }
  return true;
}

/** The least servers, from `fewest` on, that meet the target. A further server makes no request wait longer, so it bisects. */
export function leastServers(requests: Requests, target: WaitTarget, fewest = 1): number {
  let enough = Math.max(fewest, Math.ceil(1.5 * Math.min(requests.totals.load, requests.totals.requests)));
  while (!meets(requests, enough, target)) [fewest, enough] = [enough + 1, 2 * enough];
  return fewest + partitionPoint(enough - fewest, (more) => !meets(requests, fewest + more, target));
}

/** The fewest servers that keep up with the load in the long run. */
export function fewestStable({ load }: RequestTotals): number {
  return Math.floor(load) + 1;
}

/** Poisson arrivals with this load, whose service times are drawn from those of the requests. */
export function poissonRequests({ blocks, totals }: Requests, load: number, targets: readonly WaitTarget[]): Requests {
  const services = new Float64Array(totals.requests);
  blocks.reduce((at, { service }) => (services.set(service, at), at + service.length), 0);
  const lengths = targets.map((each) => simulatedLength(lateShareOf(each), totals.requests, SETTLED * load));
  const requests = Math.max(...lengths);
  const service = new Float64Array(requests);
  const { time, end } = poissonArrivals(service, services, load);
  return { blocks: [{ time, service }], totals: { ...totals, requests, seconds: end, load } };
}

/** The numbers of servers at which a report draws the wait: those `marked`, and others from the mean load to beyond them. */
export function chartedServers(totals: RequestTotals, marked: readonly number[]): number[] {
  const low = Math.min(fewestStable(totals), ...marked);
  const high = Math.max(...marked) + Math.max(2, Math.ceil((Math.max(...marked) - low) / 2));
  const even = Array.from({ length: CURVE_POINTS + 1 }, (_, step) =>
    Math.round(low + ((high - low) * step) / CURVE_POINTS),
  );
  return [...new Set([...marked, ...even])].sort((a, b) => a - b);
}

/** For each percentile, the wait with each number of servers. */
export function waitCurves(requests: Requests, counts: readonly number[], percentiles: readonly number[]): number[][] {
  const histograms = counts.map((servers) => servePool(requests, servers).waits);
  return percentiles.map((percentile) => histograms.map((waits) => waits.quantile(percentile / 100)));
}
