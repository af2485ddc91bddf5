import type { ByteSink } from '../../base/bytes.js';
import { Kernel } from '../../base/kernel.js';
import { SharedKernel, SharedMemory, SharedMemoryFull } from '../../base/shared-memory.js';
import type { Distribution } from './distribution.js';
import { type EventLayout, eventLayout } from './event.js';
import type { LinkParameters, Population } from './population.js';

/** A position in the kernel's memory. */
type Address = number;

type Gaps = [family: number, shape: number, scale: number];

/** The exports of kernels/link, where each is described. */
interface LinkExports {
  OWN_BYTES: { value: number };
  useOwnBlock(address: Address): void;
  distributionBytes(): number;
  tabulate(distribution: Address, shape: number, scale: number, limit: number, offset: number): void;

  startOnOff(
    source: Address,
    first: number,
    count: number,
    key: Address,
    purpose: number,
    on: Address,
    off: Address,
    onShare: number,
    spacing: number,
  ): void;
  startGaps(source: Address, first: number, count: number, key: Address, purpose: number, gap: Address): void;
  startDrawnGaps(
    ...args: [source: Address, first: number, count: number, key: Address, purpose: number, ...Gaps]
  ): void;

  beginGroup(records: Address, eventBytes: number, shift: number, payloadStep: number, window: number): void;
  addSubgroup(
    ...args: [first: Address, last: Address, on: Address, off: Address, spacing: number, payload: number, ...Gaps]
  ): void;
  beginSlice(from: number, to: number, windowEnds: Address): void;
  emitSlice(out: Address, limit: Address): number;
  eventsEnd(): Address;
  takenTrainRun(): Address;

  expectSpan(eventBytes: number, shift: number, window: number, sliceTicks: number, from: number, to: number): void;
  expectLists(table: Address, groups: number, leaves: number, trainRuns: Address, trainRunCount: number): void;
  measureSpan(): number;
  scratchBytes(): number;
  serveSpan(arePackets: boolean, scratch: Address, out: Address): Address;
  idleUntil: { value: number };

  resetLink(): void;
  expectPackets(
    payloads: Address,
    payloadBytes: number,
    fromTick: number,
    shift: number,
    works: Address,
    tableMask: number,
    ticksPerSecond: number,
  ): void;
  busyUntil(): number;
  offeredWork(): number;

  delayPackets(
    times: Address,
    end: Address,
    payloads: Address,
    payloadBytes: number,
    works: Address,
    tableMask: number,
    ticksPerSecond: number,
  ): Address;
  fixedUntil: { value: number };
  splitPayloads(
    payloads: Address,
    count: number,
    shift: number,
    populationBits: number,
    sizes: Address,
    out: Address,
  ): void;
  splitNarrowPayloads(payloads: Address, count: number, shift: number, sizes: Address, out: Address): void;
}

/** Set by `runInKernel`. */
export let kernel: Kernel<LinkExports>;
let bottom: number;

/** A trace's constants in the kernel's memory, by address. */
export interface KernelContext extends EventLayout {
  parameters: LinkParameters;
  key: number;
  distributions: { on: number; off: number }[];
  /** A packet's payload under `tableMask` is its index in `senders`, and in the tables of their `works` and `sizes`. */
  tableMask: number;
  senders: Population[];
  works: number;
  sizes: number;
  top: number;
}

let context: KernelContext | undefined;

function putDistribution({ shape, scale, limit, offset }: Distribution): number {
  const distribution = kernel.allocate(kernel.call.distributionBytes());
  kernel.call.tabulate(distribution, shape, scale, limit, offset);
  return distribution;
}

/** Frees the memory of the last task, and loads this trace's constants unless they are still there. */
function beginTask(parameters: LinkParameters, key: Uint32Array): KernelContext {
  if (context?.parameters !== parameters) {
    const { populations } = parameters;
    const tables = new Map<string, number>();
    const tableOf = (distribution: Distribution): number => {
      const name = Object.values(distribution).join();
      if (!tables.has(name)) tables.set(name, putDistribution(distribution));
      return tables.get(name) as number;
    };
    const layout = eventLayout(parameters);
    const isNarrow = layout.payloadBytes === 1;
    const senders = isNarrow ? populations.flatMap((each) => Array<Population>(each.count).fill(each)) : populations;
    context = undefined;
    kernel.top = bottom;
    context = {
      ...layout,
      parameters,
      key: kernel.put(key),
      distributions: populations.map(({ on, off }) => ({ on: on ? tableOf(on) : 0, off: off ? tableOf(off) : 0 })),
      tableMask: 2 ** (isNarrow ? layout.shift : layout.populationBits) - 1,
      senders,
      works: kernel.put(BigInt64Array.from(senders, ({ work }) => BigInt(work))),
      sizes: kernel.put(Uint32Array.from(senders, ({ size }) => size)),
      top: kernel.top,
    };
  }
  kernel.top = context.top;
  return context;
}

function startKernel(shared?: SharedMemory): void {
  kernel = shared ? new SharedKernel('link', shared) : new Kernel('link');
  kernel.call.useOwnBlock(kernel.allocate(kernel.call.OWN_BYTES.value));
  bottom = kernel.top;
  context = undefined;
}

/** Runs a task that appends to `out`. If it fills the shared memory, it runs again, and this thread keeps to a memory of its own. */
export function runInKernel<Result>(
  parameters: LinkParameters,
  key: Uint32Array,
  task: (context: KernelContext) => Result,
  out?: ByteSink,
): Result {
  const length = out?.length ?? 0;
  try {
    if (!kernel) startKernel(SharedMemory.ofThread);
    return task(beginTask(parameters, key));
  } catch (error) {
    if (!(error instanceof SharedMemoryFull)) throw error;
    startKernel();
    if (out) out.length = length;
    return task(beginTask(parameters, key));
  }
}
