// How a column writes its numbers and dates: told from its first rows, or asked for, and never guessed.
import { quote } from '../../base/text.js';
import type { Reading } from '../reader.js';
import { isNumber, type Mark, numeralOf } from './cells.js';
import { type DateOrder, needsOrder, orderOf } from './dates.js';
import type { Separator } from './splitter.js';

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
  // Among whole numbers in a table with semicolons, 1.234 may well be 1234.
  const pointed = numbers.filter((cell) => cell.includes('.')).length;
  return pointed > 0 && numbers.some((cell) => /^\d{3}$/.test(cell)) ? undefined : 'point';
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
