// Cuts blocks down before they swell: one run or count may stand for millions of packets, and a packet for a whole frame.
import { cutPackets } from './packet-rows.js';
import type { Block, CompactRuns, PacketsSlice, SeriesSlice } from './slice.js';

const MAX_PACKETS = 2 ** 16;
const MAX_BYTES = 2 ** 24;

/** Ranges of rows whose weights add up to `limit` at most, or that are one row. */
function* ranges(weights: ArrayLike<number>, limit: number): Generator<[from: number, to: number]> {
  for (let from = 0, to = 0; from < weights.length; from = to) {
    for (let sum = weights[to++]; to < weights.length && (sum += weights[to]) <= limit;) to++;
    yield [from, to];
  }
}

function* piecesOfRuns({ start, firstState, duration }: CompactRuns): Generator<CompactRuns> {
  let [piece, state, slot, cells]: [number[], number, number, number] = [[], firstState, start, 0];
  for (let run = 0; run < duration.length; run++) {
    const busy = (firstState + run) % 2 === 1;
    let left = duration[run];
    while (busy && cells + left > MAX_PACKETS) {
      const taken = MAX_PACKETS - cells;
      yield { kind: 'runs', start, firstState: state, duration: Float64Array.from([...piece, taken]) };
      left -= taken;
      start = slot += taken;
      [piece, state, cells] = [[], 1, 0];
    }
    piece.push(left);
    slot += left;
    if (busy) cells += left;
  }
  yield { kind: 'runs', start, firstState: state, duration: Float64Array.from(piece) };
}

/** Pieces of runs or counts that each make a bounded number of packets. */
export function* fewPackets(block: CompactRuns | SeriesSlice, packetsPerValue = 1): Generator<Block> {
  if (block.kind === 'runs') return yield* piecesOfRuns(block);
  for (const [from, to] of ranges(block.value, MAX_PACKETS / packetsPerValue)) {
    yield { kind: 'series', start: block.start + from, value: block.value.subarray(from, to) };
  }
}

/** Pieces of packets whose frames take bounded room. */
export function* fewBytes(packets: PacketsSlice): Generator<PacketsSlice> {
  for (const [from, to] of ranges(packets.size, MAX_BYTES)) {
    yield { ...cutPackets(packets, from, to), ...(from === 0 && { start: packets.start }) };
  }
}
