// What a reader of rows and columns hands over. It knows how cells are written, and nothing of what they mean.
import { SAVE_AS_UTF8, UNDECODED } from '../../base/decode.js';
import { restated } from '../../base/errors.js';
import { alternatives, quote } from '../../base/text.js';
import type { Reading } from '../reader.js';
import { folded, type Meaning, meaningOf, type TimeUnit } from './headings.js';
import type { Unit } from './units.js';

/** A column of a table or an array, with its first rows. */
export interface Column {
  /** From 0. */
  index: number;
  /** What stands above it, the name first. */
  headings: string[];
  type: 'number' | 'date' | 'text';
  /** The text of its first rows. An array of numbers has none. */
  cells: string[];
  /** The same rows as numbers, with dates in seconds, and NaN for any other cell. */
  values: number[];
  /** Those of `values` that are numbers. */
  sample: number[];
  /** The cells of a row that make up its value: a day and a time, or a number and its unit. */
  parts?: number[];
  /** Set if its cells carry units, as "28.7 Mb/s" does: the one unit in which they are all read. */
  unit?: Unit;
  /** Set if the format states the unit of its times. */
  timeUnit?: TimeUnit;
}

export const MAX_LISTED = 12;

export function nameOf({ headings, index }: Column): string {
  return headings[0] ? quote(headings[0]) : String(index + 1);
}

export function means(column: Column, meaning: Meaning): boolean {
  return column.headings.some((heading) => meaningOf(heading) === meaning);
}

export function listed(columns: Column[]): string {
  return alternatives([...columns.slice(0, MAX_LISTED).map(nameOf), ...(columns.length > MAX_LISTED ? ['…'] : [])]);
}

/** The column with this heading, or with this number from 1. */
export function findColumn(columns: Column[], wanted: string): Column | undefined {
  return (
    columns.find(({ headings }) => headings[0] === wanted) ??
    columns.find(({ headings }) => headings.some((heading) => folded(heading) === folded(wanted))) ??
    (/^\d+$/.test(wanted) ? columns[Number(wanted) - 1] : undefined)
  );
}

/** The column that `option` names. */
export function namedColumn(columns: Column[], wanted: string, option: string, reading: Reading): Column {
  const column = findColumn(columns, wanted);
  if (column) return column;
  const isLegacy = columns.some(({ headings }) => headings[0]?.includes(UNDECODED));
  const orSave = isLegacy ? `; the headings are in a legacy code page, so give a number, or ${SAVE_AS_UTF8}` : '';
  const error = reading.error(
    `there is no column ${quote(wanted)}`,
    undefined,
    `\`${option}\` takes ${listed(columns)}${orSave}`,
  );
  throw restated(error, { cause: 'no-such-column' });
}

/** A column that is to be read, and how. */
export interface Field {
  column: Column;
  /** `whole` is a number that has no fraction. `clock` is a time that is only checked, so a doubt about it refuses nothing. */
  as: 'number' | 'whole' | 'time' | 'clock' | 'text';
  /** Times are divided by 10^`shift` to make seconds, and `epoch` is subtracted before they are rounded. */
  shift: number;
  epoch: number;
  /** Subtracted from each whole number above it before that is rounded, so that a 64-bit counter keeps its last digits. */
  base?: bigint;
}

/** One row or more, which the caller may keep. */
export interface RowBatch {
  length: number;
  /** One array for each field. A cell that holds no number is NaN. */
  values: (Float64Array | string[])[];
  /** The line of a row in the file, or its number. */
  lineOf(row: number): number;
  /** What stands in a cell that holds no number, as a message shows it. Absent if the batch has no such cell. */
  found?(row: number, field: number): string;
}

export interface Table {
  columns: Column[];
  /** What `lineOf` counts. */
  rowName: 'line' | 'row';
  /** Every row from the first on. It is called once. */
  batches(fields: Field[]): AsyncIterable<RowBatch>;
  /** Set where the format itself says what a row is. */
  holds?: 'times' | 'gaps' | 'series';
  /** The heading of the column that holds the values of a series, where the format says. */
  valueField?: string;
  /** Set where the format says that the values of a series are rates per second. */
  areRates?: boolean;
}

/** A whole number of a field that has a `base`. */
export function rebased(total: bigint, base: bigint): number {
  return Number(total > base ? total - base : total);
}

/** How messages show a cell that holds nothing. */
export const EMPTY_CELL = 'an empty cell';
