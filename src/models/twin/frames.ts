// The method `frames`: one arrival in each period of a clock, as video has. The load is the size of each.
import { BELOW_EDGE } from '../../trace/bins.js';
import { meanSize } from '../../trace/size-mix.js';
import { Load } from './load.js';
import type { Twin } from './options.js';
import { LEAD_IN } from './ranks.js';
import { sizeSampler } from './sizes.js';
import { type FramesTable, MAX_SIZE } from './tables.js';
import { type TwinMethod, uniforms, STREAMS, type User } from './users.js';

/** Users do not share the phase of a cycle of frames, such as a group of pictures. Each is ahead by up to this many. */
const MAX_SHIFT = 2 ** 20;

export function framesMethod(twin: Twin, table: FramesTable): TwinMethod {
  const { rate, jitter } = table;
  const load = new Load(twin, twin.load);
  const replacedSizes = meanSize(twin.sizes) !== table.meanSize && sizeSampler(twin.sizes);

  /** The user's frames in the bins: the number of the first, their times in bins, and how far its cycle is ahead. */
  function framesIn(user: User, from: number, to: number): { first: number; time: Float64Array; shift: number } {
    const [phase, ahead] = user.index === 0 ? [0, 0] : uniforms(user, STREAMS.phase, 0, 2);
    const earliest = Math.floor(from * rate) - LEAD_IN;
    const end = Math.ceil(to * rate) + 1;
    const [early, late] = [0, 1].map((index) => uniforms(user, STREAMS.jitter, earliest, end, index));
    // The difference of two uniform variates is triangular, and `jitter` is at most ½, so frames keep their order.
    const time = early;
    let [before, within] = [0, 0];
    for (let at = 0; at < time.length; at++) {
      time[at] = (earliest + at + 0.5 + phase + jitter * (late[at] - early[at])) / rate;
      if (time[at] < from) before++;
      else if (time[at] < to) within++;
    }
    return {
      first: earliest + before,
      time: time.subarray(before, before + within),
      shift: Math.floor(ahead * MAX_SHIFT),
    };
  }

  return {
    counts(user, from, to) {
      const counts = new Float64Array(to - from);
      const { time } = framesIn(user, from, to);
      for (let at = 0; at < time.length; at++) counts[Math.floor(time[at]) - from]++;
      return counts;
    },
    packets(user, from, to, interval) {
      const { first, time, shift } = framesIn(user, from, to);
      const end = first + time.length;
      for (let at = 0; at < time.length; at++)
        time[at] = interval * Math.min(time[at], Math.floor(time[at] + 1) * BELOW_EDGE);
      if (replacedSizes) return { time, size: replacedSizes(uniforms(user, STREAMS.sizes, first, end)) };
      const loads = load.of(user, first, end, { shift });
      const size = new Uint32Array(loads.length);
      for (let at = 0; at < size.length; at++) size[at] = Math.max(1, Math.min(MAX_SIZE, loads[at] + 0.5));
      return { time, size };
    },
  };
}
