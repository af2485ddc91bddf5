// What the first rows of a table say against the roles that were chosen for its columns.
import { quote } from '../../base/text.js';
import type { Finding } from '../findings.js';
import type { Reading } from '../reader.js';
import { dateRemedy } from './dates.js';
import { holdsDates, lacksUnit, timeUnitOf } from './clock.js';
import { type Column, listed, means, nameOf } from './table.js';
import { unitOf } from './headings.js';
import { flowTotals, isIndex, plainNumbers, type Roles } from './shapes.js';
import { falls, MIN_TIMES, rises, spacingOf } from './steps.js';
import { unitOfHeading } from './units.js';

/** Arrivals that are this many seconds apart on average are more likely counted in a smaller unit. */
const LONG_GAP = 100;
const GIVE_UNIT = 'give `timeUnit` ms, us or ns';

/** Whether it has digits, but in no form of time that can be read. */
export function isUnreadClock({ cells, sample }: Column): boolean {
  return sample.length === 0 && cells.some((cell) => /\d/.test(cell));
}

/** A doubt that the rows of a series are in the order of time. `others` are the columns beside its values. */
export function orderDoubt(others: Column[], clock?: Column): Finding | undefined {
  const time = clock ?? others.find((column) => means(column, 'time'));
  if (time && isUnreadClock(time)) {
    const problem = `${quote(time.cells[0])} in column ${nameOf(time)} is not a time such as 2024-01-31 12:00:00`;
    const remedy = `${dateRemedy(time.cells[0])}, or \`interval\` gives their spacing`;
    return { code: 'unread-clock', says: `${problem}, so the order and spacing of the rows are not checked`, remedy };
  }
  const index = others.find((column) => column.headings[0] && means(column, 'label'));
  if (clock || !index) return undefined;
  const { sample } = index;
  if (sample.length < MIN_TIMES || rises(sample) || new Set(sample).size < sample.length) return undefined;
  const says = `the rows are not in the order of column ${nameOf(index)}, and are read in the order of the file`;
  return { code: 'unsorted-index', says, remedy: 'sort it if that is the order of time' };
}

/** Doubts about the guess that each row is one arrival. */
function* arrivalDoubts({ main, second }: Roles, columns: Column[], { options, written }: Reading): Generator<Finding> {
  const asArrivals = 'read each row as one arrival';
  if (second && main.headings[0] && !means(main, 'time') && !holdsDates(main)) {
    const says = `read ${nameOf(main)} as the times of packets, and ${nameOf(second)} as their sizes`;
    yield { code: 'guessed-packets', says, option: 'input', remedy: '`input` series reads a column as plain values' };
  }
  const countsRows = (column: Column): boolean =>
    isIndex(column) && column.sample.every((each, row, all) => !(each < all[row - 1]));
  const unused = plainNumbers(columns).filter((column) => column !== main && !countsRows(column));
  if (!second && unused.length === 1 && !written) {
    const says = `${asArrivals}, so column ${nameOf(unused[0])} is not used`;
    yield { code: 'unused-column', says, option: 'column', remedy: '`column` reads it as a series' };
  }
  const [[packets]] = flowTotals(columns);
  if (packets && packets !== main && packets !== second && !written) {
    const says = `${asArrivals}, though column ${nameOf(packets)} counts packets`;
    const remedy = 'if the rows are flows with a duration, `sizeColumn` names their bytes';
    yield { code: 'rows-like-flows', says, option: 'sizeColumn', remedy };
  }
  const spacing = main.sample.length >= MIN_TIMES && spacingOf(main.sample);
  const unread = columns.find(({ type, cells }) => type === 'text' && /^[\d.,]+ ?[^\d.,][^\d]*$/.test(cells[0] ?? ''));
  if (!second && unread && spacing === 'regular') {
    const cause = `${quote(unread.cells[0])} in column ${nameOf(unread)} is no number with a known unit`;
    const says = `${asArrivals}, though the times are evenly spaced: ${cause}`;
    yield { code: 'unknown-unit', says, remedy: 'export plain numbers' };
  }
  if (second && means(second, 'bytes') && !options.missing && spacing === 'sparse') {
    const says = `read each row as one packet, though the times in column ${nameOf(main)} lie on a grid`;
    const remedy = 'if each is the total of an interval, and rows of 0 were left out, give `missing` zero';
    yield { code: 'times-on-grid', says, option: 'missing', remedy };
  }
}

/** Whole numbers with no unit more often count ms or µs than seconds. */
function* unitDoubts({ main, flow, guessed }: Roles, columns: Column[], reading: Reading): Generator<Finding> {
  const assumed = (column: Column, remedy: string): Finding => {
    const says = `assumed that the whole numbers in column ${nameOf(column)} are seconds`;
    return { code: 'assumed-seconds', says, option: 'timeUnit', remedy: `if not, ${remedy}` };
  };
  const { sample } = main;
  const { isAssumed, shift } = timeUnitOf(main, reading);
  // The microseconds since a boot pass through the range of present dates in seconds, but at another pace.
  const isSlow = shift === 0 && main.type === 'number' && Number(sample.at(-1)) - sample[0] > LONG_GAP * sample.length;
  const isStated = (reading.options.timeUnit ?? main.timeUnit ?? main.headings.find(unitOf)) !== undefined;
  const isOpen = isAssumed || (isSlow && holdsDates(main) && !isStated);
  if (isOpen && !reading.written && sample.length >= MIN_TIMES && sample.every(Number.isInteger)) {
    yield assumed(
      main,
      GIVE_UNIT + (guessed && columns.length === 1 ? ', or `input` counter for a running total' : ''),
    );
  }
  const duration = flow?.duration;
  if (!duration || !timeUnitOf(duration, reading).isAssumed) return;
  if (!duration.sample.every(Number.isInteger) || !duration.sample.some(Boolean)) return;
  // The option would change the unit of the starts too, unless they are dates.
  yield assumed(duration, main.type === 'date' ? GIVE_UNIT : 'put the unit in its heading, as in duration_ms');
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
  const says = `read ${nameOf(second)} as ${flow ? 'the bytes of flows' : 'the sizes of packets'}`;
  reading.report({
    code: 'several-sizes',
    says,
    option: 'sizeColumn',
    remedy: `\`sizeColumn\` takes ${listed(sizes)}`,
  });
}

/** Refuses roles that cannot be right, and reports those that may be wrong. */
export function checkRoles(roles: Roles, columns: Column[], reading: Reading): void {
  if (roles.form === 'series' || roles.form === 'runs') return;
  const isKnown = reading.written?.marks !== undefined;
  if (roles.form === 'times' && !isKnown) {
    checkTimes(roles, reading);
    if (roles.guessed) reading.report(...arrivalDoubts(roles, columns, reading));
  }
  reading.report(...unitDoubts(roles, columns, reading));
  if (!isKnown) checkSizes(roles, columns, reading);
}
