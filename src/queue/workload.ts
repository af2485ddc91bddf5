import { invalidInput } from '../base/errors.js';
import { figure } from '../base/text.js';
import { addToBins } from '../trace/bins.js';
import { inWholeTicks } from '../trace/choose-bin.js';
import type { TraceInfo } from '../trace/info.js';
import { type Link, linkServers } from './link-servers.js';
import { type Probe, type ProbeResult, Probes } from './probes.js';
import { Offered, type Totals } from './queues.js';
import { type Arrivals, type Outcome, TIE } from './servers.js';

/** Each takes 12 bytes of memory. */
export const MAX_PACKETS = 2 ** 27;
const SAMPLED_SIZES = 2 ** 14;
const MAX_BINS = 4096;
const MIN_PACKETS_PER_BIN = 64;
/** The edges of bins lie this share of a step early, clear of the ticks of a clock. */
const EARLY = 0.01;

/** Traffic that is held in memory, so that a search can offer it to one link after another. */
export interface Workload {
  readonly totals: Totals;
  probe(probes: readonly Probe[]): ProbeResult[];
  serve(link: Link): Outcome;
  /** The bytes in each `bin` seconds. */
  binned(): { bytes: Float64Array; bin: number };
  /** Packet sizes that stand for all of them. */
  sampleSizes(): Uint32Array;
}

function sampleOf(slices: readonly Arrivals[], packets: number): Uint32Array {
  const sample = [];
  const stride = Math.max(1, packets / SAMPLED_SIZES);
  // A fixed stride could fall in step with a pattern of sizes, so each pick is shifted by a multiple of the golden ratio.
  const position = (pick: number): number => Math.floor(stride * (pick + (stride > 1 ? (pick * 0.618034) % 1 : 0)));
  let first = 0;
  for (const { size } of slices) {
    for (let at; (at = position(sample.length) - first) < size.length;) sample.push(size[at]);
    first += size.length;
  }
  // A trace whose few bytes were all missed must still have some.
  return Uint32Array.from(sample.some(Boolean) ? sample : [1]);
}

/**
 * The slices must stay unchanged for as long as the workload is used. `step` is the tick of their clock, or the interval
 * of the series that they were made from: bins that cut across it would give a false variance and H.
 */
export function packetWorkload(
  slices: readonly Arrivals[],
  info: Pick<TraceInfo, 'start' | 'end' | 'words'>,
  step = 0,
): Workload {
  const offered = new Offered(info);
  for (const slice of slices) offered.add(slice);
  const { packets, bytes, seconds, largest, end, words } = offered;
  return {
    totals: { packets, bytes, seconds, largest, ...(words && { words }) },
    probe(list) {
      const probes = new Probes(list);
      for (const slice of slices) probes.add(slice);
      return probes.results();
    },
    serve(link) {
      const servers = linkServers([link]);
      for (const slice of slices) servers.add(slice);
      return servers.outcomes(end)[0];
    },
    binned() {
      const count = Math.max(1, Math.min(MAX_BINS, Math.floor(packets / MIN_PACKETS_PER_BIN)));
      const bin = Math.min(seconds, inWholeTicks(seconds / count, step));
      const isStepped = bin !== seconds / count;
      const whole = Math.floor(seconds / bin + TIE);
      const bytes = new Float64Array(whole + 1);
      for (const slice of slices) addToBins(bytes, slice, end - seconds - (isStepped ? EARLY * step : 0), bin);
      // The extra bin is a partial one, or else has only the packets at the very end.
      if (!isStepped) bytes[whole - 1] += bytes[whole];
      return { bytes: bytes.subarray(0, whole), bin };
    },
    sampleSizes: () => sampleOf(slices, packets),
  };
}

/** Reads packets into memory. `areViews` says that a block is overwritten by the next, and so must be copied. */
export async function keepPackets(blocks: AsyncIterable<Arrivals>, areViews: boolean): Promise<Arrivals[]> {
  const slices = [];
  let packets = 0;
  for await (const { time, size } of blocks) {
    if ((packets += time.length) > MAX_PACKETS) {
      const remedy = 'take a part of the trace with `from` and `to`, or a shorter `duration` of a model';
      throw invalidInput(`the search holds the packets in memory, up to ${figure(MAX_PACKETS)} of them: ${remedy}`);
    }
    slices.push(areViews ? { time: time.slice(), size: size.slice() } : { time, size });
  }
  return slices;
}
