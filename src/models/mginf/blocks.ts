// The main thread plans a trace; this sets the kernel up for it and reads its blocks.
import { Kernel } from '../../kernel.js';
import { Purpose } from '../../random/purpose.js';
import type { Departures } from './calendar.js';
import type { Composition } from './composition.js';
import { mixtureAt } from './geometric-fit.js';
import { ServiceLaw } from './service.js';

export interface QueueParameters {
  mean: number;
  hurst: number;
  r1: number;
  composition: Composition;
  /** Powers of two. Each block has its own random stream, and is made a chunk at a time. */
  chunk: number;
  block: number;
}

interface Exports {
  keyAddress(): number;
  open(purpose: number, mean: number, decay: number, knee: number, scale: number, r1: number): void;
  setGrid(chunk: number, block: number, reach: number): void;
  addGroup(rate: number, time: number): void;
  addPool(rate: number, chance: number, shift: number): void;
  allocate(bytes: number): number;
  setRemainder(rate: number, weights: number, count: number, first: number): void;
  begin(start: number): void;
  advance(end: number): number;
  lateAddress(): number;
  lateCount(): number;
}

/** R's table is doubled until the slow draws past its end are this rare, as a share of all variates. */
const RARE = 1 / 400;
const SMALLEST_TABLE = 2 ** 10;
const LARGEST_TABLE = 2 ** 16;

/** The chances of R's times from `first` on, as shares of all customers. The last is that of all longer times too. */
export function remainderWeights(
  law: ServiceLaw,
  composition: Composition,
  first: number,
  count: number,
): Float64Array {
  const { shift, geometrics } = composition;
  const weights = new Float64Array(count);
  const last = first + count - 2;
  for (let time = first; time <= last; time++) {
    weights[time - first] = law.probability(time) - mixtureAt(geometrics, time - shift);
  }
  weights[count - 1] = geometrics.reduce(
    (left, { share, chance }) => left - share * Math.exp((last - shift) * Math.log1p(-chance)),
    law.survival(last),
  );
  return weights;
}

let sharedKernel: Kernel<Exports> | undefined;
/** Whose tables the kernel holds, and the start of the block that it has begun. */
let held: { owner: Blocks; start?: number } | undefined;

/** The blocks of one trace. The last one used is kept, so that short slices do not make it again. */
export class Blocks {
  private readonly kernel = (sharedKernel ??= new Kernel<Exports>('mginf'));
  private reach = 0;

  constructor(
    private readonly parameters: QueueParameters,
    private readonly key: Uint32Array,
  ) {}

  private load(): void {
    const { mean, hurst, r1, composition, chunk, block } = this.parameters;
    const { kernel } = this;
    const { shift, geometrics, rest, variatesPerSample } = composition;
    const law = new ServiceLaw(hurst, r1);
    const arrivals = mean * (1 - r1);
    const first = Math.max(shift + 1, law.shortest);
    let count = SMALLEST_TABLE;
    while (count < LARGEST_TABLE && arrivals * law.survival(first + count) > RARE * variatesPerSample) count *= 2;
    this.reach = Math.max(block, first + count);

    kernel.words(kernel.call.keyAddress(), this.key.length).set(this.key);
    kernel.call.open(Purpose.customers, mean, law.decay, law.knee, law.scale, r1);
    kernel.call.setGrid(chunk, block, this.reach);
    for (let time = law.shortest; time <= shift; time++) kernel.call.addGroup(arrivals * law.probability(time), time);
    for (const { share, chance } of geometrics) kernel.call.addPool(arrivals * share, chance, shift);
    const weights = kernel.call.allocate(8 * count);
    kernel.doubles(weights, count).set(remainderWeights(law, composition, first, count));
    kernel.call.setRemainder(arrivals * rest, weights, count, first);
  }

  /** What the block at `start` adds to the occupancy at each of its samples from `from` up to `to`. A view. */
  changes(start: number, from: number, to: number): Int32Array {
    if (held?.owner !== this) {
      held = undefined;
      this.load();
    }
    if (held?.start !== start) this.kernel.call.begin(start);
    held = { owner: this, start };
    const address = this.kernel.call.advance(Math.min(to, this.parameters.block));
    return new Int32Array(this.kernel.bytes(0, 0).buffer, address + 4 * from, to - from);
  }

  /** When the customers of the block at `start` leave, if that is after its end. */
  leftovers(start: number): Departures {
    const { block } = this.parameters;
    this.changes(start, 0, block);
    const near = this.changes(start, block, block + this.reach);
    const late = this.kernel.doubles(this.kernel.call.lateAddress(), this.kernel.call.lateCount()).sort();
    const list: number[] = [];
    for (let index = 0; index < near.length; index++) {
      if (near[index] !== 0) list.push(start + block + index, -near[index]);
    }
    for (const time of late) list.push(start + time, 1);
    return Float64Array.from(list);
  }
}
