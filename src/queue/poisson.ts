// What Poisson arrivals of the same mean rate and packet sizes would need, by the same search on a simulated trace.
import seedrandom from 'seedrandom';
import { type CurvePlan, rateCurve, targetAt } from './curves.js';
import { search } from './search.js';
import { rarityOf, type Target } from './targets.js';
import { packetWorkload, type Workload } from './workload.js';

/** The simulated trace is long enough for this many lost or late packets, within the bounds below. */
const RARE_EVENTS = 300;
const MIN_PACKETS = 2 ** 18;
const MAX_PACKETS = 2 ** 22;

/** The arrivals that show events of this rarity. For a rarity of 0 it is the real trace's `packets`. */
export function simulatedLength(rarity: number, packets: number, least = 0): number {
  const wanted = Math.max(least, MIN_PACKETS, 2 ** Math.ceil(Math.log2(RARE_EVENTS / rarity)));
  return Math.min(MAX_PACKETS, rarity > 0 ? Math.ceil(wanted) : packets);
}

/** Fills `work` with draws from `sample`, and returns times at which they come to exactly `workPerSecond`. */
export function poissonArrivals(
  work: Uint32Array | Float64Array,
  sample: ArrayLike<number>,
  workPerSecond: number,
): { time: Float64Array; end: number } {
  const random = seedrandom.xor128('Poisson arrivals');
  const time = new Float64Array(work.length);
  let [clock, total] = [0, 0];
  for (let arrival = 0; arrival < time.length; arrival++) {
    time[arrival] = clock -= Math.log(1 - random());
    total += work[arrival] = sample[Math.floor(random() * sample.length)];
  }
  const end = total / workPerSecond;
  for (let arrival = 0; arrival < time.length; arrival++) time[arrival] *= end / clock;
  return { time, end };
}

function simulate(packets: number, sizes: Uint32Array, meanRate: number): Workload {
  const size = new Uint32Array(packets);
  const { time, end } = poissonArrivals(size, sizes, meanRate / 8);
  return packetWorkload([{ time, size }], { start: 0, end });
}

export class PoissonBaseline {
  private readonly workloads = new Map<number, Workload>();

  /** `meanRate` is in bits a second. `packets` is the real trace's length, which a target of no loss at all refers to. */
  constructor(
    private readonly sizes: Uint32Array,
    private readonly meanRate: number,
    private readonly packets: number,
  ) {}

  /** The rate or the buffer that the target asks for. Undefined if there is none. */
  need(target: Target): number | undefined {
    const carried = this.carried(target);
    if ((target.link ?? Infinity) <= carried) return undefined;
    const found = search(this.workloadFor(rarityOf(target)), target, { neighbourRounds: 0 });
    return found && (target.link === undefined ? Math.max(carried, found.value) : found.value);
  }

  curve(plan: CurvePlan): number[] {
    const rates = rateCurve(this.workloadFor(rarityOf(plan.limits)), plan);
    return rates.map((rate, point) => Math.max(rate, this.carried(targetAt(plan, plan.values[point]))));
  }

  /** A large buffer could hold much of the simulated trace, but in the long run the link must carry what is not lost. */
  private carried({ buffer, loss = 1 }: Target): number {
    return this.meanRate * (buffer === Infinity ? 1 : 1 - loss);
  }

  private workloadFor(rarity: number): Workload {
    const packets = simulatedLength(rarity, this.packets);
    const workload = this.workloads.get(packets) ?? simulate(packets, this.sizes, this.meanRate);
    this.workloads.set(packets, workload);
    return workload;
  }
}
