// One pass over a trace as a queue takes it: as packets, or as a steady flow.
import { GeneratedTrace } from '../../coordinator/run/trace.js';
import { invalidOption } from '../../src/base/errors.js';
import type { Note } from '../../src/base/notes.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import { figure } from '../../src/base/text.js';
import { timeText } from '../../src/base/units.js';
import type { InputSettings } from '../../src/formats/read-options.js';
import type { Reading } from '../../src/formats/reader.js';
import type { Input, SeriesInput } from '../../src/io/input/input.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { withTraffic } from '../../src/io/input/open.js';
import { ordered } from '../../src/io/input/time-order.js';
import { sizeNotes, upstreamNotes } from '../../src/queue/notes.js';
import type { QueueResult, Totals } from '../../src/queue/queues.js';
import { SteadyFlow } from '../../src/queue/steady-flow.js';
import type { Spacing } from '../../src/queue/upstream-link.js';
import { DEFAULT_SIZES } from '../../src/trace/conversion-plan.js';
import { grown } from '../../src/trace/growth.js';
import type { TraceInfo } from '../../src/trace/info.js';
import { joinSlices } from '../../src/trace/join-slices.js';
import { meanSize } from '../../src/trace/size-mix.js';
import { type Block, type PacketsSlice, rowsOf, type SeriesSlice } from '../../src/trace/slice.js';
import { converted, type PacketsRequest } from './as-packets.js';

/** A series that stands for more packets than this is taken as a steady flow. */
export const MAX_SERIES_PACKETS = 2 ** 25;

export type ArrivalSettings = InputSettings & Pick<PacketsRequest, 'sizes' | 'seed'> & { growth?: number };

/** Whether a model is a twin of packets. The packets of any other series fall evenly in its intervals. */
export function hasBurstsInBins(model: object = {}): boolean {
  const { type, method = 'counts', classes, dispersion } = model as Record<string, unknown>;
  return type === 'twin' && (method !== 'counts' || Boolean(classes ?? dispersion));
}

interface Pass {
  info: TraceInfo;
  reading: Reading;
  /** What placed the packets of a series. */
  seed?: string;
  /** False for times alone, and for counts of packets that were given no `sizes`. */
  hasSizes: boolean;
  /** That of the series whose packets these are, if they fall evenly in it. */
  interval?: number;
  /** The seconds of the shortest burst that the input can show, if it is not a trace of real packets. */
  shortestBurst?: number;
}

export interface Packets extends Pass {
  blocks: AsyncIterable<PacketsSlice>;
  /** Whether the next block overwrites each block, as with packets made from counts. */
  areViews: boolean;
  repeatable: boolean;
}

export interface Flow extends Pass {
  flow: SteadyFlow;
}

export interface Needs {
  sizes: boolean;
  /** The packets are to be held in memory, so a long series of packet counts becomes a flow too. */
  inMemory?: boolean;
}

function hasOwnSizes({ info }: Input, { sizes }: PacketsRequest): boolean {
  return info.kind === 'series' ? (info.count ?? sizes ?? info.model?.sizes) !== undefined : !info.sizeless;
}

/** Counts and runs last to the end of their last row, which a table does not state: `info.end` is set on reaching it. */
async function asPackets(input: Input, request: PacketsRequest): Promise<Packets> {
  const hasSizes = hasOwnSizes(input, request);
  const { kind, interval = NaN, slotsPerSecond = NaN } = input.info;
  if (kind === 'packets')
    return { ...(await converted(await ordered(input), request)), hasSizes, areViews: false } as Packets;
  let made: TraceInfo | undefined = undefined;
  async function* measured(): AsyncGenerator<Block> {
    let end = input.info.start;
    for await (const block of input.blocks) {
      end += block.kind === 'runs' ? sumOf(block.duration) : rowsOf(block);
      yield block;
    }
    if (made) made.end = kind === 'runs' ? end / slotsPerSecond : end * interval;
  }
  const packets = await converted({ ...input, blocks: measured() } as Input, { ...request, kind: 'packets' });
  made = packets.info;
  return { ...packets, hasSizes, areViews: true } as Packets;
}

/** The flow that a series stands for, if its packets would be too many. */
function flowIfTooMany(
  values: Float64Array,
  { count, interval }: TraceInfo,
  { sizes }: PacketsRequest,
  growth: number,
): SteadyFlow | undefined {
  const size = meanSize(sizes ?? DEFAULT_SIZES);
  const bytesPerValue = count === undefined ? size : count === 'bits' ? 1 / 8 : 1;
  const bytes = values.map((value) => Math.max(0, value) * bytesPerValue * growth);
  return interval && sumOf(bytes) / size > MAX_SERIES_PACKETS ? new SteadyFlow(bytes, interval, size) : undefined;
}

async function openSeries(
  input: SeriesInput,
  request: PacketsRequest,
  needs: Needs,
  growth: number,
): Promise<Packets | Flow> {
  const { info, reading } = input;
  // A model's own values may stand for more than they say, so only the model can make its packets.
  const isPlainCounts = !input.scaled && !needs.inMemory;
  if (info.count === undefined && (isPlainCounts || info.model?.type === 'twin')) return asPackets(input, request);
  const value = (await joinSlices('series', info.start, input.blocks as AsyncIterable<SeriesSlice>)) as Float64Array;
  async function* whole(): AsyncGenerator<SeriesSlice> {
    yield { kind: 'series', start: info.start, value };
  }
  // This makes no packet yet, but refuses a series that cannot become packets.
  const packets = await asPackets({ ...input, blocks: whole() }, request);
  const flow = flowIfTooMany(value, info, request, growth);
  if (!flow) return packets;
  reading.describe(`a steady flow in each interval, of ${figure(flow.totals.largest)}-byte packets`);
  return { info, reading, flow, hasSizes: packets.hasSizes };
}

/** A generated series is best made into packets by the workers. */
function ownPackets(trace: GeneratedTrace, settings: ArrivalSettings): [Traffic, ArrivalSettings] {
  if (settings.seed !== undefined) throw invalidOption('a generated trace has its own `seed`: give it to generate');
  const packets = trace.asPackets(settings);
  return packets === trace ? [trace, settings] : [packets, { ...settings, interval: undefined, sizes: undefined }];
}

/** Refuses flows that have no length, whose packets would all come at once. Returns whether it holds flows that have one. */
export function checkFlows({ info, reading }: Input): boolean {
  const roles = reading.columns.map(({ role }) => role);
  if (!info.areFlows && !roles.includes('bytes')) return false;
  if (roles.includes('duration') || roles.includes('end') || roles.includes('sampling')) return true;
  const remedy = 'use their model, or "selfsim generate flows --kind packets"';
  throw reading.error(`it lists flows with no duration, so it does not say when their packets are sent: ${remedy}`);
}

/** Runs `use` on one pass over the traffic. */
export async function withArrivals<Result>(
  given: Traffic,
  options: ArrivalSettings,
  needs: Needs,
  use: (arrivals: Packets | Flow) => Promise<Result>,
): Promise<Result> {
  const [traffic, settings] = given instanceof GeneratedTrace ? ownPackets(given, options) : [given, options];
  const { sizes, seed, growth = 1 } = settings;
  return withTraffic(traffic, settings, async (input) => {
    const { info, reading } = input;
    if (info.kind === 'runs' && !info.slotsPerSecond) {
      throw reading.error('these runs have no link rate; "selfsim convert --link" gives them one');
    }
    if (settings.count && info.kind !== 'series') throw reading.error('`count` is for a series');
    if (info.sizeless && needs.sizes) {
      throw reading.error(
        `service by size needs the sizes of the ${reading.words.arrival}s: give \`sizeColumn\` or \`packetSize\``,
      );
    }
    const areFlows = checkFlows(input);
    const isSeries = input.kind === 'series';
    const arrivals = await (isSeries
      ? openSeries(input, { sizes, seed }, needs, growth)
      : asPackets(input, { sizes, seed }));
    const isEven = isSeries && ('flow' in arrivals || !hasBurstsInBins(info.model));
    const interval = isEven ? info.interval : traffic instanceof GeneratedTrace ? traffic.evenInterval : undefined;
    if (interval !== undefined) {
      const unseen = `a series does not show bursts shorter than its interval of ${timeText(interval)}`;
      reading.report({
        code: 'bursts-unseen',
        about: '',
        says: `${unseen}, so real packets would probably wait longer, and more would be lost`,
      });
    }
    const more = growth !== 1 && 'blocks' in arrivals && { blocks: grown(arrivals.blocks, growth), areViews: false };
    return use({ ...arrivals, ...more, interval, shortestBurst: areFlows ? Infinity : interval });
  });
}

/** The notes on how the input was read, and on what its clock, its sizes and its own link mean for these results. */
export function arrivalNotes(
  { info, reading }: Pass,
  results: Pick<QueueResult, 'link' | 'serviceTime' | 'delay'>[],
  totals: Totals,
  spacing?: Spacing,
): Note[] {
  const upstream = { stated: info.link, measured: spacing?.upstreamLink(reading.tick?.seconds) };
  return [...reading.notes, ...sizeNotes(totals), ...upstreamNotes(upstream, results, totals)];
}
