// How a column writes its numbers and dates. The first rows or an option settle that; it is never guessed.
import { parseSeconds } from '../../base/options/quantity.js';
import { quote } from '../../base/text.js';
import type { Separator } from '../read-options.js';
import type { Reading } from '../reader.js';
import { type DateOrder, needsOrder, orderOf } from './dates.js';

export type Mark = 'point' | 'comma';

/** A legacy code page's no-break space or apostrophe between groups of digits is decoded as U+FFFD. */
const NUMERALS = {
  point: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[,'’ _\ufffd]\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[.'’ _\ufffd]\d{3})+)(?:,\d+)?|,\d+)(?:e[+-]?\d+)?$/i,
};
/** A comment, or the colon with which rrdtool ends a time. */
const AFTER_NUMERAL = /\s#.*|(?<=^\d{9,10}):$/;
const LONGEST_NUMERAL = 1100;
const NO_VALUE = /^([+-]?(nan|inf(inity)?|∞)|n\/?a|null|none|nil|#[a-z/0]+[!?]?|[-–—?.]*)$/i;

/** The cell's number as JavaScript writes it, if it is one. Takes grouped digits, full-width digits and a true minus. */
export function numeralOf(cell: string, mark: Mark): string | undefined {
  if (cell.length > LONGEST_NUMERAL) return undefined;
  const text = /^[\d.-]*$/.test(cell)
    ? cell
    : cell.normalize('NFKC').replace('−', '-').replace(AFTER_NUMERAL, '').trim();
  if (!NUMERALS[mark].test(text)) return undefined;
  return mark === 'point' ? text.replace(/[,'’ _\ufffd]/g, '') : text.replace(/[.'’ _\ufffd]/g, '').replace(',', '.');
}

export function isNumber(cell: string): boolean {
  return (numeralOf(cell, 'point') ?? numeralOf(cell, 'comma')) !== undefined;
}

/** Whether it is empty, or one of the words that programs write for a missing value. */
export function isNoValue(cell: string): boolean {
  return NO_VALUE.test(cell);
}

/** A time as people type it, in seconds after `epoch`. */
export function secondsAfter(epoch: number, time: string): number {
  const [, whole, fraction = ''] = /^(\d+)(\.\d*)? ?s?$/.exec(time) ?? [];
  return whole === undefined || epoch === 0
    ? parseSeconds(time) - epoch
    : Number(whole) - epoch + Number(`0${fraction}`);
}

/** The first cells of a column. */
export interface Sample {
  cells: string[];
  /** Such as "line 7". */
  placeOf(row: number): string;
}

/** The decimal mark of a column, from the cells that can be read in one way only; undefined if that leaves it open. */
export function markOf(cells: string[], separator: Separator): Mark | undefined {
  const only = (mark: Mark, other: Mark): number =>
    cells.filter((cell) => numeralOf(cell, mark) !== undefined && numeralOf(cell, other) === undefined).length;
  if (!cells.some((cell) => cell.includes(',')) && separator !== 'semicolon') return 'point';
  const [points, commas] = [only('point', 'comma'), only('comma', 'point')];
  if (points + commas > 0) return commas > points ? 'comma' : 'point';
  const numbers = cells.filter(isNumber);
  if (numbers.some((cell) => cell.includes(','))) return separator === 'semicolon' ? 'comma' : undefined;
  // In a table with semicolons, 1.234 may well be 1234.
  return numbers.some((cell) => cell.includes('.')) ? undefined : 'point';
}

/** Sizes and durations are whole, so among them 1,518 and 1.518 can be one thing only. */
function markOfWholeNumbers(cells: string[]): Mark | undefined {
  const numbers = cells.filter(isNumber);
  const fitting = (['point', 'comma'] as const).filter((mark) =>
    numbers.every((cell) => Number.isInteger(Number(numeralOf(cell, mark)))),
  );
  return fitting.length === 1 ? fitting[0] : undefined;
}

export function settledMark({ cells, placeOf }: Sample, separator: Separator, whole: boolean, reading: Reading): Mark {
  const mark = reading.options.decimal ?? (whole ? markOfWholeNumbers(cells) : undefined) ?? markOf(cells, separator);
  if (mark) return mark;
  const row = cells.findIndex((cell) => /[.,]/.test(cell) && isNumber(cell));
  const problem = `${quote(cells[row])} may be ${numeralOf(cells[row], 'point')} or ${numeralOf(cells[row], 'comma')}`;
  throw reading.error(`${problem}; give \`decimal\` point or comma`, placeOf(row));
}

/** Undefined where the dates need none. */
export function settledOrder({ cells, placeOf }: Sample, reading: Reading): DateOrder | undefined {
  const order = reading.options.dateOrder ?? orderOf(cells);
  const row = cells.findIndex(needsOrder);
  if (order || row < 0) return order;
  const problem = `${quote(cells[row])} may begin with the day or the month`;
  throw reading.error(`${problem}; give \`dateOrder\` day-first or month-first`, placeOf(row));
}
