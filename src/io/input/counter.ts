// Running totals: how they are known, and their differences across wraps and resets.
import { counted, figure, quote } from '../../base/text.js';
import { speaksOfCounts, speaksOfMeasures } from '../../formats/columns/headings.js';
import { Tally } from '../../formats/columns/rows.js';
import { stepsOf } from '../../formats/columns/steps.js';
import type { Finding } from '../../formats/findings.js';
import type { Reading, SeriesContents } from '../../formats/reader.js';
import { type TimedRows, timedRows } from './timed-rows.js';

const MODULI = [2 ** 32, 2 ** 64];
/** A fall is a wrap if the rise that this implies is at most so many times the largest that is known. */
const WRAP_MARGIN = 4;
/** The rows in which a counter is looked for. */
const SAMPLE_ROWS = 4096;
const MIN_RISES = 12;
/** As Prometheus and SNMP name their counters. Under such a heading, half as many rises do, even if they are alike. */
const COUNTER_NAME = /_total\b|counter|cumul|^if(hc)?(in|out)/i;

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

  report(): void {
    const { wraps, resets, failedPolls, inexact, rowName, reading } = this;
    reading.describe(
      `the differences of a counter${wraps.count > 0 ? `, across ${counted(wraps.count, 'wrap')}` : ''}`,
    );
    function tell({ count, first }: Tally, noun: string, done: string): void {
      const says = `the counter has ${counted(count, noun)}, the first at ${rowName} ${first}; ${done}`;
      if (count > 0) reading.report({ code: 'counter-mended', says });
    }
    tell(resets, 'reset', 'there, what it has counted since 0 stands for the difference');
    tell(failedPolls, 'lone zero', 'such a row is taken for a failed poll');
    tell(inexact, 'large total', 'above 2^53, the last digits of a difference are rounded');
  }
}

/** Values that only rise, but for wraps and a few resets. A straight line is an index, and sorted sizes are a sample. */
export function runningTotal(
  { column = '', clock, unit, info, table }: SeriesContents,
  first: Float64Array,
  place: string,
): Finding | undefined {
  // A rate or a share may climb for long, and so may what selfsim writes under "value" or with an interval.
  const isAmount = !unit?.per && unit?.of !== 'percent' && !speaksOfMeasures(column) && !info.model;
  const mayBeTotal = clock ?? (table && speaksOfCounts(column) && column !== 'value' && !info.interval);
  const values = first.subarray(0, SAMPLE_ROWS);
  const rises = risesOf(values);
  const isNamed = COUNTER_NAME.test(column) && !values.some((value, row) => value < values[row - 1]);
  const fewest = isNamed ? MIN_RISES / 2 : MIN_RISES;
  if (!isAmount || !mayBeTotal || rises.length < fewest || values.some((value) => value < 0)) return undefined;
  const largest = Math.max(...rises);
  const falls = [...values.keys()].filter((row) => values[row] < values[row - 1]);
  const resets = falls.filter((row) => wrappedRise(values[row - 1], values[row], largest) === undefined);
  const isLine = largest - Math.min(...rises) <= 1e-9 * largest && rises.length + falls.length === values.length - 1;
  const fewResets = resets.length <= 1 + rises.length / 10 && resets.every((row) => values[row] < values[row - 1] / 2);
  // Where a counter wraps every few rows, any values of that size would pass.
  if (((isLine && !isNamed) || !fewResets || 3 * falls.length > rises.length) && !wrapsOften(values)) return undefined;
  const says = `${column ? `column ${quote(column)}` : 'the series'} keeps rising from ${place} on, as a running total does`;
  return {
    code: 'running-total',
    says: `${says}, so its differences are read`,
    remedy: '`input` series takes it as it is',
  };
}

/** How often a total is renewed, if it is asked for more often than that: in rows, and in seconds. */
export function renewalOf({ time, value }: TimedRows): { rows: number; seconds: number } | undefined {
  const changes = [...value.subarray(0, SAMPLE_ROWS).keys()].filter((row) => row > 0 && value[row] !== value[row - 1]);
  const gaps = stepsOf(changes);
  const shortest = gaps.toSorted((a, b) => a - b)[Math.floor(gaps.length / 20)];
  // Unless one period is a multiple of the other, a reading is repeated for a whole number of rows or for one more.
  const usual = gaps.filter((gap) => gap === shortest || gap === shortest + 1);
  const rows = usual.reduce((sum, gap) => sum + gap, 0) / usual.length;
  // A link that is idle at random has longer gaps too.
  const isSteady = shortest > 1 ? usual.length >= 0.75 * gaps.length : rows >= 1.2 && usual.length === gaps.length;
  if (!isSteady || gaps.length < (shortest > 1 ? MIN_RISES : 100)) return undefined;
  const steps = stepsOf(Array.from(time.subarray(0, SAMPLE_ROWS))).sort((a, b) => a - b);
  const seconds = rows * steps[steps.length >> 1];
  return { rows, seconds: Number(seconds.toPrecision(Number.isInteger(rows) ? 7 : 2)) };
}

/** One row for each time that the total was renewed, on a clock that ticks with the renewals. */
export async function* renewedOnly(
  source: AsyncIterable<TimedRows>,
  { rows, seconds }: { rows: number; seconds: number },
  reading: Reading,
): AsyncGenerator<TimedRows> {
  let last: { written: number; time: number; value: number } | undefined;
  let repeats = 0;
  for await (const { time, value, line } of source) {
    const kept: [time: number, value: number, line: number][] = [];
    for (let row = 0; row < time.length; row++) {
      if (value[row] === last?.value && ++repeats) continue;
      // A total that stands for longer was renewed, and had not risen.
      for (let idle = 1; last && idle < Math.round((repeats + 1) / rows); idle++)
        kept.push([last.time + idle * seconds, last.value, line[row]]);
      const renewed = last
        ? last.time + seconds * Math.max(1, Math.round((time[row] - last.written) / seconds))
        : time[row];
      [last, repeats] = [{ written: time[row], time: renewed, value: value[row] }, 0];
      kept.push([renewed, value[row], line[row]]);
    }
    if (kept.length > 0) yield timedRows(kept);
  }
  const says = `the counter is renewed only every ${figure(seconds)} s, so the rows that repeat a reading were left out`;
  reading.report({ code: 'readings-repeat', says, remedy: '`keep` repeats reads them all' });
}
