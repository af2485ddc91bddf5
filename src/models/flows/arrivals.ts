// Lists the flows of any stretch of time, without drawing what comes before it.
//
// The flows are split into classes by the octave of their size, and incasts are one more class. Each class is a Poisson
// process of its own, drawn in keyed blocks that run forwards and backwards from time 0. A flow that is under way at some
// time began at most its class's longest duration earlier, so a few blocks of each class hold all of them. The flows
// from before time 0 are what starts the trace in equilibrium.
import { log } from '../../base/numeric/portable.js';
import { Purpose } from '../../base/random/purpose.js';
import type { Span } from '../producer.js';
import { Profile, type ProfileShape } from '../profile/profile.js';
import { kernel, resetKernel } from './kernel.js';
import { sizeDistribution, type SizeSpec } from './sizes.js';

export const NANOSECONDS = 1e9;

export interface ArrivalParameters {
  /** In flows a second, at a factor of 1. */
  rate: number;
  sizes: SizeSpec;
  hosts: number;
  incast?: { senders: number; size: number; rate: number };
  /** Its times are in seconds. */
  profile: ProfileShape;
}

export interface Flow {
  /** In whole nanoseconds. */
  start: number;
  source: number;
  destination: number;
  size: number;
  /** Different for all flows that are near each other in time. */
  id: number;
}

/** The mean number of arrivals in a block, and a limit that it reaches with a probability of 1e-12. */
const BLOCK_ARRIVALS = 64;
const MAX_BLOCK_ARRIVALS = 128;
/** An arrival's random numbers: the gap before it, its size, and its two hosts. */
const [GAP, SIZE, DESTINATION, SOURCE, DRAWS] = [0, 1, 2, 3, 4];
/** Classes are numbered by their octave, which is at most 50. */
const INCAST_CLASS = 62;
const SENDERS_PURPOSE = Purpose.flows + 63;
const CLASSES = 64;

interface FlowClass {
  number: number;
  /** In arrivals a second. */
  rate: number;
  maxSize: number;
  sizeAt(uniform: number): number;
}

function classesOf({ rate, sizes, incast }: ArrivalParameters): FlowClass[] {
  const distribution = sizeDistribution(sizes);
  const classes: FlowClass[] = [];
  for (let number = 0, maxSize = 1, upper = 1; upper > 0; number++, maxSize *= 2) {
    const lower = maxSize < distribution.max ? distribution.above(maxSize) : 0;
    const share = upper - lower;
    const limit = Math.min(maxSize, Math.ceil(distribution.max));
    const sizeAt = (uniform: number): number =>
      Math.min(limit, Math.max(1, Math.round(distribution.exceededWith(lower + uniform * share))));
    if (share > 0) classes.push({ number, rate: rate * share, maxSize: limit, sizeAt });
    upper = lower;
  }
  if (incast)
    classes.push({ number: INCAST_CLASS, rate: incast.rate, maxSize: incast.size, sizeAt: () => incast.size });
  return classes;
}

export class FlowArrivals {
  private readonly classes: FlowClass[];
  private readonly profile: Profile;
  /** The factor before time 0. Absent if the profile repeats, and so runs back in time as well. */
  private readonly initialFactor?: number;
  /** Each list reuses these. New ones would outlive the young generation, and fill every worker's heap. */
  private readonly records: Flow[] = [];

  constructor(
    private readonly parameters: ArrivalParameters,
    private readonly key: Uint32Array,
  ) {
    this.classes = classesOf(parameters);
    this.profile = new Profile(parameters.profile);
    if (!parameters.profile.repeat) [[, this.initialFactor]] = parameters.profile.points;
  }

  /**
   * The flows that start in `span`, in nanoseconds, in the order of their starts. With `nanosecondsPerByte` above 0, also
   * the earlier ones that may still be sending. They are valid until the next call.
   */
  list(span: Span, nanosecondsPerByte: number): Flow[] {
    const flows: Flow[] = [];
    for (const flowClass of this.classes) {
      const from = span.from - flowClass.maxSize * nanosecondsPerByte;
      // A nanosecond on each side covers the rounding of the starts, and a factor on the far ones that of the positions.
      const [low, high] = [from - 1, span.to + 1].map((time) => flowClass.rate * this.positionOf(time / NANOSECONDS));
      const slack = 1e-12 * Math.max(-low, high);
      const positions = { from: low - slack, to: high + slack };
      const last = Math.floor(positions.to / BLOCK_ARRIVALS);
      for (let block = Math.floor(positions.from / BLOCK_ARRIVALS); block <= last; block++) {
        this.addBlock(flowClass, block, positions, flows);
      }
    }
    // The sort is stable, so flows of one start stay in the order of class, block and draw, whatever the span.
    return flows
      .filter(({ start, size }) => start < span.to && start + size * nanosecondsPerByte >= span.from)
      .sort((a, b) => a.start - b.start);
  }

  /** The expected arrivals from time 0, for a rate of 1. It is negative before time 0. */
  private positionOf(seconds: number): number {
    const { initialFactor } = this;
    return seconds < 0 && initialFactor !== undefined ? seconds * initialFactor : this.profile.integral(seconds);
  }

  private timeOf(position: number): number {
    const { initialFactor } = this;
    return position < 0 && initialFactor !== undefined ? position / initialFactor : this.profile.timeOf(position);
  }

  /** Valid until the next call. */
  private uniforms(purpose: number, index: number, count: number): Float64Array {
    resetKernel();
    const [key, out] = [kernel.put(this.key), kernel.allocate(8 * count)];
    kernel.call.fillUniforms(key, purpose, index, out, count);
    return kernel.doubles(out, count);
  }

  /** Adds the block's flows whose positions lie in `wanted`. */
  private addBlock({ number, rate, sizeAt }: FlowClass, block: number, wanted: Span, flows: Flow[]): void {
    const { hosts, incast } = this.parameters;
    const drawn = this.uniforms(Purpose.flows + number, block, DRAWS * MAX_BLOCK_ARRIVALS);
    // An incast draws its senders from the kernel too.
    const draws = number === INCAST_CLASS ? drawn.slice() : drawn;
    // Drawing away from time 0 keeps the precision of the rare classes, whose blocks last for ages.
    const direction = block < 0 ? -1 : 1;
    const origin = (block < 0 ? block + 1 : block) * BLOCK_ARRIVALS;
    for (let arrival = 0, offset = 0; arrival < MAX_BLOCK_ARRIVALS; arrival++) {
      const at = DRAWS * arrival;
      offset -= log(draws[at + GAP]);
      const position = origin + direction * offset;
      if (offset >= BLOCK_ARRIVALS || (block < 0 ? position < wanted.from : position > wanted.to)) return;
      if (position < wanted.from || position > wanted.to) continue;

      const start = Math.floor(this.timeOf(position / rate) * NANOSECONDS);
      const size = sizeAt(draws[at + SIZE]);
      const destination = Math.floor(draws[at + DESTINATION] * hosts);
      const ordinal = block * MAX_BLOCK_ARRIVALS + arrival;
      const id = ordinal * CLASSES + number;
      const senders = number === INCAST_CLASS && incast ? this.sendersOf(ordinal, incast.senders) : undefined;
      for (let sender = 0; sender < (senders?.length ?? 1); sender++) {
        const other = senders ? senders[sender] : Math.floor(draws[at + SOURCE] * (hosts - 1));
        const flow = (this.records[flows.length] ??= { start, source: 0, destination, size, id });
        flow.start = start;
        flow.source = other < destination ? other : other + 1;
        flow.destination = destination;
        flow.size = size;
        flow.id = id;
        flows.push(flow);
      }
    }
  }

  /** Floyd's method: different hosts, out of all but one, with each choice equally likely. */
  private sendersOf(ordinal: number, count: number): number[] {
    const senders = new Set<number>();
    this.uniforms(SENDERS_PURPOSE, ordinal, count).forEach((uniform, sender) => {
      const newest = this.parameters.hosts - 1 - count + sender;
      const drawn = Math.floor(uniform * (newest + 1));
      senders.add(senders.has(drawn) ? newest : drawn);
    });
    return [...senders];
  }
}
