import * as v from 'valibot';
import type { Paths } from '../../coordinator/run/paths/paths.js';
import { type Analysis, analyzeSeries } from '../../src/analysis/analyze.js';
import { isList } from '../../src/analysis/input.js';
import { type AnalyzeOptions, analyzeSchema, checkAnalyzeSettings } from '../../src/analysis/settings.js';
import { restated } from '../../src/base/errors.js';
import { type Noted, published } from '../../src/base/notes.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import { parseOptions } from '../../src/base/options/parse.js';
import type { Extent } from '../../src/base/options/quantity.js';
import { timeOption } from '../../src/base/units.js';
import { type InputOptions, inputSchema } from '../../src/formats/read-options.js';
import { lookAhead } from '../../src/formats/reader.js';
import type { Input } from '../../src/io/input/input.js';
import type { Traffic } from '../../src/io/input/memory.js';
import { withTraffic } from '../../src/io/input/open.js';
import { type Series, seriesOf } from '../../src/io/input/series.js';
import { deferErrors } from '../../src/io/source.js';
import { binForTimes, roundBin } from '../../src/trace/choose-bin.js';
import { type Block, type CompactRuns, type PacketsSlice, rowsOf } from '../../src/trace/slice.js';
import { open } from '../open/open.js';
import { type Examination, examination, needsNoReading, type NoReading, type ReadResult } from './examination.js';

/** A bin is chosen from this many of the first packets or runs, so that a pipe needs only one pass. */
const SAMPLE_ROWS = 2 ** 20;

interface Sample {
  blocks: Block[];
  rows: number;
  /** Whether the traffic ends with these blocks. */
  isWhole: boolean;
}

function binOfPackets({ blocks, rows, isWhole }: Sample): Extent {
  const times = new Float64Array(rows);
  let filled = 0;
  for (const { time } of blocks as PacketsSlice[]) {
    times.set(time, filled);
    filled += time.length;
  }
  return { amount: binForTimes(times.subarray(0, SAMPLE_ROWS), isWhole), isTime: true };
}

function binOfRuns({ blocks, rows, isWhole }: Sample, { start, end }: Input['info']): Extent {
  const slots = (blocks as CompactRuns[]).reduce((sum, { duration }) => sum + sumOf(duration), 0);
  const span = end === undefined ? slots : end - start;
  // An event is a busy period and the idle one after it.
  const width = slots > 0 ? roundBin(span, (rows / 2) * (span / slots), isWhole || end !== undefined) : 1;
  return { amount: Math.max(1, width), isTime: false };
}

/** The input as a series. `bin` is the one chosen for packets or runs, if the options ask for neither bins nor a column. */
async function readInBins(input: Input): Promise<Series & { bin?: string | number }> {
  const { info, reading, table } = input;
  const { options } = reading;
  if (info.kind === 'series' || options.bin || (options.column !== undefined && !table?.columnFound))
    return seriesOf(input);
  const [head, blocks] = await lookAhead<Block>(input.blocks, (block) => rowsOf(block) / SAMPLE_ROWS);
  const rows = head.reduce((sum, block) => sum + rowsOf(block), 0);
  const sample = { blocks: head, rows, isWhole: rows < SAMPLE_ROWS };
  const width = info.kind === 'packets' ? binOfPackets(sample) : binOfRuns(sample, info);
  const series = await seriesOf({ ...input, blocks } as Input, { bin: width });
  const bin = width.isTime ? timeOption(width.amount) : width.amount;
  return { ...series, bin, read: `${series.read}; \`bin\` ${bin} was chosen, as none was given` };
}

const schema = v.strictObject({ ...analyzeSchema.entries, ...inputSchema.entries });

type Settings = v.InferOutput<typeof schema>;

export interface TrafficAnalysis extends Analysis, ReadResult {
  /** The `bin` that was chosen because none was given: a time such as "10ms", or a number of slots. */
  bin?: string | number;
}

function parseSettings(options: AnalyzeOptions & InputOptions): Settings {
  const settings = parseOptions(schema, options);
  checkAnalyzeSettings(settings);
  return settings;
}

type Read = Examination<Noted<Omit<TrafficAnalysis, 'read'>>>;
type Rows = AsyncIterable<ArrayLike<number>> | readonly ArrayLike<number>[];

async function readOne(input: Input, settings: Settings): Promise<Read> {
  const { bin, ...series } = await readInBins(input);
  return examination(series, (known) => ({ ...analyzeSeries(series.values, settings, known), ...(bin && { bin }) }));
}

function isMatrix(given: unknown): given is Rows {
  return Array.isArray(given) ? isList(given[0]) : 'paths' in Object(given) && 'samples' in Object(given);
}

/** Each row is read with the options and measured as a series of its own. */
async function analyzeRows(rows: Rows, settings: Settings): Promise<TrafficAnalysis[]> {
  const results: TrafficAnalysis[] = [];
  for await (const row of rows) {
    try {
      const read = await withTraffic(row, settings, (input) => readOne(input, settings), 'as written');
      results.push(published(read.measure()));
    } catch (error) {
      throw restated(error, { about: `path ${results.length}` });
    }
  }
  return results;
}

/** A matrix of paths is measured as it is read, and gives the results at once. */
export async function readForAnalysis(
  given: Traffic | PromiseLike<Traffic> | Rows,
  options: AnalyzeOptions & InputOptions,
): Promise<Read | TrafficAnalysis[]> {
  deferErrors(given);
  const settings = parseSettings(options);
  if (isMatrix(given)) return analyzeRows(given, settings);
  const { traffic } = await open(given, { as: 'trace' });
  const read = (input: Input): Promise<Read | TrafficAnalysis[]> =>
    input.kind === 'series' && input.paths ? analyzeRows(input.paths, settings) : readOne(input, settings);
  return withTraffic(traffic, { ...settings, takesPaths: true, needs: ['order'] }, read, 'as written');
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
/** A result for each of the `paths` of `generate`, or for each row of a matrix. */
export function analyze(
  paths: Paths | readonly ArrayLike<number>[],
  options?: AnalyzeOptions & InputOptions,
): Promise<TrafficAnalysis[]>;
/**
 * The same for a path, a stream, a trace, packets' columns, or an array with options that say how to read it.
 * An npy file of `paths` gives a list of results.
 *
 * @example
 * const { verdict, bin } = await analyze('capture.pcap', { count: 'bytes' });
 */
export function analyze(
  traffic: Traffic | PromiseLike<Traffic>,
  options?: AnalyzeOptions & InputOptions,
): Promise<TrafficAnalysis>;
export function analyze(
  given: Traffic | PromiseLike<Traffic> | Rows,
  options: AnalyzeOptions & InputOptions = {},
): Analysis | Promise<TrafficAnalysis | TrafficAnalysis[]> {
  if (!isMatrix(given) && needsNoReading(given, options))
    return published(analyzeSeries(given, parseSettings(options), {}));
  return readForAnalysis(given, options).then((read) => (Array.isArray(read) ? read : published(read.measure())));
}
