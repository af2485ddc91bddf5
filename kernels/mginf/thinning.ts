// Binomial variates with one chance and a changing number of trials. Binomials with the same chance add up, so a draw
// is the sum of one for each digit of the trials, from an alias table that is built when it is first needed.
// A thinning is the addresses of those tables, by place and digit.
import { aliasValue } from '../shared/alias';
import { binomialTable } from '../shared/count-table';
import { nextWord } from '../shared/random';

/** The lowest digit takes all its values all the time, so it is short: its tables must stay in the nearest cache. */
const LOWEST_BITS = 5;
const DIGIT_BITS = 7;
const RADIX = 1 << DIGIT_BITS;
/** Enough for any i32. */
const PLACES = 5;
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
  const trials = place === 0 ? digit : digit << (LOWEST_BITS + DIGIT_BITS * (place - 1));
  const table = binomialTable(trials, load<f64>(thinning, CHANCE));
  store<usize>(thinning + 4 * (RADIX * place + digit), table);
  return table;
}

function drawDigit(thinning: usize, place: i32, digit: i32, bits: u32, state: usize): i32 {
  let table = load<usize>(thinning + 4 * (RADIX * place + digit));
  if (table === 0) table = buildTable(thinning, place, digit);
  return inline.always(aliasValue(table, bits, state));
}

/** The two lowest digits take the 64 random bits at `bits`. The stream at `state` serves the others, and ties. */
export function thin(thinning: usize, trials: i32, bits: usize, state: usize): i32 {
  let sum = inline.always(drawDigit(thinning, 0, trials & ((1 << LOWEST_BITS) - 1), load<u32>(bits), state));
  sum += inline.always(drawDigit(thinning, 1, (trials >> LOWEST_BITS) & (RADIX - 1), load<u32>(bits, 4), state));
  let higher = trials >> (LOWEST_BITS + DIGIT_BITS);
  if (higher === 0) return sum;
  for (let place = 2; higher > 0; place++, higher >>= DIGIT_BITS) {
    sum += inline.always(drawDigit(thinning, place, higher & (RADIX - 1), u32(inline.always(nextWord(state))), state));
  }
  return sum;
}
