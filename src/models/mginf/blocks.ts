// The main thread plans a trace; this sets the kernel up for it and reads its blocks.
import { ByteSink, copyBytes } from '../../bytes.js';
import { Kernel } from '../../kernel.js';
import { exp, log1p } from '../../numeric/portable.js';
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
  open(mean: number, decay: number, knee: number, scale: number, r1: number): void;
  setGrid(chunk: number, block: number, reach: number): void;
  addGroup(rate: number, time: number): void;
  expectPools(count: number, shift: number): void;
  addPool(rate: number, chance: number): void;
  allocate(bytes: number): number;
  setRemainder(rate: number, weights: number, count: number, first: number): void;
  begin(purpose: number, start: number): void;
  advance(end: number): number;
  sumChanges(from: number, to: number): number;
  listNear(start: number, out: number): number;
  lateAddress(): number;
  lateCount(): number;
}

/** R's table is doubled until the slow draws past its end are this rare, as a share of all variates. */
const RARE = 1 / 1000;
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
    (left, { share, chance }) => left - share * exp((last - shift) * log1p(-chance)),
    law.survival(last),
  );
  return weights;
}

/** Gives the kernel a queue's tables. Returns the address of room for the departures that it books past a block. */
function load(kernel: Kernel<Exports>, { mean, hurst, r1, composition, chunk, block }: QueueParameters): number {
  const { shift, geometrics, rest, variatesPerSample } = composition;
  const law = new ServiceLaw(hurst, r1);
  const arrivals = mean * (1 - r1);
  const first = Math.max(shift + 1, law.shortest);
  let count = SMALLEST_TABLE;
  while (count < LARGEST_TABLE && arrivals * law.survival(first + count) > RARE * variatesPerSample) count *= 2;
  const reach = Math.max(block, 4 * Math.ceil((first + count) / 4));

  kernel.call.open(mean, law.decay, law.knee, law.scale, r1);
  kernel.call.setGrid(chunk, block, reach);
  for (let time = law.shortest; time <= shift; time++) kernel.call.addGroup(arrivals * law.probability(time), time);
  kernel.call.expectPools(geometrics.length, shift);
  for (const { share, chance } of geometrics) kernel.call.addPool(arrivals * share, chance);
  const weights = kernel.call.allocate(8 * count);
  kernel.doubles(weights, count).set(remainderWeights(law, composition, first, count));
  kernel.call.setRemainder(arrivals * rest, weights, count, first);
  return kernel.call.allocate(16 * (reach + 1));
}

const listRoom = new ByteSink();
let sharedKernel: Kernel<Exports> | undefined;
/** The queue whose tables the kernel holds. They do not depend on the seed, so traces of one model share them. */
let loaded: { queue: string; nearRoom: number } | undefined;
/** The block that the kernel has begun. */
let begun: { owner: Blocks; start: number } | undefined;

/** The blocks of one trace. The last one used is kept, so that short slices do not make it again. */
export class Blocks {
  private readonly kernel = (sharedKernel ??= new Kernel<Exports>('mginf'));
  private readonly queue: string;

  constructor(
    private readonly parameters: QueueParameters,
    private readonly key: Uint32Array,
  ) {
    this.queue = JSON.stringify(parameters);
  }

  private turnTo(start: number): { nearRoom: number } {
    const { kernel, queue, key } = this;
    if (loaded?.queue !== queue) loaded = { queue, nearRoom: load(kernel, this.parameters) };
    if (begun?.owner !== this || begun.start !== start) {
      kernel.words(kernel.call.keyAddress(), key.length).set(key);
      kernel.call.begin(Purpose.customers, start);
      begun = { owner: this, start };
    }
    return loaded;
  }

  /**
   * What the block at `start` adds to the occupancy at each of its samples from `from` up to `to`, as a view of the
   * kernel's memory, and over all of them.
   */
  stretch(start: number, from: number, to: number): { changes: Uint8Array; sum: number } {
    const { kernel } = this;
    this.turnTo(start);
    const address = kernel.call.advance(to);
    return { changes: kernel.bytes(address + 4 * from, 4 * (to - from)), sum: kernel.call.sumChanges(from, to) };
  }

  /** When the customers of the block at `start` leave, if that is after its end. Good until the next call. */
  leftovers(start: number): Departures {
    const { kernel } = this;
    const { nearRoom } = this.turnTo(start);
    kernel.call.advance(this.parameters.block);
    const near = kernel.doubles(nearRoom, 2 * kernel.call.listNear(start, nearRoom));
    const late = kernel.doubles(kernel.call.lateAddress(), kernel.call.lateCount()).sort();
    listRoom.length = 0;
    const list = listRoom.doubles(near.length + 2 * late.length);
    copyBytes(near, list);
    for (let index = 0; index < late.length; index++) {
      list[near.length + 2 * index] = start + late[index];
      list[near.length + 2 * index + 1] = 1;
    }
    return list;
  }
}
