// Turns the text of a column's cells into numbers: first those of its sample, and then those of every row.
import type { Separator } from '../read-options.js';
import type { Reading } from '../reader.js';
import { type DateOrder, instantOfDate, needsOrder, orderOf, harmlessOrder, isDateInDigits } from './dates.js';
import { speaksOfTime } from './headings.js';
import {
  type Mark,
  numeralOf,
  markOf,
  type Sample,
  settledMark,
  settledOrder,
  isNoValue,
  isNumber,
} from './numerals.js';
import { type Field, means, rebased, type Column } from './table.js';
import { areComparable, splitQuantity, type Unit, withoutUnit } from './units.js';

const DAY = 86_400;
/** Beyond this many decimal places a double has nothing left to keep. */
const MAX_PLACES = 30;

export interface CellReader {
  /** Not finite for a cell that holds no number. */
  read(cell: string): number;
  epoch: number;
  /** How the kernel reads such cells, if it can. */
  plain?: { as: 'numeral'; mark: Mark; shift: number } | { as: 'date' | 'text' };
}

/** Numbers divided by 10^`shift`, less `epoch`, with one rounding, so a time since 1970 keeps its nanoseconds. */
export function numberReader(mark: Mark, shift = 0, epoch = 0): CellReader {
  function read(cell: string): number {
    const numeral = numeralOf(cell, mark) ?? 'NaN';
    if (shift === 0 && epoch === 0) return Number(numeral);
    const [mantissa, exponent = 0] = numeral.split(/e/i);
    const [whole, fraction = ''] = mantissa.split('.');
    const places = fraction.length + shift - Number(exponent);
    if (epoch === 0 || numeral === 'NaN' || places < 0 || places > MAX_PLACES) {
      return Number(`${whole}${fraction}e${-places}`) - epoch;
    }
    return Number(`${BigInt(whole + fraction) - BigInt(epoch) * 10n ** BigInt(places)}e${-places}`);
  }
  return { read, epoch, plain: { as: 'numeral', mark, shift } };
}

function totalReader(mark: Mark, base: bigint): CellReader {
  function read(cell: string): number {
    const numeral = numeralOf(cell, mark) ?? 'NaN';
    const rounded = Number(numeral);
    return Number.isInteger(rounded) ? rebased(BigInt(/^\d+$/.test(numeral) ? numeral : rounded), base) : rounded;
  }
  return { read, epoch: 0 };
}

/** Cells such as "28.7 Mb/s", all in `unit`. */
function quantityReader(mark: Mark, unit: Unit): CellReader {
  function read(cell: string): number {
    const [numeral, own] = splitQuantity(cell) ?? [cell];
    const value = Number(numeralOf(numeral, mark));
    if (!own) return value === 0 || !unit.of ? value : NaN;
    if (!areComparable(own, unit)) return NaN;
    // The last digits of the product are rounding: 1.08 × 10^9 must be a whole number.
    return own.factor === unit.factor ? value : Number(((value * own.factor) / unit.factor).toPrecision(15));
  }
  return { read, epoch: 0 };
}

/** Dates and times of day as seconds after `epoch`. `firstTimeOfDay` is set if they have no dates. */
function dateReader(epoch: number, order?: DateOrder, firstTimeOfDay?: number): CellReader {
  const isTimeOfDay = firstTimeOfDay !== undefined;
  let last = firstTimeOfDay ?? 0;
  function read(cell: string): number {
    const instant = instantOfDate(cell, order);
    if (!instant) return NaN;
    // A time of day with no date starts again at midnight.
    last = isTimeOfDay ? instant[0] + DAY * Math.max(0, Math.floor((last - instant[0]) / DAY + 0.5)) : instant[0];
    return last - epoch + instant[1];
  }
  return { read, epoch, plain: isTimeOfDay ? undefined : { as: 'date' } };
}

/** A clock whose dates may begin with the day or the month. Of the two steps from one row to the next, the shorter is right. */
function clockReader(epoch: number): CellReader {
  const readers = (['day-first', 'month-first'] as const).map((order) => dateReader(epoch, order));
  let before: number[] | undefined;
  let elapsed = 0;
  function read(cell: string): number {
    const times = readers.map((reader) => reader.read(cell));
    const [step, otherStep] = times.map((time, order) => time - (before?.[order] ?? 0));
    const shorter = Number.isNaN(step) || (before && Math.abs(otherStep) < Math.abs(step)) ? otherStep : step;
    if (Number.isNaN(shorter)) return NaN;
    before = times;
    return (elapsed += shorter);
  }
  return { read, epoch };
}

/** The reader of a field's cells. The first cells settle their notation. */
export function cellReader(field: Field, sample: Sample, separator: Separator, reading: Reading): CellReader {
  const { column, as, shift, epoch } = field;
  const { options } = reading;
  if (as === 'text') return { read: () => NaN, epoch, plain: column.parts ? undefined : { as } };
  if (column.unit) {
    const numerals = { ...sample, cells: sample.cells.map(withoutUnit) };
    return quantityReader(settledMark(numerals, separator, false, reading), column.unit);
  }
  // Only `from` and `to` need to know the dates of a clock, and not just its steps.
  const isOnlyChecked = as === 'clock' && (options.from ?? options.to) === undefined;
  if (column.type === 'date' && (as === 'time' || as === 'clock')) {
    const order = isOnlyChecked ? (options.dateOrder ?? orderOf(sample.cells)) : settledOrder(sample, reading);
    if (!order && sample.cells.some(needsOrder)) return clockReader(epoch);
    return dateReader(epoch, order, sample.cells.some((cell) => /^\d\d?:/.test(cell)) ? column.sample[0] : undefined);
  }
  // Bytes are whole, so their points may group digits beside tabs as well as beside semicolons.
  const mayGroup = separator === 'tab' && means(column, 'bytes') && !sample.cells.some((cell) => cell.includes(','));
  const mark = isOnlyChecked
    ? (options.decimal ?? markOf(sample.cells, separator) ?? 'point')
    : settledMark(sample, mayGroup ? 'semicolon' : separator, as === 'whole', reading);
  return field.base ? totalReader(mark, field.base) : numberReader(mark, shift, epoch);
}

/** The base unit of cells such as "28.7 Mb/s", if they all measure the same thing. */
function unitOfCells(cells: string[]): Unit | undefined {
  const filled = cells.filter((cell) => !isNoValue(cell));
  const unit = filled.map(splitQuantity).find(Boolean)?.[1];
  const fits = (cell: string): boolean => {
    const own = splitQuantity(cell)?.[1];
    // Among numbers with units, only 0 can do without one. Among "1.2K" and the like, any number can.
    return own ? areComparable(own, unit as Unit) : isNumber(cell) && (!unit?.of || !/[1-9]/.test(cell));
  };
  return unit && filled.every(fits) ? { ...unit, factor: 1 } : undefined;
}

function datesOf(cells: string[], reading: Reading): number[] {
  const order = reading.options.dateOrder ?? orderOf(cells) ?? harmlessOrder(cells);
  const seconds = (cell: string): number => instantOfDate(cell, order)?.reduce((whole, part) => whole + part) ?? NaN;
  return cells.map(!order && cells.some(needsOrder) ? clockReader(0).read : seconds);
}

export function sampledColumn(
  given: Omit<Column, 'values' | 'sample'>,
  separator: Separator,
  reading: Reading,
): Column {
  const { cells } = given;
  const unit = given.unit ?? (given.type === 'date' ? undefined : unitOfCells(cells));
  const isStamp = cells.length > 1 && given.headings.some(speaksOfTime) && cells.every(isDateInDigits);
  const type = unit ? 'number' : isStamp && !reading.options.timeUnit ? 'date' : given.type;
  let values = type === 'date' ? datesOf(cells, reading) : cells.map(() => NaN);
  if (type === 'number') {
    const mark = reading.options.decimal ?? markOf(unit ? cells.map(withoutUnit) : cells, separator) ?? 'point';
    values = cells.map(unit ? quantityReader(mark, unit).read : (cell) => Number(numeralOf(cell, mark)));
  }
  return { ...given, type, unit, values, sample: values.filter(Number.isFinite) };
}
