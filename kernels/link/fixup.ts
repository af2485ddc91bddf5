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
 * Gives each packet its true departure, and keeps those that depart from tick `from` up to `to`, counted from `base`:
 * their times in seconds overwrite the events, and their payloads go to `payloads`. Gives the number kept.
 */
export function departPackets(
  events: usize,
  end: usize,
  queue: i64,
  base: i64,
  from: i64,
  to: i64,
  ticksPerSecond: f64,
  shift: i32,
  works: usize,
  populationMask: u32,
  payloads: usize,
): i32 {
  let until = queue;
  let work: i64 = 0;
  let count: usize = 0;
  for (let at = events; at < end; at += 8) {
    const event = load<i64>(at);
    const departure = max(until, event >> i64(shift));
    const ticks = load<i64>(works + ((u32(event) & populationMask) << 3));
    until = departure + ticks;
    if (u64(departure - from) >= u64(to - from)) continue;
    // One division of a whole number: however long the trace, a time is off by half a last bit at most.
    store<f64>(events + (count << 3), f64(base + departure) / ticksPerSecond);
    store<u32>(payloads + (count << 2), u32(event));
    count++;
    work += ticks;
  }
  departedWork = f64(work);
  return i32(count);
}

/** Turns payloads into sources in place, and writes each packet's size. Works in fours, so both need 12 bytes more. */
export function splitPayloads(
  payloads: usize,
  count: u32,
  shift: i32,
  populationBits: i32,
  sizes: usize,
  out: usize,
): void {
  const payloadMask = i32x4.splat(i32((i64(1) << i64(shift)) - 1));
  const populationMask = i32x4.splat((1 << populationBits) - 1);
  for (const end = payloads + (count << 2); payloads < end; payloads += 16, out += 16) {
    const four = v128.load(payloads);
    v128.store(payloads, i32x4.shr_u(v128.and(four, payloadMask), populationBits));
    const at = i32x4.add(i32x4.splat(i32(sizes)), i32x4.shl(v128.and(four, populationMask), 2));
    store<u32>(out, load<u32>(i32x4.extract_lane(at, 0)));
    store<u32>(out, load<u32>(i32x4.extract_lane(at, 1)), 4);
    store<u32>(out, load<u32>(i32x4.extract_lane(at, 2)), 8);
    store<u32>(out, load<u32>(i32x4.extract_lane(at, 3)), 12);
  }
}
