// Any input as a stream of packets in the order of time: what queue and fit work on.
import { parseOptions } from '../../src/options/parse.js';
import type { TraceInfo } from '../../src/trace/info.js';
import type { PacketsSlice } from '../../src/trace/slice.js';
import { ordered, withInput } from './open.js';
import { type InputOptions, inputSchema } from './options.js';
import type { Source } from './source.js';

export interface Packets {
  /** The file, as messages name it. */
  name: string;
  info: TraceInfo;
  /** Each has a packet or more, and may be kept. Times count from `info.epoch`. */
  blocks: AsyncIterable<PacketsSlice>;
  /** The file tells no sizes, and they are all 0. */
  sizeless: boolean;
  /** Whether the source can be read a second time. */
  repeatable: boolean;
  /** Complete once `blocks` has ended. */
  warnings: string[];
}

/** Runs `use` on the packets of `source`, which is open until then. */
export async function withPackets<Result>(
  source: Source,
  options: InputOptions,
  use: (packets: Packets) => Promise<Result>,
): Promise<Result> {
  return withInput(source, parseOptions(inputSchema, options), async (input) => {
    const { info, blocks, reading, repeatable, sizeless = false } = await ordered(input);
    if (info.kind !== 'packets')
      throw reading.error('this file holds no packets; `input` times or gaps reads a column as packets');
    const { name, warnings } = reading;
    return use({ name, info, blocks: blocks as AsyncIterable<PacketsSlice>, sizeless, repeatable, warnings });
  });
}
