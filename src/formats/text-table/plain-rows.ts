// The fast path of a table: rows that hold nothing but plain numerals and ISO dates where they should, read by kernels/table.
import { Kernel } from '../../base/kernel.js';
import type { CellReader } from '../columns/cell-reader.js';
import type { Separator } from '../read-options.js';
import { SEPARATORS } from './splitter.js';

interface TableKernel {
  setTable(separator: number, width: number, text: number): void;
  addField(column: number, kind: number, mark: number, shift: number, epoch: number): void;
  readRows(at: number, end: number, out: number): number;
  stoppedAt(): number;
  rowsPerCall(): number;
}

export interface PlainField extends Required<Pick<CellReader, 'plain' | 'epoch'>> {
  index: number;
  /** Its date takes two cells, the day and the time. */
  isSplit?: boolean;
}

/** As kernels/table numbers them. */
const KINDS = { numeral: 0, date: 1, splitDate: 2, text: 3 };
export const MAX_PLAIN_FIELDS = 32;
/** The kernel returns a cell of text as its start × this + its length. */
export const TEXT_SPAN = 2 ** 24;
const MARKS = { point: 46, comma: 44 };
const LINE_FEED = 10;
/** For the line feed that stops every loop, and the bytes that are read past it. */
const SPARE_BYTES = 32;

/** All tables share it: a window is loaded and read with no wait in between. */
let instance: Kernel<TableKernel> | undefined;

/** The plain rows of one window. No two fields may have the same column. */
export class PlainRows {
  /** For each field, its numbers in the rows of the last `read`. */
  readonly columns: Float64Array[];
  /** Where the row after them begins. */
  next = 0;
  private readonly call: TableKernel;
  private readonly start: number;
  private readonly end: number;

  constructor(bytes: Buffer, separator: Separator, width: number, fields: PlainField[]) {
    const kernel = (instance ??= new Kernel('table'));
    const { top, call } = kernel;
    const rows = call.rowsPerCall();
    const out = kernel.allocate(8 * rows * fields.length);
    this.start = kernel.put(bytes);
    this.end = this.start + bytes.length;
    kernel.allocate(SPARE_BYTES);
    kernel.bytes(this.end, 1)[0] = LINE_FEED;
    kernel.top = top;
    this.columns = fields.map((_, field) => kernel.doubles(out + 8 * rows * field, rows));
    this.call = call;
    call.setTable(SEPARATORS[separator].charCodeAt(0), width, this.start);
    for (const { index, plain, epoch, isSplit } of fields) {
      const [mark, shift] = plain.as === 'numeral' ? [MARKS[plain.mark], plain.shift] : [0, 0];
      call.addField(index, KINDS[isSplit ? 'splitDate' : plain.as], mark, shift, epoch);
    }
  }

  /** Reads rows of one line each from `at` on, and returns their number: 0 if the first is not plain. */
  read(at: number): number {
    const rows = this.call.readRows(this.start + at, this.end, this.columns[0].byteOffset);
    this.next = this.call.stoppedAt() - this.start;
    return rows;
  }
}
