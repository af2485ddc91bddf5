import { Kernel } from '../base/kernel.js';

/** kernels/arrivals. Its memory is laid out by its own `allocate`, and `freeAll` frees all of that. */
interface Routines {
  allocate(bytes: number): number;
  freeAll(): void;
  setStreams(key: number, purpose: number): void;
  setSizes(sizes: number, shares: number, count: number): void;
  setCascade(rows: number, count: number, largest: number): void;
  roundCounts(values: number, bins: number, first: number): void;
  countPackets(volumes: number, bins: number, first: number, counts: number): void;
  spread(
    counts: number,
    volumes: number,
    bins: number,
    first: number,
    interval: number,
    times: number,
    sizes: number,
  ): void;
  setClassCascade(tables: number, levels: number, classes: number, ticks: number, packets: number): void;
  setEntries(band: number, sizeClass: number, weights: number, count: number, first: number): void;
  setClassPackets(sizes: number, bands: number, isDealt: boolean, packets: number): void;
  spreadClasses(
    key: number,
    purpose: number,
    counts: number,
    bins: number,
    first: number,
    interval: number,
    times: number,
    sizes: number,
    entries: number,
  ): void;
  fillUniforms(out: number, count: number, key: number, purpose: number, index: number, first: number): void;
}

/** A slice is held whole, at 16 bytes a packet. */
export const MAX_PACKETS = 2 ** 25;
/** The kernel writes four words at a time. */
export const SLACK_BYTES = 32;

let shared: Kernel<Routines> | undefined;

/** The thread's one instance. Whoever uses it begins with `freeAll`. */
export function arrivalsKernel(): Kernel<Routines> {
  return (shared ??= new Kernel<Routines>('arrivals'));
}

/** Allocates a copy of `data`. */
export function put(data: ArrayBufferView): number {
  const kernel = arrivalsKernel();
  const address = kernel.call.allocate(data.byteLength);
  kernel.putAt(address, data);
  return address;
}
