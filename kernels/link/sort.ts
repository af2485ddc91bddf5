// Sorts events by their tick: a stable radix sort on the top two digits, which leaves few events out of order, and
// then an insertion sort for those.

const WIDEST_DIGIT = 12;
/** The two digits take about 2^(2·this) values for each event. */
const SPARE_BITS = 3;

const lowCounts = memory.data(4 << WIDEST_DIGIT, 64);
const highCounts = memory.data(4 << WIDEST_DIGIT, 64);

function insertionSort(events: usize, end: usize): void {
  let greatest: u64 = 0;
  for (let next = events; next < end; next += 8) {
    const event = load<u64>(next);
    if (event >= greatest) {
      greatest = event;
      continue;
    }
    let at = next;
    for (; at > events && load<u64>(at - 8) > event; at -= 8) store<u64>(at, load<u64>(at - 8));
    store<u64>(at, event);
  }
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
function place(event: u64, counts: usize, shift: u64, mask: u32): void {
  const counter = counts + (u32(event >> shift) & mask);
  const address = load<u32>(counter);
  store<u64>(address, event);
  store<u32>(counter, address + 8);
}

function scatter(from: usize, end: usize, counts: usize, shift: u64, mask: u32): void {
  for (; from + 32 <= end; from += 32) {
    inline.always(place(load<u64>(from), counts, shift, mask));
    inline.always(place(load<u64>(from, 8), counts, shift, mask));
    inline.always(place(load<u64>(from, 16), counts, shift, mask));
    inline.always(place(load<u64>(from, 24), counts, shift, mask));
  }
  for (; from < end; from += 8) inline.always(place(load<u64>(from), counts, shift, mask));
}

/** Sorts by two digits of `bits` bits from bit `shift`: into `spare` by the low one, and back by the high one. */
function sortByTwoDigits(events: usize, end: usize, spare: usize, shift: i32, bits: i32): void {
  const mask: u32 = (4 << bits) - 4;
  memory.fill(lowCounts, 0, 4 << bits);
  memory.fill(highCounts, 0, 4 << bits);
  for (let at = events; at < end; at += 8) {
    const digits = u32(load<u64>(at) >> u64(shift - 2));
    const low = digits & mask;
    const high = (digits >> bits) & mask;
    store<u32>(low, load<u32>(low, lowCounts) + 8, lowCounts);
    store<u32>(high, load<u32>(high, highCounts) + 8, highCounts);
  }
  toAddresses(lowCounts, bits, spare);
  toAddresses(highCounts, bits, events);
  inline.always(scatter(events, end, lowCounts, shift - 2, mask));
  inline.always(scatter(spare, spare + (end - events), highCounts, shift - 2 + bits, mask));
}

/** Sorts in place by the `bits` bits from bit `shift`, which is 2 or more. The bits above must be alike in all. */
export function sortEvents(events: usize, end: usize, spare: usize, shift: i32, bits: i32): void {
  const countBits = 32 - clz(u32(end - events) >> 3);
  const digit = min(min((bits + 1) >> 1, (countBits >> 1) + SPARE_BITS), WIDEST_DIGIT);
  const bitsLeft = max(0, bits - 2 * digit);
  sortByTwoDigits(events, end, spare, shift + bitsLeft, digit);
  if (bitsLeft > 0) insertionSort(events, end);
}
