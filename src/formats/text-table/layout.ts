// Finds where the data of a table begins, and what its columns are called and hold.
import { sampledColumn } from '../columns/cell-reader.js';
import { type DateOrder, instantOfDate, isDate, needsOrder, orderOf } from '../columns/dates.js';
import { meaningOf, unitOf } from '../columns/headings.js';
import { isNoValue, isNumber } from '../columns/numerals.js';
import type { Column } from '../columns/table.js';
import { commonUnit } from '../columns/units.js';
import type { Separator } from '../read-options.js';
import type { Reading } from '../reader.js';
import { type Head, type HeadRow, headRows, usualWidth } from './separator.js';

interface Layout {
  columns: Column[];
  /** The first rows of data. */
  body: HeadRow[];
  /** The rows above the data that are no headings or comments. */
  titles: number;
  /** Set if those are a table themselves: its first row, and the header of the later one. */
  earlier?: { first: HeadRow; header: HeadRow };
}

const SAMPLE_ROWS = 600;
/** This many rows of data above the header are no titles. */
const MIN_TABLE_ROWS = 3;
const RULE = /^[-–=:+]*$/;
/** "13 Jan 2024 10:00:00 PM UTC" takes this many. */
const MAX_DATE_CELLS = 6;
type Type = Column['type'];

/** A column's text in a row, given that of each cell. */
export function textOf({ index, parts }: Pick<Column, 'index' | 'parts'>, cell: (index: number) => string): string {
  return parts ? parts.map(cell).join(' ') : cell(index);
}

function typeOf(cell: string): Type | undefined {
  if (isNumber(cell)) return 'number';
  return isNoValue(cell) ? undefined : isDate(cell) ? 'date' : 'text';
}

/** What most cells of each column are, judged by the rows that have a number or a date. */
function columnTypes(rows: HeadRow[], width: number): Type[] {
  const typed = rows
    .filter(({ cells }) => cells.length === width)
    .map(({ cells }) => cells.map(typeOf))
    .filter((types) => types.includes('number') || types.includes('date'));
  return Array.from({ length: width }, (_, index) => {
    const count = (type: Type): number => typed.filter((types) => types[index] === type).length;
    if (count('number') > 0 && count('number') >= Math.max(count('date'), count('text'))) return 'number';
    return count('date') > count('text') ? 'date' : 'text';
  });
}

/** The first row of data. A faulty row counts as data, so that it is reported and not passed over as a title. */
function firstDataRow(rows: HeadRow[], types: Type[]): number {
  const typed = types.flatMap((type, index) => (type === 'text' ? [] : index));
  const fits = (cells: string[], index: number): boolean => typeOf(cells[index] ?? '') === types[index];
  const isFaulty = (row: number): boolean => {
    const { cells } = rows[row];
    const underHeading = row > 0 && rows[row - 1].cells.length >= types.length;
    // A row of units may have a dash for each column that has none, and a rule has several.
    if (underHeading && cells.every((cell) => RULE.test(cell)) && cells.join() !== '-' && cells.join() !== '')
      return false;
    // pandas heads unnamed columns with their numbers.
    if (row === 0 && cells.length > 1 && cells.every((cell, index) => cell === (index ? String(index - 1) : '')))
      return false;
    // sar puts the time before its headings.
    const words = new Set(typed.map((index) => cells[index] ?? '').filter((cell) => typeOf(cell) === 'text'));
    if (types[0] === 'date' && words.size > 1 && words.size === typed.length - 1) return false;
    if (cells.length > 1 && fits(cells, typed[0]) && (underHeading || cells.length >= types.length)) return true;
    if (types.length === 1 && cells.length === 2 && rows[row - 1]?.cells.length === 1) return isNumber(cells[1]);
    if (cells.length < types.length && !underHeading) return cells.every(isNumber);
    if (typed.every((index) => isNoValue(cells[index] ?? '')) && cells.length >= types.length) return true;
    const looksNumeric = (index: number): boolean => /^[+-]?\d|[\s~<>$€][+-]?\d[\d.,]*$/.test(cells[index] ?? '');
    if (underHeading) return typed.some((index) => fits(cells, index) || looksNumeric(index));
    return types.length === 1
      ? /^[+-]?\d\S*$/.test(cells.join(' '))
      : typed.every((index) => fits(cells, index) || isNoValue(cells[index]));
  };
  let first = rows.findIndex(({ cells }) => cells.length <= types.length && typed.every((index) => fits(cells, index)));
  if (first < 0) first = rows.length;
  while (first > 0 && isFaulty(first - 1)) first--;
  return first;
}

/** The cells of a row above the data as one heading a column, if they can be that. */
function asHeadings(row: HeadRow, head: Head, separator: Separator, width: number): string[] | undefined {
  const line = head.bytes.toString('utf8', row.start, row.end).trim();
  if (row.cells.length === 0) {
    const bytes = Buffer.from(line.replace(/^(#+|%+|\/\/)/, ''));
    const cells = headRows({ ...head, bytes, isAll: true }, separator, 1)[0]?.cells ?? [];
    return cells.length === width && !cells.some(isNumber) && !line.startsWith('`') ? cells : undefined;
  }
  if (separator !== 'space') return row.cells.length >= width ? row.cells : undefined;
  if (row.cells.length === width) return row.cells;
  if (width === 1) return [line];
  return [line.split(/\s{2,}|\t/), line.split(/\s+(?![([])/)].find((cells) => cells.length === width);
}

/** The rows of headings, the one with the names first. Others may hold units, or the names of groups. */
function headingRows(above: HeadRow[], head: Head, separator: Separator, width: number): string[][] {
  const found: string[][] = [];
  const plain = above.filter(({ cells }) => cells.length > 0);
  for (const row of plain.slice(-2).reverse()) {
    const headings = asHeadings(row, head, separator, width);
    if (headings) found.push(headings);
  }
  const last = above.at(-1);
  const lineOf = ({ start, end }: HeadRow): string => head.bytes.toString('utf8', start, end);
  // Zeek, and the W3C logs of IIS and CloudFront, name their fields in a comment.
  const fields = above.map(lineOf).find((line) => /^#(fields\t|Fields: )/.test(line));
  if (fields)
    return [
      fields
        .trim()
        .split(fields[1] === 'f' ? '\t' : /\s+/)
        .slice(1),
    ];
  // R, pandas and rrdtool write no heading above their column of row names.
  if (found.length === 0 && last?.cells.length === width - 1 && /^[" ]/.test(lineOf(last)))
    return [['', ...last.cells]];
  if (found.length === 0)
    return last ? [asHeadings(last, head, separator, width) ?? []].filter((row) => row.length > 0) : [];
  const isUnit = (cell: string): boolean =>
    /^[([].*[)\]]$/.test(cell) || RULE.test(cell) || (unitOf(cell) !== undefined && cell.length < 3);
  const known = (row: string[]): number => row.filter((cell) => !isUnit(cell) && meaningOf(cell)).length;
  const named = (row: string[]): number => new Set(row.filter((cell) => !isUnit(cell))).size;
  return found.sort((a, b) => named(b) - named(a) || known(b) - known(a));
}

/** The columns that together give a date and its time of day, which is in column `clock`; if there are several. */
function partsOfDate(cells: string[], clock: number, order?: DateOrder): number[] | undefined {
  if (!/^\d\d?:\d\d/.test(cells[clock] ?? '')) return undefined;
  for (let length = MAX_DATE_CELLS; length > 1; length--) {
    for (let first = Math.max(0, clock - length + 1); first <= clock; first++) {
      const parts = cells.slice(first, first + length);
      // A value such as -12 would pass for a zone, and a word after it for the zone's name.
      if (parts.length < length || parts.some((part) => part === '' || (/^[+-]/.test(part) && isNumber(part))))
        continue;
      const date = parts.join(' ');
      const anyOrder = needsOrder(date) ? (orderOf([date]) ?? 'day-first') : order;
      if (instantOfDate(date, anyOrder)) return parts.map((_, part) => first + part);
    }
  }
  return undefined;
}

export function findLayout(head: Head, separator: Separator, reading: Reading, isLog = false): Layout {
  const all = headRows(head, separator, SAMPLE_ROWS);
  const rows = all.filter(({ cells }) => cells.length > 0);
  const width = usualWidth(rows);
  const types = columnTypes(rows, width);
  const firstTimed = isLog ? rows.findIndex(({ cells }) => types[0] !== 'text' && typeOf(cells[0]) === types[0]) : -1;
  const body = width === 0 ? [] : rows.slice(firstTimed >= 0 ? firstTimed : firstDataRow(rows, types));
  const above = all.filter(({ start }) => start < (body[0]?.start ?? Infinity));
  const headings = headingRows(above, head, separator, width || (rows.at(-1)?.cells.length ?? 0));
  const dateParts = types.map((_, index) => partsOfDate(body[0]?.cells ?? [], index, reading.options.dateOrder));
  const columns = Array.from({ length: Math.max(width, headings[0]?.length ?? 0) }, (_, index): Column => {
    const cellsOf = (parts?: number[]): string[] =>
      body.map((row) => textOf({ index, parts }, (cell) => row.cells[cell] ?? ''));
    const isPart = !dateParts[index] && dateParts.some((each) => each?.includes(index));
    const type = isPart ? 'text' : (types[index] ?? (width === 0 || cellsOf().some(isNumber) ? 'number' : 'text'));
    const mayHaveUnit = type === 'number' && types[index + 1] === 'text';
    const unit = mayHaveUnit ? commonUnit(cellsOf([index + 1])) : undefined;
    const parts = unit ? [index, index + 1] : dateParts[index];
    const names = headings.flatMap((row, rank) => (row[index] || rank === 0 ? (row[index] ?? '') : []));
    return sampledColumn({ index, headings: names, type, cells: cellsOf(parts), parts, unit }, separator, reading);
  });
  const plain = above.filter(({ cells }) => cells.length > 0);
  // Notes such as "Interval, 5" have a number too, but only one, and not where the table's rows begin.
  const data = plain.filter(({ cells }) => {
    const own = cells.map(typeOf);
    return own[0] === types[0] && own.filter((type) => type === 'number' || type === 'date').length >= 2;
  });
  const header = rows.find(({ start }) => start > Number(data.at(-1)?.start));
  const earlier = data.length >= MIN_TABLE_ROWS && header && !isLog ? { first: data[0], header } : undefined;
  return { columns, body, titles: plain.length - headings.length, earlier };
}
