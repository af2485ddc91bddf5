// The records of npy files.
import { doubleAt, OUTPUT, sizeAt, stopAt } from './buffers';

/** A byte for the state, and eight for the duration, which is among the sizes if `narrow` and otherwise a double. */
export function writeRunRecords(row: i32, end: i32, firstState: i32, narrow: bool): i32 {
  let out = OUTPUT;
  for (; row < end; row++, out += 9) {
    store<u8>(out, (firstState + row) & 1);
    store<i64>(out, narrow ? i64(sizeAt(row)) : i64(doubleAt(row)), 1);
  }
  return stopAt(row, out);
}

/** The time as a double, and the size in four bytes. */
export function writePacketRecords(row: i32, end: i32, epoch: f64): i32 {
  let out = OUTPUT;
  for (; row < end; row++, out += 12) {
    store<f64>(out, epoch + doubleAt(row));
    store<u32>(out, sizeAt(row), 8);
  }
  return stopAt(row, out);
}
