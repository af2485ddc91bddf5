import { counted, figure, quote } from '../../base/text.js';
import type { CellReader } from '../columns/cell-reader.js';
import { isNumber } from '../columns/numerals.js';
import { type Column, EMPTY_CELL, type Field, type RowBatch } from '../columns/table.js';
import type { Separator } from '../read-options.js';
import type { Reading } from '../reader.js';
import { textOf } from './layout.js';
import { MAX_PLAIN_FIELDS, type PlainField, PlainRows, TEXT_SPAN } from './plain-rows.js';
import { cellText, Splitter } from './splitter.js';

interface Layout {
  separator: Separator;
  columns: Column[];
  /** The number of cells in each of the first rows. */
  widths: number[];
}

/** kernels/table knows the first three letters of each. */
const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|average):?$/i;
/** What database shells and tshark close a table with. */
const FOOTER = /^([-=+]{5,}|\(\d+ rows?\))$/;

/** The fields as the kernel takes them, if it can read them all. */
function plainFields(fields: Field[], readers: CellReader[], separator: Separator): PlainField[] | undefined {
  const plainOnes = fields.flatMap(({ column: { index, parts } }, at): PlainField | [] => {
    const { plain, epoch } = readers[at];
    const isSplit = separator === 'space' && parts?.length === 2 && plain?.as === 'date';
    return plain && (!parts || isSplit) ? { plain, epoch, isSplit, index: parts?.[0] ?? index } : [];
  });
  const cells = fields.flatMap(({ column }) => column.parts ?? column.index);
  const areApart = new Set(cells).size === cells.length;
  return plainOnes.length === fields.length && areApart && fields.length <= MAX_PLAIN_FIELDS ? plainOnes : undefined;
}

/**
 * The cells that a row needs, if the table is a log whose lines end in free text. Words before that text stay in their
 * columns, so the fields must all come before a column of words that every one of the first rows has.
 */
function cellsBeforeFreeText({ separator, columns, widths }: Layout, fields: Field[]): number | undefined {
  const last = Math.max(...fields.flatMap(({ column }) => column.parts ?? column.index));
  const words = columns.find(({ index, type }) => index > last && type === 'text');
  const isRagged = new Set(widths).size > 1 || columns.filter(({ type }) => type === 'text').length >= 5;
  return separator === 'space' && isRagged && words && words.index < Math.min(...widths) ? words.index + 1 : undefined;
}

/** Reads the fields of a table whose layout is known. */
export class Scanner {
  private readonly splitter: Splitter;
  /** The fewest and the most cells that a row may have. Only words can be left off its end, and only where none can shift. */
  private readonly minCells: number;
  private readonly maxCells: number;
  private readonly names: string[];
  private readonly plain?: PlainField[];
  /** The rows since the last `take`: their number, and each field's numbers or text. */
  private rows = 0;
  private readonly numbers: Float64Array[];
  private texts: string[][];
  /** Each row that does not follow the line of the row before, and its line. */
  private jumps: [row: number, line: number][] = [];
  /** What stands in the cells that hold no number, by row × fields + field. */
  private found = new Map<number, string>();
  /** nfdump ends with a summary, which is a narrower table. */
  private isInSummary = false;

  constructor(
    private readonly layout: Layout,
    private readonly fields: Field[],
    private readonly readers: CellReader[],
    public line: number,
    private readonly reading: Reading,
  ) {
    const { columns, separator } = layout;
    const fixed = cellsBeforeFreeText(layout, fields);
    const typed = columns.findLastIndex(({ type, unit, parts }) => type !== 'text' && (!unit || parts)) + 1;
    this.names = columns.map(({ headings }) => headings[0] ?? '');
    this.splitter = new Splitter(separator);
    this.minCells = fixed ?? (separator === 'space' ? columns.length : typed);
    this.maxCells = fixed ? Infinity : columns.length;
    this.plain = plainFields(fields, readers, separator);
    this.numbers = fields.map(() => new Float64Array(1024));
    this.texts = fields.map(() => []);
  }

  /** Reads the whole rows of `bytes`, and returns where the rest begins. */
  scan(bytes: Buffer, isLast: boolean): number {
    const { splitter, layout } = this;
    const plain = this.plain && new PlainRows(bytes, layout.separator, layout.columns.length, this.plain);
    let at = 0;
    while (at < bytes.length) {
      const count = plain?.read(at);
      if (plain && count) {
        this.addPlain(bytes, plain.columns, count);
        at = plain.next;
        continue;
      }
      const next = splitter.split(bytes, at, isLast);
      if (next < 0) break;
      if (splitter.filled > 0 && this.isData(bytes)) this.addSplit(bytes);
      this.line += splitter.lines;
      at = next;
    }
    return at;
  }

  /** The rows since the last call. */
  take(): RowBatch | undefined {
    const { rows: length, fields, jumps, found, texts } = this;
    if (length === 0) return undefined;
    [this.rows, this.jumps, this.found, this.texts] = [0, [], new Map(), fields.map(() => [])];
    return {
      length,
      values: fields.map(({ as }, at) => (as === 'text' ? texts[at] : this.numbers[at].slice(0, length))),
      lineOf(row) {
        let [low, high] = [0, jumps.length];
        while (high - low > 1) {
          const middle = (low + high) >> 1;
          if (jumps[middle][0] <= row) low = middle;
          else high = middle;
        }
        return jumps[low][1] + row - jumps[low][0];
      },
      found: found.size > 0 ? (row, at) => found.get(row * fields.length + at) as string : undefined,
    };
  }

  /** Makes room for `count` rows from the present line on, and returns the first of them. */
  private claim(count: number): number {
    const { rows, numbers, line } = this;
    const jump = this.jumps.at(-1);
    if (!jump || jump[1] + rows - jump[0] !== line) this.jumps.push([rows, line]);
    this.rows += count;
    if (this.rows <= numbers[0].length) return rows;
    numbers.forEach((column, at) => (numbers[at] = new Float64Array(2 * this.rows)).set(column));
    return rows;
  }

  private addPlain(bytes: Buffer, columns: Float64Array[], count: number): void {
    const first = this.claim(count);
    this.line += count;
    this.fields.forEach(({ as }, at) => {
      const column = columns[at].subarray(0, count);
      if (as !== 'text') return this.numbers[at].set(column, first);
      for (const span of column) {
        const start = Math.floor(span / TEXT_SPAN);
        this.texts[at].push(cellText(bytes, start, start + (span % TEXT_SPAN)));
      }
    });
  }

  /** Whether the row that was just split holds data. Refuses one that does not fit the table. */
  private isData(bytes: Buffer): boolean {
    const { splitter, reading } = this;
    const width = this.layout.columns.length;
    const first = bytes.toString('latin1', splitter.starts[0], splitter.ends[0]);
    const place = `line ${this.line}`;
    const isShort = splitter.cells < (this.maxCells === width ? width : this.minCells);
    if (splitter.cells === 1 && width > 1 && FOOTER.test(first)) return false;
    if (splitter.cells === 1 && width > 1 && first === 'Summary') {
      reading.report({ code: 'lines-left-out', says: `left out the summary from ${place} on` });
      this.isInSummary = true;
    }
    if (this.isInSummary && isShort) return false;
    if (splitter.ending === 'quote') reading.cutOff(`inside the quotes that open on ${place}`);
    else if (splitter.ending === 'text' && (reading.isCutOff || isShort)) reading.cutOff(`in ${place}`);
    else if (TOTAL.test(first))
      reading.report({ code: 'lines-left-out', says: `left out the row of totals at ${place}` });
    else if (this.isHeader(bytes, place)) reading.describe('without the repeats of its header');
    else if (splitter.filled <= this.maxCells) return true;
    else {
      const remedy = 'mend the line, or give `separator`, `decimal` or `skip` if the table is misread';
      const problem = `${figure(splitter.filled)} cells, where the table has ${counted(width, 'column')}`;
      throw reading.error(`${problem};\n${remedy}`, place);
    }
    return false;
  }

  /** Whether the row repeats the header, as where files were joined. Stops at a header of other columns. */
  private isHeader(bytes: Buffer, place: string): boolean {
    const { splitter, names } = this;
    const [{ column }] = this.fields;
    if (!names[column.index] || /\d/.test(String.fromCharCode(bytes[splitter.starts[column.index]]))) return false;
    const cells = Array.from({ length: splitter.filled }, (_, cell) =>
      splitter.text(bytes, cell).replace(/^"|"$/g, ''),
    );
    if (cells.length <= names.length && cells.every((cell, at) => cell === names[at])) return true;
    if (cells.filter((cell) => cell && names.includes(cell)).length < 2 || cells.some(isNumber)) return false;
    const remedy = `\`skip\` ${this.line - 1} reads the second; save the first in a file of its own`;
    this.reading.report({
      code: 'rows-unclear',
      says: `a second table begins at ${place}, with other columns`,
      remedy,
    });
    return true;
  }

  private addSplit(bytes: Buffer): void {
    const { splitter, fields, layout } = this;
    const row = this.claim(1);
    const isShort = splitter.cells < this.minCells;
    for (let at = 0; at < fields.length; at++) {
      const text = textOf(fields[at].column, (index) => splitter.text(bytes, index));
      if (fields[at].as === 'text') {
        this.texts[at].push(text);
        continue;
      }
      const value = isShort ? NaN : this.readers[at].read(text);
      this.numbers[at][row] = Number.isFinite(value) ? value : NaN;
      if (Number.isFinite(value)) continue;
      const short = `nothing (the row has ${splitter.cells} of ${layout.columns.length} cells)`;
      this.found.set(row * fields.length + at, isShort ? short : text.trim() === '' ? EMPTY_CELL : quote(text));
    }
  }
}
