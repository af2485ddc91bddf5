// Lines of text from any columns. Each column is printed by itself, and then the cells are put together row by row.
import { isUint32Array } from 'node:util/types';
import { ByteSink } from '../../base/bytes.js';
import type { CountWarning } from '../../base/warning-counts.js';
import { type Block, rowsOf, toSlice } from '../../trace/slice.js';
import { writersKernel } from '../encoder.js';
import { type ColumnValues, type OutputColumn, unitDigitsOf } from '../output-columns.js';
import { printSizes, printTimes, printValues } from './numbers.js';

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
/** The kernel writes this many bytes at a time. */
const VECTOR_BYTES = 16;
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
  const kernel = writersKernel();
  const { top } = kernel;
  let room = VECTOR_BYTES;
  const entries = literals.flatMap((literal, index) => {
    const { bytes = new Uint8Array(), end = 0 }: Partial<Cells> = columns[index] ?? {};
    room += rows * literal.length + bytes.length;
    return [kernel.put(literal), literal.length, kernel.put(bytes), end];
  });
  const [table, lines] = [kernel.put(Uint32Array.from(entries)), kernel.allocate(room)];
  out.append(kernel.bytes(lines, (kernel.call.interleave(table, columns.length, rows, lines) >>> 0) - lines));
  kernel.top = top;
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
    if (type === 'time') printTimes(layout.format, values as Float64Array, epoch, unitDigitsOf(heading), out);
    else if (type === 'uint32') printSizes(isUint32Array(values) ? values : new Uint32Array(values), out);
    else printValues(values as Float64Array, out, layout.missing);
    return { bytes: out.written(), end: NEWLINE };
  }

  return (block, out, countWarning) => {
    const slice = toSlice(block);
    for (let from = 0; from < rowsOf(slice); from += ROWS_AT_ONCE) {
      const to = Math.min(from + ROWS_AT_ONCE, rowsOf(slice));
      const cells = layout.columns.map((column, index) => {
        const all = column.values(slice);
        const values = Array.isArray(all) ? all.slice(from, to) : all.subarray(from, to);
        return print(column, values, scratch[index], countWarning);
      });
      interleave(cells, literals, to - from, out);
    }
  };
}
