// Checks that the rows of a series are evenly spaced, fills the holes if asked to, and says what is amiss.
import { DAY } from '../../formats/columns/clock.js';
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
import type { Reading, SeriesClock } from '../../formats/reader.js';
import type { Finding } from '../../formats/findings.js';
import { counted, figure } from '../../base/text.js';
import { HEAD_ROWS, type Ordered, type Part, partOf, type TimedRows } from './timed-rows.js';
import { boundText } from './stretch.js';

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

type Fault = Pick<Finding, 'says' | 'option' | 'remedy'>;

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
  /** Set if the times are as uneven as arrivals: the first line that shows it. */
  private readonly irregularFrom?: number;
  /** The mean step of readings that come late, but are not as uneven as arrivals. */
  private readonly roughStep?: number;
  /** Whether missing rows are put in. */
  private readonly fills: boolean;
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
    const fills = (this.fills = missing === 'zero' || input === 'counter');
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
  *pass(rows: TimedRows): Generator<Part> {
    const { time, value, line } = rows;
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
      if (absent === 0 || !this.fills) continue;
      if (absent > this.longestFillable)
        throw reading.error(`${this.holeText()}, which is too long to fill; ${this.cutAdvice().remedy}`);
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

  /** Follows the rows that are not one step after the last. Archives keep older readings at wider intervals. */
  private watchInterval(time: number, line: number, row: number): void {
    const own = time - this.last;
    if (!(own > 0) || time <= this.latest) return;
    const goesOn = row === this.run.lastRow + 1 && Math.abs(own - this.run.step) <= own / 10;
    if (!goesOn) this.run = { step: own, rows: 0, lastRow: row, line, from: this.last, to: time };
    Object.assign(this.run, { rows: this.run.rows + 1, lastRow: row, to: time });
    if (this.run.rows >= LONG_RUN) this.otherInterval ??= this.run;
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

  /** Suggests the `from` or `to` that keeps the longer side of the hole. */
  private cutAdvice(): Pick<Finding, 'option' | 'remedy'> {
    const { end, seconds, rowsBefore } = this.hole;
    const { epoch } = this.clock;
    if (2 * rowsBefore < this.rows || this.rows === 0)
      return { option: 'from', remedy: `\`from\` ${boundText(end, epoch)} reads what follows the hole` };
    const to = boundText(end - seconds + 1 - (this.step as number), epoch);
    return { option: 'to', remedy: `\`to\` ${to} reads what comes before the hole` };
  }

  private changedInterval({ step, rows, lastRow, line, from, to }: Run): Finding {
    const { name, epoch } = this.clock;
    const place = `${this.rowName} ${line}`;
    const steps = `${this.seconds(step)} apart from ${place} on, and ${this.seconds(Number(this.step))} elsewhere`;
    const [option, time] = lastRow === rows ? (['from', to] as const) : (['to', from + 1] as const);
    return {
      code: 'interval-changes',
      says: `the interval changes in column ${name} (${counted(rows, 'row')} are ${steps})`,
      place,
      option,
      remedy: `\`${option}\` ${boundText(time, epoch)} reads a stretch with one interval`,
    };
  }

  private uneven(line: number, how = ''): Pick<Finding, 'says' | 'place' | 'effect'> {
    const place = `${this.rowName} ${line}`;
    const says = `the rows are not evenly spaced in column ${this.clock.name}, first at ${place}${how}`;
    return { says, place, effect: 'and are read as if they were' };
  }

  private likeArrivals(line: number): Finding {
    const { roughStep, clock } = this;
    const { column, input } = this.reading.options;
    const code = column === undefined && !input && !roughStep ? 'rows-like-arrivals' : 'uneven-rows';
    const found = { code, ...this.uneven(line) };
    if (clock.stack?.isCertain) return { ...found, option: 'where', remedy: clock.stack.advice };
    if (!roughStep) return { ...found, option: 'input', remedy: '`input` times reads them as packets' };
    const remedy = `\`interval\` ${Number(roughStep.toPrecision(3))}s is their mean spacing`;
    return { ...found, option: 'interval', remedy };
  }

  private repeats(): Fault {
    const { repeated, back, firstFall, rowName, clock } = this;
    const isHour = Math.abs(firstFall - HOUR) < (this.step as number) / 2 && repeated.first === back.first;
    if (isHour && this.rows > 3 * repeated.count) {
      const says = `the clock repeats an hour from ${rowName} ${back.first}, as at the end of summer time`;
      return { says, option: 'backward', remedy: '`backward` shift accepts the rows in the order of the file' };
    }
    const says = `${counted(repeated.count, 'row')} with a repeated time`;
    if (clock.stack) return { says, option: 'where', remedy: clock.stack.advice };
    return {
      says,
      option: 'repeated',
      remedy: '`repeated` first, sum or mean makes one row of those that share a time',
    };
  }

  private holes(): Fault {
    const { hole, rows, missing, step = NaN } = this;
    const absent = counted(missing.count, 'missing row');
    const remedy = '`missing` zero reads 0 for a missing row';
    const isLong = hole.seconds > Math.max(10, rows / 100) * step && 2 * hole.seconds > missing.count * step;
    if (!isLong) return { says: absent, option: 'missing', remedy };
    const [says, cut] = [`${absent}, with ${this.holeText()}`, this.cutAdvice()];
    const isStray = hole.seconds > 10 * rows * step;
    return isStray ? { says, ...cut } : { says, option: 'missing', remedy: `${remedy}, or ${cut.remedy}` };
  }

  /** Local times skip an hour of the night when summer time begins. They go on at 1, 2, 3 or 4, by country. */
  private *skippedHour(): Generator<Finding> {
    const { hole, step = NaN, clock } = this;
    const timeOfDay = (clock.epoch + hole.end) % DAY;
    const isAtNight = timeOfDay >= HOUR && timeOfDay < 5 * HOUR && timeOfDay % HOUR <= step;
    if (!(clock.epoch > 0 && step < HOUR && Math.abs(hole.seconds - HOUR) < step / 2 && isAtNight)) return;
    const place = `${this.rowName} ${hole.line}`;
    const remedy = `if summer time begins there, no row is missing, so ${this.fills ? 'write the times with their zone' : 'do not fill it'}`;
    yield { code: 'hole-of-an-hour', says: `the clock skips an hour before ${place}`, place, remedy };
  }

  *findings(): Generator<Finding> {
    const { missing, repeated, untimed, rowName, fills } = this;
    const { input, backward } = this.reading.options;
    if (untimed.count > 0) {
      const place = `${rowName} ${untimed.first}`;
      const says = `column ${this.clock.name} has no time in ${counted(untimed.count, 'row')}, the first at ${place}`;
      yield { code: 'rows-without-time', says, place };
    }
    if (this.back.count > 0 && backward === 'shift')
      yield { code: 'clock-shifted', says: 'in the order of the file, though the clock falls back' };
    if (this.otherInterval) return yield this.changedInterval(this.otherInterval);
    if (this.irregularFrom !== undefined) return yield this.likeArrivals(this.irregularFrom);
    yield* this.skippedHour();
    if (missing.count > 0 && fills) {
      const place = `${rowName} ${missing.first}`;
      const done = input === 'counter' ? "spread the counter's rise evenly over" : 'read 0 for';
      const says = `${done} ${counted(missing.count, 'missing row')}, the first before ${place}`;
      const longestOfZeros = input === 'counter' ? 0 : Math.round(this.hole.seconds / Number(this.step));
      yield { code: 'rows-filled', says, place, facts: { longestOfZeros } };
    }
    const unfilled = fills ? 0 : missing.count;
    const faults = [...(repeated.count > 0 ? [this.repeats()] : []), ...(unfilled > 0 ? [this.holes()] : [])];
    if (faults.length === 0) return;
    yield {
      code: repeated.count + unfilled > TOLERATED * this.rows ? 'many-uneven-rows' : 'uneven-rows',
      ...this.uneven(this.firstFault, ` (${faults.map(({ says }) => says).join(', and ')})`),
      option: faults[0].option,
      remedy: faults.map(({ remedy }) => remedy).join('; '),
    };
  }
}
