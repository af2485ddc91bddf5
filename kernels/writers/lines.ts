// The lines of csv, txt and bellcore, and those of jsonl or their numbers.
import { doubleAt, OUTPUT, sizeAt, stopAt } from './buffers';
import {
  digitCount,
  MINUS,
  NEWLINE,
  putBillionths,
  putByte,
  putMillionths,
  putSmall,
  putWhole,
  SPACE,
  ZERO,
} from './digits';
import { isSmallWhole, nearestTick, quickTick, TWO_TO_52, wholeOf } from './rounding';
import { findDecimals, putDecimals } from './shortest';

const SPACES: u64 = 0x2020202020202020;

/** The text of the current whole second, which serves many packets, after 8 spaces to pad it with. */
const SECOND: usize = memory.data(48, 16) + 8;
store<u64>(SECOND - 8, SPACES);

/** `%12.6f` leaves five columns before the point, and `%6d` must begin with a space to be told from the time. */
const BELLCORE_COLUMNS: usize = 5;
const BELLCORE_SIZE_LIMIT: u32 = 100000;

// The layouts of a line that begins with a time.
const TIME = 0;
const TIME_AND_SIZE = 1;
const BELLCORE = 2;
const JSON_OBJECT = 3;
/** `{"time":`, `,"size":` and `}\n`, the first character in the lowest byte. */
const TIME_KEY: u64 = 0x3a22656d6974227b;
const SIZE_KEY: u64 = 0x3a22657a6973222c;
const OBJECT_END: u16 = 0x0a7d;

/** `%6d \n`. */
function putBellcoreSize(out: usize, size: u32): usize {
  store<u64>(out, SPACES);
  inline.always(putSmall(out + 6 - inline.always(digitCount(size)), size));
  store<u16>(out, SPACE | (NEWLINE << 8), 6);
  return out + 8;
}

/** `layout` is a constant at each call, so each gets a loop of its own. */
function printTimed(row: i32, end: i32, epoch: f64, separator: u32, layout: i32): i32 {
  const bellcore = layout === BELLCORE;
  const perSecond: u32 = bellcore ? 1000000 : 1000000000;
  let out = OUTPUT;
  let second: f64 = NaN;
  let secondText = i8x16.splat(0);
  let secondLength: usize = 0;
  for (; row < end; row++) {
    const time = doubleAt(row);
    const size = sizeAt(row);
    if (bellcore && size >= BELLCORE_SIZE_LIMIT) break;
    let tick = inline.always(quickTick(time - second, f64(perSecond)));
    if (tick >= u64(perSecond)) {
      tick = inline.always(nearestTick(time - floor(time), f64(perSecond)));
      second = floor(time) + f64(tick === perSecond);
      if (tick === perSecond) tick = 0;
      if (!(second >= 0 && second + epoch >= 0 && second + epoch < TWO_TO_52)) break;
      const digits = inline.always(putWhole(SECOND, wholeOf(second + epoch))) - SECOND;
      secondLength = bellcore ? max(digits, BELLCORE_COLUMNS) : digits;
      secondText = v128.load(SECOND + digits - secondLength);
    }
    if (layout === JSON_OBJECT) {
      store<u64>(out, TIME_KEY);
      out += 8;
    }
    v128.store(out, secondText);
    out += secondLength;
    if (bellcore) {
      out = inline.always(putMillionths(out, u32(tick)));
      out = inline.always(putBellcoreSize(out, size));
    } else if (layout === JSON_OBJECT) {
      out = inline.always(putBillionths(out, u32(tick)));
      store<u64>(out, SIZE_KEY);
      out = inline.always(putSmall(out + 8, size));
      store<u16>(out, OBJECT_END);
      out += 2;
    } else {
      out = putByte(inline.always(putBillionths(out, u32(tick))), separator);
      if (layout === TIME_AND_SIZE) out = putByte(inline.always(putSmall(out, size)), NEWLINE);
    }
  }
  return stopAt(row, out);
}

/** A time with nine decimals and a size. Stops at a time that is negative or 2^52 and up. */
export function printPackets(row: i32, end: i32, epoch: f64, separator: u32): i32 {
  return inline.always(printTimed(row, end, epoch, separator, TIME_AND_SIZE));
}

export function printJsonPackets(row: i32, end: i32, epoch: f64): i32 {
  return inline.always(printTimed(row, end, epoch, 0, JSON_OBJECT));
}

/** The times alone, one a line. */
export function printTimes(row: i32, end: i32, epoch: f64): i32 {
  return inline.always(printTimed(row, end, epoch, NEWLINE, TIME));
}

/** The sizes alone, one a line. */
export function printSizes(row: i32, end: i32): i32 {
  let out = OUTPUT;
  for (; row < end; row++) out = putByte(inline.always(putSmall(out, sizeAt(row))), NEWLINE);
  return stopAt(row, out);
}

/** `%12.6f%6d \n`. Also stops at a size of six digits. */
export function printBellcore(row: i32, end: i32, epoch: f64): i32 {
  return inline.always(printTimed(row, end, epoch, SPACE, BELLCORE));
}

/** A state and a duration, which is among the sizes if it is `narrow` and else among the doubles. */
export function printRuns(row: i32, end: i32, firstState: u32, separator: u32, narrow: bool): i32 {
  let out = OUTPUT;
  let prefix = ZERO | ((firstState + row) & 1) | (separator << 8);
  for (; row < end; row++, prefix ^= 1) {
    if (!narrow && !inline.always(isSmallWhole(doubleAt(row)))) break;
    const duration = narrow ? u64(sizeAt(row)) : wholeOf(doubleAt(row));
    store<u16>(out, prefix);
    out = putByte(inline.always(putSmall(out + 2, duration)), NEWLINE);
  }
  return stopAt(row, out);
}

/** A double in its shortest form. Stops at one from 2^52 up, and wherever `findDecimals` stops. */
export function printValues(row: i32, end: i32): i32 {
  let out = OUTPUT;
  while (row < end) {
    const value = doubleAt(row);
    if (inline.always(isSmallWhole(abs(value)))) {
      store<u8>(out, MINUS);
      out += usize(reinterpret<u64>(value) >> 63);
      out = putByte(inline.always(putSmall(out, wholeOf(abs(value)))), NEWLINE);
      row++;
      continue;
    }
    const next = findDecimals(row, end);
    if (next === row) break;
    out = putDecimals(out, row, next);
    row = next;
  }
  return stopAt(row, out);
}
