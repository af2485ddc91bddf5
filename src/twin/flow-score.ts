// How alike the flows of two traces are: the figures of bench/baselines/flow_score.py, in one pass and bounded memory.
import { quantileOfEach } from '../base/numeric/quantile.js';
import { flowMarks, FlowRecords, TCP } from '../trace/flows.js';
import type { PacketsSlice } from '../trace/slice.js';
import { type Distribution, quantilesOf } from './scorecard/distribution.js';

/** The entries of the flow tables whose misses are counted, and of those that are scored. */
export const TABLE_SIZES = [1, 2, 4, 8, 16, 32, 64, 128, 256];
export const SCORED_TABLES = [4, 32, 256] as const;
/** The shares of the flows at which their sizes are given, with more of them towards the largest flows. */
export const FLOW_PROBABILITIES = [
  0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998, 0.999,
];
/** Values within 2% of each other count as equal, so that a spike at one size need not be hit to the byte. */
const EQUAL_WITHIN = 1.02;
const EXACT_VALUES = 2 ** 17;

type Sizes<Each> = Record<'packets' | 'bytes' | 'duration', Each>;
/** Of the bytes: those that are TCP, that go forward, and that the largest 1% of the flows carry. */
type Shares = Record<'tcp' | 'forward' | 'largest', number>;

interface Common extends Shares {
  flowsPerPacket: number;
  /** The share of the packets that miss a least-recently-used table of each of TABLE_SIZES. */
  misses: number[];
}

/** What was measured of one trace. It is plain data, so it can go to a thread. */
export type FlowProfile = Common & Sizes<Distribution>;

/** `quantiles` are at FLOW_PROBABILITIES, and `distance` is from the real trace. */
export type FlowFigures = Common & Sizes<{ quantiles: number[]; distance: number }>;

export interface FlowScore {
  /** Twin ÷ real − 1, for the flows a packet and for the misses of each table. */
  errors: Record<'flows' | `misses${(typeof SCORED_TABLES)[number]}`, number>;
  /** Kolmogorov–Smirnov distances for the flows' sizes, and differences in the shares. */
  distances: Sizes<number> & Shares;
}

/** Counts each value. Once too many differ, they are rounded to 12 significant bits, which moves them by up to 0.025%. */
class Tally {
  private counts = new Map<number, number>();
  private isRounded = false;

  add(exact: number, count = 1): void {
    // Veltkamp's splitting of a double.
    const scaled = exact * (2 ** 41 + 1);
    const value = this.isRounded ? scaled - (scaled - exact) : exact;
    this.counts.set(value, (this.counts.get(value) ?? 0) + count);
    if (this.isRounded || this.counts.size <= EXACT_VALUES) return;
    const { counts } = this;
    [this.counts, this.isRounded] = [new Map(), true];
    counts.forEach((times, each) => this.add(each, times));
  }

  distribution(total: number): Distribution {
    const values = Float64Array.from(this.counts.keys()).sort();
    let below = 0;
    return { values, cumulative: values.map((value) => (below += this.counts.get(value) as number) / total) };
  }
}

/** The sum of the `wanted` largest of `total` values. */
function sumOfLargest({ values, cumulative }: Distribution, wanted: number, total: number): number {
  let sum = 0;
  for (let at = values.length - 1; wanted > 0; at--) {
    const taken = Math.min(wanted, Math.round(total * (cumulative[at] - (cumulative[at - 1] ?? 0))));
    sum += taken * values[at];
    wanted -= taken;
  }
  return sum;
}

/** Takes a trace that `hasFlows`, in the order of time. */
export class FlowMeter {
  private readonly totals = { flows: 0, packets: 0, bytes: 0, tcp: 0, forward: 0 };
  private readonly sizes = { packets: new Tally(), bytes: new Tally(), duration: new Tally() };
  /** The flows, the latest first. A packet whose flow is found at depth d hits every table of more than d entries. */
  private readonly stack = new Float64Array(Math.max(...TABLE_SIZES)).fill(NaN);
  private readonly atDepth = new Float64Array(this.stack.length + 1);
  private readonly records = new FlowRecords(({ packets, bytes, forwardBytes, protocol, start, end }) => {
    const { totals, sizes } = this;
    totals.flows++;
    totals.packets += packets;
    totals.bytes += bytes;
    totals.forward += forwardBytes;
    if (protocol === TCP) totals.tcp += bytes;
    sizes.packets.add(packets);
    sizes.bytes.add(bytes);
    sizes.duration.add(end - start);
  });

  add(packets: PacketsSlice): void {
    this.records.addPackets(packets);
    const { stack, atDepth } = this;
    const { flow } = flowMarks(packets);
    for (let row = 0; row < flow.length; row++) {
      const wanted = flow[row];
      let depth = 0;
      for (let above = wanted; depth < stack.length; depth++) {
        const here = stack[depth];
        stack[depth] = above;
        if (here === wanted) break;
        above = here;
      }
      atDepth[depth]++;
    }
  }

  /** Undefined if there were no bytes. */
  finish(): FlowProfile | undefined {
    this.records.end();
    const { totals, sizes } = this;
    if (totals.bytes === 0) return undefined;
    const bytes = sizes.bytes.distribution(totals.flows);
    const missed = (entries: number): number => this.atDepth.subarray(entries).reduce((sum, count) => sum + count);
    return {
      flowsPerPacket: totals.flows / totals.packets,
      misses: TABLE_SIZES.map((entries) => missed(entries) / totals.packets),
      packets: sizes.packets.distribution(totals.flows),
      bytes,
      duration: sizes.duration.distribution(totals.flows),
      tcp: totals.tcp / totals.bytes,
      forward: totals.forward / totals.bytes,
      largest: sumOfLargest(bytes, Math.max(1, Math.floor(totals.flows / 100)), totals.flows) / totals.bytes,
    };
  }
}

/** The most by which more of `a` than of `b` lies below some value. */
function excess(a: Distribution, b: Distribution): number {
  let [most, inB] = [0, 0];
  a.values.forEach((value, inA) => {
    while (b.values[inB] <= value * EQUAL_WITHIN) inB++;
    most = Math.max(most, a.cumulative[inA] - (b.cumulative[inB - 1] ?? 0));
  });
  return most;
}

export function flowFigures(trace: FlowProfile, real: FlowProfile): FlowFigures {
  const [packets, bytes, duration] = (['packets', 'bytes', 'duration'] as const).map((name) => ({
    quantiles: quantilesOf(trace[name], FLOW_PROBABILITIES),
    distance: Math.max(excess(trace[name], real[name]), excess(real[name], trace[name])),
  }));
  return { ...trace, packets, bytes, duration };
}

/** Each figure is the median over the twins. */
export function flowScore(real: Common, twins: FlowFigures[]): FlowScore {
  const twin = quantileOfEach(twins, 0.5);
  const [misses4, misses32, misses256] = SCORED_TABLES.map((entries) => TABLE_SIZES.indexOf(entries)).map(
    (at) => twin.misses[at] / real.misses[at] - 1,
  );
  const [tcp, forward, largest] = (['tcp', 'forward', 'largest'] as const).map((name) =>
    Math.abs(twin[name] - real[name]),
  );
  const [packets, bytes, duration] = [twin.packets, twin.bytes, twin.duration].map(({ distance }) => distance);
  return {
    errors: { flows: twin.flowsPerPacket / real.flowsPerPacket - 1, misses4, misses32, misses256 },
    distances: { packets, bytes, duration, tcp, forward, largest },
  };
}
