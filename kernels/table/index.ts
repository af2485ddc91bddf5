// Reads the plain rows of a text table in one pass, and stops at any row that needs a second look.
import { after, readDecimal } from './decimal';

export function firstFreeByte(): usize {
  return __heap_base;
}

const TAB: u32 = 9;
const LINE_FEED: u32 = 10;
const RETURN: u32 = 13;
const SPACE: u32 = 32;
const QUOTE: u32 = 34;
const HASH: u32 = 35;
const PERCENT: u32 = 37;
const SLASH: u32 = 47;
const BACKTICK: u32 = 96;
/** No byte is this. */
const NONE: u32 = 256;

let separator: u32 = 0;
let width = 0;
let mainColumn = 0;
let mainMark: u32 = 0;
let shift = 0;
let epoch: f64 = 0;
let secondColumn = 0;
let secondMark: u32 = 0;
let stop: usize = 0;

export function setTable(separatorByte: u32, columns: i32): void {
  separator = separatorByte;
  width = columns;
  secondColumn = -1;
}

export function setMain(column: i32, mark: u32, places: i32, seconds: f64): void {
  mainColumn = column;
  mainMark = mark;
  shift = places;
  epoch = seconds;
}

export function setSecond(column: i32, mark: u32): void {
  secondColumn = column;
  secondMark = mark;
}

/** Where the first row begins that `readRows` left. */
export function stoppedAt(): usize {
  return stop;
}

function endsLine(byte: u32): bool {
  return byte === LINE_FEED || byte === RETURN;
}

function afterPadding(at: usize): usize {
  for (let byte: u32; (byte = load<u8>(at)) === SPACE || (byte === TAB && separator !== TAB);) at++;
  return at;
}

/** Whether a row's first cell may begin a comment, or name a row of totals: total, sum, subtotal, grand, gesamt, average. */
function mayBeNoData(at: usize): bool {
  const first = load<u8>(at);
  if (first === PERCENT || first === SLASH || first === BACKTICK) return true;
  const letters = (load<u32>(at + usize(first === QUOTE)) | 0x202020) & 0xffffff;
  return (
    letters === 0x746f74 ||
    letters === 0x6d7573 ||
    letters === 0x627573 ||
    letters === 0x617267 ||
    letters === 0x736567 ||
    letters === 0x657661
  );
}

/** The end of a cell that is not read, or 0 if it spans lines. */
function afterCell(at: usize): usize {
  let byte: u32;
  while (load<u8>(at) === QUOTE) {
    while ((byte = load<u8>(++at)) !== QUOTE) if (endsLine(byte)) return 0;
    at++;
  }
  const other = separator === SPACE ? TAB : NONE;
  while ((byte = load<u8>(at)) !== separator && byte !== other && !endsLine(byte)) at++;
  return at;
}

/** Stores the row's one or two numbers at `out`, and gives its line end; or 0 if it is not plain. */
function readRow(at: usize, out: usize): usize {
  const spaced = separator === SPACE;
  let column = 0;
  for (; ; column++) {
    if (load<u8>(at) <= SPACE) at = afterPadding(at);
    const first: u32 = load<u8>(at);
    const isMain = column === mainColumn;
    if (isMain || column === secondColumn) {
      const quoted = first === QUOTE;
      const mark = isMain ? mainMark : secondMark;
      const usable = mark === separator && !quoted ? NONE : mark;
      const value = inline.always(readDecimal(at + usize(quoted), usable, isMain ? shift : 0, isMain ? epoch : 0));
      at = after;
      if (isNaN(value) || (quoted && load<u8>(at++) !== QUOTE)) return 0;
      store<f64>(out + (isMain ? 0 : 8), value);
    } else if (column < width) {
      if (first === HASH || (spaced && endsLine(first)) || (column === 0 && mayBeNoData(at))) return 0;
      if ((at = afterCell(at)) === 0) return 0;
    }
    let byte: u32 = load<u8>(at);
    if (byte === separator || (spaced && byte === TAB)) {
      at++;
      continue;
    }
    if (!endsLine(byte)) byte = load<u8>((at = afterPadding(at)));
    if (byte !== separator) break;
    at++;
  }
  return endsLine(load<u8>(at)) && column >= width - 1 ? at : 0;
}

/** Reads up to `most` rows as pairs of doubles, and gives their number. A line feed must stand at `end`. */
export function readRows(at: usize, end: usize, out: usize, most: i32): i32 {
  let rows = 0;
  for (; rows < most; rows++, out += 16) {
    const lineEnd = inline.always(readRow(at, out));
    // The last line of the window may go on in the next, if only with the line feed after its return.
    if (lineEnd === 0 || lineEnd + 1 >= end) break;
    at = lineEnd + (load<u16>(lineEnd) === ((LINE_FEED << 8) | RETURN) ? 2 : 1);
  }
  stop = at;
  return rows;
}
