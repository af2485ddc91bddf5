// Decides, from the options, the headings and the first rows of a table, what each column is for.
import type { Reading } from '../reader.js';
import { findClock, holdsDates, numbersBins } from './clock.js';
import { checkOrder, isUnreadClock } from './doubts.js';
import { speaksOfMeasures } from './headings.js';
import { holdsSizes, isIndex, plainNumbers, type Roles, SHAPES, sizeColumnOf, writtenRoles } from './shapes.js';
import { rises, spacingOf } from './steps.js';
import { type Column, findColumn, listed, means, namedColumn, nameOf, type Table } from './table.js';

/** A date of several cells and a size take up to this many columns. */
const MAX_PLAIN_WIDTH = 7;
const OF_PACKETS = ['size', 'gap'];
/** Columns that are worked out from packets or runs. */
const DERIVED = { times: OF_PACKETS, gaps: OF_PACKETS, flows: OF_PACKETS, runs: ['busy', 'idle'], series: [''] };

function onlyOne(candidates: Column[], reading: Reading): Column {
  if (candidates.length === 1) return candidates[0];
  if (candidates.length === 0) throw reading.error('no column holds numbers');
  throw reading.error('several columns hold numbers', undefined, `choose ${listed(candidates)} with \`column\``);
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
  const found = findClock(others) ?? others.find(numbersBins);
  const clock = found && !isUnreadClock(found) ? found : undefined;
  checkOrder(others, found, reading);
  // The sizes or the tokens of arrivals that are asked for are a sequence, whatever their times.
  const spacing = clock && chosen && spacingOf(clock.sample);
  const isMeasure = spacing !== 'stacked' && main.headings.some(speaksOfMeasures);
  const isSequence = spacing && spacing !== 'regular' && (means(main, 'size') || isMeasure);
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

export function chooseRoles(table: Table, reading: Reading): Roles {
  const { sizeColumn } = reading.options;
  const roles = withoutSizeColumn(table, reading);
  if (sizeColumn === undefined) return roles;
  const second = namedColumn(table.columns, sizeColumn, 'sizeColumn', reading);
  if (roles.form !== 'series' && roles.form !== 'runs') return { ...roles, second };
  throw reading.error('`sizeColumn` goes with packets: add `input` times or gaps');
}
