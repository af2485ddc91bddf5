export function firstFreeByte(): usize {
  return __heap_base;
}

const UINT16: u32 = 0xcd;
const UINT32: u8 = 0xce;

/**
 * Writes `count` 32-bit words as msgpack integers, and gives the end of what it wrote. Whether a run is under 128
 * slots is a toss-up, so the two short forms are chosen without a branch; that is why `uint 8` is not used.
 */
export function packIntegers(words: usize, count: i32, out: usize): usize {
  for (const end = words + (usize(count) << 2); words < end; words += 4) {
    const value = load<u32>(words);
    if (value > 0xffff) {
      store<u8>(out, UINT32);
      store<u32>(out, bswap<u32>(value), 1);
      out += 5;
      continue;
    }
    const short = value < 128;
    store<u32>(out, select<u32>(value, UINT16 | (value & 0xff00) | (value << 16), short));
    out += select<usize>(1, 3, short);
  }
  return out;
}

/** Packs 32-bit words in place into the fewest bytes, 1, 2 or 4, that hold each of them, and gives that width. */
export function narrow(words: usize, count: i32): i32 {
  const end = words + (usize(count) << 2);
  // Zeros fill the last vector; the caller leaves room for them.
  memory.fill(end, 0, 64);
  let bits = i32x4.splat(0);
  for (let at = words; at < end; at += 16) bits = v128.or(bits, v128.load(at));
  if (v128.any_true(i32x4.shr_u(bits, 16))) return 4;
  let out = words;
  if (v128.any_true(i32x4.shr_u(bits, 8))) {
    for (let at = words; at < end; at += 32, out += 16) v128.store(out, halves(at));
    return 2;
  }
  for (let at = words; at < end; at += 64, out += 16)
    v128.store(out, i8x16.narrow_i16x8_u(halves(at), halves(at + 32)));
  return 1;
}

function halves(words: usize): v128 {
  return i16x8.narrow_i32x4_u(v128.load(words), v128.load(words, 16));
}
