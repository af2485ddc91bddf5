// Splits the first rows of a table in each possible way, and keeps the way that makes the most sense of them.
import { isDate, isDateAlone } from '../columns/dates.js';
import { isNumber } from '../columns/numerals.js';
import { withoutUnit } from '../columns/units.js';
import type { ReadSettings, Separator } from '../read-options.js';
import { MAX_CELLS, SEPARATORS, Splitter } from './splitter.js';

export interface HeadRow {
  /** Up to the last that is not empty. A comment has none. */
  cells: string[];
  /** Where it begins and ends in the head, and the lines before it. */
  start: number;
  end: number;
  linesBefore: number;
}

export interface Head {
  bytes: Buffer;
  /** Whether the file ends here. */
  isAll: boolean;
}

/** Enough rows to get past the titles, and to tell what the columns hold. */
const SCORED_ROWS = 200;

/** The first rows that are not blank: `limit` of them, not counting comments. */
export function headRows({ bytes, isAll }: Head, separator: Separator, limit: number): HeadRow[] {
  const splitter = new Splitter(separator);
  const rows: HeadRow[] = [];
  for (let start = 0, linesBefore = 0, found = 0; start < bytes.length && found < limit;) {
    const end = splitter.split(bytes, start, isAll);
    if (end < 0) break;
    const length = Math.min(splitter.filled, MAX_CELLS);
    const cells = Array.from({ length }, (_, cell) => splitter.text(bytes, cell));
    if (length > 0 || splitter.isComment) rows.push({ cells, start, end, linesBefore });
    if (length > 0) found++;
    start = end;
    linesBefore += splitter.lines;
  }
  return rows;
}

/** The number of cells that most rows with a number have; of two as common, the larger. */
export function usualWidth(rows: HeadRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) {
    if (cells.some((cell) => isNumber(cell) || isDate(cell)))
      counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** The digits that this way of splitting explains as numbers and dates. */
function score(rows: HeadRow[]): number {
  const digits = (cell: string): number => cell.replace(/\s#.*|\D/g, '').length;
  const explained = (cell: string): boolean => isNumber(withoutUnit(cell)) || isDateAlone(cell);
  return rows.flatMap(({ cells }) => cells).reduce((sum, cell) => sum + (explained(cell) ? digits(cell) : 0), 0);
}

/** Whether rows such as "12,5" are two columns, and not one with a decimal comma. Undefined if nothing tells. */
function commasSeparate(rows: HeadRow[]): boolean | undefined {
  const filled = rows.filter(({ cells }) => cells.length > 0).map(({ cells }) => cells);
  const first = filled.findIndex((cells) => cells.every(isNumber));
  const body = filled.slice(first).filter((cells) => cells.every(isNumber));
  if (filled[first - 1]?.length > 1) return true;
  if (body.some((cells) => cells.length !== body[0]?.length || /^0\d/.test(cells[1]) || cells[0] === '-0'))
    return false;
  if (body.length > 2 && body.every(([index], row) => Number(index) === Number(body[0][0]) + row)) return true;
  if (body[0]?.length > 2) return true;
  return first > 0 ? false : undefined;
}

/** Whether the row above the first date is split at commas into as many cells as that row is. */
function headingHasCommas(rows: HeadRow[]): boolean {
  const filled = rows.map(({ cells }) => cells).filter((cells) => cells.length > 0);
  const first = filled.findIndex((cells) => cells.some(isDate));
  return filled[first - 1]?.length > 1 && filled[first - 1].length === filled[first].length;
}

/** Whether rows that were split at spaces begin with one word such as "time,load", of `width` names. */
function headingHasOnlyCommas([{ cells }]: HeadRow[], width: number): boolean {
  return cells.length === 1 && width > 1 && cells[0].split(',').filter((name) => /^\D/.test(name)).length === width;
}

/**
 * Whether rows such as "10:00:00,250" have a column after the time, and not a fraction of its second. Undefined if
 * nothing tells. `after` has the digits that follow each time.
 */
function commasFollowClocks(after: string[]): boolean | undefined {
  if (after.some((digits) => /^0\d/.test(digits))) return false;
  if (after.some(({ length }) => length !== after[0].length)) return true;
  // A fraction has a leading zero in a tenth of the rows, and is next to never of another length than these.
  return after.length >= 100 || ![3, 6, 9].includes(after[0].length) ? true : undefined;
}

/** Whether most rows that were split at spaces are such as "New York, 5". */
function commasEndCells(rows: HeadRow[]): boolean {
  const numeric = rows.filter(({ cells }) => cells.some(isNumber));
  return (
    2 * numeric.filter(({ cells }) => cells.slice(0, -1).some((cell) => cell.endsWith(','))).length > numeric.length
  );
}

/** The separator; or undefined where a comma may be that or the decimal mark. */
export function findSeparator(head: Head, { decimal, column }: ReadSettings): Separator | undefined {
  const ways = (Object.keys(SEPARATORS) as Separator[])
    .filter((separator) => separator === 'space' || head.bytes.includes(SEPARATORS[separator]))
    .map((separator) => {
      const rows = headRows(head, separator, SCORED_ROWS);
      return { separator, rows, width: usualWidth(rows), score: score(rows) };
    })
    .filter(({ separator, rows }) => separator === 'space' || splits(rows, head, SEPARATORS[separator]));
  const [best, next] = ways.sort((a, b) => b.score - a.score);
  if (best.separator !== 'space' || next?.separator !== 'comma') return best.separator;
  const afterClocks = best.rows.flatMap(({ cells }) => /:\d\d,(\d+)( \D+)?$/.exec(cells.join(' '))?.[1] ?? []);
  const isAsGood = afterClocks.length > 0 || next.score >= best.score;
  if (isAsGood && decimal !== 'comma' && headingHasCommas(next.rows)) return 'comma';
  if (best.width > 1 && decimal !== 'comma' && headingHasOnlyCommas(best.rows, next.width)) return 'comma';
  // Where both ways explain the same digits, a faulty cell must not tip the balance.
  if (next.score < best.score * (best.width === 1 || afterClocks.length > 0 ? 0.9 : 1)) return 'space';
  if (next.width > 1 && commasEndCells(best.rows)) return 'comma';
  const told = (separate?: boolean): Separator | undefined => {
    if (decimal === 'comma' || separate === false) return 'space';
    return separate || decimal === 'point' || column !== undefined ? 'comma' : undefined;
  };
  if (afterClocks.length > 0) return told(commasFollowClocks(afterClocks));
  if (next.width < 2 || (best.width > 1 && best.width <= next.width))
    return best.width > next.width ? 'space' : 'comma';
  if (best.width > 1 || decimal === 'comma') return 'space';
  if (!best.rows.some(({ cells }) => cells.length === 1 && isNumber(cells[0]))) return 'comma';
  return told(commasSeparate(next.rows));
}

/** Whether most rows have the separator at all. */
function splits(rows: HeadRow[], { bytes }: Head, separator: string): boolean {
  const filled = rows.filter(({ cells }) => cells.some((cell) => /\d/.test(cell)));
  const parted = filled.filter(({ cells, start, end }) => {
    return (
      cells.length > 1 ||
      bytes
        .toString('latin1', start, end)
        .replace(/"[^"]*"/g, '')
        .includes(separator)
    );
  });
  return 2 * parted.length >= filled.length && rows.some(({ cells }) => cells.length > 0);
}
