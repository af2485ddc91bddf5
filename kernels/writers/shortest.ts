// The shortest decimal that reads back as a given double, laid out as JavaScript's `String` does.
//
// A double is c·2^q. Scaled by the power of ten that makes its spacing u fall in [0.1, 1), it is x = c·u, and all within
// u/2 of x read back as it. That interval holds at most one whole number, which is then the shortest decimal; if it
// holds none, the nearest tenth is (Giulietti, "The Schubfach way to render doubles", 2020). Here x has only 40 good
// bits after its point, and a double for which they do not settle the choice is left to the caller.
import { eightDigits, POINT, putByte, putSmall, ZERO, ZEROS } from './digits';

/** For each biased exponent: u as a 96-bit fraction (a u64, then a u32), and the power of ten (an i32). */
const SCALES: usize = memory.data(16 * 2048, 64);

const HIDDEN_BIT: u64 = u64(1) << 52;
const LOW_HALF: u64 = 0xffffffff;
/** Fractions are in units of 2^-60, which leaves room to multiply them by ten. */
const ONE: u64 = u64(1) << 60;
const DOUBT: u64 = u64(1) << 24;
const SIXTEEN_DIGITS: u64 = 1000000000000000;
/** `String` turns to an exponent when more zeros than this would follow the point. */
const MOST_ZEROS: i32 = 5;

/** The caller fills in the scale of an exponent when it is first left a double that has it. */
export function scalesAddress(): usize {
  return SCALES;
}

function tooClose(left: u64, right: u64): bool {
  return left - right + DOUBT < 2 * DOUBT;
}

/** Writes 0.d₁…d₁₆d₁₇ × 10^point, from the first 16 digits and the last. The number is not a whole one. */
function putDecimal(out: usize, leading: u64, last: u32, point: i32): usize {
  const high = leading / 100000000;
  const firstHalf = inline.always(eightDigits(u32(high)));
  const secondHalf = inline.always(eightDigits(u32(leading - high * 100000000)));
  const text = i64x2.replace_lane(i64x2.splat(firstHalf), 1, secondHalf);
  const count = 32 - clz(i8x16.bitmask(i8x16.gt_s(text, i8x16.splat(i8(ZERO)))) | (i32(last !== 0) << 16));

  const exponent = 1 - point;
  const scientific = point < -MOST_ZEROS;
  if (scientific) point = 1;
  // Whether a value is under 1 is a coin toss in a Gaussian series, so both layouts take the same steps.
  const whole = select<i32>(point, 0, point > 0);
  const zeros = select<i32>(0, 1 - point, point > 0);
  const places = v128(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  v128.store(out, text);
  store<u64>(out, select<u64>(firstHalf, ZEROS, point > 0));
  v128.store(out + whole + zeros, i8x16.swizzle(text, i8x16.add(places, i8x16.splat(i8(whole)))), 1);
  store<u8>(out + zeros, ZERO + last, 17);
  store<u8>(out + whole + i32(point <= 0), POINT);
  if (!scientific) return out + zeros + count + 1;
  out += count + i32(count > 1);
  return inline.always(putSmall(putByte(putByte(out, 0x65), 0x2d), exponent)); // e-
}

/** Writes a positive double that is not a whole number, or returns 0 to leave it to the caller. */
export function putFraction(out: usize, bits: u64): usize {
  const entry = usize(bits >> 52) << 4;
  const scale = load<u64>(entry, SCALES);
  if (scale === 0) return 0;
  const significand = (bits & (HIDDEN_BIT - 1)) | HIDDEN_BIT;

  // x = significand × scale, in 32-bit parts. What is dropped is under 2^-41.
  const upper = significand >> 32;
  const lower = significand & LOW_HALF;
  const tail = ((significand >> 21) * u64(load<u32>(entry, SCALES + 8))) >> 11;
  const low = lower * (scale & LOW_HALF);
  const lowSum = (low & LOW_HALF) + tail;
  const rest = upper * (scale & LOW_HALF) + (low >> 32) + (lowSum >> 32);
  const cross = lower * (scale >> 32) + (rest & LOW_HALF);
  const whole = upper * (scale >> 32) + (rest >> 32) + (cross >> 32);
  const fraction = ((cross << 32) | (lowSum & LOW_HALF)) >> 4;

  const reach = scale >> 5;
  const tenths = fraction * 10 + ONE / 2;
  const doubts =
    i32(inline.always(tooClose(fraction, reach))) |
    i32(inline.always(tooClose(fraction + reach, ONE))) |
    i32(((tenths + DOUBT) & (ONE - 1)) < 2 * DOUBT);
  if (doubts) return 0;
  const up = i32(fraction + reach > ONE);
  // Below a power of two the doubles are twice as close.
  if (significand === HIDDEN_BIT && !up && fraction > DOUBT) return 0;

  const leading = whole + up;
  const last = select<u32>(0, u32(tenths >> 60), up | i32(fraction < reach));
  const short = leading < SIXTEEN_DIGITS;
  const point = load<i32>(entry, SCALES + 12) + 16 - i32(short);
  return inline.always(
    putDecimal(out, select<u64>(leading * 10 + last, leading, short), select<u32>(0, last, short), point),
  );
}
