import { figure, quote } from '../../text.js';
import type { Column, Roles } from '../columns/roles.js';
import { Rows } from '../columns/rows.js';
import { counted, type Reading } from '../reader.js';
import type { CellReader } from './cell-reader.js';
import type { Decode } from './encoding.js';
import { type Separator, Splitter } from './splitter.js';

export interface Table {
  separator: Separator;
  decode: Decode;
  columns: Column[];
  roles: Roles;
  /** Of the main column, and of the second if there is one. */
  readers: CellReader[];
  /** The line of the first row of data. */
  line: number;
}

const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt):?$/i;
const LOWER_A = 97;

/** Reads the rows of a table whose layout is known. */
export class Scanner {
  readonly rows: Rows;
  line: number;
  private readonly splitter: Splitter;
  /** The fewest cells that a row may have. Only words can be left off its end, and only where none can shift. */
  private readonly fewest: number;
  /** The column in which a spreadsheet would name its row of totals, or -1. */
  private readonly label: number;

  constructor(
    private readonly table: Table,
    private readonly reading: Reading,
  ) {
    const { columns, roles, separator } = table;
    this.line = table.line;
    this.rows = new Rows(roles, reading, () => this.place());
    this.splitter = new Splitter(separator);
    this.fewest = separator === 'space' ? columns.length : columns.findLastIndex(({ type }) => type !== 'text') + 1;
    this.label = roles.main.index === 0 || roles.second?.index === 0 ? -1 : 0;
  }

  place(): string {
    return `line ${this.line}`;
  }

  /** Reads the whole rows of `bytes`, and gives where the rest begins. */
  scan(bytes: Buffer, isLast: boolean): number {
    const { splitter, rows } = this;
    const { starts, ends } = splitter;
    const { main, second } = this.table.roles;
    const [mainReader, secondReader] = this.table.readers;
    const width = this.table.columns.length;
    let at = 0;
    while (at < bytes.length) {
      const next = splitter.split(bytes, at, isLast);
      if (next < 0) break;
      if (splitter.filled > 0) {
        let value = NaN;
        let other = 0;
        const usual = splitter.cells >= width && splitter.filled <= width && splitter.ending === 'line';
        if (usual && !(this.label === 0 && (bytes[starts[0]] | 32) >= LOWER_A && this.isTotal(bytes))) {
          value = mainReader.fast(bytes, starts[main.index], ends[main.index]);
          if (second) other = secondReader.fast(bytes, starts[second.index], ends[second.index]);
        }
        if (Number.isNaN(value + other)) this.readWithCare(bytes);
        else rows.add(value, other);
      }
      this.line += splitter.lines;
      at = next;
    }
    return at;
  }

  private isTotal(bytes: Buffer): boolean {
    return TOTAL.test(bytes.toString('latin1', this.splitter.starts[0], this.splitter.ends[0]));
  }

  private readWithCare(bytes: Buffer): void {
    const { splitter, reading, table } = this;
    const { main, second } = table.roles;
    const width = table.columns.length;
    if (splitter.ending === 'quote') return reading.cutOff(`inside the quotes that open on ${this.place()}`);
    if (splitter.ending === 'text' && (reading.isCutOff || splitter.cells < width)) {
      return reading.cutOff(`in ${this.place()}`);
    }
    if (this.isTotal(bytes)) return reading.warn(`left out the row of totals at ${this.place()}`);
    if (splitter.filled > width) {
      const remedy = 'mend the line, or give `separator`, `decimal` or `skip` if the table is misread';
      throw reading.error(
        `${figure(splitter.filled)} cells, where the table has ${counted(width, 'column')};\n${remedy}`,
        this.place(),
      );
    }
    const value = this.cell(bytes, main, table.readers[0]);
    const other = second && value !== undefined ? this.cell(bytes, second, table.readers[1]) : 0;
    if (value !== undefined && other !== undefined) this.rows.add(value, other);
  }

  /** Undefined if the row is to be left out. */
  private cell(bytes: Buffer, column: Column, reader: CellReader): number | undefined {
    const { splitter, table } = this;
    const text = splitter.text(bytes, column.index, table.decode);
    const isShort = splitter.cells < this.fewest;
    const value = isShort ? NaN : reader.slow(text);
    if (Number.isFinite(value)) return value;
    const short = `nothing (the row has ${splitter.cells} of ${table.columns.length} cells)`;
    return this.rows.lacks(column, isShort ? short : text === '' ? 'an empty cell' : quote(text)) ? 0 : undefined;
  }
}
