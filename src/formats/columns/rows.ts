import { counted } from '../../text.js';
import type { Block } from '../../trace/slice.js';
import { MAX_RECORD_BYTES } from '../pcap/capture.js';
import type { Contents, Reading } from '../reader.js';
import { type Clock, LONGEST_STEP, warnUneven } from './clock.js';
import { type Column, nameOf } from './column.js';
import type { Roles } from './roles.js';

/** Checks the rows of a table or an array, and gathers them into blocks. */
export class Rows {
  private main = new Float64Array(1024);
  private second = new Uint32Array(1024);
  private held = 0;
  /** The rows of a series, or the slots of runs, in earlier blocks. */
  private start = 0;
  private lastState = -1;
  /** The sum of the gaps, and what rounding took from it (Kahan): a plain sum drifts across the edges of bins. */
  private clock = 0;
  private lost = 0;
  /** The clock of a series, until it has been found uneven, and its time in the row before. */
  private watched?: Clock;
  private lastTime = NaN;
  private mended = 0;
  private firstMended = '';

  /** `place` names the row that is being read. */
  constructor(
    private readonly roles: Roles,
    private readonly reading: Reading,
    private readonly place: () => string,
  ) {
    this.watched = roles.clock;
  }

  /**
   * Takes finite numbers: times and gaps in seconds, and 0 for a second column that is not there. In a series with a
   * clock, `second` is its time, or NaN.
   */
  add(main: number, second: number): void {
    const { form } = this.roles;
    if (form === 'runs') {
      if (!(Number.isSafeInteger(main) && main > 0)) throw this.error(`a run cannot last ${main} slots`);
      if (second !== 0 && second !== 1) throw this.error(`a state must be 0 or 1, not ${second}`);
      if (second === this.lastState) throw this.error('idle and busy runs must alternate');
      this.lastState = second;
    } else if (form !== 'series') {
      if (!(second >= 0 && second <= MAX_RECORD_BYTES && Number.isInteger(second))) {
        throw this.error(`a packet cannot have ${second} bytes`);
      }
      if (form === 'gaps') main = this.advance(main);
    } else if (this.watched) {
      this.watch(this.watched, second);
    }
    if (this.held === this.main.length) this.grow();
    this.main[this.held] = main;
    this.second[this.held++] = second;
  }

  /** Deals with a row in which `column` has `found` and no number. True if 0 is to stand for it. */
  lacks(column: Column, found: string): boolean {
    const { form, main } = this.roles;
    const zeroFits = form === 'series' || (form !== 'runs' && column !== main);
    const { missing } = this.reading.options;
    if (missing === undefined || (missing === 'zero' && !zeroFits)) {
      const remedy = `\`missing\` skip leaves such rows out${zeroFits ? ', and `missing` zero reads them as 0' : ''}`;
      const needed = column.type === 'date' ? 'a time such as 2024-01-31 12:00:00.25' : 'a number';
      throw this.reading.error(
        `column ${nameOf(column)} has ${found} where ${needed} must be;\n${remedy}`,
        this.place(),
      );
    }
    if (this.mended++ === 0) this.firstMended = this.place();
    return missing === 'zero';
  }

  /** The rows since the last call. */
  take(): Block | undefined {
    const { held, start } = this;
    if (held === 0) return undefined;
    this.held = 0;
    const main = this.main.slice(0, held);
    if (this.roles.form === 'series') {
      this.start += held;
      return { kind: 'series', start, value: main };
    }
    if (this.roles.form === 'runs') {
      this.start = main.reduce((slots, duration) => slots + duration, start);
      if (!Number.isSafeInteger(this.start)) throw this.error('the runs last more than 2^53 slots');
      return { kind: 'runs', start, firstState: this.second[0], duration: main };
    }
    return {
      kind: 'packets',
      start: main[0],
      time: main,
      size: this.second.slice(0, held),
      source: new Uint32Array(held),
    };
  }

  finish(): void {
    if (this.mended === 0) return;
    const done = this.reading.options.missing === 'zero' ? 'read 0 in' : 'left out';
    this.reading.warn(`${done} ${counted(this.mended, 'row')} with no number, the first at ${this.firstMended}`);
  }

  contents(blocks: AsyncIterable<Block>, epoch = 0): Contents {
    const { form, main, second, interval, columnFound, guessed } = this.roles;
    const kind = form === 'times' || form === 'gaps' ? 'packets' : form;
    return {
      info: { kind, start: 0, ...(interval && { interval }), ...(epoch > 0 && { epoch }) },
      blocks,
      column: kind === 'series' ? main.headings[0] || undefined : undefined,
      sizeless: kind === 'packets' && !second,
      columnFound,
      guessed,
    };
  }

  private error(problem: string): Error {
    const hint = this.roles.guessed ? '; `input` series reads a column as plain values' : '';
    return this.reading.error(problem + hint, this.place());
  }

  private watch({ column, step }: Clock, time: number): void {
    const steps = (time - this.lastTime) / step;
    this.lastTime = time;
    if (!(Math.abs(steps - 1) > LONGEST_STEP - 1)) return;
    warnUneven(column, this.reading, this.place());
    this.watched = undefined;
  }

  private advance(gap: number): number {
    const step = gap - this.lost;
    const sum = this.clock + step;
    if (!(gap >= 0 && sum < Infinity)) throw this.error(`a gap cannot be ${gap} s`);
    this.lost = sum - this.clock - step;
    return (this.clock = sum);
  }

  private grow(): void {
    const { main, second } = this;
    (this.main = new Float64Array(4 * main.length)).set(main);
    (this.second = new Uint32Array(4 * main.length)).set(second);
  }
}
