import type { Separator } from '../read-options.js';

export const SEPARATORS: Record<Separator, string> = { tab: '\t', semicolon: ';', bar: '|', space: ' ', comma: ',' };
export const MAX_CELLS = 2 ** 14;

const TAB = 9;
const LINE_FEED = 10;
const RETURN = 13;
/** DOS ends a file with it. */
const END_OF_FILE = 26;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const PERCENT = 37;
const SLASH = 47;
const BACKTICK = 96;
/** #N/A and #DIV/0! begin like comments, and are cells. */
const SPREADSHEET_ERROR = /^#(N\/A|NV\b|[A-Z/0]{3,9}[!?])/;

/** The text between a cell's quotes or separators. */
export function cellText(bytes: Buffer, start: number, end: number): string {
  return bytes.toString('utf8', start, end).replaceAll('""', '"').trim();
}

/** Finds the cells of one row after another, as RFC 4180 has them but for any line ends, and without copying them. */
export class Splitter {
  /** The cells of the last row, without quotes or padding. */
  readonly starts = new Int32Array(MAX_CELLS);
  readonly ends = new Int32Array(MAX_CELLS);
  cells = 0;
  /** Its cells up to the last that is not empty: 0 for a blank row or a comment. */
  filled = 0;
  isComment = false;
  /** The lines that it takes. */
  lines = 0;
  /** How it ends: with a line end, or with the text, or with the text inside quotes. */
  ending: 'line' | 'text' | 'quote' = 'line';
  private readonly separator: number;
  /** 1 for the bytes that end a cell. */
  private readonly stops = new Uint8Array(256);

  constructor(separator: Separator) {
    this.separator = SEPARATORS[separator].charCodeAt(0);
    for (const byte of [LINE_FEED, RETURN, this.separator]) this.stops[byte] = 1;
    if (separator === 'space') this.stops[TAB] = 1;
  }

  /** Splits the row at `at`, and gives where the next begins, or -1 if the row may go on in bytes yet to come. */
  split(bytes: Buffer, at: number, isLast: boolean): number {
    const { starts, ends, stops, separator } = this;
    const length = bytes.length;
    const spaced = separator === SPACE;
    let cells = 0;
    this.filled = 0;
    this.lines = 1;
    this.isComment = false;
    this.ending = 'line';
    while (true) {
      while (at < length && (bytes[at] === SPACE || (bytes[at] === TAB && separator !== TAB))) at++;
      const first = at < length ? bytes[at] : LINE_FEED;
      if (spaced && (first === LINE_FEED || first === RETURN)) break;
      if ((first < 45 || first === SLASH || first === BACKTICK) && this.beginsComment(bytes, at, cells)) {
        this.isComment = cells === 0;
        while (at < length && bytes[at] !== LINE_FEED && bytes[at] !== RETURN) at++;
        break;
      }
      let start = at;
      let closing = -1;
      if (first === QUOTE) at = closing = this.closingQuote(bytes, at + 1);
      while (at < length && stops[bytes[at]] === 0) at++;
      let end = at;
      while (end > start && bytes[end - 1] <= SPACE && isPadding(bytes[end - 1])) end--;
      if (closing === end - 1 && closing >= 0) {
        start++;
        end--;
        // Alone in its row, "" is how programs write an empty cell that is not to be taken for a blank row.
        if (cells === 0 && bytes[at] !== separator) this.filled = 1;
      }
      if (cells < MAX_CELLS) {
        starts[cells] = start;
        ends[cells] = end;
      }
      cells++;
      if (end > start) this.filled = cells;
      if (at >= length || bytes[at] === LINE_FEED || bytes[at] === RETURN) break;
      at++;
    }
    this.cells = cells;
    if (at + 1 < length) return bytes[at] === RETURN && bytes[at + 1] === LINE_FEED ? at + 2 : at + 1;
    if (at === length && this.ending === 'line') this.ending = 'text';
    return isLast ? length : -1;
  }

  /** A cell of the last row. */
  text(bytes: Buffer, cell: number): string {
    if (cell >= Math.min(this.cells, MAX_CELLS)) return '';
    return cellText(bytes, this.starts[cell], this.ends[cell]);
  }

  private beginsComment(bytes: Buffer, at: number, cellsBefore: number): boolean {
    const first = bytes[at];
    if (first === HASH) {
      return (
        (cellsBefore === 0 || this.separator === SPACE) &&
        !SPREADSHEET_ERROR.test(bytes.toString('latin1', at, at + 12))
      );
    }
    return (
      cellsBefore === 0 && (first === PERCENT || ((first === SLASH || first === BACKTICK) && bytes[at + 1] === first))
    );
  }

  private closingQuote(bytes: Buffer, at: number): number {
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte > QUOTE) continue;
      if (byte === QUOTE && bytes[++at] !== QUOTE) return at - 1;
      if (byte === LINE_FEED || (byte === RETURN && bytes[at + 1] !== LINE_FEED)) this.lines++;
    }
    this.ending = 'quote';
    return bytes.length;
  }
}

function isPadding(byte: number): boolean {
  return byte === SPACE || byte === TAB || byte === END_OF_FILE;
}
