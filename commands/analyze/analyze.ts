import { timeOption } from '../../src/base/units.js';
import { type Series, seriesOf } from '../../src/io/input/series.js';
import { binForTimes, roundBin } from '../../src/trace/choose-bin.js';
import type { Input } from '../../src/io/input/open.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import type { Extent } from '../../src/base/options/quantity.js';
import { type Block, type CompactRuns, type PacketsSlice, rowsOf } from '../../src/trace/slice.js';
import { type Noted, published } from '../../src/base/notes.js';
import { deferErrors } from '../../src/io/source.js';
import * as v from 'valibot';
import { type Analysis, analyzeSeries } from '../../src/analysis/analyze.js';
import { type AnalyzeOptions, analyzeSchema, checkAnalyzeSettings } from '../../src/analysis/settings.js';
import { type InputOptions, inputSchema } from '../../src/formats/read-options.js';
import { parseOptions } from '../../src/base/options/parse.js';
import { type Examination, examine, needsNoReading, type NoReading, type ReadResult } from './examination.js';
import type { Traffic } from '../../src/io/input/memory.js';

/** A bin is chosen from this many of the first packets or runs, so that a pipe needs only one pass. */
const SAMPLE_ROWS = 2 ** 20;

interface Sample {
  blocks: Block[];
  rows: number;
  /** Whether the traffic ends with these blocks. */
  isWhole: boolean;
}

/** The first blocks, and all of them again. */
async function lookAhead(all: AsyncIterable<Block>): Promise<[Sample, AsyncIterable<Block>]> {
  const iterator = all[Symbol.asyncIterator]();
  const sample: Sample = { blocks: [], rows: 0, isWhole: false };
  while (sample.rows < SAMPLE_ROWS && !sample.isWhole) {
    const next = await iterator.next();
    if (next.done) sample.isWhole = true;
    else sample.rows += rowsOf(sample.blocks[sample.blocks.push(next.value) - 1]);
  }
  async function* again(): AsyncGenerator<Block> {
    yield* sample.blocks.splice(0);
    if (!sample.isWhole) yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [sample, again()];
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
  const [sample, blocks] = await lookAhead(input.blocks);
  const width = info.kind === 'packets' ? binOfPackets(sample) : binOfRuns(sample, info);
  const series = await seriesOf({ ...input, blocks } as Input, { bin: width });
  const bin = width.isTime ? timeOption(width.amount) : width.amount;
  return { ...series, bin, read: `${series.read}; \`bin\` ${bin} was chosen, as none was given` };
}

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
