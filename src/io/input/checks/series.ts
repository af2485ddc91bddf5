// Checks the clock and the values of a series.
import { peek, type Reading } from '../../../formats/reader.js';
import type { Contents, ReadBlock, SeriesClock } from '../loose.js';
import { figure } from '../../../base/text.js';
import type { SeriesSlice } from '../../../trace/slice.js';
import { Counter, noteCounter } from './counter.js';
import { inOrder, merged, readingsOf } from './readings.js';
import { Spacing } from './spacing.js';
import { cutByPosition, hasStretch } from './stretch.js';

type Part = Pick<ReadBlock & SeriesSlice, 'value' | 'lineOf'>;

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

/** The rows in the order of time and evenly spaced, as far as the options allow, and their interval. */
async function byClock(
  { blocks, rowName = 'row' }: Contents,
  clock: SeriesClock,
  counter: Counter | undefined,
  reading: Reading,
): Promise<{ parts: AsyncIterable<Part>; first: Part; interval?: number }> {
  const place = (line: number): string => `column ${clock.name}, first at ${rowName} ${line}`;
  const ordered = await inOrder(readingsOf(blocks, clock.epoch, reading), clock.isDated, place, reading);
  const { head } = ordered;
  const [first = head, all] = reading.options.repeated ? await peek(merged(ordered.all, reading)) : [head, ordered.all];
  if (clock.epoch > 0 && clock.hasUnit && !clock.isOrderOpen) clock.start = clock.epoch + head.time[0];
  const spacing = new Spacing(ordered, clock, rowName, reading);

  async function* parts(): AsyncGenerator<Part> {
    for await (const readings of all) {
      counter?.takeDifferences(readings.value, (row) => readings.line[row]);
      for (const { value, line } of spacing.pass(readings)) yield { value, lineOf: (row) => line[row] };
    }
    spacing.finish();
  }
  clock.finalNote = async () => {
    for await (const part of parts()) void part;
    return spacing.note;
  };
  // Rounding hides in the last digits of a difference of times.
  const interval = spacing.isEven && clock.hasUnit ? Number(spacing.step?.toPrecision(7)) : undefined;
  if (clock.countsDays && interval) {
    reading.warn(
      `read column ${clock.name} as a spreadsheet's days, ${figure(interval)} s apart; \`timeUnit\` overrules that`,
    );
  }
  return { parts: parts(), first: { value: first.value, lineOf: (row) => first.line[row] }, interval };
}

async function byPosition(contents: Contents, counter: Counter | undefined): ReturnType<typeof byClock> {
  // Only a heading can raise the suspicion of a counter, so a bare list is not read ahead.
  const blocks = contents.blocks as AsyncIterable<ReadBlock & SeriesSlice>;
  const [first, again] = contents.rowName && contents.column ? await peek(blocks) : [undefined, blocks];
  async function* parts(): AsyncGenerator<Part> {
    for await (const { value, start, lineOf = (row: number): number => start + row + 1 } of again) {
      counter?.takeDifferences(value, lineOf);
      yield { value, lineOf };
    }
  }
  return { parts: parts(), first: first ?? { value: new Float64Array(0) } };
}

export async function checkedSeries(given: Contents, reading: Reading): Promise<Contents> {
  const { clock, rowName } = given;
  const { options } = reading;
  const useless = clock ? undefined : (['repeated', 'backward'] as const).find((name) => options[name]);
  if (useless) throw reading.error(`\`${useless}\` is for rows with times, and this series has none`);
  const contents = !clock && hasStretch(reading) ? cutByPosition(given, reading) : given;
  const counter = options.input === 'counter' ? new Counter(rowName ?? 'row', reading, given.counterBase) : undefined;
  const { parts, first, interval } = await (clock
    ? byClock(contents, clock, counter, reading)
    : byPosition(contents, counter));
  const counterNote = noteCounter(contents, first.value, `${rowName} ${first.lineOf?.(0)}`, reading);

  const lines = new Lines();
  async function* blocks(): AsyncGenerator<SeriesSlice> {
    let start = contents.info.start;
    // A counter's first row has no difference.
    let skipped = counter ? 1 : 0;
    for await (const { value, lineOf } of parts) {
      const offset = skipped;
      skipped = 0;
      if (value.length === offset) continue;
      if (rowName && lineOf) lines.add(start, value.length - offset, (row) => lineOf(row + offset));
      yield { kind: 'series', start, value: value.subarray(offset) };
      start += value.length - offset;
    }
    counter?.finish();
  }
  const { end, ...info } = contents.info;
  const keepsLength = !counter && !(clock && (hasStretch(reading) || options.repeated || options.missing));
  return {
    ...contents,
    info: {
      ...info,
      ...(keepsLength && end !== undefined && { end }),
      ...(interval && !info.interval && { interval }),
    },
    blocks: blocks(),
    counterNote,
    placeOf: (index) => (lines.lineOf(index) === undefined ? undefined : `${rowName} ${lines.lineOf(index)}`),
  };
}
