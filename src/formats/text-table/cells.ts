// What the text of a cell stands for.
import { parseSeconds } from '../../base/options/quantity.js';

export type Mark = 'point' | 'comma';

const NUMERALS = {
  point: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[,'’ _]\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[.'’ _]\d{3})+)(?:,\d+)?|,\d+)(?:e[+-]?\d+)?$/i,
};
const LONGEST_NUMERAL = 1100;
const NO_VALUE = /^([+-]?(nan|inf(inity)?|∞)|n\/?a|null|none|nil|#[a-z/0]+[!?]?|[-–—?.]*)$/i;

/** The cell's number as JavaScript writes it, if it is one. Takes grouped digits, full-width digits and a true minus. */
export function numeralOf(cell: string, mark: Mark): string | undefined {
  if (cell.length > LONGEST_NUMERAL) return undefined;
  const text = /^[\d.-]*$/.test(cell) ? cell : cell.normalize('NFKC').replace('−', '-').replace(/\s#.*/, '').trim();
  if (!NUMERALS[mark].test(text)) return undefined;
  return mark === 'point' ? text.replace(/[,'’ _]/g, '') : text.replace(/[.'’ _]/g, '').replace(',', '.');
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
