import { type Noted, published } from '../../src/base/notes.js';
import { deferErrors } from '../../src/io/source.js';
import * as v from 'valibot';
import { type Analysis, analyzeSeries } from '../../src/analysis/analyze.js';
import { type AnalyzeOptions, analyzeSchema, checkAnalyzeSettings } from '../../src/analysis/settings.js';
import { type InputOptions, inputSchema } from '../../src/formats/read-options.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { readInBins } from './default-bin.js';
import { type Examination, examine, needsNoReading, type NoReading, type ReadResult } from './examination.js';
import type { Traffic } from '../../src/io/input/memory.js';

const schema = v.strictObject({ ...analyzeSchema.entries, ...inputSchema.entries });

export interface TrafficAnalysis extends Analysis, ReadResult {
  /** The `bin` that was chosen because none was given: a time such as "10ms", or a number of slots. */
  bin?: string | number;
}

function parseSettings(options: AnalyzeOptions & InputOptions): v.InferOutput<typeof schema> {
  const settings = parseOptions(schema, options);
  checkAnalyzeSettings(settings);
  return settings;
}

export async function readForAnalysis(
  given: Traffic | PromiseLike<Traffic>,
  options: AnalyzeOptions & InputOptions,
): Promise<Examination<Noted<Omit<TrafficAnalysis, 'read'>>>> {
  deferErrors(given);
  const settings = parseSettings(options);
  return examine(given, settings, readInBins, ({ values, bin }, provenance) => ({
    ...analyzeSeries(values, settings, provenance),
    ...(bin && { bin }),
  }));
}

/**
 * Describes a series, estimates its Hurst parameter in eight ways, and says whether it is long-range dependent.
 * An estimator that the series does not suit is `skipped`, with the reason.
 *
 * @example
 * const { hurst, verdict } = analyze(counts, { octaves: [4, 12] });
 * console.log(hurst.wavelet.h, verdict.text);
 */
export function analyze(values: ArrayLike<number>, options?: AnalyzeOptions & NoReading): Analysis;
/**
 * The same for a path, a stream, a trace, packets' columns, or an array with options that say how to read it.
 *
 * @example
 * const { verdict, bin } = await analyze('capture.pcap', { count: 'bytes' });
 */
export function analyze(
  traffic: Traffic | PromiseLike<Traffic>,
  options?: AnalyzeOptions & InputOptions,
): Promise<TrafficAnalysis>;
export function analyze(
  given: Traffic | PromiseLike<Traffic>,
  options: AnalyzeOptions & InputOptions = {},
): Analysis | Promise<TrafficAnalysis> {
  if (needsNoReading(given, options)) return published(analyzeSeries(given, parseSettings(options), {}));
  return readForAnalysis(given, options).then((read) => published(read.measure()));
}
