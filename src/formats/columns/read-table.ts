// A table as a trace: decides what its columns are for, says why, and reads them.
import type { MarkInfo, TraceInfo } from '../../trace/info.js';
import { type ColumnReport, type Contents, epochFor, type Reading } from '../reader.js';
import { needsOrder, orderOf } from './dates.js';
import { packetBlocks, type Rows, runBlocks, SERIAL_1970, seriesBlocks } from './blocks.js';
import { countsDays, DAY, fractionOf, holdsDates, lacksUnit, timeUnitOf } from './clock.js';
import { type Column, findColumn, means, namedColumn, nameOf, type Table } from './table.js';
import { checkRoles } from './doubts.js';
import { flowBlocks } from './flows.js';
import { chooseRoles } from './roles.js';
import { keptRows, type Need, type WantedField } from './rows.js';
import { parseSeriesHeading } from './headings.js';
import type { Roles } from './shapes.js';
import { unitText } from './units.js';
import { inOneUnit, unitOfValues } from './value-unit.js';
import {
  conditionsOf,
  isComparedAsNumber,
  narrowSamples,
  noteStackWithoutClock,
  stackAdvice,
  steadyLabels,
  watchLabels,
} from './where.js';
import { PACKET_WORDS, wordsInHeadings } from '../../trace/words.js';

/** The fields to read, in the order in which they were added. Each is explained to the user as it is added. */
class Fields {
  readonly list: WantedField[] = [];

  constructor(private readonly reading: Reading) {}

  add(role: ColumnReport['role'], column: Column, as: WantedField['as'], need: Need, unit?: string): WantedField {
    const field = { column, as, need, shift: 0, epoch: 0 };
    this.list.push(field);
    const report = this.reading.columns[column.index];
    if (report.role === 'unused' || role !== 'mark') Object.assign(report, { role, unit: unit ?? null });
    if (role !== 'mark') this.reading.describe(`${role} in column ${nameOf(column)}${unit ? ` (${unit})` : ''}`);
    return field;
  }

  /** A moment has an epoch, and a length of time has none. */
  addTime(
    role: 'time' | 'clock' | 'start' | 'end' | 'gap' | 'duration',
    column: Column,
  ): WantedField & { since1970: number } {
    const { shift, factor, offset = 0, why } = timeUnitOf(column, this.reading);
    const need = role === 'duration' ? 'number or 0' : 'number';
    const field = this.add(role, column, role === 'clock' ? role : 'time', need, why);
    const epoch = role === 'gap' || role === 'duration' || factor ? 0 : epochFor(column.sample[0] / 10 ** shift);
    return Object.assign(field, { shift, factor, epoch, since1970: epoch - offset });
  }
}

/**
 * A base for totals that are too large for a double, and rise so slowly that their last digits matter. They are brought
 * down to about 2^52, far above the totals that follow a wrap or a reset.
 */
function counterBaseOf({ sample, cells, unit }: Column): bigint | undefined {
  const large = sample.filter((total) => total >= 2 ** 53);
  const [least, most] = [Math.min(...large), Math.max(...large)];
  const hasDigits = !unit && !cells.some((cell) => /\de/i.test(cell));
  return large.length > 0 && most - least < 2 ** 40 && hasDigits ? BigInt(least) - 2n ** 52n : undefined;
}

function asSeries(roles: Roles, columns: Column[], fields: Fields, rows: Rows, reading: Reading): Contents {
  const { main, clock } = roles;
  const { unit, statedIn } = unitOfValues(main, columns);
  // A total of 0 would read as a reset.
  const isCounter = reading.options.input === 'counter';
  const counterBase = isCounter && !statedIn ? counterBaseOf(main) : undefined;
  fields.add('value', main, 'number', isCounter ? 'number' : 'number or 0', unit && unitText(unit)).base = counterBase;
  const { name, interval } = parseSeriesHeading(main.headings[0]);
  const info: TraceInfo = { kind: 'series', start: 0, ...(interval && !clock && { interval }) };
  const contents = { kind: 'series', info, column: name || undefined, unit, counterBase } as const;
  if (unit && statedIn) {
    fields.add('unit', statedIn, 'text', 'nothing');
    rows = inOneUnit(rows, unit);
  }
  if (!clock) {
    const labels = reading.options.where ? [] : steadyLabels(columns, roles).filter((label) => label !== statedIn);
    fields.list.push(
      ...labels.map((column): WantedField => ({ column, as: 'text', need: 'nothing', shift: 0, epoch: 0 })),
    );
    if (labels.length > 0) rows = { ...rows, batches: watchLabels(rows.batches, labels, reading) };
    return { ...contents, blocks: seriesBlocks(rows) };
  }
  if (!countsDays(clock, reading)) {
    const { since1970: epoch } = fields.addTime('clock', clock);
    const isOrderOpen = !(reading.options.dateOrder ?? orderOf(clock.cells)) && clock.cells.some(needsOrder);
    const hasUnit = !lacksUnit(clock, reading);
    return {
      ...contents,
      clock: { name: nameOf(clock), epoch, hasUnit, isDated: holdsDates(clock), isOrderOpen },
      blocks: seriesBlocks(rows),
    };
  }
  fields.add('clock', clock, 'clock', 'nothing', "a spreadsheet's days");
  const epoch = Math.round((clock.sample[0] - SERIAL_1970) * DAY);
  const blocks = seriesBlocks(rows, epoch);
  return { ...contents, clock: { name: nameOf(clock), epoch, hasUnit: true, isDated: true, countsDays: true }, blocks };
}

function asFlows(roles: Roles, fields: Fields, rows: Rows, reading: Reading): Contents {
  const { packets, duration, end } = roles.flow as NonNullable<Roles['flow']>;
  const { since1970: epoch, epoch: ownEpoch } = fields.addTime('start', roles.main);
  fields.add('bytes', roles.second as Column, 'whole', 'number or 0');
  fields.add('packets', packets, 'whole', 'number or 0');
  if (duration) fields.addTime('duration', duration);
  if (end) fields.addTime('end', end).epoch = ownEpoch;
  return {
    kind: 'packets',
    info: { kind: 'packets', start: 0, ...(epoch > 0 && { epoch }) },
    blocks: flowBlocks(rows, roles, reading),
  };
}

/** Those that `marks` names, or else all that selfsim wrote beside the times and the sizes. */
function markColumns({ main, second, areTransfers }: Roles, columns: Column[], reading: Reading): Column[] {
  const { written, options } = reading;
  const names = options.marks ?? written?.marks?.map(({ name }) => name);
  if (names) return [...new Set(names.map((name) => namedColumn(columns, name, 'marks', reading)))];
  const isOwn = (written && main.index === 0) || areTransfers || areTokens(columns);
  return isOwn ? columns.filter((column) => column !== main && column !== second) : [];
}

/** Mooncake's requests. */
function areTokens(columns: Column[]): boolean {
  return columns.map(({ headings }) => headings[0]).join() === 'timestamp,input_length,output_length';
}

function addMarks(roles: Roles, columns: Column[], fields: Fields, reading: Reading): MarkInfo[] {
  return markColumns(roles, columns, reading).map((column) => {
    const name = column.headings[0] || `column${column.index + 1}`;
    // A code such as 007 stays as it is written.
    const isNumber = isComparedAsNumber(column) && !column.cells.some((cell) => /^0\d/.test(cell));
    const type = reading.written?.marks?.find((mark) => mark.name === name)?.type ?? (isNumber ? 'number' : 'text');
    fields.add('mark', column, type, 'nothing');
    return { name, type };
  });
}

async function* withFraction(batches: Rows['batches'], field: number): Rows['batches'] {
  for await (const batch of batches) {
    const [time, fraction] = [batch.values[0], batch.values[field]] as Float64Array[];
    for (let row = 0; row < batch.length; row++) time[row] += fraction[row];
    yield batch;
  }
}

function asPackets(roles: Roles, columns: Column[], fields: Fields, rows: Rows, reading: Reading): Contents {
  const { form, main, second } = roles;
  const { since1970: epoch, factor } = fields.addTime(form === 'gaps' ? 'gap' : 'time', main);
  if (second) fields.add('size', second, second.unit ? 'number' : 'whole', 'number or 0');
  const marks = addMarks(roles, columns, fields, reading);
  const info: TraceInfo = { kind: 'packets', start: 0, ...(epoch > 0 && { epoch }) };
  if (roles.areTransfers) info.areFlows = true;
  if (marks.length > 0) {
    const time = form === 'times' && means(main, 'time') && !factor ? main.headings[0] : undefined;
    const size = second?.unit ? undefined : second?.headings[0];
    Object.assign(info, { marks, headings: { ...(time && { time }), ...(size && { size }) } });
    reading.describe(`marks ${marks.map(({ name }) => name).join(', ')}`);
  }
  const fraction = form === 'times' ? fractionOf(main, columns) : undefined;
  if (fraction) {
    fields.add('time', fraction[0], 'whole', 'number', 'its fraction').factor = fraction[1];
    rows = { ...rows, batches: withFraction(rows.batches, fields.list.length - 1) };
  }
  const areFrames = second?.headings.some((heading) => /^(frame\.len|Length)$/.test(heading));
  if (!second) info.sizeless = true;
  return { kind: 'packets', info, areFrames, blocks: packetBlocks(rows, roles, marks, reading) };
}

function asRuns({ main, second }: Roles, fields: Fields, rows: Rows): Contents {
  fields.add('duration', main, 'whole', 'number', 'slots');
  fields.add('state', second as Column, 'whole', 'number');
  return { kind: 'runs', info: { kind: 'runs', start: 0 }, blocks: runBlocks(rows) };
}

export function readTable(table: Table, reading: Reading): Contents {
  const { columns, rowName } = table;
  const { column: wanted, marks } = reading.options;
  reading.columns = columns.map(({ index, headings, type }) => {
    return { number: index + 1, name: headings[0] || null, type, role: 'unused', unit: null, why: null };
  });
  const conditions = conditionsOf(columns, reading);
  narrowSamples(columns, conditions);
  for (const { column } of conditions) reading.columns[column.index].role = 'filter';

  const roles = chooseRoles(table, reading);
  checkRoles(roles, columns, reading);
  const { form, guessed, why } = roles;
  if (marks && form !== 'times' && form !== 'gaps')
    throw reading.error('`marks` go with arrivals: add `input` times or gaps');
  const { arrival } = wordsInHeadings(columns.map(({ headings }) => headings[0] ?? '')) ?? PACKET_WORDS;
  reading.describe(`${form === 'times' || form === 'gaps' ? `${arrival}s` : form}${guessed ? `, since ${why}` : ''}`);
  reading.columns[roles.main.index].why = why;

  const fields = new Fields(reading);
  const hint = guessed ? '; `input` series reads a column as plain values' : '';
  const rows: Rows = {
    // Nothing is read until the first batch is asked for, when the list of fields is complete.
    batches: keptRows(table, fields.list, conditions, reading),
    rowName,
    error: (problem, line) => reading.error(problem + hint, `${rowName} ${line}`),
  };
  const contents = {
    series: () => asSeries(roles, columns, fields, rows, reading),
    times: () => asPackets(roles, columns, fields, rows, reading),
    gaps: () => asPackets(roles, columns, fields, rows, reading),
    flows: () => asFlows(roles, fields, rows, reading),
    runs: () => asRuns(roles, fields, rows),
  }[form]();
  if (contents.kind === 'series' && contents.clock) contents.clock.stack = stackAdvice(columns, roles, conditions);
  else if (form === 'series' && conditions.length === 0) noteStackWithoutClock(columns, roles, reading);
  const columnFound = wanted !== undefined && findColumn(columns, wanted) !== undefined;
  const mayBeSample = form === 'times' && guessed && columns.length === 1 && !means(roles.main, 'time');
  return { ...contents, table: { rowName, columnFound, guessed, mayBeSample } };
}
