// Running totals: their differences across wraps and resets, and the signs of one that was not declared.
import { speaksOfCounts, speaksOfMeasures } from '../../formats/columns/headings.js';
import { Tally } from '../../formats/columns/rows.js';
import type { Reading, SeriesContents } from '../../formats/reader.js';
import type { Finding } from '../../formats/findings.js';
import { counted, quote } from '../../base/text.js';

const MODULI = [2 ** 32, 2 ** 64];
/** A fall is a wrap if the rise that this implies is at most so many times the largest that is known. */
const WRAP_MARGIN = 4;
/** The rows in which a counter is looked for. */
const SAMPLE_ROWS = 4096;
const MIN_RISES = 12;

function risesOf(values: Float64Array): number[] {
  return Array.from(values.subarray(1, SAMPLE_ROWS), (value, row) => value - values[row]).filter((step) => step > 0);
}

/** The rise from `before` to the smaller `value` if the counter wrapped, or undefined if it was reset. */
function wrappedRise(before: number, value: number, largestRise: number, moduli = MODULI): number | undefined {
  const rise = (moduli.find((modulus) => before <= modulus) ?? NaN) - before + value;
  return rise <= WRAP_MARGIN * largestRise ? rise : undefined;
}

/** Whether values fill the range of 32 bits, while their differences modulo that range stay close together. */
function wrapsOften(values: Float64Array): boolean {
  const [modulus] = MODULI;
  const middleHalf = (numbers: Float64Array): number => {
    const sorted = numbers.toSorted();
    return sorted[(3 * sorted.length) >> 2] - sorted[sorted.length >> 2];
  };
  if (!values.every((value) => Number.isInteger(value) && value < modulus)) return false;
  const rises = values.subarray(1).map((value, row) => (value - values[row] + modulus) % modulus);
  return middleHalf(values) > modulus / 3 && middleHalf(rises) < modulus / 5;
}

export class Counter {
  /** Where the totals wrap, as they were read. */
  private readonly moduli: number[];
  private before = NaN;
  /** The total before the last row, if that row seemed to be a reset. */
  private beforeReset = NaN;
  private largestRise?: number;
  private readonly wraps = new Tally();
  private readonly resets = new Tally();
  private readonly failedPolls = new Tally();
  private readonly inexact = new Tally();

  constructor(
    private readonly rowName: string,
    private readonly reading: Reading,
    base = 0n,
  ) {
    this.moduli = [2 ** 32, Number(2n ** 64n - base)];
  }

  /** Replaces each total with its rise since the row before. The very first has none, and becomes NaN. */
  takeDifferences(values: Float64Array, lineOf: (row: number) => number): void {
    let largest = this.largestRise ?? Math.max(0, ...risesOf(values.filter((total) => total > 0)));
    for (let row = 0; row < values.length; row++) {
      const total = values[row];
      if (total < 0) throw this.reading.error(`a counter cannot be ${total}`, `${this.rowName} ${lineOf(row)}`);
      if (total > Number.MAX_SAFE_INTEGER) this.inexact.add(lineOf(row));
      let rise = total - this.before;
      // A poll that fails may give 0, after which the counter carries on where it was.
      if (this.before === 0 && total >= this.beforeReset && rise > WRAP_MARGIN * largest) {
        rise = total - this.beforeReset;
        if (row > 0) values[row - 1] = rise /= 2;
        this.resets.count--;
        this.failedPolls.add(lineOf(Math.max(0, row - 1)));
      } else if (rise > largest) largest = rise;
      this.beforeReset =
        total === 0 && rise < 0 && wrappedRise(this.before, 0, largest, this.moduli) === undefined ? this.before : NaN;
      if (rise < 0) {
        const wrapped = wrappedRise(this.before, total, largest, this.moduli);
        (wrapped === undefined ? this.resets : this.wraps).add(lineOf(row));
        rise = wrapped ?? total;
      }
      [this.before, values[row]] = [total, rise];
    }
    this.largestRise = largest;
  }

  findings(): (Finding | undefined)[] {
    const { wraps, resets, failedPolls, inexact, rowName } = this;
    const across = wraps.count > 0 ? `, across ${counted(wraps.count, 'wrap')}` : '';
    const found = (code: string, { count, first }: Tally, says: (place: string) => string): Finding | undefined =>
      count > 0
        ? { code, says: says(`${rowName} ${first}`), place: `${rowName} ${first}`, facts: { count } }
        : undefined;
    const [reset, zero] = [counted(resets.count, 'reset'), counted(failedPolls.count, 'row')];
    return [
      { code: 'counter-differences', says: `the differences of a counter${across}` },
      found(
        'counter-resets',
        resets,
        (place) =>
          `the counter has ${reset}, the first at ${place}; there, what it has counted since 0 stands for the difference`,
      ),
      found(
        'failed-polls',
        failedPolls,
        (place) =>
          `the counter is 0 and then carries on in ${zero}, the first at ${place}; such a row is taken for a failed poll`,
      ),
      found(
        'counter-inexact',
        inexact,
        (place) => `the counter is above 2^53 from ${place}, so the last digits of its differences are lost`,
      ),
    ];
  }
}

/** Values that only rise, but for wraps and a few resets. A straight line is an index, and sorted sizes are a sample. */
export function runningTotal(
  { column = '', clock }: SeriesContents,
  first: Float64Array,
  place: string,
): Finding | undefined {
  if (speaksOfMeasures(column) || !(clock || speaksOfCounts(column))) return undefined;
  const values = first.subarray(0, SAMPLE_ROWS);
  const rises = risesOf(values);
  if (rises.length < MIN_RISES || values.some((value) => value < 0)) return undefined;
  const largest = Math.max(...rises);
  const falls = [...values.keys()].filter((row) => values[row] < values[row - 1]);
  const resets = falls.filter((row) => wrappedRise(values[row - 1], values[row], largest) === undefined);
  const isLine = largest - Math.min(...rises) <= 1e-9 * largest && rises.length + falls.length === values.length - 1;
  const fewResets = resets.length <= 1 + rises.length / 10 && resets.every((row) => values[row] < values[row - 1] / 2);
  // Where a counter wraps every few rows, any values of that size would pass.
  if ((isLine || !fewResets || 3 * falls.length > rises.length) && !wrapsOften(values)) return undefined;
  return {
    code: 'running-total',
    says: `${column ? `column ${quote(column)}` : 'the series'} keeps rising from ${place} on, as a running total does`,
    place,
    option: 'input',
    remedy: '`input` counter takes its differences, and `input` series takes it as it is',
  };
}
