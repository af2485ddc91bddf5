// All the searches on one trace, or on one run of a model.
import { arrivalNotes, withArrivals, type ArrivalSettings } from '../open/arrivals.js';
import { setImmediate } from 'node:timers/promises';
import { aborted, invalidOption } from '../../src/base/errors.js';
import { clockTick } from '../../src/io/input/packet-clock.js';
import { findTick } from '../../src/trace/clock.js';
import { statisticsOf, type TrafficStatistics } from '../../src/queue/norros.js';
import { whyUnreachable } from '../../src/queue/notes.js';
import type { Totals } from '../../src/queue/queues.js';
import { type CurvePlan, planCurves, rateCurve } from '../../src/queue/curves.js';
import { type Solution, solve } from '../../src/queue/search.js';
import type { Target } from '../../src/queue/targets.js';
import { Spacing } from '../../src/queue/upstream-link.js';
import { keepPackets, packetWorkload } from '../../src/queue/workload.js';
import type { Traffic } from '../../src/io/input/memory.js';
import type { Note } from '../../src/base/notes.js';
import type { ModelRun } from '../open/inputs.js';
import { runModel } from '../open/model.js';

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
    const tick = arrivals.interval ?? clockTick(reading) ?? (slices[0] && findTick(slices[0].time).tick);
    const workload = 'flow' in arrivals ? arrivals.flow : packetWorkload(slices, info, tick);
    const { totals } = workload;
    const solutions = [];
    for (const [index, target] of targets.entries()) {
      // A search never waits, so a stop is looked for between searches.
      await setImmediate();
      throwIfStopped?.();
      if (settings.signal?.aborted) throw aborted(settings.signal);
      const solution = solve(workload, target, floors?.[index]);
      if (!solution) throw invalidOption({ about: reading.name, says: whyUnreachable(target, totals) });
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
