// Turning one kind of trace into another, block by block. conversion-plan.ts chooses the steps.
import type { CountWarning } from '../base/warning-counts.js';
import type { ArrivalSpec } from './arrival-spec.js';
import type { Spreader } from './arrivals.js';
import { binIndex, timeOfSample, packetsToSeries, runsToSeries } from './bins.js';
import { cutPackets } from './packet-rows.js';
import type { PacketSource } from './packet-source.js';
import type { Block, CompactRuns, FlowsSlice, PacketsSlice, SeriesSlice } from './slice.js';

export interface Conversion {
  /** First, runs or counts may become packets. */
  cells?: { slotsPerSecond: number; cell: number };
  arrivals?: ArrivalSpec;
  /** Of the packets of counts, only those between these positions are kept. They are in samples, and not whole. */
  within?: { from: number; to: number };
  /** Those packets are a twin's, and become a list of their flows. */
  listsFlows?: boolean;
  /** Then runs (in slots) or packets (in seconds) may be binned, and the results must pass through a BinSeam. */
  bins?: {
    origin: number;
    width: number;
    /** A bin holds a volume, not a count. `bits` makes it eight times as large. */
    bytes: boolean;
    bits?: boolean;
    cell?: number;
  };
}

/** `end` is where the next block begins, in the unit of `block.start`. */
export type Converter = (block: Block, end: number, countWarning: CountWarning) => Block | FlowsSlice;

/** Loads the code of twins, which lies above this folder and which few conversions need. */
type LoadTwins = () => Promise<{ openTwin(spec: ArrivalSpec, key: Uint32Array): PacketSource }>;

async function createSpreader(spec: ArrivalSpec, key: Uint32Array, loadTwins: LoadTwins): Promise<Spreader> {
  if (spec.twin)
    return (await import('./packet-source.js')).spreadBySource((await loadTwins()).openTwin(spec, key), spec);
  return (await import('./arrivals.js')).createArrivals(spec, key);
}

function packetsBetween(packets: PacketsSlice, from: number, to: number): PacketsSlice {
  const before = (edge: number): number => packets.time.findLastIndex((time) => binIndex(time, edge, 1) < 0) + 1;
  const first = from > packets.start ? before(from) : 0;
  return { ...cutPackets(packets, first, before(to)), start: Math.max(from, packets.start) };
}

export async function createConverter(
  conversion: Conversion,
  key: Uint32Array,
  loadTwins: LoadTwins,
): Promise<Converter> {
  const { cells, arrivals, within, bins } = conversion;
  if (arrivals && conversion.listsFlows) {
    const twin = (await loadTwins()).openTwin(arrivals, key);
    const flows = (await import('./flow-list.js')).flowsBySource(twin, arrivals);
    return ({ start }, end) => flows(Math.max(start, within?.from ?? start), Math.min(end, within?.to ?? end));
  }
  const spread = arrivals && (await createSpreader(arrivals, key, loadTwins));
  return (block, end, countWarning) => {
    if (cells) return runsToPackets(block as CompactRuns, cells.slotsPerSecond, cells.cell);
    if (spread) [block, end] = [spread(block as SeriesSlice, countWarning), end * arrivals.interval];
    if (spread && within) {
      const [from, to] = [within.from, within.to].map((position) => timeOfSample(position, arrivals.interval));
      [block, end] = [packetsBetween(block as PacketsSlice, from, to), Math.min(end, to)];
    }
    if (!bins) return block;
    const { origin, width, bytes, bits, cell = 1 } = bins;
    const series =
      block.kind === 'runs'
        ? runsToSeries(block, end, origin, width, bytes ? cell : 1)
        : packetsToSeries(block as PacketsSlice, end, origin, width, bytes);
    return bits ? { ...series, value: series.value.map((volume) => 8 * volume) } : series;
  };
}

/** A packet for each busy slot. */
function runsToPackets(
  { start, firstState, duration }: CompactRuns,
  slotsPerSecond: number,
  cell: number,
): PacketsSlice {
  let count = 0;
  for (let run = 1 - firstState; run < duration.length; run += 2) count += duration[run];
  const time = new Float64Array(count);
  for (let run = 0, slot = start, packet = 0; run < duration.length; run++) {
    const runEnd = slot + duration[run];
    if ((run & 1) !== firstState) for (; slot < runEnd; slot++) time[packet++] = slot / slotsPerSecond;
    slot = runEnd;
  }
  const size = new Uint32Array(count).fill(cell);
  return { kind: 'packets', start: start / slotsPerSecond, time, size, source: new Uint32Array(count) };
}
