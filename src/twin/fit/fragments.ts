// The trace's own bins, in the order of their loads, for a twin that resamples them.
import type { FragmentsTable, MarksTable } from '../../models/twin/tables.js';
import { binIndex } from '../../trace/bins.js';
import type { PacketsSlice } from '../../trace/slice.js';

/** An offset keeps this many parts of a bin. */
const OFFSET_STEPS = 1e10;

function marksOf({ marks = {} }: PacketsSlice, rows: number[]): MarksTable['columns'] {
  return Object.entries(marks).map(([name, column]) => {
    if (!Array.isArray(column))
      return { name, values: rows.map((row) => (Number.isFinite(column[row]) ? column[row] : null)) };
    const indices = new Map([...new Set(column)].map((label, index) => [label, index]));
    return { name, labels: [...indices.keys()], values: rows.map((row) => indices.get(column[row]) as number) };
  });
}

/** `loads` has those of the bins in the order of time. */
export function cutFragments(
  packets: PacketsSlice,
  interval: number,
  bins: number,
): { loads: Float64Array; fragments: Omit<FragmentsTable, 'meanSize'>; columns: MarksTable['columns'] } {
  const { time, size } = packets;
  const loads = new Float64Array(bins);
  const members = Array.from(loads, (): number[] => []);
  const offsets = time.map((each, row) => {
    const bin = binIndex(each, 0, interval);
    members[bin]?.push(row);
    // An empty packet still has to count, or a bin of them would pass for an idle one.
    if (bin < bins) loads[bin] += Math.max(1, size[row]);
    return Math.max(0, Math.min(OFFSET_STEPS - 1, Math.round((each / interval - bin) * OFFSET_STEPS))) / OFFSET_STEPS;
  });
  const order = [...loads.keys()].sort((a, b) => loads[a] - loads[b]);
  const rows = order.flatMap((bin) => members[bin]);
  const fragments = {
    loads: order.map((bin) => loads[bin]),
    counts: order.map((bin) => members[bin].length),
    offsets: rows.map((row) => offsets[row]),
    sizes: rows.map((row) => size[row]),
  };
  return { loads, fragments, columns: marksOf(packets, rows) };
}
