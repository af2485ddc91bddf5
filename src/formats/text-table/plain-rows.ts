// The fast path of a table: rows that hold nothing but plain numerals where they should, read by kernels/table.
import { Kernel } from '../../kernel.js';
import type { CellReader } from './cell-reader.js';
import { type Separator, SEPARATORS } from './splitter.js';

interface TableKernel {
  setTable(separator: number, width: number): void;
  setMain(column: number, mark: number, shift: number, epoch: number): void;
  setSecond(column: number, mark: number): void;
  readRows(at: number, end: number, out: number, most: number): number;
  stoppedAt(): number;
}

export interface Numerals extends Required<Pick<CellReader, 'numerals' | 'epoch'>> {
  index: number;
}

/** Their numbers stay in the cache. */
const ROWS_PER_CALL = 2048;
const MARKS = { point: 46, comma: 44 };
const LINE_FEED = 10;
/** For the line feed that stops every loop, and the word that is read past it. */
const SPARE_BYTES = 8;

/** All tables share it: a window is loaded and read with no wait in between. */
let instance: Kernel<TableKernel> | undefined;

/** The plain rows of one window. */
export class PlainRows {
  /** Of the rows of the last `read`: the main number and then the second, or 0. */
  readonly pairs: Float64Array;
  /** Where the row after them begins. */
  next = 0;
  private readonly call: TableKernel;
  private readonly start: number;
  private readonly end: number;

  constructor(bytes: Buffer, separator: Separator, width: number, [main, second]: Numerals[]) {
    const kernel = (instance ??= new Kernel('table'));
    const { top, call } = kernel;
    const out = kernel.allocate(16 * ROWS_PER_CALL);
    this.start = kernel.put(bytes);
    this.end = this.start + bytes.length;
    kernel.allocate(SPARE_BYTES);
    kernel.bytes(this.end, 1)[0] = LINE_FEED;
    kernel.top = top;
    this.pairs = kernel.doubles(out, 2 * ROWS_PER_CALL).fill(0);
    this.call = call;
    call.setTable(SEPARATORS[separator].charCodeAt(0), width);
    call.setMain(main.index, MARKS[main.numerals.mark], main.numerals.shift, main.epoch);
    if (second) call.setSecond(second.index, MARKS[second.numerals.mark]);
  }

  /** Reads rows of one line each from `at` on, and gives their number: 0 if the first is not plain. */
  read(at: number): number {
    const rows = this.call.readRows(this.start + at, this.end, this.pairs.byteOffset, ROWS_PER_CALL);
    this.next = this.call.stoppedAt() - this.start;
    return rows;
  }
}
