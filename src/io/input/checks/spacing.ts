// Checks that the rows of a series are evenly spaced, fills the holes if asked to, and says what is amiss.
import { DAY } from '../../../formats/columns/clock.js';
import { Tally } from '../../../formats/columns/rows.js';
import {
  gridStep,
  isRoughlyEven,
  LONGEST_STEP,
  regularStep,
  rises,
  spacingOf,
  stepsOf,
} from '../../../formats/columns/steps.js';
import type { Reading } from '../../../formats/reader.js';
import type { SeriesClock } from '../loose.js';
import { counted, figure } from '../../../base/text.js';
import { HEAD_ROWS, type Ordered, type Readings } from './readings.js';
import { timeText } from './stretch.js';

/** The rows from which the step is told. */
const FIRST_ROWS = 600;

/** Rows that are less than this many steps apart have the same time. */
const SAME_TIME = 0.1;
/** If more than this share of the rows are missing or repeated, no firm verdict can rest on them. */
const TOLERATED = 0.05;
const HOUR = 3600;
/** A hole is not filled if it is longer than this many rows, and than this many times the rows that are there. */
const LONGEST_HOLE = { rows: 2 ** 16, times: 100 };
const FILLED_PER_BLOCK = 2 ** 16;

type Values = Pick<Readings, 'value' | 'line'>;

/** This many equal steps in a row are another interval, and not rows that happen to be missing. */
const LONG_RUN = 16;

interface Run {
  step: number;
  rows: number;
  lastRow: number;
  line: number;
  /** The times of its first and its last row. */
  from: number;
  to: number;
}

export class Spacing {
  /** The seconds between rows, if they lie on a grid. */
  readonly step?: number;
  /** Whether the rows, as they are passed on, are close enough to that grid for it to be their interval. */
  readonly isEven: boolean;
  /** What is amiss, and the remedy. It is set by `finish`. */
  note?: string;
  /** Set if the times are as uneven as arrivals: the first line that shows it. */
  private readonly irregularFrom?: number;
  /** The mean step of readings that come late, but are not as uneven as arrivals. */
  private readonly roughStep?: number;
  private readonly longestFillable: number;
  private last = NaN;
  private latest = -Infinity;
  private rows = 0;
  private readonly missing = new Tally();
  private readonly repeated = new Tally();
  private readonly untimed = new Tally();
  private readonly back = new Tally();
  private firstFall = 0;
  private firstFault = 0;
  /** The latest rows that are evenly spaced by another step, and the first such run that is long. */
  private run: Run = { step: NaN, rows: 0, lastRow: 0, line: 0, from: 0, to: 0 };
  private otherInterval?: Run;
  private hole = { seconds: 0, end: 0, line: 0, rowsBefore: 0 };

  constructor(
    { head, rows }: Ordered,
    private readonly clock: SeriesClock,
    private readonly rowName: string,
    private readonly reading: Reading,
  ) {
    const { missing, repeated, input, interval } = reading.options;
    const times = Array.from(head.time.subarray(0, HEAD_ROWS)).filter(Number.isFinite);
    this.longestFillable = Math.max(LONGEST_HOLE.rows, LONGEST_HOLE.times * rows);
    const distinct = [...new Set(times)].sort((a, b) => a - b);
    const steps = stepsOf(times);
    const fills = missing === 'zero' || input === 'counter';
    const regular = steps.length === 1 && steps[0] > 0 ? steps[0] : regularStep(times.slice(0, FIRST_ROWS));
    const grid = regularStep(distinct) ?? gridStep(distinct, fills ? 0.01 : undefined);
    // Rows that are still in disorder were not sorted because their column is no clock.
    const isClock = clock.isDated || rises(times);
    this.step = regular ?? (isClock ? (grid ?? (fills && clock.hasUnit ? interval : undefined)) : undefined);
    const isMended = (repeated || distinct.length === times.length) && (fills || regularStep(distinct));
    this.isEven = this.step !== undefined && Boolean(regular ?? isMended);
    let [shortest, longest] = [Infinity, -Infinity];
    const uneven = steps.findIndex((step) => {
      [shortest, longest] = [Math.min(shortest, step), Math.max(longest, step)];
      return longest > LONGEST_STEP * shortest;
    });
    const isIrregular = this.step === undefined || (spacingOf(times) === 'irregular' && !regularStep(distinct));
    if (isRoughlyEven(times) && clock.hasUnit) this.roughStep = (times[steps.length] - times[0]) / steps.length;
    if (isClock && !this.isEven && isIrregular && uneven >= 0) this.irregularFrom = head.line[uneven + 1];
  }

  /** The rows, with those that are missing put in if `missing` is zero, or if they are the differences of a counter. */
  *pass({ time, value, line }: Readings): Generator<Values> {
    const { step = NaN, reading } = this;
    const isCounter = reading.options.input === 'counter';
    let from = 0;
    for (let row = 0; row < time.length && step > 0; row++) {
      const steps = (time[row] - this.last) / step;
      if (Math.abs(steps - 1) <= LONGEST_STEP - 1 && time[row] > this.latest) {
        this.last = this.latest = time[row];
        continue;
      }
      this.watchInterval(time[row], line[row], this.rows + row);
      const absent = this.classify(time[row], line[row], this.rows + row, step);
      if (absent === 0 || !(isCounter || reading.options.missing === 'zero')) continue;
      if (absent > this.longestFillable)
        throw reading.error(`${this.holeText()}, which is too long to fill; ${this.cutAdvice()}`);
      if (row > from) yield { value: value.subarray(from, row), line: line.subarray(from, row) };
      from = row;
      if (isCounter) value[row] /= absent + 1;
      else this.clock.longestFill = Math.max(absent, this.clock.longestFill ?? 0);
      for (let left = absent; left > 0; left -= FILLED_PER_BLOCK) {
        const filled = (each: number): Float64Array => new Float64Array(Math.min(left, FILLED_PER_BLOCK)).fill(each);
        yield { value: filled(isCounter ? value[row] : 0), line: filled(line[row]) };
      }
    }
    this.rows += time.length;
    if (time.length > from) yield { value: value.subarray(from), line: line.subarray(from) };
  }

  /** Follows the rows that are not one step after the last. Archives keep older readings at wider intervals. */
  private watchInterval(time: number, line: number, row: number): void {
    const own = time - this.last;
    if (!(own > 0) || time <= this.latest) return;
    const goesOn = row === this.run.lastRow + 1 && Math.abs(own - this.run.step) <= own / 10;
    if (!goesOn) this.run = { step: own, rows: 0, lastRow: row, line, from: this.last, to: time };
    Object.assign(this.run, { rows: this.run.rows + 1, lastRow: row, to: time });
    if (this.run.rows >= LONG_RUN) this.otherInterval ??= this.run;
  }

  private warnOfInterval({ step, rows, lastRow, line, from, to }: Run): void {
    const { name, epoch } = this.clock;
    const steps = `${this.seconds(step)} apart from ${this.rowName} ${line} on, and ${this.seconds(Number(this.step))} elsewhere`;
    const problem = `the interval changes in column ${name} (${counted(rows, 'row')} are ${steps})`;
    const option = lastRow === rows ? `\`from\` ${timeText(to, epoch)}` : `\`to\` ${timeText(from + 1, epoch)}`;
    this.reading.clock.broken ??= problem;
    this.note = `${problem}; ${option} reads a stretch with one interval`;
    this.reading.warn(this.note);
  }

  /** Counts a row that is not one step after the last, and returns how many rows are missing before it. */
  private classify(time: number, line: number, row: number, step: number): number {
    const { last, latest } = this;
    if (Number.isNaN(time)) {
      this.untimed.add(line);
      this.last += step;
      return 0;
    }
    if (time < last && this.reading.options.backward === 'shift') this.latest = -Infinity;
    [this.last, this.latest] = [time, Math.max(this.latest, time)];
    if (time < last) {
      this.firstFall ||= last + step - time;
      this.back.add(line);
      if (this.reading.options.backward === 'shift') return 0;
    }
    const absent = time - last > LONGEST_STEP * step ? Math.round((time - last) / step) - 1 : 0;
    if (time < latest + SAME_TIME * step) this.repeated.add(line);
    else if (absent > 0) this.missing.add(line, absent);
    else return 0;
    this.firstFault ||= line;
    if (time <= latest) return 0;
    if (absent * step > this.hole.seconds) this.hole = { seconds: absent * step, end: time, line, rowsBefore: row };
    return absent;
  }

  private seconds(count: number): string {
    return `${figure(count)}${this.clock.hasUnit ? ' s' : ''}`;
  }

  private holeText(): string {
    return `a hole of ${this.seconds(this.hole.seconds)} before ${this.rowName} ${this.hole.line}`;
  }

  /** Keeps the larger part. */
  private cutAdvice(): string {
    const { end, seconds, rowsBefore } = this.hole;
    const { epoch } = this.clock;
    return 2 * rowsBefore < this.rows || this.rows === 0
      ? `\`from\` ${timeText(end, epoch)} reads what follows the hole`
      : `\`to\` ${timeText(end - seconds + 1 - (this.step as number), epoch)} reads what comes before the hole`;
  }

  private repeatsFinding(): [finding: string, remedy: string] {
    const { repeated, back, firstFall, rowName, clock } = this;
    const finding = `${counted(repeated.count, 'row')} with a repeated time`;
    const isHour = Math.abs(firstFall - HOUR) < (this.step as number) / 2 && repeated.first === back.first;
    if (isHour && this.rows > 3 * repeated.count) {
      const remedy = '`backward` shift accepts the rows in the order of the file';
      return [`the clock repeats an hour from ${rowName} ${back.first}, as at the end of summer time`, remedy];
    }
    return [finding, clock.stack?.advice ?? '`repeated` first, sum or mean makes one row of those that share a time'];
  }

  /** Local times skip an hour of the night when summer time begins. They go on at 1, 2, 3 or 4, by country. */
  private noteSkippedHour(isFilled: boolean): void {
    const { hole, step = NaN, clock } = this;
    const timeOfDay = (clock.epoch + hole.end) % DAY;
    const isAtNight = timeOfDay >= HOUR && timeOfDay < 5 * HOUR && timeOfDay % HOUR <= step;
    if (!(clock.epoch > 0 && step < HOUR && Math.abs(hole.seconds - HOUR) < step / 2 && isAtNight)) return;
    const problem = `the clock skips an hour before ${this.rowName} ${hole.line}`;
    const remedy = isFilled ? 'write the times with their zone' : 'do not fill it';
    this.reading.warn(`${problem}; if summer time begins there, no row is missing, so ${remedy}`);
  }

  finish(): void {
    const { missing, repeated, untimed, back, rowName, reading, clock } = this;
    const { input, column, backward } = reading.options;
    const uneven = `the rows are not evenly spaced in column ${clock.name}`;
    if (untimed.count > 0) {
      reading.warn(
        `column ${clock.name} has no time in ${counted(untimed.count, 'row')}, the first at ${rowName} ${untimed.first}`,
      );
    }
    if (back.count > 0 && backward === 'shift')
      reading.describe('in the order of the file, though the clock falls back');
    if (this.otherInterval) return this.warnOfInterval(this.otherInterval);
    if (this.irregularFrom !== undefined) {
      const { roughStep } = this;
      if (column === undefined && !input && !roughStep) reading.clock.broken ??= uneven;
      const byKind = roughStep
        ? `\`interval\` ${Number(roughStep.toPrecision(3))}s is their mean spacing`
        : '`input` times reads them as packets';
      const remedy = clock.stack?.isCertain ? clock.stack.advice : byKind;
      return this.warn(`${uneven}, first at ${rowName} ${this.irregularFrom}`, remedy);
    }
    const findings = repeated.count > 0 ? [this.repeatsFinding()] : [];
    const isFilled = input === 'counter' || reading.options.missing === 'zero';
    const absent = `${counted(missing.count, 'missing row')}`;
    this.noteSkippedHour(isFilled);
    if (missing.count > 0 && isFilled) {
      const done = input === 'counter' ? "spread the counter's rise evenly over" : 'read 0 for';
      reading.warn(`${done} ${absent}, the first before ${rowName} ${missing.first}`);
    } else if (missing.count > 0) {
      const isStray = this.hole.seconds > 10 * this.rows * (this.step as number);
      const isLong =
        this.hole.seconds > Math.max(10, this.rows / 100) * (this.step as number) &&
        2 * this.hole.seconds > missing.count * (this.step as number);
      const remedies = [
        ...(isStray ? [] : ['`missing` zero reads 0 for a missing row']),
        ...(isLong ? [this.cutAdvice()] : []),
      ];
      findings.push([isLong ? `${absent}, with ${this.holeText()}` : absent, remedies.join(', or ')]);
    }
    if (findings.length === 0) return;
    const problem = `${uneven}, first at ${rowName} ${this.firstFault}`;
    const found = findings.map(([finding]) => finding).join(', and ');
    const faulty = repeated.count + (isFilled ? 0 : missing.count);
    if (faulty > TOLERATED * this.rows) reading.clock.broken ??= `${problem} (${found})`;
    this.warn(`${problem} (${found})`, findings.map(([, remedy]) => remedy).join('; '));
  }

  private warn(problem: string, remedy: string): void {
    this.note = `${problem}; ${remedy}`;
    this.reading.warn(`${problem}, and are read as if they were; ${remedy}`);
  }
}
