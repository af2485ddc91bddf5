// Sorts events by their tick: a stable radix sort on the top two digits, which leaves few events out of order, and
// then an insertion sort for those.
import { isShort } from './event';
import { SEGMENT_BYTES, SHORT_EVENT_BYTES } from './layout';
import { HIGH_COUNTS, LOW_COUNTS, own } from './own';

/** own.ts has room for so many bits of counters. */
const WIDEST_DIGIT = 12;
/** The two digits take about 2^(2·this) values for each event. */
const SPARE_BITS = 4;

const onlySegment = memory.data(SEGMENT_BYTES, 4);

function insert<Event>(events: usize, at: usize): void {
  const size = sizeof<Event>();
  const event = load<Event>(at);
  for (; at > events && load<Event>(at - size) > event; at -= size) store<Event>(at, load<Event>(at - size));
  store<Event>(at, event);
}

/** For a vector of events, whether each is after the next. Long ones compare as doubles, whose order is that of their bits. */
function falls<Event>(at: usize): v128 {
  const next = v128.load(at, sizeof<Event>());
  return isShort<Event>() ? i32x4.gt_u(v128.load(at), next) : f64x2.gt(v128.load(at), next);
}

/** The events up to `at` are in order. The next 64 bytes are checked at once, and only an event that is out of order is moved. */
function insertionSort<Event>(events: usize, end: usize): void {
  let at = events;
  while (at + 64 < end) {
    const first = i16x8.narrow_i32x4_s(inline.always(falls<Event>(at)), inline.always(falls<Event>(at + 16)));
    const second = i16x8.narrow_i32x4_s(inline.always(falls<Event>(at + 32)), inline.always(falls<Event>(at + 48)));
    const fallen = i8x16.bitmask(i8x16.narrow_i16x8_s(first, second));
    if (fallen === 0) at += 64;
    else inline.always(insert<Event>(events, (at += sizeof<Event>() + 4 * ctz(fallen))));
  }
  while ((at += sizeof<Event>()) < end) inline.always(insert<Event>(events, at));
}

/** Turns each digit's count, in bytes, into the address at which its events begin. */
function toAddresses(counts: usize, bits: i32, address: usize): void {
  for (let at = counts; at < counts + (4 << bits); at += 4) {
    const bytes = load<u32>(at);
    store<u32>(at, address);
    address += bytes;
  }
}

/** `shift` and `mask` give a digit times 4: the offset of its counter. */
function place<Event extends number>(event: Event, counts: usize, shift: Event, mask: u32): void {
  const counter = counts + (u32(event >> shift) & mask);
  const address = load<u32>(counter);
  store<Event>(address, event);
  store<u32>(counter, address + sizeof<Event>());
}

function scatter<Event extends number>(from: usize, end: usize, counts: usize, shift: Event, mask: u32): void {
  for (; from + 4 * sizeof<Event>() <= end; from += 4 * sizeof<Event>()) {
    inline.always(place<Event>(load<Event>(from), counts, shift, mask));
    inline.always(place<Event>(load<Event>(from, sizeof<Event>()), counts, shift, mask));
    inline.always(place<Event>(load<Event>(from, 2 * sizeof<Event>()), counts, shift, mask));
    inline.always(place<Event>(load<Event>(from, 3 * sizeof<Event>()), counts, shift, mask));
  }
  for (; from < end; from += sizeof<Event>()) inline.always(place<Event>(load<Event>(from), counts, shift, mask));
}

function count<Event>(low: usize, high: usize): void {
  store<u32>(low, load<u32>(low, LOW_COUNTS) + sizeof<Event>(), LOW_COUNTS);
  store<u32>(high, load<u32>(high, HIGH_COUNTS) + sizeof<Event>(), HIGH_COUNTS);
}

/** The 32 bits from bit `shift` of four events. */
function fourKeys<Event>(at: usize, shift: i32): v128 {
  if (isShort<Event>()) return i32x4.shr_u(v128.load(at), shift);
  return i32x4.shuffle(i64x2.shr_u(v128.load(at), shift), i64x2.shr_u(v128.load(at, 16), shift), 0, 2, 4, 6);
}

function countDigits<Event extends number>(at: usize, end: usize, shift: i32, bits: i32, mask: u32): void {
  const block = own;
  const masks = i32x4.splat(mask);
  for (; at + 4 * sizeof<Event>() <= end; at += 4 * sizeof<Event>()) {
    const digits = inline.always(fourKeys<Event>(at, shift));
    const both = i16x8.narrow_i32x4_u(v128.and(digits, masks), v128.and(i32x4.shr_u(digits, bits), masks));
    inline.always(count<Event>(block + i16x8.extract_lane_u(both, 0), block + i16x8.extract_lane_u(both, 4)));
    inline.always(count<Event>(block + i16x8.extract_lane_u(both, 1), block + i16x8.extract_lane_u(both, 5)));
    inline.always(count<Event>(block + i16x8.extract_lane_u(both, 2), block + i16x8.extract_lane_u(both, 6)));
    inline.always(count<Event>(block + i16x8.extract_lane_u(both, 3), block + i16x8.extract_lane_u(both, 7)));
  }
  for (; at < end; at += sizeof<Event>()) {
    const digits = u32(load<Event>(at) >> (shift as Event));
    inline.always(count<Event>(block + (digits & mask), block + ((digits >> bits) & mask)));
  }
}

/** Sorts by two digits of `bits` bits from bit `shift`: into `spare` by the low one, and into `events` by the high one. */
function sortByTwoDigits<Event extends number>(
  first: usize,
  last: usize,
  events: usize,
  bytes: usize,
  spare: usize,
  shift: i32,
  bits: i32,
): void {
  const mask: u32 = (4 << bits) - 4;
  const lowCounts = own + LOW_COUNTS;
  const highCounts = own + HIGH_COUNTS;
  memory.fill(lowCounts, 0, 4 << bits);
  memory.fill(highCounts, 0, 4 << bits);
  for (let segment = first; segment < last; segment += SEGMENT_BYTES)
    inline.always(countDigits<Event>(load<u32>(segment), load<u32>(segment, 4), shift - 2, bits, mask));
  toAddresses(lowCounts, bits, spare);
  toAddresses(highCounts, bits, events);
  for (let segment = first; segment < last; segment += SEGMENT_BYTES)
    inline.always(scatter<Event>(load<u32>(segment), load<u32>(segment, 4), lowCounts, (shift - 2) as Event, mask));
  inline.always(scatter<Event>(spare, spare + bytes, highCounts, (shift - 2 + bits) as Event, mask));
}

function sort<Event extends number>(first: usize, last: usize, out: usize, spare: usize, shift: i32, bits: i32): usize {
  let bytes: u32 = 0;
  for (let segment = first; segment < last; segment += SEGMENT_BYTES)
    bytes += load<u32>(segment, 4) - load<u32>(segment);
  const countBits = 32 - clz(bytes / sizeof<Event>());
  const digit = min(min((bits + 1) >> 1, (countBits >> 1) + SPARE_BITS), WIDEST_DIGIT);
  const bitsLeft = max(0, bits - 2 * digit);
  sortByTwoDigits<Event>(first, last, out, bytes, spare, shift + bitsLeft, digit);
  if (bitsLeft > 0) insertionSort<Event>(out, out + bytes);
  return out + bytes;
}

/**
 * Sorts the events of the segments from `first` up to `last` into `out`, and returns their end. It sorts by the `bits` bits
 * from bit `shift`, which is 2 or more. The bits above must be alike in all.
 */
export function sortSegments(
  eventBytes: u32,
  first: usize,
  last: usize,
  out: usize,
  spare: usize,
  shift: i32,
  bits: i32,
): usize {
  return eventBytes === SHORT_EVENT_BYTES
    ? sort<u32>(first, last, out, spare, shift, bits)
    : sort<u64>(first, last, out, spare, shift, bits);
}

/** The same for long events that lie together, in place. */
export function sortEvents(events: usize, end: usize, spare: usize, shift: i32, bits: i32): void {
  store<u32>(onlySegment, events);
  store<u32>(onlySegment, end, 4);
  sort<u64>(onlySegment, onlySegment + SEGMENT_BYTES, events, spare, shift, bits);
}
