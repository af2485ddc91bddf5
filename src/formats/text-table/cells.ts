// What the text of a cell stands for.
import { parseSeconds } from '../../options/quantity.js';

export type Mark = 'point' | 'comma';

const NUMERALS = {
  point: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[,'’ _]\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[.'’ _]\d{3})+)(?:,\d+)?|,\d+)(?:e[+-]?\d+)?$/i,
};
const LONGEST_NUMERAL = 1100;
const NO_VALUE = /^([+-]?(nan|inf(inity)?|∞)|n\/?a|null|none|nil|#[a-z/0]+[!?]?|[-–—?.]*)$/i;
const DATE =
  /^(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?![.\d])|\d{4}-\d\d$|\d{1,2}:\d\d|\d{1,2}[ -][a-z]{3,9}[ -]\d\d|[a-z]{3,9} +\d{1,2},? \d{4})/i;
const INSTANT =
  /^(?:(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ]|$))?(?:(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)? ?(?:Z|UTC|([+-]\d\d):?(\d\d)?)?$/;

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

export function isDate(cell: string): boolean {
  return DATE.test(cell);
}

/** Seconds as a whole number and a fraction, which together keep more digits than one double. */
export type Instant = [whole: number, fraction: number];

/** A year-first date, a time of day, or both. With no zone it is read as UTC. */
export function instantOfDate(cell: string): Instant | undefined {
  const [, year, month, day, hour, minute, second, fraction, zoneHour, zoneMinute] = INSTANT.exec(cell) ?? [];
  if (year === undefined && hour === undefined) return undefined;
  const midnight = year === undefined ? 0 : Date.parse(`${year}-${month}-${day}T00:00Z`) / 1000;
  const zone = Number(zoneHour ?? 0) * 60 + Number(zoneMinute ?? 0) * (zoneHour?.startsWith('-') ? -1 : 1);
  const whole = midnight + (Number(hour ?? 0) * 60 + Number(minute ?? 0) - zone) * 60 + Number(second ?? 0);
  return Number.isNaN(whole) ? undefined : [whole, Number(`0.${fraction ?? 0}`)];
}

/** A time as people type it, in seconds after `epoch`. */
export function secondsAfter(epoch: number, time: string): number {
  const [, whole, fraction = ''] = /^(\d+)(\.\d*)? ?s?$/.exec(time) ?? [];
  return whole === undefined || epoch === 0
    ? parseSeconds(time) - epoch
    : Number(whole) - epoch + Number(`0${fraction}`);
}
