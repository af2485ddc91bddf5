// The columns that are read, and the rows that are kept: those that meet `where`, and have their numbers.
import { counted, figure } from '../../base/text.js';
import { type ColumnReport, epochFor, type Reading } from '../reader.js';
import { timeUnitOf } from './clock.js';
import { dateRemedy } from './dates.js';
import { isNoValue } from './numerals.js';
import { type Column, EMPTY_CELL, type Field, nameOf, type RowBatch, type Table } from './table.js';
import { type Condition, firstLabels, isComparedAsNumber } from './where.js';

/** What a row needs of a field: a number, a number for which 0 may stand, or nothing. */
type Need = 'number' | 'number or 0' | 'nothing';

interface WantedField extends Field {
  need: Need;
  /** What its numbers are multiplied by. */
  factor?: number;
  /** Whether a row has no need of it, so that 0 stands for an empty cell. */
  isSpared?(values: RowBatch['values'], row: number): boolean;
}

export function pickRows({ values, lineOf }: RowBatch, rows: number[]): RowBatch {
  return {
    length: rows.length,
    values: values.map((column) =>
      Array.isArray(column) ? rows.map((row) => column[row]) : new Float64Array(rows.map((row) => column[row])),
    ),
    lineOf: (row) => lineOf(rows[row]),
  };
}

/** Counts rows, and remembers where the first one is. */
export class Tally {
  count = 0;
  first = 0;

  add(line: number, count = 1): void {
    if (this.count === 0) this.first = line;
    this.count += count;
  }
}

function lacking({ column, need }: WantedField, found: string, place: string, reading: Reading): Error {
  const orZero = need === 'number or 0' ? ', and `missing` zero reads them as 0' : '';
  const needed = column.type === 'date' ? 'a time such as 2024-01-31 12:00:00.25' : 'a number';
  const problem = `column ${nameOf(column)} has ${found} where ${needed} must be`;
  // Where no date can be read, to skip those rows would leave none.
  if (column.type === 'date' && column.sample.length === 0)
    return reading.error(problem, place, dateRemedy(column.cells[0] ?? ''));
  return reading.error(problem, place, `\`missing\` skip leaves such rows out${orZero}`);
}

/** The rows that are kept. Their first values are those of `fields`. */
async function* keptRows(
  table: Table,
  fields: WantedField[],
  conditions: Condition[],
  reading: Reading,
): AsyncGenerator<RowBatch> {
  const { missing } = reading.options;
  const filters = conditions.map(({ column }): Field => ({
    column,
    as: isComparedAsNumber(column) ? 'number' : 'text',
    shift: 0,
    epoch: 0,
  }));
  const [mended, unreadMarks] = [new Tally(), new Tally()];
  let [seen, matched] = [0, 0];
  // A poller such as rrdtool ends with NaN for the intervals that it has not measured yet. That is a fault only if a value follows.
  const mayEndEarly = !missing && table.rowName === 'line' && fields.some(({ as }) => as === 'clock');
  let unmeasured: Error | undefined;

  function isWhole({ values, lineOf, found }: Required<RowBatch>, row: number): boolean {
    let isMended = false;
    for (const [at, field] of fields.entries()) {
      if (!Number.isNaN(values[at][row]) || field.as === 'clock') continue;
      const cell = found(row, at);
      if (field.need === 'nothing') {
        if (cell !== EMPTY_CELL && !isNoValue(cell.replaceAll('"', ''))) unreadMarks.add(lineOf(row));
        continue;
      }
      if (field.isSpared?.(values, row)) {
        values[at][row] = 0;
        continue;
      }
      if (missing === undefined || (missing === 'zero' && field.need === 'number')) {
        unmeasured ??= lacking(field, cell, `${table.rowName} ${lineOf(row)}`, reading);
        if (!mayEndEarly || !/^"?-?nan"?$/i.test(cell)) throw unmeasured;
      }
      isMended = true;
      values[at][row] = 0;
    }
    if (isMended) mended.add(lineOf(row));
    return !isMended || missing === 'zero';
  }

  for await (const batch of table.batches([...fields, ...filters])) {
    seen += batch.length;
    fields.forEach(({ factor }, at) => {
      // Adding 0 turns -0 into 0.
      if (factor) batch.values[at] = (batch.values[at] as Float64Array).map((value) => value * factor + 0);
    });
    if (conditions.length === 0 && !batch.found && !unmeasured) {
      yield batch;
      continue;
    }
    const keys = batch.values.slice(fields.length);
    const kept: number[] = [];
    for (let row = 0; row < batch.length; row++) {
      if (!conditions.every(({ accepts }, at) => accepts(keys[at][row]))) continue;
      matched++;
      if (batch.found && !isWhole(batch as Required<RowBatch>, row)) continue;
      if (unmeasured) throw unmeasured;
      kept.push(row);
    }
    if (kept.length > 0) yield kept.length === batch.length ? batch : pickRows(batch, kept);
  }

  if (unmeasured && mended.count === (conditions.length > 0 ? matched : seen)) throw unmeasured;
  if (conditions.length > 0) {
    const has = conditions.map(({ column }) => `column ${nameOf(column)} has ${firstLabels(column)}`);
    if (matched === 0) throw reading.error(`no row matches \`where\`: ${has.join(', and ')}`);
    reading.describe(`\`where\` kept ${counted(matched, 'row')} of ${figure(seen)}`);
  }
  const where = ({ count, first }: Tally): string =>
    `${counted(count, 'row')} with no number, the first at ${table.rowName} ${first}`;
  if (mended.count > 0)
    reading.report({
      code: 'missing-numbers',
      says: `${missing === 'zero' ? 'read 0 in' : 'left out'} ${where(mended)}`,
    });
  if (unreadMarks.count > 0)
    reading.report({ code: 'missing-numbers', says: `left a mark empty in ${where(unreadMarks)}` });
}

export interface Rows {
  batches: AsyncIterable<RowBatch>;
  rowName: string;
  /** An error about the row at this line. */
  error(problem: string, line: number): Error;
}

/** The fields to read from a table, in the order in which they are added. Each is explained to the user as it is added. */
export class Selection {
  private readonly fields: WantedField[] = [];

  constructor(
    readonly table: Table,
    readonly conditions: Condition[],
    private readonly reading: Reading,
    private readonly isGuessed = false,
  ) {}

  /** The rows that are kept, with the fields that have been added. */
  rows(): Rows {
    const { table, reading } = this;
    const hint = this.isGuessed ? '; `input` series reads a column as plain values' : '';
    return {
      batches: keptRows(table, this.fields, this.conditions, reading),
      rowName: table.rowName,
      error: (problem, line) => reading.error(problem + hint, `${table.rowName} ${line}`),
    };
  }

  add(role: ColumnReport['role'], column: Column, as: WantedField['as'], need: Need, unit?: string): WantedField {
    const field = { column, as, need, shift: 0, epoch: 0 };
    this.fields.push(field);
    const report = this.reading.columns[column.index];
    if (report.role === 'unused' || role !== 'mark') Object.assign(report, { role, unit: unit ?? null });
    if (role !== 'mark') this.reading.describe(`${role} in column ${nameOf(column)}${unit ? ` (${unit})` : ''}`);
    return field;
  }

  /** A column of labels that is only watched, and so has no role. */
  watch(column: Column): void {
    this.fields.push({ column, as: 'text', need: 'nothing', shift: 0, epoch: 0 });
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
