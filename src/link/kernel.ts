import { Kernel } from '../kernel.js';
import { type EventLayout, eventLayout } from './event.js';
import type { Law } from './law.js';
import type { LinkParameters } from './population.js';

type Routine = (...numbers: (number | bigint)[]) => number;

/** See kernels/link for the arguments. Ticks that a loop uses go in as 64-bit integers: V8 would convert a double in the loop. */
type LinkExports = Record<
  | 'lawBytes'
  | 'tabulate'
  | 'startOnOff'
  | 'startGaps'
  | 'emitBursts'
  | 'emitTrains'
  | 'emitGaps'
  | 'eventsEnd'
  | 'foldTrain'
  | 'unfoldTrain'
  | 'sortEvents'
  | 'heapBytes'
  | 'buildHeap'
  | 'emptyLink'
  | 'busyUntil'
  | 'offeredWork'
  | 'expectBursts'
  | 'expectPackets'
  | 'multiplexBursts'
  | 'multiplexPackets'
  | 'toDurations'
  | 'fixUpPackets'
  | 'splitPayloads'
  | 'splitNarrowPayloads',
  Routine
> &
  Record<'foldTick' | 'fixedUntil', { value: number }>;

export const kernel = new Kernel<LinkExports>('link');
const bottom = kernel.top;

/** A trace's constants in the kernel's memory, by address. */
export interface Resident extends EventLayout {
  parameters: LinkParameters;
  key: number;
  laws: { on: number; off: number }[];
  works: number;
  sizes: number;
  top: number;
}

let resident: Resident | undefined;

function putLaw({ shape, scale, limit, offset }: Law): number {
  const law = kernel.allocate(kernel.call.lawBytes());
  kernel.doubles(law, 4).set([shape, scale, limit, offset]);
  kernel.call.tabulate(law);
  return law;
}

/** Frees the memory of the last task, and puts this trace's constants in place unless they still are. */
export function beginTask(parameters: LinkParameters, key: Uint32Array): Resident {
  if (resident?.parameters !== parameters) {
    const { populations } = parameters;
    const tables = new Map<string, number>();
    const tableOf = (law: Law): number => {
      const name = Object.values(law).join();
      if (!tables.has(name)) tables.set(name, putLaw(law));
      return tables.get(name) as number;
    };
    resident = undefined;
    kernel.top = bottom;
    resident = {
      ...eventLayout(parameters),
      parameters,
      key: kernel.put(key),
      laws: populations.map(({ on, off }) => ({ on: on ? tableOf(on) : 0, off: tableOf(off) })),
      works: kernel.put(BigInt64Array.from(populations, ({ work }) => BigInt(work))),
      sizes: kernel.put(Uint32Array.from(populations, ({ size }) => size)),
      top: kernel.top,
    };
  }
  kernel.top = resident.top;
  return resident;
}
