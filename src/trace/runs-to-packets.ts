import type { CompactRuns, PacketsSlice } from './slice.js';

/** A packet for each busy slot. */
export function runsToPackets(
  { start, firstState, duration }: CompactRuns,
  slotsPerSecond: number,
  cell: number,
): PacketsSlice {
  let count = 0;
  for (let run = 1 - firstState; run < duration.length; run += 2) count += duration[run];
  const time = new Float64Array(count);
  for (let run = 0, slot = start, packet = 0; run < duration.length; run++) {
    const runEnd = slot + duration[run];
    if ((run & 1) !== firstState) for (; slot < runEnd; slot++) time[packet++] = slot / slotsPerSecond;
    slot = runEnd;
  }
  const size = new Uint32Array(count).fill(cell);
  return { kind: 'packets', start: start / slotsPerSecond, time, size, source: new Uint32Array(count) };
}
