// Lines of text from any columns. Each column is printed by itself, and then the cells are put together row by row.
import { ByteSink } from '../../base/bytes.js';
import { type Block, rowsOf, toSlice } from '../../trace/slice.js';
import type { CountWarning } from '../../base/warning-counts.js';
import { type ColumnValues, type OutputColumn, unitDigitsOf } from '../output-columns.js';
import { printTimes, printValues } from './numbers.js';

export interface LineLayout {
  format: string;
  columns: OutputColumn[];
  /** What stands before each column, and last what ends the line. */
  literals: string[];
  /** What stands for a number that is missing. */
  missing: string;
  escape(text: string, countWarning: CountWarning): string;
}

/** A printed column, in which the byte `end` follows each cell. */
interface Cells {
  bytes: Uint8Array;
  end: number;
}

/** Few enough that the printed columns stay in the cache. */
const ROWS_AT_ONCE = 8192;
const NEWLINE = 0x0a;
/** Text may hold a line break, but UTF-8 never holds this byte. */
const END_OF_TEXT = 0xff;
const MAX_UTF8_BYTES_PER_UNIT = 3;

function printTexts(texts: string[], out: ByteSink): void {
  const target = out.reserve(texts.reduce((bytes, text) => bytes + MAX_UTF8_BYTES_PER_UNIT * text.length + 1, 0));
  let length = 0;
  for (const text of texts) {
    length += target.write(text, length);
    target[length++] = END_OF_TEXT;
  }
  out.length += length;
}

function interleave(columns: Cells[], literals: Uint8Array[], rows: number, out: ByteSink): void {
  const lengthOf = (parts: Uint8Array[]): number => parts.reduce((sum, { length }) => sum + length, 0);
  const target = out.reserve(rows * lengthOf(literals) + lengthOf(columns.map(({ bytes }) => bytes)));
  const positions = new Uint32Array(columns.length);
  let at = 0;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column <= columns.length; column++) {
      const literal = literals[column];
      for (let index = 0; index < literal.length; index++) target[at++] = literal[index];
      if (column === columns.length) break;
      const { bytes, end } = columns[column];
      let from = positions[column];
      for (let byte = bytes[from++]; byte !== end; byte = bytes[from++]) target[at++] = byte;
      positions[column] = from;
    }
  }
  out.length += at;
}

export function lineEncoder(
  layout: LineLayout,
  epoch: number,
): (block: Block, out: ByteSink, countWarning: CountWarning) => void {
  const literals = layout.literals.map((text) => Buffer.from(text));
  const scratch = layout.columns.map(() => new ByteSink());

  function print({ type, heading }: OutputColumn, values: ColumnValues, out: ByteSink, warn: CountWarning): Cells {
    out.length = 0;
    if (Array.isArray(values)) {
      const escaped = values.map((text) => layout.escape(text, warn));
      printTexts(escaped, out);
      return { bytes: out.written(), end: END_OF_TEXT };
    }
    if (type === 'time') printTimes(layout.format, new Float64Array(values), epoch, unitDigitsOf(heading), out);
    else printValues(new Float64Array(values), out, layout.missing);
    return { bytes: out.written(), end: NEWLINE };
  }

  return (block, out, countWarning) => {
    const slice = toSlice(block);
    for (let from = 0; from < rowsOf(slice); from += ROWS_AT_ONCE) {
      const to = Math.min(from + ROWS_AT_ONCE, rowsOf(slice));
      const cells = layout.columns.map((column, index) =>
        print(column, column.values(slice).slice(from, to), scratch[index], countWarning),
      );
      interleave(cells, literals, to - from, out);
    }
  };
}
