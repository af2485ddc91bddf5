// The unit of a series' values: in their cells, in a column of units, or in their heading.
import { quote } from '../../base/text.js';
import type { Rows } from './blocks.js';
import type { Column } from './table.js';
import { areComparable, commonUnit, parseUnit, type Unit, unitOfHeading, unitText } from './units.js';

/** A column of units has a heading such as "Unit", or none. */
function mayHoldUnits({ type, headings: [heading] }: Column): boolean {
  return type === 'text' && (!heading || /(^|[\s._])units?$/i.test(heading));
}

/** `statedIn` is set if another column has each row's unit. */
export function unitOfValues(main: Column, columns: Column[]): { unit?: Unit; statedIn?: Column } {
  if (main.unit?.of) return { unit: main.unit };
  const stated = main.headings.flatMap((heading) => unitOfHeading(heading) ?? []);
  const inHeading = stated.find(({ of }) => of !== undefined && of !== 'packets') ?? stated[0];
  // Units that follow other numbers belong to those.
  const isFree = ({ index }: Column): boolean => index === main.index + 1 || columns[index - 1]?.type !== 'number';
  const statedIn = columns.find((column) => mayHoldUnits(column) && isFree(column) && commonUnit(column.cells));
  return statedIn && !inHeading?.of ? { unit: commonUnit(statedIn.cells), statedIn } : { unit: inHeading };
}

/** Takes rows that begin with a value and its unit. Returns them with the value in `unit`, and without its own. */
export function inOneUnit(rows: Rows, unit: Unit): Rows {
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
