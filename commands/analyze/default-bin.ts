// Chooses a bin from the beginning of the traffic, so that a pipe needs only one pass.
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

/** Sets `bin` on packets or runs whose options ask for neither bins nor a column such as their gaps. */
export async function withDefaultBin(input: Input): Promise<{ input: Input; bin?: Extent }> {
  const { info, reading, table } = input;
  const { options } = reading;
  if (info.kind === 'series' || options.bin || (options.column !== undefined && !table?.columnFound)) return { input };
  const [sample, blocks] = await lookAhead(input.blocks);
  const bin = info.kind === 'packets' ? binOfPackets(sample) : binOfRuns(sample, info);
  return { input: { ...input, blocks } as Input, bin };
}
