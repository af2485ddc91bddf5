// Decides, from the options, the headings and the first rows of a table, what each column is for.
import { quote } from '../../base/text.js';
import type { Reading } from '../reader.js';
import { dateRemedy } from '../text-table/dates.js';
import { findClock, holdsDates, lacksUnit, timeUnitOf } from './clock.js';
import { type Column, findColumn, listed, means, namedColumn, nameOf } from './column.js';
import {
  flowTotals,
  holdsSizes,
  isIndex,
  plainNumbers,
  type Roles,
  SHAPES,
  sizeColumnOf,
  writtenRoles,
} from './shapes.js';
import { unitOf } from './names.js';
import { falls, MIN_TIMES, rises, spacingOf } from './steps.js';
import type { Table } from './table.js';
import { unitOfHeading } from './units.js';

/** A date of several cells and a size take up to this many columns. */
const MAX_PLAIN_WIDTH = 7;
/** Arrivals that are this many seconds apart on average are more likely counted in a smaller unit. */
const LONG_GAP = 100;
const OF_PACKETS = ['size', 'gap'];
/** Columns that are worked out from packets or runs. */
const DERIVED = { times: OF_PACKETS, gaps: OF_PACKETS, flows: OF_PACKETS, runs: ['busy', 'idle'], series: [''] };

function onlyOne(candidates: Column[], reading: Reading): Column {
  if (candidates.length === 1) return candidates[0];
  if (candidates.length === 0) throw reading.error('no column holds numbers');
  throw reading.error(`several columns hold numbers; choose ${listed(candidates)} with \`column\``);
}

/** Packets, where it is known that the table holds their times or gaps. */
function asPackets(form: 'times' | 'gaps', columns: Column[], chosen: Column | undefined, reading: Reading): Roles {
  const inSeconds = columns.filter(({ unit }) => unit?.of === 'seconds');
  const isUsable = (column: Column): boolean =>
    column.type === 'date' ? form === 'times' : plainNumbers([column]).length > 0 || inSeconds.includes(column);
  const usable = columns.filter(isUsable);
  const numeric = usable.filter(({ type }) => type === 'number');
  const time = usable.find((column) => means(column, 'time'));
  // Wireshark still calls its column Time when it shows gaps.
  const gap = usable.find((column) => means(column, 'gap')) ?? (time && !rises(time.sample) ? time : undefined);
  const named = form === 'times' ? time : gap;
  const size = sizeColumnOf(columns);
  const [, last] = usable;
  // A number at the end of free text is a size only if every line has it in the same place.
  const isInPlace = columns.length <= MAX_PLAIN_WIDTH || last?.values.every(Number.isFinite);
  const isPair = usable.length === 2 && last.type === 'number' && !last.headings[0] && holdsSizes(last) && isInPlace;
  const dates = form === 'times' ? usable.filter(holdsDates) : [];
  const values = numeric.filter((column) => !isIndex(column));
  const indexed = form === 'gaps' && values.length === 1;
  const candidates = dates.length > 0 ? dates : (indexed ? values : numeric).filter((column) => column !== size);
  const main =
    chosen ??
    named ??
    (reading.options.input ? undefined : (dates[0] ?? usable[0])) ??
    (isPair && !indexed ? usable[0] : onlyOne(candidates, reading));
  const second = size ?? (isPair && main === usable[0] && !reading.options.packetSize ? usable[1] : undefined);
  const why = reading.options.input ? '`input` says so' : 'the format says so';
  return { form, main, second: second === main ? undefined : second, why };
}

function valuesColumn(columns: Column[], reading: Reading): Column {
  const clock = findClock(columns);
  const isClock = (column: Column): boolean =>
    column === clock && numeric.length > 1 && (holdsDates(column) || spacingOf(column.sample) !== 'irregular');
  const numeric = plainNumbers(columns);
  const candidates = [
    numeric.filter((column) => !isIndex(column) && !isClock(column)),
    columns.filter((column) => column.unit),
    numeric.filter((column) => !means(column, 'label') && !means(column, 'time') && !isClock(column)),
  ].find((list) => list.length > 0);
  if (!candidates && numeric.length === 1 && columns.length > 1) {
    const problem = `only column ${nameOf(numeric[0])} holds numbers, and it looks like an index`;
    throw reading.error(`${problem}; \`column\` takes it all the same`);
  }
  return onlyOne(candidates ?? numeric, reading);
}

function asSeries({ columns, valueField }: Table, chosen: Column | undefined, reading: Reading): Roles {
  const main = chosen ?? (valueField ? findColumn(columns, valueField) : undefined) ?? valuesColumn(columns, reading);
  const others = columns.filter((column) => column !== main);
  let clock = findClock(others);
  const unread = clock ?? others.find((column) => means(column, 'time'));
  if (unread?.cells.some((cell) => /\d/.test(cell)) && unread.sample.length === 0) {
    const problem = `${quote(unread.cells[0])} in column ${nameOf(unread)} is not a time such as 2024-01-31 12:00:00`;
    const remedy = `${dateRemedy(unread.cells[0])}, or \`interval\` gives their spacing`;
    reading.warn(`${problem}, so the order and spacing of the rows are not checked; ${remedy}`);
    clock = undefined;
  }
  const index = clock ? undefined : others.find((column) => column.headings[0] && means(column, 'label'));
  const { sample = [] } = index ?? {};
  if (index && sample.length >= MIN_TIMES && !rises(sample) && new Set(sample).size === sample.length) {
    reading.warn(
      `the rows are not in the order of column ${nameOf(index)}, and are read in the order of the file; sort it if that is the order of time`,
    );
  }
  // The sizes of packets that are asked for are a sequence, whatever their times.
  const isSequence =
    clock !== undefined && chosen !== undefined && means(main, 'size') && spacingOf(clock.sample) !== 'regular';
  const why = chosen ? '`column` names it' : valueField ? 'the format says so' : 'no other column holds values';
  return { form: 'series', main, clock: isSequence ? undefined : clock, why };
}

function withoutSizeColumn(table: Table, reading: Reading): Roles {
  const { columns, holds } = table;
  const { column: wanted, input } = reading.options;
  const chosen = wanted === undefined ? undefined : findColumn(columns, wanted);
  const stated = input ?? holds;
  let shape = reading.written && !input ? writtenRoles(columns, reading.written) : undefined;
  if (stated === 'times' || stated === 'gaps') shape ??= asPackets(stated, columns, input && chosen, reading);
  else if (!stated) for (const rule of SHAPES) shape ??= rule(columns, reading.options);
  if (wanted !== undefined && !chosen && !DERIVED[shape?.form ?? 'series'].includes(wanted)) {
    namedColumn(columns, wanted, 'column', reading);
  }
  if (shape && (!chosen || (chosen === shape.main && shape.form !== 'runs'))) return shape;
  return asSeries(table, chosen, reading);
}

function checkTimes({ main, second, guessed }: Roles, columns: Column[], reading: Reading): void {
  const { input, missing } = reading.options;
  const { sample } = main;
  if (guessed && second && main.headings[0] && !means(main, 'time') && !holdsDates(main)) {
    const roles = `${nameOf(main)} as the times of packets, and ${nameOf(second)} as their sizes`;
    reading.warn(`read ${roles}; \`input\` series reads a column as plain values`);
  }
  const unused = plainNumbers(columns).filter(
    (column) =>
      column !== main && !(isIndex(column) && column.sample.every((each, row, all) => !(each < all[row - 1]))),
  );
  if (guessed && !second && unused.length === 1 && !reading.written) {
    reading.warn(
      `read each row as one arrival, so column ${nameOf(unused[0])} is not used; \`column\` reads it as a series`,
    );
  }
  const [[packets]] = flowTotals(columns);
  if (guessed && packets && packets !== main && packets !== second && !reading.written) {
    const remedy = 'if the rows are flows with a duration, `sizeColumn` names their bytes';
    reading.warn(`read each row as one arrival, though column ${nameOf(packets)} counts packets; ${remedy}`);
  }
  // Dates cannot be gaps, so they are sorted.
  if (!input && !holdsDates(main) && sample.length >= MIN_TIMES && !rises(sample) && !falls(sample)) {
    const remedy = 'give `input` gaps if each counts from the packet before, or `input` times to sort them';
    throw reading.error(`the times in column ${nameOf(main)} do not rise; ${remedy}`);
  }
  if (lacksUnit(main, reading)) {
    const otherwise = guessed ? ', or `input` series to read a column as plain values' : '';
    const problem = `the time ${sample[0]} in column ${nameOf(main)} is too large for seconds`;
    throw reading.error(`${problem}; give \`timeUnit\` ms, us or ns${otherwise}`);
  }
  if (sample.length < MIN_TIMES) return;
  const unread = columns.find(({ type, cells }) => type === 'text' && /^[\d.,]+ ?[^\d.,][^\d]*$/.test(cells[0] ?? ''));
  if (guessed && !second && unread && spacingOf(sample) === 'regular') {
    const cause = `${quote(unread.cells[0])} in column ${nameOf(unread)} is no number with a known unit`;
    reading.warn(`read each row as one arrival, though the times are evenly spaced: ${cause}; export plain numbers`);
  }
  if (guessed && second && means(second, 'bytes') && !missing && spacingOf(sample) === 'sparse') {
    const remedy = 'if each is the total of an interval, and rows of 0 were left out, give `missing` zero';
    reading.warn(`read each row as one packet, though the times in column ${nameOf(main)} lie on a grid; ${remedy}`);
  }
}

/** A clock that counts in whole numbers more often counts ms or µs than seconds. */
function noteAssumedSeconds({ main, guessed }: Roles, { columns }: Table, reading: Reading): void {
  const { sample } = main;
  const { isAssumed, shift } = timeUnitOf(main, reading);
  // The microseconds since a boot pass through the range of present dates in seconds, but at another pace.
  const isSlow = shift === 0 && main.type === 'number' && Number(sample.at(-1)) - sample[0] > LONG_GAP * sample.length;
  const isStated = (reading.options.timeUnit ?? main.timeUnit ?? main.headings.find(unitOf)) !== undefined;
  if (
    !(isAssumed || (isSlow && holdsDates(main) && !isStated)) ||
    sample.length < MIN_TIMES ||
    !sample.every(Number.isInteger)
  )
    return;
  const orCounter = guessed && columns.length === 1 ? ', or `input` counter for a running total' : '';
  const remedy = `if not, give \`timeUnit\` ms, us or ns${orCounter}`;
  reading.warn(`assumed that the whole numbers in column ${nameOf(main)} are seconds; ${remedy}`);
}

/** Exporters count a flow's length in s, ms or µs, and those that count seconds mostly add a fraction. */
function noteAssumedDuration({ main, flow }: Roles, reading: Reading): void {
  const duration = flow?.duration;
  if (!duration || !timeUnitOf(duration, reading).isAssumed || !duration.sample.every(Number.isInteger)) return;
  if (!duration.sample.some(Boolean)) return;
  // The option would change the unit of the starts too, unless they are dates.
  const remedy =
    main.type === 'date' ? 'give `timeUnit` ms, us or ns' : 'put the unit in its heading, as in duration_ms';
  reading.warn(`assumed that the whole numbers in column ${nameOf(duration)} are seconds; if not, ${remedy}`);
}

function checkSizes({ form, second, flow }: Roles, columns: Column[], reading: Reading): void {
  if (!second || form === 'runs') return;
  const heading = second.headings.find((each) => {
    const { of = 'bytes', factor = 1, per } = unitOfHeading(each) ?? {};
    return of === 'bits' || factor !== 1 || per;
  });
  const unit = heading ?? (second.unit && second.unit.of !== 'bytes' ? second.cells[0] : undefined);
  if (unit) throw reading.error(`the sizes of packets must be in bytes, and their column says ${quote(unit)}`);
  const sizes = flow ? flowTotals(columns)[1] : plainNumbers(columns).filter((column) => means(column, 'size'));
  if (reading.options.sizeColumn === undefined && sizes.includes(second) && sizes.length > 1) {
    const what = flow ? 'the bytes of flows' : 'the sizes of packets';
    reading.warn(`read ${nameOf(second)} as ${what}; \`sizeColumn\` takes ${listed(sizes)}`);
  }
}

export function chooseRoles(table: Table, reading: Reading): Roles {
  const { sizeColumn } = reading.options;
  const roles = withoutSizeColumn(table, reading);
  const hasTimes = roles.form !== 'series' && roles.form !== 'runs';
  const isKnown = reading.written?.marks !== undefined;
  if (roles.form === 'times' && !isKnown) checkTimes(roles, table.columns, reading);
  if (hasTimes && !reading.written) noteAssumedSeconds(roles, table, reading);
  noteAssumedDuration(roles, reading);
  if (sizeColumn !== undefined) {
    roles.second = namedColumn(table.columns, sizeColumn, 'sizeColumn', reading);
    if (!hasTimes) throw reading.error('`sizeColumn` goes with packets: add `input` times or gaps');
  }
  if (!isKnown) checkSizes(roles, table.columns, reading);
  return roles;
}
