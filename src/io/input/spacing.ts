// Checks that the rows of a series are evenly spaced, and fills the holes where it is known what they held.
import { counted, figure } from '../../base/text.js';
import { DAY, HOUR, isNightOfTimeChange } from '../../formats/columns/clock.js';
import { Tally } from '../../formats/columns/rows.js';
import {
  gridStep,
  isRoughlyEven,
  LONGEST_STEP,
  regularStep,
  rises,
  spacingOf,
  stepsOf,
} from '../../formats/columns/steps.js';
import type { Reading, SeriesClock, SeriesContents } from '../../formats/reader.js';
import { boundText } from './stretch.js';
import { type Part, partOf, type TimedRows } from './timed-rows.js';

/** The rows from which the step is told. */
const FIRST_ROWS = 600;
/** Rows that are less than this many steps apart have the same time. */
const SAME_TIME = 0.1;
/** Up to this share of missing rows are polls that were lost. Whatever they held, it moves no answer by more. */
const LOST_POLLS = 0.01;
/** A hole is not filled if it is longer than this many rows, and than this many times the rows that are there. */
const LONGEST_HOLE = { rows: 2 ** 16, times: 100 };
/** Holes are filled if at least this share of the rows are one step after the last. */
const SPARSEST_GRID = 0.01;
const FILLED_PER_BLOCK = 2 ** 16;
/** This many equal steps in a row are another interval, and not rows that happen to be missing. */
const LONG_RUN = 16;

export class Spacing {
  /** The seconds that a value stands for, if the clock says. */
  readonly interval?: number;
  /** The time between rows, if they lie on a grid. */
  private readonly step: number = NaN;
  private readonly clock: SeriesClock;
  private readonly rowName: string;
  private readonly isLocal: boolean;
  private readonly start: number;
  private last = NaN;
  private latest = -Infinity;
  private rows = 0;
  private readonly missing = new Tally();
  private readonly repeated = new Tally();
  private readonly untimed = new Tally();
  private readonly shifts = new Tally();
  /** The latest rows that are evenly spaced by another step, and the first such run that is long. */
  private run = { step: NaN, rows: 0, lastRow: 0, line: 0, from: 0, to: 0 };
  private otherInterval?: typeof this.run;
  private hole = { rows: 0, end: 0, line: 0 };

  /** `head` is the first rows, of `knownRows` at least. */
  constructor(
    head: TimedRows,
    private readonly knownRows: number,
    { clock, table }: SeriesContents & { clock: SeriesClock },
    private readonly isCounter: boolean,
    private readonly reading: Reading,
  ) {
    [this.clock, this.rowName, this.isLocal] = [clock, table?.rowName ?? 'row', Boolean(table?.isLocal)];
    const times = Array.from(head.time).filter(Number.isFinite);
    const distinct = [...new Set(times)].sort((a, b) => a - b);
    const steps = stepsOf(times);
    const { fills } = this;
    this.start = times[0];
    const regular = steps.length === 1 && steps[0] > 0 ? steps[0] : regularStep(times.slice(0, FIRST_ROWS));
    // Rows that are still in disorder were not sorted because their column is no clock.
    if (!regular && !clock.isDated && !rises(times)) return;
    const stated = fills && clock.hasUnit ? reading.options.interval : undefined;
    const step = regular ?? regularStep(distinct) ?? gridStep(distinct, fills ? SPARSEST_GRID : undefined) ?? stated;
    const isOnGrid =
      regular ??
      regularStep(distinct) ??
      (spacingOf(times) !== 'irregular' || (fills && distinct.length === times.length));
    if (step && isOnGrid) this.step = step;
    const interval = this.step || this.offGrid(times, head.line);
    // Rounding hides in the last digits of a difference of times.
    if (interval && clock.hasUnit) this.interval = Number(interval.toPrecision(7));
  }

  private get fills(): boolean {
    return this.isCounter || this.reading.options.missing === 'zero';
  }

  private stop(says: string, remedy: string): void {
    if (this.reading.keeps('rows')) return;
    const code = this.clock.stack?.isCertain ? 'several-series' : 'uneven-rows';
    this.reading.report({ code, says: `the rows are not evenly spaced in column ${this.clock.name}, ${says}`, remedy });
  }

  /** Times that lie on no grid. Returns their mean step if they are readings that came late, and not arrivals. */
  private offGrid(times: number[], lines: Float64Array): number | undefined {
    const { clock, reading } = this;
    const { column, input, interval } = reading.options;
    let [shortest, longest] = [Infinity, -Infinity];
    const uneven = stepsOf(times).findIndex((step) => {
      [shortest, longest] = [Math.min(shortest, step), Math.max(longest, step)];
      return longest > LONGEST_STEP * shortest;
    });
    const first = `first at ${this.rowName} ${lines[uneven + 1]}`;
    if (clock.stack?.isCertain) this.stop(first, clock.stack.advice);
    else if (isRoughlyEven(times) && !interval && clock.hasUnit && times.length >= LONG_RUN) {
      const mean = Number(((times[times.length - 1] - times[0]) / (times.length - 1)).toPrecision(3));
      const says = `the rows come at rough intervals in column ${clock.name}, and are taken to be their mean of ${figure(mean)} s apart`;
      reading.report({ code: 'interval-taken', says, remedy: '`interval` gives another' });
      return mean;
    }
    // A column that is asked for is a sequence of values, such as those of a log.
    else if (uneven >= 0 && !interval && (this.isCounter || !(column ?? input))) {
      const reads =
        '`input` times reads each as an arrival, and `interval` or `keep` rows as values in the order of time';
      const mayLackZeros = !this.fills && new Set(times).size === times.length && gridStep(times, SPARSEST_GRID);
      this.stop(first, mayLackZeros ? `\`missing\` zero reads 0 where there is no row, ${reads}` : reads);
    }
    return undefined;
  }

  /** The rows, with those that are missing put in if `missing` is zero, or if they are the differences of a counter. */
  *pass(rows: TimedRows): Generator<Part> {
    const { time, value, line } = rows;
    const { step, isCounter } = this;
    let from = 0;
    for (let row = 0; row < time.length && step > 0; row++) {
      if (Math.abs((time[row] - this.last) / step - 1) <= LONGEST_STEP - 1 && time[row] > this.latest) {
        this.last = this.latest = time[row];
        continue;
      }
      const absent = this.classify(rows, row);
      if (absent === 0 || !this.fills) continue;
      if (absent > Math.max(LONGEST_HOLE.rows, LONGEST_HOLE.times * this.knownRows))
        throw this.reading.error(`${this.holeText()} is too long to fill`, undefined, this.cutAdvice());
      if (row > from) yield partOf(rows, from, row);
      from = row;
      if (isCounter) value[row] /= absent + 1;
      for (let left = absent; left > 0; left -= FILLED_PER_BLOCK) {
        const filled = new Float64Array(Math.min(left, FILLED_PER_BLOCK)).fill(isCounter ? value[row] : 0);
        yield { value: filled, lineOf: () => line[row] };
      }
    }
    this.rows += time.length;
    if (time.length > from) yield partOf(rows, from);
  }

  /** Whether the clock was changed by whole hours before this row, which then simply follows the last. */
  private isClockChange({ time, value }: TimedRows, row: number): boolean {
    const { last, step, clock } = this;
    const { backward } = this.reading.options;
    if (backward === 'sort' || (backward === 'shift' && time[row] < last)) return backward === 'shift';
    const back = last + step - time[row];
    const hours = Math.round(back / HOUR);
    if (hours === 0 || Math.abs(back - hours * HOUR) > Math.min(step, HOUR) / 4 || step > HOUR) return false;
    if (this.isLocal && Math.abs(hours) === 1 && isNightOfTimeChange(clock.epoch + time[row]))
      return !clock.stack?.isCertain;
    // A second series begins where the first did, and exports that overlap repeat their values too.
    const twin = row - Math.round(back / step);
    const isCopy = !this.isCounter && value[row] === value[twin] && value[row + 1] === value[twin + 1];
    return back > LONGEST_STEP * step && back < DAY && time[row] !== this.start && !isCopy && !clock.stack;
  }

  /** Counts a row that is not one step after the last, and returns how many rows are missing before it. */
  private classify(rows: TimedRows, row: number): number {
    const { last, latest, step } = this;
    const [time, line, index] = [rows.time[row], rows.line[row], this.rows + row];
    if (Number.isNaN(time)) {
      this.untimed.add(line);
      this.last += step;
      return 0;
    }
    const isChange = !Number.isNaN(last) && this.isClockChange(rows, row);
    [this.last, this.latest] = [time, isChange ? time : Math.max(latest, time)];
    if (isChange) this.shifts.add(line);
    else if (time < latest + SAME_TIME * step) this.repeated.add(line);
    if (isChange || !(time > latest && time > last)) return 0;
    // Archives keep older readings at wider intervals.
    const goesOn = index === this.run.lastRow + 1 && Math.abs(time - last - this.run.step) <= (time - last) / 10;
    if (!goesOn) this.run = { step: time - last, rows: 0, lastRow: index, line, from: last, to: time };
    Object.assign(this.run, { rows: this.run.rows + 1, lastRow: index, to: time });
    if (this.run.rows >= LONG_RUN) this.otherInterval ??= this.run;
    const absent = time - last > LONGEST_STEP * step ? Math.round((time - last) / step) - 1 : 0;
    if (absent > 0) this.missing.add(line, absent);
    if (absent > this.hole.rows) this.hole = { rows: absent, end: time, line };
    return absent;
  }

  private seconds(count: number): string {
    return `${figure(count)}${this.clock.hasUnit ? ' s' : ''}`;
  }

  private holeText(): string {
    return `a hole of ${this.seconds(this.hole.rows * this.step)} before ${this.rowName} ${this.hole.line}`;
  }

  private cutAdvice(): string {
    const bound = boundText(this.hole.end, this.clock.epoch);
    return `\`from\` ${bound} reads what follows the hole, and \`to\` ${bound} what comes before it`;
  }

  /** At the end of the rows: stops at what is still uneven, and says what was done about the rest. */
  report(): void {
    const { missing, repeated, untimed, shifts, otherInterval, hole, fills, clock, reading } = this;
    const at = ({ first }: Pick<Tally, 'first'>): string => `${this.rowName} ${first}`;
    if (repeated.count > 0) {
      const merges = '`repeated` first, sum or mean makes one row of those that share a time';
      const remedy = clock.stack?.advice ?? `${merges}, and \`backward\` shift follows a clock that was set back`;
      this.stop(`first at ${at(repeated)} (${counted(repeated.count, 'row')} with a repeated time)`, remedy);
    }
    if (otherInterval) {
      const { step, rows, lastRow, line, from, to } = otherInterval;
      const steps = `${counted(rows, 'row')} are ${this.seconds(step)} apart, and the others ${this.seconds(this.step)}`;
      const [option, time] = lastRow === rows ? ['from', to] : ['to', from + 1];
      const remedy = `\`${option}\` ${boundText(time, clock.epoch)} reads a stretch with one interval, and \`keep\` rows all`;
      this.stop(`since the interval changes at ${at({ first: line })} (${steps})`, remedy);
    }
    const absent = counted(missing.count, 'missing row');
    if (missing.count > 0 && fills) {
      const says = `${this.isCounter ? "spread the counter's rise evenly over" : 'read 0 for'} ${absent}, the first before ${at(missing)}`;
      reading.report({ code: 'rows-filled', says, facts: { longestOfZeros: this.isCounter ? 0 : hole.rows } });
    } else if (missing.count > LOST_POLLS * (this.rows + missing.count) && !reading.options.missing) {
      const isLong = 2 * hole.rows > missing.count && hole.rows > 10;
      const fill =
        hole.rows > 10 * this.rows ? [] : ['`missing` zero reads 0 for them, and `missing` skip closes them up'];
      const remedy = [...fill, ...(isLong ? [this.cutAdvice()] : [])].join('; ');
      this.stop(`first at ${at(missing)} (${absent}${isLong ? `, with ${this.holeText()}` : ''})`, remedy);
    } else if (missing.count > 0) {
      const says = `closed up ${absent}, the first before ${at(missing)}`;
      reading.report({ code: 'rows-closed-up', says, remedy: '`missing` zero reads 0 for them' });
    }
    if (untimed.count > 0) {
      const says = `column ${clock.name} has no time in ${counted(untimed.count, 'row')}, the first at ${at(untimed)}`;
      reading.report({ code: 'rows-without-time', says: `${says}; such a row follows the one before it` });
    }
    if (shifts.count === 0) return;
    const says = `the clock was changed at ${at(shifts)}, and the rows are read in the order of the file`;
    reading.report({ code: 'clock-shifted', says, remedy: '`backward` sort takes the times as they are written' });
  }
}
