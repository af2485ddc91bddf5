// Chooses a bin from the beginning of the traffic, so that a pipe needs only one pass.
import { timeOption } from '../../src/base/units.js';
import { type Series, seriesOf } from '../../src/io/input/series.js';
import { binForTimes, roundBin } from '../../src/trace/choose-bin.js';
import type { Input } from '../../src/io/input/open.js';
import { sumOf } from '../../src/base/numeric/sum.js';
import type { Extent } from '../../src/base/options/quantity.js';
import { type Block, type CompactRuns, type PacketsSlice, rowsOf } from '../../src/trace/slice.js';

/** The packets or runs that are held in memory to choose by. */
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
export async function readInBins(input: Input): Promise<Series & { bin?: string | number }> {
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
