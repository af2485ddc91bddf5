// Dates and times of day, as logs, spreadsheets and Wireshark write them.

export type DateOrder = 'day-first' | 'month-first';

/** Seconds as a whole number and a fraction, which together keep more digits than one double. */
type Instant = [whole: number, fraction: number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const DATE =
  /^(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?![.\d])|\d{4}-\d\d$|\d{1,2}:\d\d|\d{8}[T_]\d{6}|([a-z]{3},? )?\d{1,2}[ /-][a-z]{3,9}[ /-]\d\d|[a-z]{3,9} +\d{1,2},? \d{4}|([a-z]{3} )?[a-z]{3} +\d\d? \d\d:\d\d|\d+ days?,? \d)/i;
/** 01/02/2024, which does not say whether the day or the month is first. */
const EITHER_WAY = /^(\d\d?)[-/](\d\d?)[-/](?<year>\d{4})/;
/** 01/02/24, which may begin with the year too. Only `dateOrder` settles that. */
const SHORT_YEAR = /^\d\d?[-/.]\d\d?[-/.]\d\d(?!\d)/;
/** As date(1) and C's ctime write it, with the year after the time. */
const YEAR_LAST = /^[a-z]{3} ([a-z]{3} +\d\d?) (\d\d:.*) ((?:19|20)\d\d)$/i;
/** Hours east of UTC. A name that several zones share can only follow an offset. */
const ZONES = new Map(
  Object.entries({
    ...{ Z: 0, UTC: 0, GMT: 0, CET: 1, CEST: 2, EET: 2, EEST: 3 },
    ...{ HKT: 8, JST: 9, KST: 9, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
    ...{ EDT: -4, EST: -5, MDT: -6, MST: -7, PDT: -7, PST: -8 },
    ...{ CST: NaN, CDT: NaN, IST: NaN, BST: NaN },
  }),
);
const DAYS = [
  /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)/,
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?=[T_]|\d{4}$|\d{6}$|$)/,
  /^(?<year>\d{4})-(?<month>\d\d)$/,
  /^(?:[a-z]{3},? )?(?<day>\d\d?)[ /-](?<month>[a-z]{3,9})[ /-](?<year>\d{4})/i,
  /^(?<month>[a-z]{3,9}) +(?<day>\d\d?),? (?<year>\d{4})/i,
  /^(?<elapsed>\d+) days?/,
];
const DAYS_IN_ORDER = {
  'day-first': [...DAYS, /^(?<day>\d\d?)[-/.](?<month>\d\d?)[-/.](?<year>\d{4}|\d\d)/],
  'month-first': [...DAYS, /^(?<month>\d\d?)[-/](?<day>\d\d?)[-/](?<year>\d{4}|\d\d)/],
};
const CLOCK =
  /^(?:[T_:]|,? +(?:@ )?)?(\d\d?):([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d+))?)?\s?([ap]m)? ?(?:([+-]\d\d):?(\d\d)?)? ?([a-z]{1,4})?$/i;
/** After a date, file names and loggers write a time as 12.00.00, 12-00-00 or 120000. */
const CLOCK_WITHOUT_COLONS = /^[T_ -]?(\d\d)([.-]?)(\d\d)\2(\d\d)(?!\d)/;
/** 20240131 or 20240131120000, which only a heading can tell from a number. */
const DIGITS_ONLY = /^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(([01]\d|2[0-3])([0-5]\d){1,2})?$/;
/** Looser than what can be read: it takes two-digit years, no year, and the name of any zone. */
const DATE_ALONE =
  /^(\d+[-/.]\d+([-/.]\d+)?|\d+[ -][a-z]+[ -]\d+|[a-z]+ +\d+(,? \d+)?)?((T|,? *)\d+:\d\d(:\d\d)?([.,]\d+)?)?[\sa-z]*([+-]\d\d:?(\d\d)?)?$/i;

/** Whether it begins as a date or a time of day does. */
export function isDate(cell: string): boolean {
  return DATE.test(cell);
}

export function isDateInDigits(cell: string): boolean {
  return DIGITS_ONLY.test(cell);
}

export function isDateAlone(cell: string): boolean {
  return isDate(cell) && (DATE_ALONE.test(cell) || instantOfDate(cell) !== undefined);
}

export function needsOrder(cell: string): boolean {
  return EITHER_WAY.test(cell);
}

/** What to do about a column of dates that cannot be read, of which this is one. */
export function dateRemedy(cell: string): string {
  return SHORT_YEAR.test(cell)
    ? '`dateOrder` day-first or month-first reads a year of two digits'
    : 'write the times in that form, with any zone as an offset such as +01:00';
}

/** The order of day and month in a column, if a number above 12 gives it away. */
export function orderOf(cells: string[]): DateOrder | undefined {
  for (const cell of cells) {
    const [, first, second] = (EITHER_WAY.exec(cell) ?? []).map(Number);
    if (first > 12 || second > 12) return first > 12 ? 'day-first' : 'month-first';
  }
  return undefined;
}

/** Either order, if all the cells are of one day, so that their steps are the same in both. */
export function harmlessOrder(cells: string[]): DateOrder | undefined {
  return new Set(cells.flatMap((cell) => EITHER_WAY.exec(cell)?.[0] ?? [])).size === 1 ? 'day-first' : undefined;
}

/** NaN for a day that the calendar does not have. */
function midnightOf({ year, month, day = '1', elapsed }: Record<string, string>): number {
  if (elapsed) return 86_400 * Number(elapsed);
  if (year.length === 2) year = `${Number(year) < 70 ? 20 : 19}${year}`;
  const index =
    Number(month) - 1 >= 0 ? Number(month) - 1 : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase()));
  const date = new Date(Date.UTC(Number(year), index, Number(day)));
  return date.getUTCMonth() === index ? date.getTime() / 1000 : NaN;
}

/** Most rows are of the same day as the one before. */
let lastDay: { form: RegExp; text: string; midnight: number } | undefined;

/** A date, a time of day, or both. With no zone it is read as UTC. */
export function instantOfDate(cell: string, order?: DateOrder): Instant | undefined {
  if (cell[3] === ' ') cell = cell.replace(YEAR_LAST, '$1 $3 $2');
  let midnight = 0;
  let clock = cell;
  for (const form of order ? DAYS_IN_ORDER[order] : DAYS) {
    const match = form.exec(cell);
    if (!match?.groups) continue;
    if (lastDay?.form !== form || lastDay.text !== match[0])
      lastDay = { form, text: match[0], midnight: midnightOf(match.groups) };
    midnight = lastDay.midnight;
    clock =
      cell
        .slice(match[0].length)
        .replace(/^\d{4}$/, '$&00')
        .replace(CLOCK_WITHOUT_COLONS, ' $1:$3:$4') || '0:00';
    break;
  }
  const [, hour, minute, second = 0, fraction, half, zoneHour, zoneMinute = 0, zoneName = 'Z'] =
    CLOCK.exec(clock) ?? [];
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const named = ZONES.get(zoneName.toUpperCase());
  if (named === undefined) return undefined;
  const zone = zoneHour ? Number(zoneHour) * 60 + Number(zoneMinute) * (zoneHour.startsWith('-') ? -1 : 1) : named * 60;
  const whole = midnight + (hours * 60 + Number(minute) - zone) * 60 + Number(second);
  // With no date, the hours may be those of a stopwatch.
  return Number.isNaN(whole) || (hours > 24 && clock !== cell)
    ? undefined
    : [whole, fraction ? Number(`0.${fraction}`) : 0];
}
