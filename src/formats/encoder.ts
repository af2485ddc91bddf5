import { type ByteSink, copyBytes } from '../bytes.js';
import { Kernel } from '../kernel.js';

type Routine<Settings extends unknown[] = []> = (row: number, end: number, ...settings: Settings) => number;

/** kernels/writers. */
interface Routines {
  ROWS: WebAssembly.Global;
  doublesAddress(): number;
  sizesAddress(): number;
  sourcesAddress(): number;
  scalesAddress(): number;
  outputAddress(): number;
  outputLength(): number;
  printPackets: Routine<[epoch: number, separator: number]>;
  printBellcore: Routine<[epoch: number]>;
  printRuns: Routine<[firstState: number, separator: number, narrow: boolean]>;
  printValues: Routine;
  printGaps: Routine;
  printNs3: Routine<[firstIndex: number]>;
  writeFrames: Routine<[epoch: number, perSecond: number, snaplen: number, trim: number]>;
  lengthenedFrames(): number;
  oversizeFrames(): number;
}

/** The columns of a block, each of which is copied to the kernel's column of that name. */
interface Columns {
  doubles?: Float64Array;
  sizes?: Uint32Array;
  sources?: Uint32Array;
}

interface Job extends Columns {
  rows: number;
  /** Computes the kernel's doubles for the rows from `first`, in place of copying them. */
  fill?(doubles: Float64Array, first: number): void;
  /** Calls a routine. Its row 0 is the block's row `first`, which is even. */
  write(row: number, end: number, first: number): number;
  /** The text of a row of the block that the routine leaves. Throws if the format cannot hold that row. */
  fallback?(row: number): string;
}

/** Takes blocks through the writers' kernel, a cache-sized pass at a time. */
export class Encoder {
  readonly kernel = new Kernel<Routines>('writers');
  readonly call = this.kernel.call;
  private readonly passRows: number = this.call.ROWS.value;
  private readonly columns = {
    doubles: this.kernel.doubles(this.call.doublesAddress(), this.passRows),
    sizes: this.kernel.words(this.call.sizesAddress(), this.passRows),
    sources: this.kernel.words(this.call.sourcesAddress(), this.passRows),
  };

  encode(out: ByteSink, job: Job): void {
    const lengthBefore = out.length;
    for (let first = 0; first < job.rows; first += this.passRows) {
      // Room for the rest, going by the first pass, saves growing the sink by steps.
      if (first === this.passRows) out.reserve(Math.ceil((out.length - lengthBefore) * (job.rows / first - 1)));
      const count = Math.min(this.passRows, job.rows - first);
      this.load(job, first, count);
      for (let row = 0; row < count;) {
        const next = job.write(row, count, first);
        if (next > row) out.append(this.kernel.bytes(this.call.outputAddress(), this.call.outputLength()));
        else if (job.fallback) out.append(Buffer.from(job.fallback(first + row)));
        else throw new Error(`row ${first + row} was left unwritten`);
        row = Math.max(next, row + 1);
      }
    }
  }

  private load(job: Job, first: number, count: number): void {
    for (const name of ['doubles', 'sizes', 'sources'] as const) {
      if (job[name]) copyBytes(job[name].subarray(first, first + count), this.columns[name]);
    }
    job.fill?.(this.columns.doubles.subarray(0, count), first);
  }
}

let instance: Encoder | undefined;

/** This thread's encoder. */
export function encoder(): Encoder {
  return (instance ??= new Encoder());
}
