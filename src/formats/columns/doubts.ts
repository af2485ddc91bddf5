// What the first rows of a table say against the roles that were chosen for its columns.
import { quote } from '../../base/text.js';
import { MAX_PACKET_SIZE } from '../../trace/size-mix.js';
import { wordsInHeadings } from '../../trace/words.js';
import type { Reading } from '../reader.js';
import { DAY, holdsDates, lacksUnit, timeUnitOf } from './clock.js';
import { dateRemedy } from './dates.js';
import { parseSeriesHeading, speaksOfTime, unitOf } from './headings.js';
import { isNoValue } from './numerals.js';
import { flowTotals, isSumOf, isTotal, plainCount, plainNumbers, type Roles } from './shapes.js';
import { falls, gridStep, MIN_TIMES, regularStep, rises, spacingOf } from './steps.js';
import { type Column, listed, means, nameOf } from './table.js';
import { unitOfHeading } from './units.js';
import { checkSharedTimes } from './where.js';

/** Arrivals that are this many seconds apart on average are more likely counted in a smaller unit. */
const LONG_GAP = 100;
const GIVE_UNIT = 'give `timeUnit` ms, us, ns or s';
/** The share of the steps between rows that are one step of a grid. */
const CROWDED_GRID = 0.2;

/** Whether it has digits, but in no form of time that can be read. */
export function isUnreadClock({ cells, sample }: Column): boolean {
  return sample.length === 0 && cells.some((cell) => /\d/.test(cell));
}

/** Whether the rows of a series are in the order of time. `others` are the columns beside its values. */
export function checkOrder(others: Column[], clock: Column | undefined, reading: Reading): void {
  const time = clock ?? others.find((column) => means(column, 'time'));
  if (time && isUnreadClock(time)) {
    const problem = `${quote(time.cells[0])} in column ${nameOf(time)} is not a time such as 2024-01-31 12:00:00`;
    const remedy = `${dateRemedy(time.cells[0])}, or \`interval\` gives their spacing`;
    reading.report({
      code: 'column-unread',
      says: `${problem}, so the rows are read in the order of the file`,
      remedy,
    });
  }
  const index = others.find((column) => /^(?!id$)./i.test(column.headings[0] ?? '') && means(column, 'label'));
  if (time || !index || reading.keeps('rows')) return;
  const { sample } = index;
  if (sample.length < MIN_TIMES || rises(sample) || new Set(sample).size < sample.length) return;
  const remedy = 'sort it if that is the order of time, or `keep` rows reads them in the order of the file';
  reading.report({ code: 'uneven-rows', says: `the rows are not in the order of column ${nameOf(index)}`, remedy });
}

/** What speaks against the guess that each row is one arrival. */
function arrivalDoubt(
  { main, second, guessed, areTransfers }: Roles,
  columns: Column[],
  { options, written }: Reading,
): [string, string] | undefined {
  const packets = flowTotals(columns)[0][0] ?? plainCount(columns);
  const isUnasked = !written && !areTransfers && !options.marks && packets !== main && packets !== second;
  if (packets?.sample.some((count) => count > 1) && isUnasked && (guessed || !isTotal(packets))) {
    const remedy = '`column` reads it as a series, `sizeColumn` names the bytes of flows';
    return [`column ${nameOf(packets)} counts packets`, remedy];
  }
  const spacing = main.sample.length >= MIN_TIMES && spacingOf(main.sample);
  const unread = columns.find(({ type, cells }) => type === 'text' && /^[\d.,]+ ?[^\d.,][^\d]*$/.test(cells[0] ?? ''));
  if (guessed && !second && unread && spacing === 'regular') {
    const cause = `${quote(unread.cells[0])} in column ${nameOf(unread)} is no number with a known unit`;
    return [`the times are evenly spaced, and ${cause}`, 'export plain numbers'];
  }
  const empty = columns.find(({ headings, cells }) => headings[0] && cells.length > 0 && cells.every(isNoValue));
  if (guessed && !second && empty && spacing === 'regular')
    return [`the times are evenly spaced, and column ${nameOf(empty)} is empty`, 'export its values'];
  if (!second || written || wordsInHeadings(columns.map(({ headings }) => headings[0] ?? ''))) return undefined;
  const onGrid = `the times in column ${nameOf(main)} lie on a grid`;
  const areTotals = 2 * second.sample.filter((size) => size > MAX_PACKET_SIZE).length > second.sample.length;
  if (areTotals && spacing === 'regular' && Number(regularStep(main.sample)) >= 1 && holdsDates(main))
    return [
      `${onGrid}, and no packet is as large as most sizes`,
      '`input` series reads each as the total of an interval',
    ];
  // Arrivals that fill so much of a grid would often share a time.
  const areBins =
    guessed && spacing === 'sparse' && means(second, 'bytes') && (areTotals || gridStep(main.sample, CROWDED_GRID));
  return areBins && !options.missing ? [onGrid, '`missing` zero reads each as the total of an interval'] : undefined;
}

function isWhole({ sample, cells }: Column): boolean {
  return sample.length >= MIN_TIMES && sample.every(Number.isInteger) && !cells.some((cell) => /[.,]00/.test(cell));
}

/** Whole numbers with no unit more often count ms or µs than seconds. */
function checkTimeUnits({ form, main, clock, flow, guessed }: Roles, columns: Column[], reading: Reading): void {
  function report(column: Column, remedy: string): void {
    const says = `the whole numbers in column ${nameOf(column)}, from ${column.sample[0]} on, have no unit of time`;
    reading.report({ code: 'no-time-unit', says, remedy });
  }
  if (form === 'series') {
    const interval = reading.options.interval ?? parseSeriesHeading(main.headings[0]).interval;
    if (!clock || interval || lacksUnit(clock, reading) || !isWhole(clock)) return;
    // Nobody polls every 100 or 1,000 s: long intervals are whole minutes that divide a day, or whole days.
    const step = regularStep(clock.sample) ?? 0;
    const isUsual = step < LONG_GAP || (step % 60 === 0 && DAY % step === 0) || step % DAY === 0;
    if (!isUsual && timeUnitOf(clock, reading).isAssumed) report(clock, GIVE_UNIT);
    return;
  }
  const { sample, headings } = main;
  const { isAssumed, shift } = timeUnitOf(main, reading);
  // The microseconds since a boot pass through the range of present dates in seconds, but at another pace.
  const isSlow = shift === 0 && main.type === 'number' && Number(sample.at(-1)) - sample[0] > LONG_GAP * sample.length;
  const isStated = (reading.options.timeUnit ?? main.timeUnit ?? headings.find(unitOf)) !== undefined;
  const isOpen = isAssumed || (isSlow && holdsDates(main) && !isStated && !speaksOfTime(headings[0] ?? ''));
  // Whoever has a finer clock than seconds chooses one that tells most arrivals apart.
  const isInSeconds = means(main, 'time') && 2 * new Set(sample).size < sample.length;
  if (isOpen && !reading.written && isWhole(main)) {
    const says = `read the whole numbers in column ${nameOf(main)} as seconds, since most are shared`;
    if (isInSeconds) reading.report({ code: 'seconds-assumed', says, remedy: '`timeUnit` gives another unit' });
    else report(main, GIVE_UNIT + (guessed && columns.length === 1 ? ', or `input` counter for a running total' : ''));
  }
  const duration = flow?.duration;
  if (!duration || !timeUnitOf(duration, reading).isAssumed || !isWhole(duration) || !duration.sample.some(Boolean))
    return;
  // The option would change the unit of the starts too, unless they are dates.
  report(duration, main.type === 'date' ? GIVE_UNIT : 'put the unit in its heading, as in duration_ms');
}

function checkTimes({ main, guessed }: Roles, reading: Reading): void {
  const { sample } = main;
  // Dates cannot be gaps, so they are sorted.
  if (!reading.options.input && !holdsDates(main) && sample.length >= MIN_TIMES && !rises(sample) && !falls(sample)) {
    const remedy = 'give `input` gaps if each counts from the packet before, or `input` times to sort them';
    throw reading.error(`the times in column ${nameOf(main)} do not rise; ${remedy}`);
  }
  if (!lacksUnit(main, reading)) return;
  const remedy = GIVE_UNIT + (guessed ? ', or `input` series to read a column as plain values' : '');
  throw reading.error(`the time ${sample[0]} in column ${nameOf(main)} is too large for seconds; ${remedy}`);
}

function checkSizes({ second, flow }: Roles, columns: Column[], reading: Reading): void {
  if (!second) return;
  const heading = second.headings.find((each) => {
    const { of = 'bytes', factor = 1, per } = unitOfHeading(each) ?? {};
    return of === 'bits' || factor !== 1 || per;
  });
  const unit = heading ?? (second.unit && second.unit.of !== 'bytes' ? second.cells[0] : undefined);
  if (unit) throw reading.error(`the sizes of packets must be in bytes, and their column says ${quote(unit)}`);
  const sizes = flow ? flowTotals(columns)[1] : plainNumbers(columns).filter((column) => means(column, 'size'));
  if (reading.options.sizeColumn !== undefined || !sizes.includes(second) || sizes.length === 1) return;
  if (flow?.reverse || isSumOf(sizes)(second) || second.headings[0].startsWith('frame.')) return;
  const says = `several columns may hold ${flow ? 'the bytes of the flows' : 'the sizes'}`;
  reading.report({ code: 'several-sizes', says, remedy: `\`sizeColumn\` takes ${listed(sizes)}` });
}

/** Stops at roles that cannot be right, or may well be wrong. */
export function checkRoles(roles: Roles, columns: Column[], reading: Reading): void {
  if (roles.form === 'runs') return;
  const isKnown = reading.written?.marks !== undefined;
  if (roles.form === 'times' && !isKnown) {
    checkTimes(roles, reading);
    if (!reading.written && !reading.keeps('rows')) checkSharedTimes(columns, roles, reading);
    const [cause, advice] =
      (!reading.options.input && !reading.options.sizeColumn && arrivalDoubt(roles, columns, reading)) || [];
    const remedy = `${advice}, and \`input\` times reads each row as one arrival`;
    if (cause) reading.report({ code: 'rows-unclear', says: `the rows may not be arrivals, since ${cause}`, remedy });
  }
  checkTimeUnits(roles, columns, reading);
  if (!isKnown) checkSizes(roles, columns, reading);
}
