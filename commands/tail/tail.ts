import * as v from 'valibot';
import { checkedValues } from '../../src/analysis/input.js';
import { type TailOptions, tailSchema } from '../../src/analysis/tail/estimates.js';
import { analyzeTail, type TailAnalysis } from '../../src/analysis/tail/tail.js';
import { type Noted, published } from '../../src/base/notes.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { type InputOptions, inputSchema } from '../../src/formats/read-options.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { withTraffic } from '../../src/io/input/open.js';
import { seriesOf } from '../../src/io/input/series.js';
import { deferErrors } from '../../src/io/source.js';
import {
  type Examination,
  examination,
  needsNoReading,
  type NoReading,
  type ReadResult,
} from '../analyze/examination.js';
import { open } from '../open/open.js';

const schema = v.strictObject({ ...tailSchema.entries, ...inputSchema.entries });

export interface TrafficTailAnalysis extends TailAnalysis, ReadResult {}

/** Measuring leaves the series' values sorted. */
export async function readForTail(
  given: Traffic | PromiseLike<Traffic>,
  options: TailOptions & InputOptions,
): Promise<Examination<Noted<TailAnalysis>>> {
  deferErrors(given);
  const settings = parseOptions(schema, options);
  const { traffic } = await open(given, { as: 'trace' });
  const sample = await withTraffic(
    traffic,
    { ...settings, needs: [] },
    (input) => seriesOf(input, { unbinned: true }),
    'as written',
  );
  return examination(sample, () => analyzeTail(checkedValues(sample.values), settings));
}

/**
 * Estimates the index α of a right tail P(X > x) ∝ x^−α from the largest values, in five ways.
 *
 * @example
 * const { hill, verdict } = tail(fileSizes, { k: 1000 });
 * console.log(hill.alpha, verdict.text);
 */
export function tail(values: ArrayLike<number>, options?: TailOptions & NoReading): TailAnalysis;
/**
 * The same for a path, a stream, a trace, packets' columns, or an array with options that say how to read it.
 * Without `bin` or `column`, it measures the gaps of packets and the busy periods of runs.
 *
 * @example
 * const { hill } = await tail('capture.pcap', { column: 'size' });
 */
export function tail(
  traffic: Traffic | PromiseLike<Traffic>,
  options?: TailOptions & InputOptions,
): Promise<TrafficTailAnalysis>;
export function tail(
  given: Traffic | PromiseLike<Traffic>,
  options: TailOptions & InputOptions = {},
): TailAnalysis | Promise<TrafficTailAnalysis> {
  if (!needsNoReading(given, options)) return readForTail(given, options).then((read) => published(read.measure()));
  const settings = parseOptions(schema, options);
  return published(analyzeTail(checkedValues(given).slice(), settings));
}
