// Writes rows through the routines of the writers' kernel.
import { isUint32Array } from 'node:util/types';
import type { ByteSink } from '../base/bytes.js';
import { Kernel } from '../base/kernel.js';

type Routine<Settings extends unknown[] = []> = (row: number, end: number, ...settings: Settings) => number;

/** kernels/writers. */
interface Routines {
  ROWS: WebAssembly.Global;
  doublesAddress(): number;
  sizesAddress(): number;
  sourcesAddress(): number;
  flowColumnAddress(column: number): number;
  scalesAddress(): number;
  outputAddress(): number;
  outputLength(): number;
  printPackets: Routine<[epoch: number, separator: number]>;
  printJsonPackets: Routine<[epoch: number]>;
  printTimes: Routine<[epoch: number]>;
  printBellcore: Routine<[epoch: number]>;
  printRuns: Routine<[firstState: number, separator: number, narrow: boolean]>;
  printValues: Routine;
  printSizes: Routine;
  interleave(columns: number, count: number, rows: number, out: number): number;
  findEntries(values: number, rows: number, isWide: boolean, entries: number, indexes: number): number;
  findBounds(values: number, rows: number, isWide: boolean, out: number): void;
  packIndexes(indexes: number, rows: number, width: number): void;
  writeRunRecords: Routine<[firstState: number, narrow: boolean]>;
  writePacketRecords: Routine<[epoch: number]>;
  writeFrames: Routine<[epoch: number, perSecond: number, snaplen: number, trim: number, hasFlows: boolean]>;
  writeNs2: Routine<[start: number, previous: number, longest: number]>;
  printGaps: Routine<[start: number, previous: number, longest: number]>;
  printPayloads: Routine<[smallest: number, largest: number]>;
  printNs3: Routine<[start: number, previous: number, latest: number, firstIndex: number]>;
  printMahimahi: Routine<[start: number, previous: number, latest: number, bytes: number]>;
  pendingBytes(): number;
  takeRaised(): number;
  takeLowered(): number;
}

/** The most that is reserved on an estimate from the first rows, which may be far longer than the rest. */
const MAX_RESERVED_BYTES = 2 ** 23;

interface Job {
  /** The columns of the block that the routine reads: `doubles`, `sizes` or both. */
  doubles?: Float64Array;
  sizes?: Uint32Array;
  sources?: Uint32Array;
  flowColumns?: Float64Array[];
  /** Calls a routine. Its row 0 is the block's row `first`, which is even. */
  write(call: Routines, row: number, end: number, first: number): number;
  /** The text of a row of the block that the routine cannot write. Throws if the format cannot hold that row. */
  fallback?(row: number): string;
}

/** The rows in which a routine raised or lowered a value to make it fit. */
interface Changes {
  raised: number;
  lowered: number;
}

let instance: Kernel<Routines> | undefined;

export function writersKernel(): Kernel<Routines> {
  return (instance ??= new Kernel('writers'));
}

/** Durations of 32 bits are `narrow`, and go in as sizes. */
export function durationColumn(duration: Uint32Array | Float64Array): { narrow: boolean } & Partial<Job> {
  return isUint32Array(duration) ? { narrow: true, sizes: duration } : { narrow: false, doubles: duration };
}

function load({ doubles, sizes, sources, flowColumns }: Job, first: number, count: number): void {
  const kernel = writersKernel();
  if (doubles) kernel.putAt(kernel.call.doublesAddress(), doubles.subarray(first, first + count));
  if (sizes) kernel.putAt(kernel.call.sizesAddress(), sizes.subarray(first, first + count));
  if (sources) kernel.putAt(kernel.call.sourcesAddress(), sources.subarray(first, first + count));
  flowColumns?.forEach((column, at) =>
    kernel.putAt(kernel.call.flowColumnAddress(at), column.subarray(first, first + count)),
  );
}

/** Takes a block through the kernel, a cache-sized pass at a time. */
export function encodeRows(out: ByteSink, job: Job): Changes {
  const kernel = writersKernel();
  const { call } = kernel;
  const passRows: number = call.ROWS.value;
  const rows = (job.doubles ?? job.sizes)?.length ?? 0;
  const changes = { raised: 0, lowered: 0 };
  for (let first = 0; first < rows; first += passRows) {
    const count = Math.min(passRows, rows - first);
    load(job, first, count);
    for (let row = 0; row < count;) {
      const next = job.write(call, row, count, first);
      changes.raised += call.takeRaised();
      changes.lowered += call.takeLowered();
      // Room for all rows at once: a shared buffer that is outgrown lingers until every thread has collected its garbage.
      if (first + row === 0 && next > 0)
        out.reserve(Math.min(MAX_RESERVED_BYTES, Math.ceil(call.outputLength() / next) * rows));
      if (next > row) out.append(kernel.bytes(call.outputAddress(), call.outputLength()));
      else if (job.fallback) out.append(Buffer.from(job.fallback(first + row)));
      else throw new Error(`row ${first + row} was left unwritten`);
      row = Math.max(next, row + 1);
    }
  }
  return changes;
}
