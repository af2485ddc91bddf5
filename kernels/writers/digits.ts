// Whole numbers as decimal text. Digits travel one a byte, the first in the lowest, so that one store writes them all.
// A `put` returns the end of its text, and may write up to 16 bytes past that.

export const NEWLINE: u32 = 0x0a;
export const SPACE: u32 = 0x20;
export const MINUS: u32 = 0x2d;
export const POINT: u32 = 0x2e;
export const ZERO: u32 = 0x30;
export const ZEROS: u64 = 0x3030303030303030;

/** For each value under 10^4: its four digits; its digits without leading zeros; and how many those are. */
const PADDED: usize = memory.data(4 * 10000, 64);
const BARE: usize = memory.data(4 * 10000, 64);
const LENGTHS: usize = memory.data(10000, 64);

for (let value: u32 = 0; value < 10000; value++) {
  const digits = (value / 1000) | (((value / 100) % 10) << 8) | (((value / 10) % 10) << 16) | ((value % 10) << 24);
  const zeros = ctz(digits | (1 << 24)) >> 3;
  store<u32>(value << 2, digits | u32(ZEROS), PADDED);
  store<u32>(value << 2, (digits | u32(ZEROS)) >> (zeros << 3), BARE);
  store<u8>(value, 4 - zeros, LENGTHS);
}

function fourDigits(value: u32): u32 {
  return load<u32>(value << 2, PADDED);
}

/** A value under 10^9, divided by 10^4. */
function tenThousands(value: u32): u32 {
  return u32((u64(value) * 3518437209) >> 45);
}

/** Of a value under 10^8, with leading zeros. */
function eightDigits(value: u32): u64 {
  const high = tenThousands(value);
  return u64(fourDigits(high)) | (u64(fourDigits(value - high * 10000)) << 32);
}

/** Of a value under 10^5. */
export function digitCount(value: u32): usize {
  return value < 10000 ? load<u8>(value, LENGTHS) : 5;
}

/** Of two such values, one after the other. */
export function sixteenDigits(first: u32, second: u32): v128 {
  const firstHigh = tenThousands(first);
  const secondHigh = tenThousands(second);
  let text = v128.load32_zero(firstHigh << 2, PADDED);
  text = v128.load32_lane((first - firstHigh * 10000) << 2, text, 1, PADDED);
  text = v128.load32_lane(secondHigh << 2, text, 2, PADDED);
  return v128.load32_lane((second - secondHigh * 10000) << 2, text, 3, PADDED);
}

function putUpToFour(out: usize, value: u32): usize {
  store<u32>(out, load<u32>(value << 2, BARE));
  return out + load<u8>(value, LENGTHS);
}

function putUpToEight(out: usize, value: u32): usize {
  const digits = inline.always(eightDigits(value));
  const skipped = ctz((digits ^ ZEROS) | (u64(1) << 56)) & 56;
  store<u64>(out, digits >> skipped);
  return out + 8 - usize(skipped >> 3);
}

/** A value under 10^16. */
export function putWhole(out: usize, value: u64): usize {
  if (value < 100000000) return inline.always(putUpToEight(out, u32(value)));
  const high = value / 100000000;
  out = inline.always(putUpToEight(out, u32(high)));
  store<u64>(out, inline.always(eightDigits(u32(value - high * 100000000))));
  return out + 8;
}

/** The same, for a value that is nearly always under 10^4. */
export function putSmall(out: usize, value: u64): usize {
  return value < 10000 ? inline.always(putUpToFour(out, u32(value))) : inline.always(putWhole(out, value));
}

export function putByte(out: usize, byte: u32): usize {
  store<u8>(out, byte);
  return out + 1;
}

/** A point and six digits. */
export function putMillionths(out: usize, value: u32): usize {
  const high = tenThousands(value);
  store<u32>(out, fourDigits(high) >> 8);
  store<u8>(out, POINT);
  store<u32>(out, fourDigits(value - high * 10000), 3);
  return out + 7;
}

/** A point and nine digits. */
export function putBillionths(out: usize, value: u32): usize {
  const first = u32((u64(value) * 1441151881) >> 57); // value / 10^8
  const high = tenThousands(value);
  store<u16>(out, (POINT | (ZERO << 8)) + (first << 8));
  store<u32>(out, fourDigits(high - first * 10000), 2);
  store<u32>(out, fourDigits(value - high * 10000), 6);
  return out + 10;
}
