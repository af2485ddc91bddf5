// Loads a planned queue into the kernel, and reads the simulated blocks from it.
import { ByteSink, copyBytes } from '../../base/bytes.js';
import { Kernel } from '../../base/kernel.js';
import { exp, log1p } from '../../base/numeric/portable.js';
import { Purpose } from '../../base/random/purpose.js';
import type { Composition } from './composition.js';
import type { Departures } from './future-departures.js';
import { mixtureAt } from './geometric-fit.js';
import { ServiceDistribution } from './service.js';

export interface QueueParameters {
  mean: number;
  hurst: number;
  r1: number;
  composition: Composition;
  /**
   * Lengths in samples, both powers of two. Each block has its own random stream, and is simulated a chunk at a time.
   */
  chunk: number;
  block: number;
}

interface Exports {
  keyAddress(): number;
  open(mean: number, decay: number, knee: number, scale: number, r1: number): void;
  setGrid(chunk: number, block: number, reach: number): void;
  addGroup(rate: number, time: number): void;
  reserveGeometricGroups(count: number, shift: number): void;
  addGeometricGroup(rate: number, probability: number): void;
  allocate(bytes: number): number;
  setRemainder(rate: number, weights: number, count: number, first: number): void;
  begin(purpose: number, start: number): void;
  advance(end: number): number;
  sumChanges(from: number, to: number): number;
  listNear(start: number, out: number): number;
  lateAddress(): number;
  lateCount(): number;
}

/** The remainder's table is doubled until the slow draws beyond it are at most this share of all variates. */
const RARE = 1 / 1000;
const MIN_TABLE = 2 ** 10;
const MAX_TABLE = 2 ** 16;

/**
 * The share of all customers who belong to the remainder R and have each service time from `first` on. The last entry
 * also covers all longer times.
 */
export function remainderWeights(
  service: ServiceDistribution,
  composition: Composition,
  first: number,
  count: number,
): Float64Array {
  const { shift, geometrics } = composition;
  const weights = new Float64Array(count);
  const last = first + count - 2;
  for (let time = first; time <= last; time++) {
    weights[time - first] = service.probability(time) - mixtureAt(geometrics, time - shift);
  }
  weights[count - 1] = geometrics.reduce(
    (left, { share, probability }) => left - share * exp((last - shift) * log1p(-probability)),
    service.survival(last),
  );
  return weights;
}

/** Builds a queue's tables in the kernel. Returns the address of scratch space for the departures past a block. */
function load(kernel: Kernel<Exports>, { mean, hurst, r1, composition, chunk, block }: QueueParameters): number {
  const { shift, geometrics, rest, variatesPerSample } = composition;
  const service = new ServiceDistribution(hurst, r1);
  const arrivals = mean * (1 - r1);
  const first = Math.max(shift + 1, service.shortest);
  let count = MIN_TABLE;
  while (count < MAX_TABLE && arrivals * service.survival(first + count) > RARE * variatesPerSample) count *= 2;
  const reach = Math.max(block, 4 * Math.ceil((first + count) / 4));

  kernel.call.open(mean, service.decay, service.knee, service.scale, r1);
  kernel.call.setGrid(chunk, block, reach);
  for (let time = service.shortest; time <= shift; time++)
    kernel.call.addGroup(arrivals * service.probability(time), time);
  kernel.call.reserveGeometricGroups(geometrics.length, shift);
  for (const { share, probability } of geometrics) kernel.call.addGeometricGroup(arrivals * share, probability);
  const weights = kernel.call.allocate(8 * count);
  kernel.doubles(weights, count).set(remainderWeights(service, composition, first, count));
  kernel.call.setRemainder(arrivals * rest, weights, count, first);
  return kernel.call.allocate(16 * (reach + 1));
}

const departureScratch = new ByteSink();
let sharedKernel: Kernel<Exports> | undefined;
/** The queue whose tables the kernel holds. They do not depend on the seed, so traces of one model share them. */
let loaded: { queue: string; nearScratch: number } | undefined;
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

  private select(start: number): { nearScratch: number } {
    const { kernel, queue, key } = this;
    if (loaded?.queue !== queue) loaded = { queue, nearScratch: load(kernel, this.parameters) };
    if (begun?.owner !== this || begun.start !== start) {
      kernel.words(kernel.call.keyAddress(), key.length).set(key);
      kernel.call.begin(Purpose.customers, start);
      begun = { owner: this, start };
    }
    return loaded;
  }

  /**
   * Returns the changes in occupancy that the block at `start` causes at its samples from `from` up to `to`, as a view
   * of the kernel's memory, and their sum.
   */
  changesIn(start: number, from: number, to: number): { changes: Uint8Array; sum: number } {
    const { kernel } = this;
    this.select(start);
    const address = kernel.call.advance(to);
    return { changes: kernel.bytes(address + 4 * from, 4 * (to - from)), sum: kernel.call.sumChanges(from, to) };
  }

  /** Returns the departures of the block's customers that fall after its end. They are valid until the next call. */
  laterDepartures(start: number): Departures {
    const { kernel } = this;
    const { nearScratch } = this.select(start);
    kernel.call.advance(this.parameters.block);
    const near = kernel.doubles(nearScratch, 2 * kernel.call.listNear(start, nearScratch));
    const late = kernel.doubles(kernel.call.lateAddress(), kernel.call.lateCount()).sort();
    departureScratch.length = 0;
    const list = departureScratch.doubles(near.length + 2 * late.length);
    copyBytes(near, list);
    for (let index = 0; index < late.length; index++) {
      list[near.length + 2 * index] = start + late[index];
      list[near.length + 2 * index + 1] = 1;
    }
    return list;
  }
}
