// Whole numbers as decimal text. Digits travel one a byte, the first in the lowest, so that one store writes them all.
// A `put` returns the end of its text, and may write up to 16 bytes past that.

export const NEWLINE: u32 = 0x0a;
export const SPACE: u32 = 0x20;
export const ZEROS: u64 = 0x3030303030303030;
const FOUR_DIGITS: usize = memory.data(4 * 10000, 64);

for (let value: u32 = 0; value < 10000; value++) {
  const digits = (value / 1000) | (((value / 100) % 10) << 8) | (((value / 10) % 10) << 16) | ((value % 10) << 24);
  store<u32>(value << 2, digits, FOUR_DIGITS);
}

/** Of a value under 10^4, with leading zeros. Each byte is from 0 to 9. */
export function fourDigits(value: u32): u32 {
  return load<u32>(value << 2, FOUR_DIGITS);
}

/** Of a value under 10^8. */
export function eightDigits(value: u32): u64 {
  const high = u32((u64(value) * 109951163) >> 40); // value / 10^4
  return u64(inline.always(fourDigits(high))) | (u64(inline.always(fourDigits(value - high * 10000))) << 32);
}

/** The bits that the leading zeros of `eightDigits` take. The last digit always counts. */
export function leadingZeroBits(digits: u64): u64 {
  return ctz(digits | (u64(1) << 56)) & 56;
}

function putUpToEight(out: usize, value: u32): usize {
  const digits = inline.always(eightDigits(value));
  const skipped = inline.always(leadingZeroBits(digits));
  store<u64>(out, (digits | ZEROS) >> skipped);
  return out + 8 - usize(skipped >> 3);
}

/** A value under 10^16. */
export function putWhole(out: usize, value: u64): usize {
  if (value < 100000000) return inline.always(putUpToEight(out, u32(value)));
  const high = value / 100000000;
  out = inline.always(putUpToEight(out, u32(high)));
  store<u64>(out, inline.always(eightDigits(u32(value - high * 100000000))) | ZEROS);
  return out + 8;
}

/** The same, for a value that is nearly always under 10^4. */
export function putSmall(out: usize, value: u64): usize {
  if (value >= 10000) return inline.always(putWhole(out, value));
  const digits = inline.always(fourDigits(u32(value)));
  const skipped = ctz(digits | (1 << 24)) & 24;
  store<u32>(out, (digits | u32(ZEROS)) >> skipped);
  return out + 4 - usize(skipped >> 3);
}

export function putByte(out: usize, byte: u32): usize {
  store<u8>(out, byte);
  return out + 1;
}

/** A point and six digits. */
export function putMillionths(out: usize, value: u32): usize {
  store<u64>(out, (inline.always(eightDigits(value)) | ZEROS) >> 8);
  store<u8>(out, 0x2e);
  return out + 7;
}

/** A point and nine digits. */
export function putBillionths(out: usize, value: u32): usize {
  const first = u32((u64(value) * 1441151881) >> 57); // value / 10^8
  store<u16>(out, 0x302e + (first << 8));
  store<u64>(out, inline.always(eightDigits(value - first * 100000000)) | ZEROS, 2);
  return out + 10;
}
