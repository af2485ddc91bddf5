// Formats of named records as tables: Parquet's columns, and the parsed rows of JSON Lines and the like.
import { quote } from '../../base/text.js';
import { type Contents, lookAhead, type Reading } from '../reader.js';
import { type CellReader, cellReader, numberReader, sampledColumn } from './cell-reader.js';
import { isDate } from './dates.js';
import type { TimeUnit } from './headings.js';
import { isNoValue, isNumber } from './numerals.js';
import { readTable } from './read-table.js';
import { type Column, EMPTY_CELL, type Field, type RowBatch, type Table } from './table.js';

/** Text may hold a number, a number with a unit, or a date. A bigint or a numeral keeps all the digits of a time. */
export type Cell = number | bigint | string | boolean | null | undefined;

export interface RecordField {
  /** Read like the heading of a column: "timestamp", "bytes", "bits_per_second". */
  name: string;
  /** Set where the format says that the field's numbers are times in this unit. */
  timeUnit?: TimeUnit;
}

export interface RecordBatch {
  length: number;
  /** By the index of the field. A field that was not asked for may be left out. */
  cells: (ArrayLike<Cell> | undefined)[];
  /** The line of a record, counted from 1. Without it, messages count rows. */
  lineOf?(row: number): number;
}

export interface Records extends Pick<Table, 'holds' | 'valueField'> {
  fields: RecordField[];
  /** All fields of the first few hundred records. */
  sample: RecordBatch;
  /** Every record from the first on, with at least the fields whose indices are `wanted`. It is called once. */
  batches(wanted: number[]): AsyncIterable<RecordBatch>;
}

function textOf(cell: Cell): string {
  return cell === null || cell === undefined ? '' : String(cell);
}

function columnOf({ name, timeUnit }: RecordField, index: number, sample: RecordBatch, reading: Reading): Column {
  const cells = Array.from({ length: sample.length }, (_, row) => textOf(sample.cells[index]?.[row]).trim());
  const filled = cells.filter((cell) => !isNoValue(cell));
  const most = (test: (cell: string) => boolean): boolean => 2 * filled.filter(test).length > filled.length;
  const isEmpty = sample.length === 0;
  const type = most(isNumber) || isEmpty || (timeUnit && !most(isDate)) ? 'number' : most(isDate) ? 'date' : 'text';
  return { ...sampledColumn({ index, headings: [name], type, cells }, 'comma', reading), timeUnit };
}

/** Reads a cell of any type. Only a time needs a number's digits. */
function valueReader({ shift, epoch, column, base }: Field, fromText: CellReader): (cell: Cell) => number {
  const scale = 10 ** shift;
  const origin = BigInt(epoch) * BigInt(scale);
  const numeral = numberReader('point', shift, epoch);
  return (cell) => {
    if (base) return fromText.read(textOf(cell).trim());
    if (typeof cell === 'bigint') return Number(cell - origin) / scale;
    if (typeof cell !== 'number' || column.type === 'date') return fromText.read(textOf(cell).trim());
    if (Number.isSafeInteger(cell) || (shift === 0 && epoch === 0)) return (cell - epoch * scale) / scale;
    return numeral.read(String(cell));
  };
}

/** Decides what the records hold, and checks them as they are read. */
export async function readRecords(records: Records, reading: Reading): Promise<Contents> {
  const { sample, holds, valueField } = records;
  const rowName = sample.lineOf ? 'line' : 'row';
  const placeOf = (row: number): string => `${rowName} ${sample.lineOf?.(row) ?? row + 1}`;
  const columns = records.fields.map((field, index) => columnOf(field, index, sample, reading));
  const firstCells = columns.map(({ cells }) => cells);

  async function* batches(fields: Field[]): AsyncGenerator<RowBatch> {
    const readers = fields.map((field) =>
      valueReader(field, cellReader(field, { cells: firstCells[field.column.index], placeOf }, 'comma', reading)),
    );
    let before = 0;
    for await (const batch of records.batches([...new Set(fields.map(({ column }) => column.index))])) {
      const { length } = batch;
      const cells = fields.map(({ column }) => batch.cells[column.index] ?? []);
      let isLacking = false;
      const values = fields.map(({ as }, at) => {
        if (as === 'text') return Array.from({ length }, (_, row) => textOf(cells[at][row]));
        const numbers = new Float64Array(length);
        for (let row = 0; row < length; row++) {
          const value = readers[at](cells[at][row]);
          numbers[row] = Number.isFinite(value) ? value : NaN;
          isLacking ||= !Number.isFinite(value);
        }
        return numbers;
      });
      const found = (row: number, at: number): string => (textOf(cells[at][row]) ? quote(cells[at][row]) : EMPTY_CELL);
      // The lines are copied, since the reader may reuse what holds them.
      const lines = new Float64Array(length);
      for (let row = 0; row < length; row++) lines[row] = batch.lineOf?.(row) ?? before + row + 1;
      before += length;
      if (length > 0) yield { length, values, lineOf: (row) => lines[row], found: isLacking ? found : undefined };
    }
  }
  const table: Table = { columns, rowName, batches, holds, valueField };
  return readTable(table, reading);
}

export interface ParsedRows<Row> {
  rows: Row[];
  /** The line of each row, in a format that has lines. */
  lines?: number[];
}

export interface RowField<Row> extends RecordField {
  cell(row: Row): Cell;
}

export const SAMPLE_ROWS = 500;
/** It bounds the memory of a sample of very long rows. */
const MAX_SAMPLE_BATCHES = 16;

/** Reads parsed rows of any shape. `describe` gets the first of them, and says which fields they have. */
export async function readRows<Row>(
  source: AsyncIterable<ParsedRows<Row>>,
  reading: Reading,
  describe: (first: Row[]) => { fields: RowField<Row>[] } & Pick<Records, 'holds' | 'valueField'>,
): Promise<Contents> {
  const weight = ({ rows }: ParsedRows<Row>): number =>
    rows.length && Math.max(rows.length / SAMPLE_ROWS, 1 / MAX_SAMPLE_BATCHES);
  const [head, all] = await lookAhead(source, weight);
  const rows = head.flatMap((batch) => batch.rows.slice(0, SAMPLE_ROWS)).slice(0, SAMPLE_ROWS);
  const lines = head[0]?.lines && head.flatMap((batch) => batch.lines?.slice(0, SAMPLE_ROWS) ?? []);
  const { fields, ...known } = describe(rows);
  function cellsOf({ rows, lines }: ParsedRows<Row>, wanted: number[]): RecordBatch {
    const cells = fields.map(({ cell }, index) => (wanted.includes(index) ? rows.map((row) => cell(row)) : undefined));
    return { length: rows.length, cells, lineOf: lines && ((row) => lines[row]) };
  }
  async function* batches(wanted: number[]): AsyncGenerator<RecordBatch> {
    for await (const batch of all) yield cellsOf(batch, wanted);
  }
  return readRecords({ fields, sample: cellsOf({ rows, lines }, [...fields.keys()]), batches, ...known }, reading);
}
