// A series in a unit of its own, such as Mbit/s, as the packets, bytes or bits of each interval.
import { figure, quote } from '../../base/text.js';
import { countsArrivals } from '../../formats/columns/headings.js';
import { headingWithUnit, type Unit, unitOfHeading, unitText } from '../../formats/columns/units.js';
import type { Reading } from '../../formats/reader.js';
import type { TraceInfo } from '../../trace/info.js';
import type { SeriesSlice } from '../../trace/slice.js';
import type { CheckedSeries } from './series-rows.js';

const FULL_FRAME = 1500;

/** Values that are plain amounts need no heading to say their unit. */
function withCount({ count, headings, ...info }: TraceInfo, of: Unit['of']): TraceInfo {
  return of === 'bytes' || of === 'bits' ? { ...info, count: of } : info;
}

/** The seconds that a value stands for. A time as `bin` says so for a series that has no interval. */
function intervalOf({ info }: CheckedSeries, { options }: Reading): number | undefined {
  return info.interval ?? (options.bin?.isTime ? options.bin.amount : undefined);
}

/** Lets the options overrule what the file says of its unit. `unit` stays set only if the values are not yet amounts. */
export function withUnit(contents: CheckedSeries, reading: Reading): CheckedSeries {
  const { count, input } = reading.options;
  const heading = contents.info.headings?.value;
  // In a msgpack file and in a twin's trace, that heading is all that states the unit.
  if (heading)
    contents = { ...contents, column: contents.column ?? heading, unit: contents.unit ?? unitOfHeading(heading) };
  let { of = contents.info.count, factor = 1, per } = contents.unit ?? {};
  if (count && of && count !== of) {
    if (contents.unit && count !== 'packets' && (of === 'bits' || of === 'bytes')) {
      const problem = `the file says ${unitText(contents.unit)}, and the values are taken for ${count} all the same`;
      const remedy = '`count` converts nothing, so leave it out unless the file is wrong';
      reading.report({ code: 'unit-overruled', says: problem, remedy });
    }
    factor = 1;
  }
  of = count ?? of;
  const isUnsaid = heading === 'value' || (contents.table && !contents.info.model);
  if (!of && isUnsaid && !countsArrivals(contents.column ?? '')) {
    const says = `${contents.column ? `column ${quote(contents.column)}` : 'the file'} does not say what its values count`;
    const remedy = 'give `count` bytes, bits or packets, with `input` rates if they are per second';
    reading.report({ code: 'no-unit', says, remedy });
  }
  per = input === 'rates' ? (per ?? 1) : input ? undefined : per;
  const column = count ?? contents.info.count ?? contents.column;
  const isAmount = factor === 1 && !per && of !== 'seconds' && of !== 'percent';
  if (isAmount) return { ...contents, column, unit: undefined, info: withCount(contents.info, of) };
  const unit = { of, factor, per };
  const headings = { value: headingWithUnit(contents.column ?? '', unit) };
  const pending = { ...contents, unit, info: { ...withCount(contents.info, undefined), headings } };
  if (input !== 'rates') return pending;
  if (intervalOf(contents, reading)) return asAmounts(pending, reading);
  throw reading.error('`input` rates needs the time that each value stands for: give `interval`');
}

/** Whether values with no unit can only count packets: they are whole, and as bytes none would fill a frame. */
export function arePlainCounts(values: Float64Array): boolean {
  return values.every((value) => Number.isInteger(value) && value < FULL_FRAME);
}

async function* scaled(blocks: AsyncIterable<SeriesSlice>, factor: number): AsyncGenerator<SeriesSlice> {
  for await (const block of blocks) yield { ...block, value: block.value.map((value) => value * factor) };
}

/** The values as amounts in each interval. They stay as they are if they are no traffic, or a rate has no interval. */
export function asAmounts<Given extends CheckedSeries>(contents: Given, reading: Reading): Given {
  const { unit, column = '' } = contents;
  const interval = intervalOf(contents, reading);
  if (!unit || unit.of === 'seconds' || unit.of === 'percent' || (unit.per && !interval)) return contents;
  const factor = unit.factor * (unit.per ? Number(interval) / unit.per : 1);
  const of = unit.of ?? 'packets';
  reading.describe(
    `multiplied by ${figure(factor, 7)} to make ${of}${interval ? ` in each ${figure(interval)} s` : ''}`,
  );
  return {
    ...contents,
    info: withCount(contents.info, of),
    blocks: factor === 1 ? contents.blocks : scaled(contents.blocks, factor),
    column: of,
    unit: undefined,
    scaled: { heading: headingWithUnit(column, unit), factor },
  };
}
