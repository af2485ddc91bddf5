// All the searches on one trace, or on one run of a model.
import { stopIfAborted } from '../../src/base/abort.js';
import { invalidOption } from '../../src/base/errors.js';
import type { Note } from '../../src/base/notes.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { type CurvePlan, planCurves, rateCurve } from '../../src/queue/curves.js';
import { statisticsOf, type TrafficStatistics } from '../../src/queue/norros.js';
import { whyUnreachable } from '../../src/queue/notes.js';
import type { Totals } from '../../src/queue/queues.js';
import { type Solution, solve } from '../../src/queue/search.js';
import { leastServers, type PoolResult, servePool, waitCurves } from '../../src/queue/server-pool.js';
import type { Service } from '../../src/queue/service.js';
import type { WaitTarget, Target } from '../../src/queue/targets.js';
import { Spacing } from '../../src/queue/upstream-link.js';
import { keepPackets, packetWorkload } from '../../src/queue/workload.js';
import { findTick } from '../../src/trace/clock.js';
import { arrivalNotes, withArrivals, type ArrivalSettings } from '../open/arrivals.js';
import type { ModelRun } from '../open/inputs.js';
import { runModel } from '../open/model.js';
import { readRequests, type ReadRequests } from '../open/requests.js';

export interface MeasureRequest {
  targets: Target[];
  /** The curves of a report, or `plan` to choose them around this trace's answers. */
  curves: CurvePlan[] | 'plan';
  /** For each target, a value that its answer must not be below. */
  floors?: number[];
}

/** Plain data, since it may come from another thread. */
export interface Measurement {
  totals: Totals;
  statistics: TrafficStatistics;
  sizes: Uint32Array;
  /** One for each target. */
  solutions: Solution[];
  curves: { plan: CurvePlan; rates: number[] }[];
  /** In seconds, if the input cannot show bursts of every length. */
  shortestBurst?: number;
  read: string;
  seed?: string;
  notes: Note[];
}

export function measure(
  traffic: Traffic,
  settings: ArrivalSettings,
  request: MeasureRequest,
  throwIfStopped?: () => void,
): Promise<Measurement> {
  const { targets, floors, curves } = request;
  return withArrivals(traffic, settings, { sizes: true, inMemory: true }, async (arrivals) => {
    const { info, reading, seed } = arrivals;
    const slices = 'flow' in arrivals ? [] : await keepPackets(arrivals.blocks, arrivals.areViews);
    // Only a file's clock is examined as it is read, and a twin keeps the grid of its trace.
    const tick = arrivals.interval ?? reading.tick?.seconds ?? (slices[0] && findTick(slices[0].time).tick);
    const workload = 'flow' in arrivals ? arrivals.flow : packetWorkload(slices, info, tick);
    const { totals } = workload;
    const solutions = [];
    for (const [index, target] of targets.entries()) {
      await stopIfAborted(settings.signal);
      throwIfStopped?.();
      const solution = solve(workload, target, floors?.[index]);
      if (!solution)
        throw invalidOption({ about: reading.name, says: whyUnreachable(target, totals, settings.growth) });
      solutions.push(solution);
    }
    const results = solutions.map(({ result }) => result);

    const spacing = new Spacing();
    for (const slice of slices) spacing.add(slice);
    const answers = results.map(({ link, buffer }, index) => ({ ...targets[index], link, buffer: buffer ?? Infinity }));
    const plans = curves === 'plan' ? planCurves(answers, totals.largest) : curves;
    return {
      totals,
      statistics: statisticsOf(workload),
      sizes: workload.sampleSizes(),
      solutions,
      curves: plans.map((plan) => ({ plan, rates: rateCurve(workload, plan) })),
      shortestBurst: arrivals.shortestBurst,
      read: reading.description,
      seed,
      notes: arrivalNotes(arrivals, results, totals, spacing),
    };
  });
}

/** Makes one run of a model, and measures it, all on this thread. */
export async function replicate(
  { run, seed, ...request }: MeasureRequest & { run: ModelRun; seed: string },
  throwIfStopped: () => void,
): Promise<Measurement> {
  return measure(...(await runModel(run, { seed, onProgress: throwIfStopped }, true)), request, throwIfStopped);
}

export interface ServersRequest {
  targets: WaitTarget[];
  /** For each target, the fewest servers that its answer may have. */
  floors?: number[];
  /** Where a report draws the wait at each target's percentile. */
  counts: number[];
}

export interface ServersMeasurement extends Omit<ReadRequests, 'blocks'> {
  /** One for each target. */
  results: PoolResult[];
  curves: number[][];
}

export async function measureServers(
  requests: ReadRequests,
  { targets, floors, counts }: ServersRequest,
  signal?: AbortSignal,
): Promise<ServersMeasurement> {
  const { blocks, ...facts } = requests;
  const results = [];
  for (const [index, target] of targets.entries()) {
    await stopIfAborted(signal);
    results.push(servePool(requests, leastServers(requests, target, floors?.[index])).result);
  }
  const percentiles = targets.map(({ percentile }) => percentile);
  return { ...facts, results, curves: waitCurves(requests, counts, percentiles) };
}

/** As `replicate`, for servers. */
export async function replicateServers(
  { run, seed, service, ...request }: ServersRequest & { run: ModelRun; seed: string; service: Service },
  throwIfStopped: () => void,
): Promise<ServersMeasurement> {
  const [traffic, settings] = await runModel(run, { seed, onProgress: throwIfStopped }, true);
  return measureServers(await readRequests(traffic, settings, service), request);
}
