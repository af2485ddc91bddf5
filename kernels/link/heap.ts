// Merges the groups' sorted lists through a heap.
//
// The heap is a complete binary tree with a list at each leaf. Where the textbook's node holds one key, ours holds a
// short sorted run of events, all of which come before any that is left below it. An emptied node is refilled from its
// two children, eight events at a time and without a branch on their order, which makes a level of the heap several
// times cheaper than a sift step.
//
// Events are compared as doubles, whose order is that of their bits. Infinity is after them all, and pads each list.
import { NOTHING, serve } from './serve';

/** A node: the events that it still holds, the eight that its last merge left over, and the room for its run. */
const HEAD = 0;
const END = 4;
const LEFT_OVER = 64;
const RUN = 128;
const RUN_BYTES = 4096;
const NODE_BYTES = RUN + RUN_BYTES;
const BLOCK_BYTES = 64;

let nodes: usize = 0;
let leaves: u32 = 0;

export function heapBytes(lists: u32): usize {
  return (2 * lists - 1) * NODE_BYTES;
}

/** The root is node 1, and the children of node n are 2n and 2n + 1. */
function nodeAt(index: u32): usize {
  return nodes + (index - 1) * NODE_BYTES;
}

function hold(node: usize, head: usize, end: usize): void {
  store<u32>(node, head, HEAD);
  store<u32>(node, end, END);
}

function pad(from: usize, to: usize): void {
  for (; from < to; from += 8) store<f64>(from, Infinity);
}

// Batcher's bitonic network, on pairs of events. Its last two stages sort four events, a and b, that are bitonic.

function evens(a: v128, b: v128): v128 {
  return f64x2.shuffle(f64x2.pmin(a, b), f64x2.pmax(a, b), 0, 2);
}

function odds(a: v128, b: v128): v128 {
  return f64x2.shuffle(f64x2.pmin(a, b), f64x2.pmax(a, b), 1, 3);
}

function storeRising(out: usize, a: v128, b: v128): void {
  const even = inline.always(evens(a, b));
  const odd = inline.always(odds(a, b));
  v128.store(out, inline.always(evens(even, odd)));
  v128.store(out, inline.always(odds(even, odd)), 16);
}

/** The earlier two of the four (`half` 0) or the later two, in falling order. */
function falling(a: v128, b: v128, half: i32): v128 {
  const even = inline.always(evens(a, b));
  const odd = inline.always(odds(a, b));
  const upper = f64x2.pmax(even, odd);
  const lower = f64x2.pmin(even, odd);
  return half === 0 ? f64x2.shuffle(upper, lower, 0, 2) : f64x2.shuffle(upper, lower, 1, 3);
}

/** Merges blocks from two nodes into `out` until one of the three ends. Each block that it replaces is first served as `kind`. */
function mergeBlocks(kind: i32, node: usize, left: usize, right: usize, out: usize, outEnd: usize): usize {
  let first = load<u32>(left, HEAD);
  let second = load<u32>(right, HEAD);
  const firstEnd = load<u32>(left, END);
  const secondEnd = load<u32>(right, END);
  // The left-over events are kept in falling order, so that with a rising block they are bitonic.
  let kept0 = v128.load(node, LEFT_OVER);
  let kept1 = v128.load(node, LEFT_OVER + 16);
  let kept2 = v128.load(node, LEFT_OVER + 32);
  let kept3 = v128.load(node, LEFT_OVER + 48);
  do {
    inline.always(serve(kind, out, out + BLOCK_BYTES));
    const takesFirst = load<u64>(first) < load<u64>(second);
    const block = select<u32>(first, second, takesFirst);
    first += u32(takesFirst) * BLOCK_BYTES;
    second += u32(!takesFirst) * BLOCK_BYTES;
    const low0 = f64x2.pmin(v128.load(block), kept0);
    const low1 = f64x2.pmin(v128.load(block, 16), kept1);
    const low2 = f64x2.pmin(v128.load(block, 32), kept2);
    const low3 = f64x2.pmin(v128.load(block, 48), kept3);
    const high0 = f64x2.pmax(v128.load(block), kept0);
    const high1 = f64x2.pmax(v128.load(block, 16), kept1);
    const high2 = f64x2.pmax(v128.load(block, 32), kept2);
    const high3 = f64x2.pmax(v128.load(block, 48), kept3);
    inline.always(storeRising(out, f64x2.pmin(low0, low2), f64x2.pmin(low1, low3)));
    inline.always(storeRising(out + 32, f64x2.pmax(low0, low2), f64x2.pmax(low1, low3)));
    out += BLOCK_BYTES;
    kept0 = inline.always(falling(f64x2.pmax(high0, high2), f64x2.pmax(high1, high3), 1));
    kept1 = inline.always(falling(f64x2.pmax(high0, high2), f64x2.pmax(high1, high3), 0));
    kept2 = inline.always(falling(f64x2.pmin(high0, high2), f64x2.pmin(high1, high3), 1));
    kept3 = inline.always(falling(f64x2.pmin(high0, high2), f64x2.pmin(high1, high3), 0));
  } while (first < firstEnd && second < secondEnd && out < outEnd);
  store<u32>(left, first, HEAD);
  store<u32>(right, second, HEAD);
  v128.store(node, kept0, LEFT_OVER);
  v128.store(node, kept1, LEFT_OVER + 16);
  v128.store(node, kept2, LEFT_OVER + 32);
  v128.store(node, kept3, LEFT_OVER + 48);
  return out;
}

function refill(index: u32, end: usize): void {
  const node = nodeAt(index);
  for (let out = node + RUN; out < end;) {
    out = inline.always(mergeBlocks(NOTHING, node, filled(2 * index), filled(2 * index + 1), out, end));
  }
}

/** The node, refilled if it was empty. */
function filled(index: u32): usize {
  const node = nodeAt(index);
  if (load<u32>(node, HEAD) < load<u32>(node, END)) return node;
  const end = node + NODE_BYTES;
  if (index >= leaves) pad(node + RUN, end);
  else refill(index, end);
  hold(node, node + RUN, end);
  return node;
}

/** Takes at least one event off the top of the heap, and at most `most`, and serves them. Gives their number. */
function takeEvents(kind: i32, most: u32): u32 {
  const root = filled(1);
  const head = load<u32>(root, HEAD);
  const bytes = min<u32>(load<u32>(root, END) - head, most << 3);
  store<u32>(root, head + bytes, HEAD);
  inline.always(serve(kind, head, head + bytes));
  return bytes >> 3;
}

/**
 * The same for whole blocks, from a root that has children. Its run is a ring, which stays full: a block is merged anew
 * as it is served. Merging keeps the vector units busy and serving the integer ones, so the processor overlaps the two.
 */
function turnRing(kind: i32, most: u32): u32 {
  const root = nodeAt(1);
  const head: usize = load<u32>(root, HEAD);
  const end = min<usize>(root + NODE_BYTES, head + ((most << 3) & -BLOCK_BYTES));
  const next = inline.always(mergeBlocks(kind, root, filled(2), filled(3), head, end));
  store<u32>(root, next < root + NODE_BYTES ? next : root + RUN, HEAD);
  return u32(next - head) >> 3;
}

/** Serves the next `count` events as `kind`. Only the heap's last call may ask for a part of a block. */
export function serveHeap(kind: i32, count: u32): void {
  if (leaves > 1) while (count >= 8) count -= inline.always(turnRing(kind, count));
  while (count > 0) count -= inline.always(takeEvents(kind, count));
}

/** `bounds` holds where each list begins and ends. Each needs 56 bytes of room after it. */
export function buildHeap(heap: usize, bounds: usize, lists: u32): void {
  nodes = heap;
  leaves = lists;
  for (let index: u32 = 1; index < lists; index++) memory.fill(nodeAt(index), 0, RUN);
  for (let index = lists; index < 2 * lists; index++, bounds += 8) {
    const head = load<u32>(bounds);
    const end = load<u32>(bounds, 4);
    const paddedEnd = end + ((head - end) & (BLOCK_BYTES - 1));
    pad(end, paddedEnd);
    hold(nodeAt(index), head, paddedEnd);
  }
  if (lists > 1) filled(1);
  // Each inner node began with eight zeros as its left-over events, and they come out first.
  for (let zeros = 8 * (lists - 1); zeros > 0;) zeros -= inline.always(turnRing(NOTHING, zeros));
}
