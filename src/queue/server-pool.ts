// One unbounded first-come, first-served queue before several equal servers, which are idle at the start.
import { partitionPoint } from '../base/numeric/search.js';
import { DelayHistogram, type DelayPercentiles } from './delay-histogram.js';
import { BATCH_SIZE, queueKernel } from './kernel.js';
import { poissonArrivals, simulatedLength } from './poisson.js';
import type { RequestBlock } from './service.js';
import { lateShareOf, type WaitTarget } from './targets.js';

/** The histogram counts waits in this many seconds, and takes a shorter one for none. */
const WAIT_UNIT = 1e-9;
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

/** The waits of all the requests, in batches that overwrite each other. */
function* waitsOf(blocks: readonly RequestBlock[], servers: number): Generator<Float64Array> {
  const kernel = queueKernel();
  const { top } = kernel;
  const leaves = 2 ** Math.ceil(Math.log2(servers));
  const [tree, times, services] = [32 * leaves, 8 * BATCH_SIZE, 8 * BATCH_SIZE].map((bytes) => kernel.allocate(bytes));
  kernel.call.openPool(tree, leaves, servers);
  let origin;
  try {
    for (const { time, service } of blocks) {
      for (let from = 0; from < time.length; from += BATCH_SIZE) {
        const count = Math.min(BATCH_SIZE, time.length - from);
        kernel.doubles(times, count).set(time.subarray(from, from + count));
        kernel.doubles(services, count).set(service.subarray(from, from + count));
        kernel.call.servePool(tree, times, services, count, (origin ??= time[0]));
        yield kernel.doubles(services, count);
      }
    }
  } finally {
    kernel.top = top;
  }
}

/** Puts the waits that are not 0 into `units`. */
function gatherWaits(waits: Float64Array, units: Float32Array): { count: number; sum: number; longest: number } {
  let count = 0;
  let sum = 0;
  let longest = 0;
  for (let row = 0; row < waits.length; row++) {
    const wait = waits[row];
    units[count] = wait * (1 / WAIT_UNIT);
    count += Number(wait >= WAIT_UNIT);
    sum += wait;
    if (wait > longest) longest = wait;
  }
  return { count, sum, longest: count > 0 ? longest * (1 / WAIT_UNIT) : 0 };
}

export function servePool(
  { blocks, totals }: Requests,
  servers: number,
): { result: PoolResult; waits: DelayHistogram } {
  const waits = new DelayHistogram(WAIT_UNIT);
  const units = new Float32Array(BATCH_SIZE);
  const bits = new Int32Array(units.buffer);
  let [totalWait, waited] = [0, 0];
  for (const batch of waitsOf(blocks, servers)) {
    const { count, sum, longest } = gatherWaits(batch, units);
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
