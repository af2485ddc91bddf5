// A column of values as a series, with its unit and its clock.
import { quote } from '../../base/text.js';
import type { TraceInfo } from '../../trace/info.js';
import type { Reading, SeriesContents, SeriesRows } from '../reader.js';
import { countsDays, DAY, holdsDates, lacksUnit } from './clock.js';
import { needsOrder, orderOf } from './dates.js';
import { parseSeriesHeading } from './headings.js';
import type { Rows, Selection } from './rows.js';
import { isTotal, type Roles } from './shapes.js';
import { type Column, nameOf, type Table } from './table.js';
import { areComparable, commonUnit, parseUnit, type Unit, unitOfHeading, unitText } from './units.js';
import { stackAdvice, labelsToWatch, watchLabels } from './where.js';

/** The first day of 1970, as spreadsheets count days. */
const SERIAL_1970 = 25_569;

/** A column of units has a heading such as "Unit", or none. */
function mayHoldUnits({ type, headings: [heading] }: Column): boolean {
  return type === 'text' && (!heading || /(^|[\s._])units?$/i.test(heading));
}

/** `statedIn` is set if another column has each row's unit. */
function unitOfValues(main: Column, { columns, areRates }: Table): { unit?: Unit; statedIn?: Column } {
  if (main.unit?.of) return { unit: main.unit };
  const stated = main.headings.flatMap((heading) => unitOfHeading(heading) ?? []);
  const inHeading = stated.find(({ of }) => of !== undefined && of !== 'packets') ?? stated[0];
  // Units that follow other numbers belong to those.
  const isFree = ({ index }: Column): boolean => index === main.index + 1 || columns[index - 1]?.type !== 'number';
  const statedIn = columns.find((column) => mayHoldUnits(column) && isFree(column) && commonUnit(column.cells));
  return statedIn && !inHeading?.of
    ? { unit: commonUnit(statedIn.cells), statedIn }
    : { unit: areRates ? { of: inHeading?.of, factor: inHeading?.factor ?? 1, per: 1 } : inHeading };
}

/** Takes rows that begin with a value and its unit. Returns them with the value in `unit`, and without its own. */
function inOneUnit(rows: Rows, unit: Unit): Rows {
  async function* batches(): Rows['batches'] {
    let own: Unit | undefined = unit;
    for await (const batch of rows.batches) {
      const [values, symbols] = batch.values as [Float64Array, string[]];
      for (const [row, symbol] of symbols.entries()) {
        // A unit may be written once, and left out of the rows below.
        if (symbol !== symbols[row - 1] && symbol !== '') own = parseUnit(symbol.trim());
        if (values[row] === 0) continue;
        if (!own || !areComparable(own, unit)) {
          const problem = `the unit is ${quote(symbol)}, where the first rows have ${unitText(unit)}`;
          throw rows.error(`${problem}; \`where\` keeps the rows of one unit`, batch.lineOf(row));
        }
        // The last digits of the product are rounding.
        if (own.factor !== unit.factor)
          values[row] = Number(((values[row] * own.factor) / unit.factor).toPrecision(15));
      }
      yield { ...batch, values: batch.values.toSpliced(1, 1) };
    }
  }
  return { ...rows, batches: batches() };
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

/** The fields are the value and perhaps the clock. `daysEpoch` is set if that counts a spreadsheet's days. */
async function* seriesBlocks(batches: Rows['batches'], daysEpoch?: number): AsyncGenerator<SeriesRows> {
  let start = 0;
  for await (const { values, lineOf, length } of batches) {
    const [value, times] = values as Float64Array[];
    const clock =
      daysEpoch === undefined ? times : times.map((days) => Math.round((days - SERIAL_1970) * DAY) - daysEpoch);
    yield { kind: 'series', start, value, lineOf, clock };
    start += length;
  }
}

export function readSeries(roles: Roles, selection: Selection, reading: Reading): SeriesContents {
  const { main, clock } = roles;
  const { table, conditions } = selection;
  const { unit, statedIn } = unitOfValues(main, table);
  const isCounter = reading.options.input === 'counter';
  const mayBeCounter = isCounter || (!reading.options.input && isTotal(main) && clock);
  const counterBase = mayBeCounter && !statedIn ? counterBaseOf(main) : undefined;
  // A total of 0 would read as a reset.
  const field = selection.add('value', main, 'number', isCounter ? 'number' : 'number or 0', unit && unitText(unit));
  field.base = counterBase;
  // Dashboards draw what is sent below the axis, and export it so.
  const isTraffic = unit ? unit.of !== 'seconds' && unit.of !== 'percent' : reading.options.count;
  if (isTraffic && Math.max(...main.sample) <= 0 && Math.min(...main.sample) < 0 && !reading.keeps('signs')) {
    field.factor = -1;
    const says = `column ${nameOf(main)} is below 0 throughout, so its sign is taken for a direction and left out`;
    reading.report({ code: 'signed-values', says, remedy: '`keep` signs reads it as it is' });
  }
  if (unit && statedIn) selection.add('unit', statedIn, 'text', 'nothing');
  const rows = (): Rows => (unit && statedIn ? inOneUnit(selection.rows(), unit) : selection.rows());
  const { name, interval } = parseSeriesHeading(main.headings[0]);
  const info: TraceInfo = { kind: 'series', start: 0, ...(interval && !clock && { interval }) };
  const contents = { kind: 'series', info, column: name || undefined, unit, counterBase } as const;

  if (!clock) {
    const isSettled = reading.options.where ?? reading.keeps('rows');
    const labels = isSettled
      ? []
      : labelsToWatch(
          table.columns.filter((column) => column !== statedIn),
          roles,
          reading,
        );
    for (const label of labels) selection.watch(label);
    const { batches } = rows();
    return { ...contents, blocks: seriesBlocks(labels.length > 0 ? watchLabels(batches, labels, reading) : batches) };
  }
  const known = { name: nameOf(clock), stack: stackAdvice(table.columns, roles, conditions) };
  if (countsDays(clock, reading)) {
    selection.add('clock', clock, 'clock', 'nothing', "a spreadsheet's days");
    const says = `read column ${known.name} as a spreadsheet's days`;
    reading.report({ code: 'days-assumed', says, remedy: '`timeUnit` overrules that' });
    const epoch = Math.round((clock.sample[0] - SERIAL_1970) * DAY);
    const blocks = seriesBlocks(rows().batches, epoch);
    return { ...contents, clock: { ...known, epoch, hasUnit: true, isDated: true }, blocks };
  }
  const { since1970: epoch } = selection.addTime('clock', clock);
  const isOrderOpen = !(reading.options.dateOrder ?? orderOf(clock.cells)) && clock.cells.some(needsOrder);
  const facts = { epoch, hasUnit: !lacksUnit(clock, reading), isDated: holdsDates(clock), isOrderOpen };
  return { ...contents, clock: { ...known, ...facts }, blocks: seriesBlocks(rows().batches) };
}
