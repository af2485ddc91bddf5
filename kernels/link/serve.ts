// The link, which serves events that are in order.
//
// Sources send at the link's rate, so equation 1 of Nikolaidis et al., Q = max(Q + d·(s − 1), 0), comes to
// busyUntil = max(busyUntil, start) + length for each burst or packet. It is kept as the work offered so far plus the idle
// time so far, two sums that the processor can advance side by side.
import { isShort } from './event';
import { SHORT_BURST_SHIFT } from './layout';

/** In ticks, since the link was last reset. */
let offered: i64 = 0;
let idle: i64 = 0;
/** Where the next idle period or departure goes, and the next payload. */
export let out: usize = 0;
let payloads: usize = 0;

// See `expectPackets` and `beginServing`.
let payloadBytes: u32 = 0;
let from: i64 = 0;
let base: i64 = 0;
let shift: i64 = 0;
let works: usize = 0;
let tableMask: u32 = 0;
let ticksPerSecond: f64 = 0;

export function resetLink(): void {
  offered = idle = 0;
}

/** The tick at which the link falls idle. */
export function busyUntil(): f64 {
  return f64(offered + idle);
}

export function offeredWork(): f64 {
  return f64(offered);
}

/** The link starts at the tick `fromTick` of the trace. A packet takes the ticks that `workTable` holds for its payload under `mask`. */
export function expectPackets(
  payloadsAt: usize,
  bytes: u32,
  fromTick: f64,
  tickShift: i32,
  workTable: usize,
  mask: u32,
  perSecond: f64,
): void {
  payloads = payloadsAt;
  payloadBytes = bytes;
  base = i64(fromTick);
  shift = tickShift;
  works = workTable;
  tableMask = mask;
  ticksPerSecond = perSecond;
}

/** The next events count their ticks from `origin` ticks after the link's start, and so will the idle periods before bursts. */
export function beginServing(origin: f64, results: usize): void {
  from = -i64(origin);
  out = results;
}

/** Writes the link's idle periods as pairs of 32-bit ticks, from and to. */
function serveBursts<Event>(event: usize, end: usize): void {
  const lead = from;
  let work = offered + lead;
  let waited = idle;
  let period = out;
  do {
    const start = i64(isShort<Event>() ? load<u32>(event) >> SHORT_BURST_SHIFT : load<u32>(event, 4));
    const length = i64(isShort<Event>() ? u32(load<u8>(event)) : load<u32>(event));
    const until = work + waited;
    // The idle period before this burst is always written, and kept only if there was one.
    store<u32>(period, u32(until));
    store<u32>(period, u32(start), 4);
    period += usize(start > until) << 3;
    waited = max(waited, start - work);
    work += length;
  } while ((event += sizeof<Event>()) < end);
  offered = work - lead;
  idle = waited;
  out = period;
}

/** Writes each packet's departure in seconds, and its payload. May write 3 bytes past the payloads. */
function servePackets<Event>(event: usize, end: usize): void {
  const lead = from;
  const origin = base - from;
  const tickShift = shift;
  const workTable = works;
  const mask = tableMask;
  const bytes = payloadBytes;
  const perSecond = ticksPerSecond;
  let work = offered + lead;
  let waited = idle;
  let departure = out;
  let payload = payloads;
  do {
    const word = isShort<Event>() ? i64(load<u32>(event)) : load<i64>(event);
    waited = max(waited, (word >> tickShift) - work);
    // One division of a whole number: however long the trace, a time is off by half a last bit at most.
    store<f64>(departure, f64(origin + work + waited) / perSecond);
    store<u32>(payload, u32(word));
    departure += 8;
    payload += bytes;
    work += load<i64>(workTable + ((u32(word) & mask) << 3));
  } while ((event += sizeof<Event>()) < end);
  offered = work - lead;
  idle = waited;
  out = departure;
  payloads = payload;
}

export const NOTHING = 0;
export const BURSTS = 1;
export const PACKETS = 2;

/** `kind` is a constant at each call, so only one of the loops is left. */
export function serve<Event>(kind: i32, event: usize, end: usize): void {
  if (kind === BURSTS) inline.always(serveBursts<Event>(event, end));
  if (kind === PACKETS) inline.always(servePackets<Event>(event, end));
}
