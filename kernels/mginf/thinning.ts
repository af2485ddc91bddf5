// Binomial variates with one chance and a changing number of trials. Binomials with the same chance add up, so a draw
// is the sum of one for each base-64 digit of the trials, from an alias table that is built when it is first needed.
// A thinning is the addresses of those tables, by place and digit.
import { aliasValue } from '../shared/alias';
import { binomialTable } from '../shared/count-table';
import { nextWord } from '../shared/random';

const DIGIT_BITS = 6;
const RADIX = 1 << DIGIT_BITS;
/** Enough for any i32. */
const PLACES = 6;
/** Where the chance is kept, after the addresses. */
const CHANCE: usize = 4 * RADIX * PLACES;

/** For 0 < `chance` < 1. */
export function createThinning(chance: f64): usize {
  const thinning = heap.alloc(CHANCE + 8);
  memory.fill(thinning, 0, CHANCE);
  store<f64>(thinning, chance, CHANCE);
  return thinning;
}

function buildTable(thinning: usize, place: i32, digit: i32): usize {
  const table = binomialTable(digit << (DIGIT_BITS * place), load<f64>(thinning, CHANCE));
  store<usize>(thinning + 4 * (RADIX * place + digit), table);
  return table;
}

function drawDigit(thinning: usize, trials: i32, place: i32, bits: u32, state: usize): i32 {
  const digit = (trials >> (DIGIT_BITS * place)) & (RADIX - 1);
  let table = load<usize>(thinning + 4 * (RADIX * place + digit));
  if (table === 0) table = buildTable(thinning, place, digit);
  return inline.always(aliasValue(table, bits, state));
}

/** The two lowest digits take the 64 random bits at `bits`. The stream at `state` serves the others, and ties. */
export function thin(thinning: usize, trials: i32, bits: usize, state: usize): i32 {
  let sum = inline.always(drawDigit(thinning, trials, 0, load<u32>(bits), state));
  sum += inline.always(drawDigit(thinning, trials, 1, load<u32>(bits, 4), state));
  for (let place = 2, higher = trials >> (2 * DIGIT_BITS); higher > 0; place++, higher >>= DIGIT_BITS) {
    sum += inline.always(drawDigit(thinning, trials, place, u32(inline.always(nextWord(state))), state));
  }
  return sum;
}
