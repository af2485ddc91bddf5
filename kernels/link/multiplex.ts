// Serves the events of the heap on the link, from an empty queue.
//
// Sources send at the link's rate, so equation 1 of Nikolaidis et al., Q = max(Q + d·(s − 1), 0), comes to
// busyUntil = max(busyUntil, start) + length for each burst or packet. For bursts, busyUntil is kept as the work offered so
// far plus the idle time so far, two sums that the processor can advance side by side.
import { takeEvents, takenEnd } from './heap';

/** The tick at which the link falls idle, and the ticks of work that it was offered. Each call goes on from them. */
export let busyUntil: f64 = 0;
export let offeredWork: f64 = 0;

/** Serves `count` bursts. Writes the link's idle periods as pairs of 32-bit ticks, from and to, and gives their end. */
export function multiplexBursts(count: u32, out: usize): usize {
  let offered = i64(offeredWork);
  let idle = i64(busyUntil) - offered;
  while (count > 0) {
    let event = takeEvents(count);
    const end = takenEnd;
    count -= u32(end - event) >> 3;
    do {
      const length = i64(load<u32>(event));
      const start = i64(load<u32>(event, 4));
      const until = offered + idle;
      // The idle period before this burst is always written, and kept only if there was one.
      store<u32>(out, u32(until));
      store<u32>(out, u32(start), 4);
      out += usize(start > until) << 3;
      idle = max(idle, start - offered);
      offered += length;
    } while ((event += 8) < end);
  }
  busyUntil = f64(offered + idle);
  offeredWork = f64(offered);
  return out;
}

/**
 * Serves `count` packets, and writes the departure in seconds and the payload of each. The link starts at the tick `from`
 * of the slice, which is the tick `base` of the trace. `works` holds the ticks that each population's packets take. Needs
 * 2 bytes of room after the payloads.
 */
export function multiplexPackets(
  count: u32,
  departures: usize,
  payloads: usize,
  payloadBytes: u32,
  from: i64,
  shift: i32,
  works: usize,
  populationMask: u32,
  base: i64,
  ticksPerSecond: f64,
): void {
  let offered = i64(offeredWork);
  let until = i64(busyUntil);
  while (count > 0) {
    let event = takeEvents(count);
    const end = takenEnd;
    count -= u32(end - event) >> 3;
    do {
      const word = load<i64>(event);
      const work = load<i64>(works + ((u32(word) & populationMask) << 3));
      until = max(until, (word >> i64(shift)) - from);
      // One division of a whole number: however long the trace, a time is off by half a last bit at most.
      store<f64>(departures, f64(until + base) / ticksPerSecond);
      store<u32>(payloads, u32(word));
      departures += 8;
      payloads += payloadBytes;
      until += work;
      offered += work;
    } while ((event += 8) < end);
  }
  busyUntil = f64(until);
  offeredWork = f64(offered);
}

/**
 * The fixup (§2.3), for departures in seconds, if the link is really busy until the tick `busyUntil`. Gives the first
 * that the queue does not reach. One that is just on time does not end it, so that it can be run twice.
 */
export function fixUpPackets(
  times: usize,
  end: usize,
  payloads: usize,
  payloadBytes: u32,
  works: usize,
  populationMask: u32,
  ticksPerSecond: f64,
): usize {
  let until = i64(busyUntil);
  for (; times < end; times += 8, payloads += payloadBytes) {
    const time = f64(until) / ticksPerSecond;
    if (load<f64>(times) > time) break;
    store<f64>(times, time);
    until += load<i64>(works + ((load<u32>(payloads) & populationMask) << 3));
  }
  busyUntil = f64(until);
  return times;
}
