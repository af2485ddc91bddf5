// A series on its way from a reader: put in order by its clock, made the differences of a counter, and checked.
import { figure } from '../../base/text.js';
import { peek, type Reading, type SeriesClock, type SeriesContents } from '../../formats/reader.js';
import type { SeriesSlice } from '../../trace/slice.js';
import { Counter, renewalOf, renewedOnly, runningTotal } from './counter.js';
import { Spacing } from './spacing.js';
import { cutSeries, hasStretch } from './stretch.js';
import { firstRows, inOrder, merged, type Part, partOf } from './timed-rows.js';

export interface CheckedSeries extends SeriesContents {
  /** The first row's time in seconds since 1970, if it has a date. */
  startsAt?: number;
  /** Set once values in a unit of their own were multiplied by `factor` to make amounts. */
  scaled?: { heading: string; factor: number };
  /** Where a value stands in the file, such as "line 7". */
  placeOf?(index: number): string | undefined;
}

interface Parts {
  parts: AsyncIterable<Part>;
  counter?: Counter;
  interval?: number;
  startsAt?: number;
}

/** A file with more breaks in its numbering than this has lines only for the values before them. */
const MAX_JUMPS = 2 ** 16;

/** The line of each value, kept as the places where it does not follow the line before. */
class Lines {
  private readonly jumps: [index: number, line: number][] = [];
  private known = 0;

  add(start: number, length: number, lineOf: (row: number) => number): void {
    const { jumps } = this;
    const isRun = lineOf(length - 1) - lineOf(0) === length - 1 && lineOf(length >> 1) - lineOf(0) === length >> 1;
    for (let row = 0; row < length && jumps.length < MAX_JUMPS; row += isRun ? length : 1) {
      const [index, line] = jumps.at(-1) ?? [0, NaN];
      if (lineOf(row) !== line + start + row - index) jumps.push([start + row, lineOf(row)]);
      this.known = start + (isRun ? length : row + 1);
    }
  }

  lineOf(index: number): number | undefined {
    const jump = index < this.known ? this.jumps.findLast(([from]) => from <= index) : undefined;
    return jump && jump[1] + index - jump[0];
  }
}

/** Set if the values are a running total, as `input` says or as the first of them show. */
function counterFor(contents: SeriesContents, first: Partial<Part> | undefined, reading: Reading): Counter | undefined {
  const { input } = reading.options;
  const rowName = contents.table?.rowName ?? 'row';
  const found =
    !input && first?.value ? runningTotal(contents, first.value, `${rowName} ${first.lineOf?.(0)}`) : undefined;
  reading.report(found);
  return found || input === 'counter' ? new Counter(rowName, reading, contents.counterBase) : undefined;
}

/** The rows in the order of time and evenly spaced. */
async function byClock(contents: SeriesContents, clock: SeriesClock, reading: Reading): Promise<Parts> {
  const rowName = contents.table?.rowName ?? 'row';
  const { rows, all: sorted } = await inOrder(contents.blocks, clock, rowName, reading);
  let [head, all] = await firstRows(reading.options.repeated ? merged(sorted, reading) : sorted);
  const counter = counterFor(contents, partOf(head), reading);
  const renewal = counter && !reading.keeps('repeats') && renewalOf(head);
  if (renewal) [head, all] = await firstRows(renewedOnly(all, renewal, reading));
  const spacing = new Spacing(head, rows, { ...contents, clock }, Boolean(counter), reading);
  async function* parts(): AsyncGenerator<Part> {
    for await (const timed of all) {
      counter?.takeDifferences(timed.value, (row) => timed.line[row]);
      yield* spacing.pass(timed);
    }
    spacing.report();
  }
  const startsAt = clock.epoch > 0 && clock.hasUnit && !clock.isOrderOpen ? clock.epoch + head.time[0] : undefined;
  return { parts: parts(), counter, interval: spacing.interval, startsAt };
}

async function byPosition(contents: SeriesContents, reading: Reading): Promise<Parts> {
  const { blocks, table, column } = contents;
  // Only a heading can raise the suspicion of a counter, so a bare list is not read ahead.
  const [first, all] = table && column ? await peek(blocks) : [undefined, blocks];
  const counter = counterFor(contents, first, reading);
  async function* parts(): AsyncGenerator<Part> {
    for await (const { value, start, lineOf = (row: number): number => start + row + 1 } of all) {
      counter?.takeDifferences(value, lineOf);
      yield { value, lineOf };
    }
  }
  return { parts: parts(), counter };
}

export async function checkedSeries(given: SeriesContents, reading: Reading): Promise<CheckedSeries> {
  const { clock, table } = given;
  const { options } = reading;
  const rowName = table?.rowName ?? 'row';
  const useless = clock ? undefined : (['repeated', 'backward'] as const).find((name) => options[name]);
  if (useless) throw reading.error(`\`${useless}\` is for rows with times, and this series has none`);
  const timed = options.interval ? { ...given, info: { ...given.info, interval: options.interval } } : given;
  const contents = clock ? timed : cutSeries(timed, reading);
  const { parts, counter, startsAt, ...measured } = await (clock
    ? byClock(contents, clock, reading)
    : byPosition(contents, reading));

  const lines = new Lines();
  async function* blocks(): AsyncGenerator<SeriesSlice> {
    let start = contents.info.start;
    // A counter's first row has no difference.
    let skipped = counter ? 1 : 0;
    for await (const { value, lineOf } of parts) {
      const offset = skipped;
      skipped = 0;
      if (value.length === offset) continue;
      if (table) lines.add(start, value.length - offset, (row) => lineOf(row + offset));
      yield { kind: 'series', start, value: value.subarray(offset) };
      start += value.length - offset;
    }
    counter?.report();
  }
  const { end, ...info } = contents.info;
  const keepsLength = !counter && !(clock && (hasStretch(reading) || options.repeated || options.missing));
  const interval = info.interval || measured.interval;
  if (interval) reading.describe(`values ${figure(interval)} s apart`);
  return {
    ...contents,
    info: { ...info, ...(keepsLength && end !== undefined && { end }), ...(interval && { interval }) },
    blocks: blocks(),
    startsAt,
    placeOf: (index) => (lines.lineOf(index) === undefined ? undefined : `${rowName} ${lines.lineOf(index)}`),
  };
}
