// The method `resample`: each bin is a real one, with its own times, sizes and marks, chosen by its load. Hydrology
// calls this the method of fragments.
import { lastAtMost } from '../../base/numeric/search.js';
import { BELOW_EDGE } from '../../trace/bins.js';
import { meanSize } from '../../trace/size-mix.js';
import { Load } from './load.js';
import type { Twin } from './options.js';
import { sizeSampler } from './sizes.js';
import type { FragmentsTable } from './tables.js';
import { type TwinMethod, roundAtRandom, uniforms, STREAMS, type User } from './users.js';

export function resampleMethod(twin: Twin, table: FragmentsTable): TwinMethod {
  const { loads, counts } = table;
  const load = new Load(twin, twin.load);
  const offsets = Float64Array.from(table.offsets);
  const sizes = table.sizes && meanSize(twin.sizes) === table.meanSize ? Uint32Array.from(table.sizes) : undefined;
  const drawSizes = sizeSampler(twin.sizes);
  let total = 0;
  const firstRows = counts.map((count) => (total += count) - count);
  const firstOfLoad = new Map(loads.map((value, index): [number, number] => [value, index]).reverse());

  /**
   * For each bin the fragment of the least load that is enough, and how many of its packets to keep. Only a cycle or a
   * fraction of a user asks for a load that no fragment has.
   */
  function choose(user: User, from: number, to: number): { fragments: Uint32Array; kept: Float64Array } {
    const kept = load.of(user, from, to);
    const [choice, rounding] = [STREAMS.choice, STREAMS.rounding].map((purpose) => uniforms(user, purpose, from, to));
    const fragments = new Uint32Array(kept.length);
    for (let bin = 0; bin < kept.length; bin++) {
      const below = lastAtMost(loads, kept[bin]);
      const enough = loads[loads[below] < kept[bin] ? Math.min(loads.length - 1, below + 1) : below];
      const first = firstOfLoad.get(enough) as number;
      fragments[bin] = first + Math.floor(choice[bin] * (lastAtMost(loads, enough) + 1 - first));
      kept[bin] = roundAtRandom(counts[fragments[bin]] * (kept[bin] < enough ? kept[bin] / enough : 1), rounding[bin]);
    }
    return { fragments, kept };
  }

  return {
    counts: (user, from, to) => choose(user, from, to).kept,
    packets(user, from, to, interval) {
      const { fragments, kept } = choose(user, from, to);
      const length = kept.reduce((sum, count) => sum + count, 0);
      const [time, size, markRow] = [new Float64Array(length), new Uint32Array(length), new Uint32Array(length)];
      for (let bin = 0, packet = 0; bin < kept.length; bin++) {
        const [first, count] = [firstRows[fragments[bin]], kept[bin]];
        const [begin, latest] = [(from + bin) * interval, (from + bin + 1) * interval * BELOW_EDGE];
        const stride = counts[fragments[bin]] / count;
        if (!sizes) size.set(drawSizes(uniforms(user, STREAMS.sizes, 0, count, from + bin)), packet);
        for (let taken = 0; taken < count; taken++, packet++) {
          const row = first + Math.floor((taken + 0.5) * stride);
          time[packet] = Math.min(latest, begin + offsets[row] * interval);
          markRow[packet] = row;
          if (sizes) size[packet] = sizes[row];
        }
      }
      return { time, size, markRow: twin.marks && markRow };
    },
  };
}
