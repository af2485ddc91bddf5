// Growth is the same users sending more: each arrival comes that many times, so every burst grows as the mean does.
import { cutPackets, pickPackets } from './packet-rows.js';
import type { PacketsSlice } from './slice.js';

const BLOCK_ROWS = 2 ** 16;
/** Multiples of this fall in step with no pattern of the arrivals, as a fixed stride could. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Returns the function that lists, for each block in turn, its rows as often as they come. */
export function rowRepeater(growth: number): (rows: number) => number[] {
  let phase = 0;
  return (rows) => {
    const repeated = [];
    for (let row = 0; row < rows; row++) {
      phase = (phase + GOLDEN_RATIO) % 1;
      for (let copies = Math.floor(growth + phase); copies > 0; copies--) repeated.push(row);
    }
    return repeated;
  };
}

export async function* grown(blocks: AsyncIterable<PacketsSlice>, growth: number): AsyncGenerator<PacketsSlice> {
  const [repeat, step] = [rowRepeater(growth), Math.ceil(BLOCK_ROWS / growth)];
  for await (const block of blocks) {
    for (let from = 0; from < block.time.length; from += step) {
      const part = cutPackets(block, from, from + step);
      const rows = repeat(part.time.length);
      if (rows.length > 0) yield pickPackets(part, rows);
    }
  }
}
