// An event is one word: its tick, above a payload, which is the length of a burst, or the source and population of a
// packet. Words therefore sort by time, and then by source. `Event` is u64, or u32 for the short events of dense bursts.

export const SHORT_BYTES = 4;
export const SHORT_SHIFT = 8;
/**
 * A longer burst is sent as several, back to back, so that a length fits its payload. Bursts of one tick are left in any
 * order, so no event may equal the heap's padding, which for short ones is all bits set.
 */
export const LONGEST_IN_SHORT: i64 = 0xfe;
export const LONGEST_IN_LONG: i64 = 1 << 30;

export function isShort<Event>(): bool {
  return sizeof<Event>() === SHORT_BYTES;
}
