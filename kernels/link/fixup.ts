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

/** Puts off each departure that the queue delays. They are the first few, unless it outlasts the slice's idle time. */
export function fixUpPackets(
  departures: usize,
  end: usize,
  queue: i64,
  payloads: usize,
  works: usize,
  populationMask: u32,
): void {
  for (let until = queue; departures < end && load<i64>(departures) < until; departures += 8, payloads += 4) {
    store<i64>(departures, until);
    until += load<i64>(works + ((load<u32>(payloads) & populationMask) << 3));
  }
}

/** With a whole number below 2^52 as its low bits, this is the double 2^52 + that number. */
const BIAS_BITS: i64 = 0x4330000000000000;
const BIAS: f64 = 4503599627370496;

/**
 * Turns departures, counted from the tick `base` and none before `queue`, into seconds.
 * Works in pairs, so it needs 8 bytes more.
 */
export function toSeconds(departures: usize, end: usize, base: f64, queue: f64, ticksPerSecond: f64): void {
  const bias = i64x2.splat(BIAS_BITS - i64(queue));
  const offset = f64x2.splat(base + queue - BIAS);
  const divisor = f64x2.splat(ticksPerSecond);
  // One division of a whole number: however long the trace, a time is off by half a last bit at most.
  for (; departures < end; departures += 16) {
    v128.store(departures, f64x2.div(f64x2.add(i64x2.add(v128.load(departures), bias), offset), divisor));
  }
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
