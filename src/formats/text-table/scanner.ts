import { counted, figure, quote } from '../../text.js';
import type { Column } from '../columns/column.js';
import { besideMain, type Roles } from '../columns/roles.js';
import { Rows } from '../columns/rows.js';
import type { Reading } from '../reader.js';
import type { CellReader } from './cell-reader.js';
import type { Decode } from './encoding.js';
import { textOf } from './layout.js';
import { type Numerals, PlainRows } from './plain-rows.js';
import { type Separator, Splitter } from './splitter.js';

export interface Table {
  separator: Separator;
  decode: Decode;
  columns: Column[];
  roles: Roles;
  /** Of the main column, and of the second or the clock if there is one. */
  readers: CellReader[];
  /** The line of the first row of data. */
  line: number;
}

/** kernels/table knows the first three letters of each. */
const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|average):?$/i;
/** What database shells and tshark close a table with. */
const FOOTER = /^([-=+]{5,}|\(\d+ rows?\))$/;

/** Reads the rows of a table whose layout is known. */
export class Scanner {
  readonly rows: Rows;
  line: number;
  private readonly splitter: Splitter;
  /** The fewest cells that a row may have. Only words can be left off its end, and only where none can shift. */
  private readonly fewest: number;
  /** The columns that are read, if the kernel can read them. */
  private readonly numerals?: Numerals[];

  constructor(
    private readonly table: Table,
    private readonly reading: Reading,
  ) {
    const { columns, roles, separator } = table;
    this.line = table.line;
    this.rows = new Rows(roles, reading, () => this.place());
    this.splitter = new Splitter(separator);
    this.fewest = separator === 'space' ? columns.length : columns.findLastIndex(({ type }) => type !== 'text') + 1;
    const wanted = table.readers.map((reader, which) => ({
      ...reader,
      index: [roles.main, besideMain(roles)][which]?.index,
    }));
    if (wanted.every(({ numerals }) => numerals) && roles.main !== roles.second) this.numerals = wanted as Numerals[];
  }

  place(): string {
    return `line ${this.line}`;
  }

  /** Reads the whole rows of `bytes`, and gives where the rest begins. */
  scan(bytes: Buffer, isLast: boolean): number {
    const { splitter, numerals } = this;
    const plain = numerals && new PlainRows(bytes, this.table.separator, this.table.columns.length, numerals);
    let at = 0;
    while (at < bytes.length) {
      const count = plain?.read(at);
      if (plain && count) {
        this.addPairs(plain.pairs, count);
        at = plain.next;
        continue;
      }
      const next = splitter.split(bytes, at, isLast);
      if (next < 0) break;
      if (splitter.filled > 0) this.readWithCare(bytes);
      this.line += splitter.lines;
      at = next;
    }
    return at;
  }

  private addPairs(pairs: Float64Array, count: number): void {
    for (let row = 0; row < count; row++, this.line++) this.rows.add(pairs[2 * row], pairs[2 * row + 1]);
  }

  private readWithCare(bytes: Buffer): void {
    const { splitter, reading, table } = this;
    const { main, second, clock } = table.roles;
    const width = table.columns.length;
    const first = bytes.toString('latin1', splitter.starts[0], splitter.ends[0]);
    if (splitter.cells === 1 && width > 1 && FOOTER.test(first)) return;
    if (splitter.ending === 'quote') return reading.cutOff(`inside the quotes that open on ${this.place()}`);
    if (splitter.ending === 'text' && (reading.isCutOff || splitter.cells < width)) {
      return reading.cutOff(`in ${this.place()}`);
    }
    if (TOTAL.test(first)) return reading.warn(`left out the row of totals at ${this.place()}`);
    if (splitter.filled > width) {
      const remedy = 'mend the line, or give `separator`, `decimal` or `skip` if the table is misread';
      throw reading.error(
        `${figure(splitter.filled)} cells, where the table has ${counted(width, 'column')};\n${remedy}`,
        this.place(),
      );
    }
    const value = this.cell(bytes, main, table.readers[0]);
    if (value === undefined) return;
    if (clock) return this.rows.add(value, table.readers[1].read(this.text(bytes, clock.column)));
    const other = second ? this.cell(bytes, second, table.readers[1]) : 0;
    if (other !== undefined) this.rows.add(value, other);
  }

  private text(bytes: Buffer, column: Column): string {
    return textOf(column, (index) => this.splitter.text(bytes, index, this.table.decode));
  }

  /** Undefined if the row is to be left out. */
  private cell(bytes: Buffer, column: Column, reader: CellReader): number | undefined {
    const { splitter, table } = this;
    const text = this.text(bytes, column);
    const isShort = splitter.cells < this.fewest;
    const value = isShort ? NaN : reader.read(text);
    if (Number.isFinite(value)) return value;
    const short = `nothing (the row has ${splitter.cells} of ${table.columns.length} cells)`;
    return this.rows.lacks(column, isShort ? short : text === '' ? 'an empty cell' : quote(text)) ? 0 : undefined;
  }
}
