import { binOfSlot, firstTickFrom } from './bins.js';
import type { CompactRuns, SeriesSlice } from './slice.js';

/**
 * The busy slots in each bin, times `weight`. Bin k begins at slot `origin` + k·`width`, which need not be whole: a
 * cell counts where it begins. The last value is that of the bin in which the next block begins, so it may be partial.
 */
export function runsToSeries(
  runs: CompactRuns,
  end: number,
  origin: number,
  width: number,
  weight: number,
): SeriesSlice {
  const { duration, firstState } = runs;
  const edge = (bin: number): number => origin + firstTickFrom(bin * width);
  const start = binOfSlot(runs.start, origin, width);
  const value = new Float64Array(binOfSlot(end, origin, width) - start + 1);

  let slot = runs.start + (firstState === 0 && duration.length > 0 ? duration[0] : 0);
  let bin = 0;
  let binEnd = edge(start + 1);
  let busy = 0;
  const last = duration.length - 1;
  for (let run = 1 - firstState; run <= last; run += 2) {
    // Most runs end well inside their bin, and need only be added up.
    for (; run < last - 1; run += 2) {
      const next = slot + (duration[run] + duration[run + 1]);
      if (next > binEnd) break;
      busy += duration[run];
      slot = next;
    }
    const runEnd = slot + duration[run];
    while (runEnd > binEnd) {
      if (slot < binEnd) {
        busy += binEnd - slot;
        slot = binEnd;
      }
      value[bin++] = busy * weight;
      busy = 0;
      binEnd = edge(start + bin + 1);
    }
    busy += runEnd - slot;
    slot = runEnd + (run < last ? duration[run + 1] : 0);
  }
  value[bin] = busy * weight;
  return { kind: 'series', start, value };
}
