import { published } from '../../src/base/notes.js';
import * as v from 'valibot';
import { type Analysis, analyzeSeries } from '../../src/analysis/analyze.js';
import { type AnalyzeOptions, analyzeSchema, checkAnalyzeSettings } from '../../src/analysis/settings.js';
import { timeOption } from '../../src/base/units.js';
import { type InputOptions, inputSchema } from '../../src/formats/read-options.js';
import { seriesOf } from '../../src/io/input/series.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { withDefaultBin } from './default-bin.js';
import { type Examination, examination, needsNoReading, type NoReading, type ReadResult } from './examination.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { withTraffic } from '../../src/io/input/open.js';
import { open } from '../open/open.js';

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
): Promise<Examination<TrafficAnalysis>> {
  const { traffic } = await open(given, { as: 'trace' });
  const settings = parseSettings(options);
  return withTraffic(
    traffic,
    settings,
    async (opened) => {
      const { input, bin } = await withDefaultBin(opened);
      const series = await seriesOf(input, { bin });
      const chosen = bin && (bin.isTime ? timeOption(bin.amount) : bin.amount);
      if (chosen) series.read += `; \`bin\` ${chosen} was chosen, as none was given`;
      return examination(series, (provenance) => ({
        ...analyzeSeries(series.values, settings, provenance),
        ...(chosen && { bin: chosen }),
      }));
    },
    'as written',
  );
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
  return readForAnalysis(given, options).then((read) => read.measure());
}
