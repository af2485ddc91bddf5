import { restated } from '../../base/errors.js';
import { alternatives, quote } from '../../base/text.js';
import type { Reading } from '../reader.js';
import { folded, type Meaning, meaningOf, type TimeUnit } from './names.js';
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

const MAX_LISTED = 12;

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
  const error = reading.error(
    `there is no column ${quote(wanted)}`,
    undefined,
    `\`${option}\` takes ${listed(columns)}`,
  );
  throw restated(error, { cause: 'no-such-column' });
}
