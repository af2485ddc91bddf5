// Sorts events by their tick: a stable radix sort on the top two digits, which leaves few events out of order, and
// then an insertion sort for those.

const WIDEST_DIGIT = 12;
/** The two digits take about 2^(2·this) values for each event. */
const SPARE_BITS = 4;

const lowCounts = memory.data(4 << WIDEST_DIGIT, 64);
const highCounts = memory.data(4 << WIDEST_DIGIT, 64);

function insert(events: usize, at: usize): void {
  const event = load<u64>(at);
  for (; at > events && load<u64>(at - 8) > event; at -= 8) store<u64>(at, load<u64>(at - 8));
  store<u64>(at, event);
}

/** For two events, whether each is after the next. Events compare as doubles, whose order is that of their bits. */
function falls(at: usize, offset: usize): v128 {
  return f64x2.gt(v128.load(at + offset), v128.load(at + offset, 8));
}

/** All up to `at` are in order. Eight more are checked at once, and only one that is out of place is touched. */
function insertionSort(events: usize, end: usize): void {
  let at = events;
  while (at + 64 < end) {
    const first = i16x8.narrow_i32x4_s(inline.always(falls(at, 0)), inline.always(falls(at, 16)));
    const second = i16x8.narrow_i32x4_s(inline.always(falls(at, 32)), inline.always(falls(at, 48)));
    const fallen = i8x16.bitmask(i8x16.narrow_i16x8_s(first, second));
    if (fallen === 0) at += 64;
    else inline.always(insert(events, (at += 8 + 4 * ctz(fallen))));
  }
  while ((at += 8) < end) inline.always(insert(events, at));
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
function place(event: u64, high: bool, shift: u64, mask: u32): void {
  const counter = u32(event >> shift) & mask;
  const address = high ? load<u32>(counter, highCounts) : load<u32>(counter, lowCounts);
  store<u64>(address, event);
  if (high) store<u32>(counter, address + 8, highCounts);
  else store<u32>(counter, address + 8, lowCounts);
}

function scatter(from: usize, end: usize, high: bool, shift: u64, mask: u32): void {
  for (; from + 32 <= end; from += 32) {
    inline.always(place(load<u64>(from), high, shift, mask));
    inline.always(place(load<u64>(from, 8), high, shift, mask));
    inline.always(place(load<u64>(from, 16), high, shift, mask));
    inline.always(place(load<u64>(from, 24), high, shift, mask));
  }
  for (; from < end; from += 8) inline.always(place(load<u64>(from), high, shift, mask));
}

function count(low: u32, high: u32): void {
  store<u32>(low, load<u32>(low, lowCounts) + 8, lowCounts);
  store<u32>(high, load<u32>(high, highCounts) + 8, highCounts);
}

function countDigits(at: usize, end: usize, shift: i32, bits: i32, mask: u32): void {
  const masks = i32x4.splat(mask);
  for (; at + 32 <= end; at += 32) {
    const digits = i32x4.shuffle(i64x2.shr_u(v128.load(at), shift), i64x2.shr_u(v128.load(at, 16), shift), 0, 2, 4, 6);
    const both = i16x8.narrow_i32x4_u(v128.and(digits, masks), v128.and(i32x4.shr_u(digits, bits), masks));
    inline.always(count(i16x8.extract_lane_u(both, 0), i16x8.extract_lane_u(both, 4)));
    inline.always(count(i16x8.extract_lane_u(both, 1), i16x8.extract_lane_u(both, 5)));
    inline.always(count(i16x8.extract_lane_u(both, 2), i16x8.extract_lane_u(both, 6)));
    inline.always(count(i16x8.extract_lane_u(both, 3), i16x8.extract_lane_u(both, 7)));
  }
  for (; at < end; at += 8) {
    const digits = u32(load<u64>(at) >> u64(shift));
    inline.always(count(digits & mask, (digits >> bits) & mask));
  }
}

/** Sorts by two digits of `bits` bits from bit `shift`: into `spare` by the low one, and back by the high one. */
function sortByTwoDigits(events: usize, end: usize, spare: usize, shift: i32, bits: i32): void {
  const mask: u32 = (4 << bits) - 4;
  memory.fill(lowCounts, 0, 4 << bits);
  memory.fill(highCounts, 0, 4 << bits);
  inline.always(countDigits(events, end, shift - 2, bits, mask));
  toAddresses(lowCounts, bits, spare);
  toAddresses(highCounts, bits, events);
  inline.always(scatter(events, end, false, shift - 2, mask));
  inline.always(scatter(spare, spare + (end - events), true, shift - 2 + bits, mask));
}

/** Sorts in place by the `bits` bits from bit `shift`, which is 2 or more. The bits above must be alike in all. */
export function sortEvents(events: usize, end: usize, spare: usize, shift: i32, bits: i32): void {
  const countBits = 32 - clz(u32(end - events) >> 3);
  const digit = min(min((bits + 1) >> 1, (countBits >> 1) + SPARE_BITS), WIDEST_DIGIT);
  const bitsLeft = max(0, bits - 2 * digit);
  sortByTwoDigits(events, end, spare, shift + bitsLeft, digit);
  if (bitsLeft > 0) insertionSort(events, end);
}
