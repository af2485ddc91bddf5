// Puts printed columns together as lines. Text moves 16 bytes at a time, so every buffer needs that much to spare.

// For each column, four words. A last entry has only the text that ends a line.
/** The address and the length of the text before the cell. */
const LITERAL: usize = 0;
const LITERAL_LENGTH: usize = 4;
/** The address of the next cell, and the byte that follows each. */
const CELL: usize = 8;
const END: usize = 12;
const COLUMN: usize = 16;

function putLiteral(out: usize, column: usize): usize {
  const literal = load<u32>(column, LITERAL);
  const length = load<u32>(column, LITERAL_LENGTH);
  v128.store(out, v128.load(literal));
  for (let at: u32 = 16; at < length; at += 16) v128.store(out + at, v128.load(literal + at));
  return out + length;
}

function putCell(out: usize, column: usize): usize {
  const end = v128.load8_splat(column, END);
  let cell = load<u32>(column, CELL);
  while (true) {
    const text = v128.load(cell);
    v128.store(out, text);
    const ends = i8x16.bitmask(i8x16.eq(text, end));
    if (ends !== 0) {
      store<u32>(column, cell + ctz(ends) + 1, CELL);
      return out + ctz(ends);
    }
    cell += 16;
    out += 16;
  }
}

/** Writes `rows` lines of `count` columns at `out`, and returns their end. */
export function interleave(columns: usize, count: i32, rows: i32, out: usize): usize {
  const last = columns + COLUMN * count;
  for (; rows > 0; rows--) {
    for (let column = columns; column < last; column += COLUMN)
      out = inline.always(putCell(inline.always(putLiteral(out, column)), column));
    out = inline.always(putLiteral(out, last));
  }
  return out;
}
