import type { TraceShape } from '../model.js';
import type { Plan, PlanContext } from '../model.js';
import { eventLayout } from './event.js';
import { linkHandOver } from './hand-over.js';
import { type LinkParameters, type Population, rateOf, sourcesOf } from './population.js';

/**
 * The bytes of bursts, or the packets, in a default slice: enough to dwarf the cost of its tasks and of visiting every source, and few
 * enough that 64 workers need under 2 GB.
 */
const SLICE_BYTES = 4_800_000;
const SLICE_PACKETS = 600_000;
const EVENTS_PER_SOURCE = 2;
const MAX_SLICE_EVENTS = 2 ** 22;

const ADVICE = {
  tooFew: 'the trace holds too few bursts for that. Make it longer, add `sources`, or try another `seed`',
  giant: 'one giant burst, or a few, already carry more than that. Limit them with `maxBurst`, or try another `seed`',
  stretched: 'the OFF periods',
};
const REMEDY = '`calibrate` meets the load exactly; `maxBurst` or a longer trace brings it nearer';

/** A link, apart from its sources. */
export type SharedLink = Omit<LinkParameters, 'populations'> & { shape: TraceShape };

export interface LinkModel extends Omit<LinkParameters, 'populations'> {
  options: Record<string, unknown>;
  /** The sources, with their OFF periods `stretch` times as long as the load asks. */
  populations(stretch: number): Population[];
  /** Absent if there is no shared link. */
  load?: number;
  calibrate?: boolean;
  /** What the user can do about a load that misses, if not the usual. */
  remedy?: string;
}

function planWith(model: LinkModel, stretch: number): Plan<LinkParameters> {
  const { kind, ticksPerSecond, offered, load: requested, remedy = REMEDY } = model;
  // Packets that take no time on the link never wait for it.
  const populations = model
    .populations(stretch)
    .map((population) => (offered ? { ...population, work: 0 } : population));
  const parameters = { kind, ticksPerSecond, populations, offered };
  const [sources, rate] = [sourcesOf(populations), rateOf(populations)];
  const { eventBytes, maxSlice } = eventLayout(parameters);
  const ticksFor = (events: number): number =>
    Math.min(maxSlice, 2 ** Math.max(0, Math.round(Math.log2(events / rate))));
  return {
    options: model.options,
    producer: 'link',
    parameters,
    sources,
    handOver: (saved) => linkHandOver(kind, saved),
    slice: ticksFor(Math.max(kind === 'runs' ? SLICE_BYTES / eventBytes : SLICE_PACKETS, EVENTS_PER_SOURCE * sources)),
    maxSlice: ticksFor(MAX_SLICE_EVENTS),
    rowsPerTick: kind === 'runs' ? 2 * rate : rate,
    mean: populations.reduce((bytes, { count, rate, size }) => bytes + count * rate * size, 0) / rate,
    load: requested ? { requested, remedy } : undefined,
  };
}

export async function planLink(model: LinkModel, context: PlanContext): Promise<Plan<LinkParameters>> {
  if (!model.calibrate || !model.load) return planWith(model, 1);
  return (await import('./calibrate.js')).calibrateLoad(context, (stretch) => planWith(model, stretch), ADVICE);
}
