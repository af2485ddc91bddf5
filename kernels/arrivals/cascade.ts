// Halves a bin again and again, a level at a time, so that each cell knows its neighbours. Cells are numbered as in a
// binary heap: the bin is 1, and the halves of c are 2c and 2c + 1. Only older twin files give it any halvings.
import { fillWords } from '../shared/alias';
import { LARGEST_URN, splitFew, splitMany } from './split';
import { drawExponentials, placeUniformly } from './uniform';

// A level's list holds its cells of two packets or more, in order. FIRST is the place of a cell's first packet.
const NUMBER: usize = 0;
const COUNT: usize = 4;
const FIRST: usize = 8;
const CELL: usize = 12;
/** A row of the table is the tilt, then the clumping for counts of 2^1, 2^2, … 2^31 and up. */
const ROW: usize = 8 * 32;
/** The generators write four words at a time. */
const SLACK: usize = 32;

let table: usize;
let levels: i32;
let cells: usize;
let halves: usize;
/** For each packet, the cell in which it was first alone. */
let homes: usize;
let words: usize;
const nowhere = memory.data(4);

/** Makes room for bins of up to `largest` packets. */
export function setCascade(rows: usize, count: i32, largest: i32): void {
  table = rows;
  levels = count;
  words = heap.alloc(4 * largest + SLACK);
  if (levels === 0) return;
  homes = heap.alloc(4 * largest);
  // A list has a blank cell at each end.
  cells = heap.alloc(CELL * (largest / 2 + 3)) + CELL;
  halves = heap.alloc(CELL * (largest / 2 + 3)) + CELL;
  store<u32>(cells - CELL, 0, NUMBER);
  store<u32>(halves - CELL, 0, NUMBER);
}

/** Lists a cell at `end` if it is to be halved, and returns the list's new end. No branch could be predicted here. */
function keep(end: usize, number: u32, count: i32, first: i32): usize {
  store<u32>(end, number, NUMBER);
  store<i32>(end, count, COUNT);
  store<i32>(end, first, FIRST);
  store<u32>(select<usize>(homes + 4 * first, nowhere, count > 0), number);
  return end + CELL * usize(count > 1);
}

/** From −1 to 1, and positive if the cell before is busier than the cell after. Past the bin's edge it stays level. */
function slopeAt(cell: usize, level: i32): f64 {
  const number = load<u32>(cell, NUMBER);
  const count = load<i32>(cell, COUNT);
  let before = load<i32>(cell - CELL, COUNT) & -i32(load<u32>(cell - CELL, NUMBER) + 1 === number);
  let after = load<i32>(cell + CELL, COUNT) & -i32(load<u32>(cell + CELL, NUMBER) === number + 1);
  if (number === u32(1) << level) before = count;
  if (number + 1 === u32(2) << level) after = count;
  return f64(before - after) / f64(before + after + count);
}

/** Halves the cells up to `end`, which hold `packets` at most. The new list becomes `cells`; returns its end. */
function halve(level: i32, end: usize, packets: i32, state: usize): usize {
  const row = table + ROW * level;
  const lean = 0.5 * load<f64>(row);
  store<u32>(end, 0, NUMBER);
  fillWords(state, words, (packets + 1) / 2);
  let word = words;
  let next = halves;
  for (let cell = cells; cell < end; cell += CELL) {
    const count = load<i32>(cell, COUNT);
    const probability = 0.5 + lean * inline.always(slopeAt(cell, level));
    // Below −1/(n − 1) the variance would be negative.
    const clumping = f64x2.extract_lane(
      f64x2.pmax(v128.load64_splat(row + 8 * (31 - clz(count))), f64x2.splat(-1 / f64(count - 1))),
      0,
    );
    let early: i32;
    if (count <= LARGEST_URN) {
      early = inline.always(splitFew(count, probability, clumping, word));
      word += 2 * count;
    } else early = splitMany(count, probability, clumping, state);
    const number = 2 * load<u32>(cell, NUMBER);
    const first = load<i32>(cell, FIRST);
    next = inline.always(keep(next, number, early, first));
    next = inline.always(keep(next, number + 1, count - early, first + early));
  }
  const spare = cells;
  cells = halves;
  halves = spare;
  return next;
}

function packetsIn(end: usize): i32 {
  let packets = 0;
  for (let cell = cells; cell < end; cell += CELL) packets += load<i32>(cell, COUNT);
  return packets;
}

function widthAt(level: i32): f64 {
  return reinterpret<f64>(i64(1023 - level) << 52);
}

/** Puts each packet anywhere in its home, as a share of the bin. */
function placeAtHome(out: usize, count: i32, state: usize): void {
  fillWords(state, words, count);
  for (let packet = 0; packet < count; packet++) {
    const home = load<i32>(homes + 4 * packet);
    const within = (f64(load<i32>(words + 4 * packet)) + 0.5) * (1.0 / 4294967296) + 0.5;
    store<f64>(out + 8 * packet, (f64(home) + within) * widthAt(31 - clz(home)) - 1);
  }
}

/** Writes the `count` times of the bin from `begin` to `begin + width` at `out`, in order. */
export function placeBin(out: usize, count: i32, begin: f64, width: f64, state: usize): void {
  if (levels === 0) {
    drawExponentials(state, words, count + 1);
    placeUniformly(out, count, begin, width, words);
    return;
  }
  let end = keep(cells, 1, count, 0);
  for (let level = 0; level < levels && end > cells; level++) end = halve(level, end, packetsIn(end), state);
  placeAtHome(out, count, state);
  const finest = widthAt(levels);
  for (let cell = cells; cell < end; cell += CELL) {
    const sharing = load<i32>(cell, COUNT);
    drawExponentials(state, words, sharing + 1);
    placeUniformly(out + 8 * load<i32>(cell, FIRST), sharing, f64(load<i32>(cell, NUMBER)) * finest - 1, finest, words);
  }
  for (const last = out + 8 * count; out < last; out += 8) store<f64>(out, begin + width * load<f64>(out));
}
