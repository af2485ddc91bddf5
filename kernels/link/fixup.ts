// The fixup (Nikolaidis et al., §2.3): the queue that the slice really began with fills its first idle periods.

/**
 * Turns idle periods, in place, into the durations of runs: busy, idle, …, busy, of which the first and last may be 0.
 * Needs 20 bytes of room after the periods, and gives the address of the first duration; the last is at `end`.
 */
export function fixUpRuns(periods: usize, end: usize, queue: f64, sliceLength: u32): usize {
  let left = i64(queue);
  for (; periods < end; periods += 8) {
    const idle = i64(load<u32>(periods, 4) - load<u32>(periods));
    if (idle > left) {
      store<u32>(periods, load<u32>(periods) + u32(left));
      break;
    }
    left -= idle;
  }
  store<u32>(end, sliceLength);
  let before = i32x4.splat(0);
  for (let at = periods; at <= end; at += 16) {
    const edges = v128.load(at);
    v128.store(at, i32x4.sub(edges, i32x4.shuffle(before, edges, 3, 4, 5, 6)));
    before = edges;
  }
  return periods;
}

/** Of the last call: the ticks for which the written packets hold the link. */
export let departedWork: f64 = 0;

/**
 * Gives each packet its true departure, and writes the columns of those that depart from tick `from` up to `to`.
 * Ticks count from `base`. Gives the number of packets written.
 */
export function departPackets(
  events: usize,
  end: usize,
  queue: f64,
  base: f64,
  from: f64,
  to: f64,
  ticksPerSecond: f64,
  shift: i32,
  populationBits: i32,
  works: usize,
  sizes: usize,
  times: usize,
  sizesOut: usize,
  sourcesOut: usize,
): i32 {
  const origin = i64(base);
  const first = i64(from);
  const stop = i64(to);
  const payloadMask = u32((u64(1) << u64(shift)) - 1);
  const populationMask: u32 = (1 << populationBits) - 1;
  let until = i64(queue);
  let work: i64 = 0;
  let offset: usize = 0;
  for (; events < end; events += 8) {
    const event = load<u64>(events);
    const population = u32(event) & populationMask;
    const departure = max(until, i64(event >> u64(shift)));
    const ticks = load<i64>(works + (population << 3));
    until = departure + ticks;
    if (departure < first) continue;
    if (departure >= stop) break;
    // One division of a whole number: however long the trace, a time is off by half a last bit at most.
    store<f64>(times + (offset << 1), f64(origin + departure) / ticksPerSecond);
    store<u32>(sizesOut + offset, load<u32>(sizes + (population << 2)));
    store<u32>(sourcesOut + offset, (u32(event) & payloadMask) >> populationBits);
    offset += 4;
    work += ticks;
  }
  departedWork = f64(work);
  return i32(offset >> 2);
}
