// The rows of a series that has a clock: cut to a stretch, sorted, and merged where times repeat.
import { counted } from '../../base/text.js';
import { falls, rises, spacingOf } from '../../formats/columns/steps.js';
import { lookAhead, MAX_ROWS, type Reading, type SeriesClock, type SeriesRows } from '../../formats/reader.js';
import { cutByTime, hasStretch } from './stretch.js';

export interface TimedRows {
  /** In seconds. NaN where a time cannot be read. */
  time: Float64Array;
  value: Float64Array;
  line: Float64Array;
}

/** Values on their way out, which need their times no longer. */
export type Part = Required<Pick<SeriesRows, 'value' | 'lineOf'>>;

export function partOf({ value, line }: TimedRows, from = 0, to?: number): Part {
  return { value: value.subarray(from, to), lineOf: (row) => line[from + row] };
}

/** This many rows are read before the first is passed on. If they are out of order, so are all the rest. */
const HELD_ROWS = 2 ** 20;
const HEAD_ROWS = 4096;
/** Sorting takes about four times the memory of the values. */
const MAX_SORTED_ROWS = MAX_ROWS / 4;

function build(column: (name: keyof TimedRows) => Float64Array): TimedRows {
  return { time: column('time'), value: column('value'), line: column('line') };
}

export function timedRows(rows: [time: number, value: number, line: number][]): TimedRows {
  const [time, value, line] = [0, 1, 2].map((field) => Float64Array.from(rows, (row) => row[field]));
  return { time, value, line };
}

/** The first rows, from which the step is told, and all the rows again. */
export async function firstRows(source: AsyncIterable<TimedRows>): Promise<[TimedRows, AsyncIterable<TimedRows>]> {
  const [head, all] = await lookAhead(source, ({ time }) => time.length / HEAD_ROWS);
  const whole = head.length === 1 ? head[0] : join(head);
  return [build((name) => whole[name].slice(0, HEAD_ROWS)), all];
}

function pickTimed(timed: TimedRows, rows: ArrayLike<number>): TimedRows {
  return build((name) => {
    const [column, picked] = [timed[name], new Float64Array(rows.length)];
    for (let row = 0; row < rows.length; row++) picked[row] = column[rows[row]];
    return picked;
  });
}

function join(parts: TimedRows[]): TimedRows {
  return build((name) => {
    const whole = new Float64Array(parts.reduce((rows, { time }) => rows + time.length, 0));
    parts.reduce((offset, part) => (whole.set(part[name], offset), offset + part.time.length), 0);
    return whole;
  });
}

function linesOf(length: number, lineOf: (row: number) => number): Float64Array {
  const [lines, first] = [new Float64Array(length), lineOf(0)];
  const areAdjacent = lineOf(length - 1) - first === length - 1;
  for (let row = 0; row < length; row++) lines[row] = areAdjacent ? first + row : lineOf(row);
  return lines;
}

async function* withTimes(blocks: AsyncIterable<SeriesRows>): AsyncGenerator<TimedRows> {
  for await (const { value, clock, lineOf } of blocks as AsyncIterable<Required<SeriesRows>>) {
    yield { time: clock, value, line: linesOf(value.length, lineOf) };
  }
}

/** The steps back in time, and the steps of 0. */
function countSteps(time: Float64Array, before = -Infinity): [back: number, still: number] {
  let back = 0;
  let still = 0;
  for (let row = 0; row < time.length; before = time[row++]) {
    if (time[row] < before) back++;
    else if (time[row] === before) still++;
  }
  return [back, still];
}

/** Whether numbers are times: they are nearly in order one way or the other, or evenly spaced once they are sorted. */
function isClock(written: Float64Array, ordered: Float64Array): boolean {
  const [first, sortedFirst] = [written, ordered].map((times) => Array.from(times.subarray(0, 1000)));
  return rises(first) || falls(first) || ['regular', 'sparse'].includes(spacingOf(sortedFirst));
}

function sorted(timed: TimedRows, back: number, clock: SeriesClock, rowName: string, reading: Reading): TimedRows {
  const { line } = timed;
  // A row with no time goes with the row before it.
  let before = -Number.MAX_VALUE;
  const time = timed.time.map((each) => (before = Number.isNaN(each) ? before : each));
  const result = pickTimed(
    timed,
    [...time.keys()].sort((a, b) => time[a] - time[b]),
  );
  // Rows that go back to times that were already used are a second series, or a clock that was set back.
  const newRepeats = countSteps(result.time)[1] - countSteps(timed.time)[1];
  if (newRepeats >= back && !reading.options.repeated && reading.options.backward !== 'sort') return timed;
  // A column headed "time" may also say how long something took.
  if (!clock.isDated && !isClock(time, result.time)) return timed;
  const place = `${rowName} ${line[time.findIndex((each, row) => each < time[row - 1])]}`;
  const says = `the rows go back in time ${back === 1 ? 'once' : counted(back, 'time')} in column ${clock.name}, first at ${place}`;
  reading.report({ code: 'sorted', says: `${says}, and were sorted by time` });
  reading.describe('sorted by time');
  return result;
}

/** Rows that are out of order are all read, and sorted. `rows` is how many there are at least. */
export async function inOrder(
  blocks: AsyncIterable<SeriesRows>,
  clock: SeriesClock,
  rowName: string,
  reading: Reading,
): Promise<{ rows: number; all: AsyncIterable<TimedRows> }> {
  const source = hasStretch(reading)
    ? cutByTime(withTimes(blocks), pickTimed, 'row', clock.epoch, reading)
    : withTimes(blocks);
  let [rows, back, last] = [0, 0, -Infinity];
  const isEnough = (): boolean => rows >= (back > 0 ? MAX_SORTED_ROWS : HELD_ROWS);
  const [held, all] = await lookAhead(source, ({ time }) => {
    [rows, back, last] = [rows + time.length, back + countSteps(time, last)[0], time[time.length - 1]];
    return Number(isEnough());
  });
  if (back === 0 || isEnough() || reading.options.backward === 'shift') return { rows, all };
  async function* whole(timed: TimedRows): AsyncGenerator<TimedRows> {
    yield timed;
  }
  return { rows, all: whole(sorted(join(held), back, clock, rowName, reading)) };
}

/** One row for each time, as `repeated` asks. */
export async function* merged(source: AsyncIterable<TimedRows>, reading: Reading): AsyncGenerator<TimedRows> {
  const { repeated } = reading.options;
  let open = { time: NaN, first: NaN, line: 0, sum: 0, rows: 0 };
  let removed = 0;
  const closed: Parameters<typeof timedRows>[0] = [];
  function close(): void {
    const { time, first, line, sum, rows } = open;
    if (rows > 0) closed.push([time, repeated === 'first' ? first : sum / (repeated === 'mean' ? rows : 1), line]);
    removed += Math.max(0, rows - 1);
  }
  const take = (): TimedRows => timedRows(closed.splice(0));
  for await (const { time, value, line } of source) {
    for (let row = 0; row < time.length; row++) {
      if (time[row] !== open.time) {
        close();
        open = { time: time[row], first: value[row], line: line[row], sum: 0, rows: 0 };
      }
      open.sum += value[row];
      open.rows++;
    }
    if (closed.length > 0) yield take();
  }
  close();
  yield take();
  if (removed > 0) reading.describe(`the ${repeated} of the rows that share a time, which leaves ${removed} fewer`);
}
