import type { TraceInfo } from '../../trace/info.js';
import type { Block } from '../../trace/slice.js';
import { asAmounts } from './amounts.js';
import { type Input, ordered } from './open.js';
import type { InputSettings } from '../../formats/read-options.js';
import { asksForSeries, seriesOf } from './series.js';
import type { Traffic } from './traffic.js';

const VALUES_PER_BLOCK = 2 ** 16;

async function* blocksOf(values: Float64Array): AsyncGenerator<Block> {
  for (let start = 0; start < values.length; start += VALUES_PER_BLOCK) {
    yield { kind: 'series', start, value: values.slice(start, start + VALUES_PER_BLOCK) };
  }
}

/** The trace that the options make of an open file: its own, with packets in order, or a series of its bins or of a column. */
export async function viewOf(given: Input, source: Traffic, settings: InputSettings): Promise<Input> {
  if (!asksForSeries(given)) return ordered(given);
  // A sum of rates is in no unit.
  const input = given.unit?.per ? asAmounts(given, given.reading) : given;
  if (input.unit?.per) throw input.reading.error('`bin` adds up amounts, and these are rates: give their `interval`');
  const { values, interval, column, count } = await seriesOf(input, source, settings);
  const info: TraceInfo = { kind: 'series', start: 0, end: values.length, ...(interval && { interval }) };
  if (count) info.count = count;
  if (input.unit) info.headings = input.info.headings;
  return { ...input, info, column, sizeless: false, blocks: blocksOf(values) };
}
