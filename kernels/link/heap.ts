// Merges sorted lists through a heap.
//
// The heap is a complete binary tree with a list at each leaf. Where the textbook's node holds one key, ours holds a
// short sorted run of events, all of which come before any that is left below it. An emptied node is refilled from its
// two children, a block of 64 bytes at a time and without a branch on their order, which makes a level of the heap several
// times cheaper than a sift step.
import { isShort } from './event';
import { BLOCK_BYTES, SHORT_EVENT_BYTES } from './layout';
import { earlier, later, sorted } from './network';
import { NOTHING, serve } from './serve';

/** A node: the events that it still holds, the block that its last merge left over, and the space for its run. */
const HEAD = 0;
const END = 4;
const LEFT_OVER = 64;
const RUN = 128;
const RUN_BYTES = 4096;
const NODE_BYTES = RUN + RUN_BYTES;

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

/** Fills with a value that sorts after every event. */
function pad<Event>(from: usize, to: usize): void {
  if (isShort<Event>()) memory.fill(from, 0xff, to - from);
  else for (; from < to; from += 8) store<f64>(from, Infinity);
}

function storeRising<Event>(out: usize, a: v128, b: v128): void {
  v128.store(out, inline.always(sorted<Event>(true, 0, a, b)));
  v128.store(out, inline.always(sorted<Event>(true, 1, a, b)), 16);
}

/** Merges blocks from two nodes into `out` until one of the three ends. Each block that it replaces is first served as `kind`. */
function mergeBlocks<Event>(kind: i32, node: usize, left: usize, right: usize, out: usize, outEnd: usize): usize {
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
    inline.always(serve<Event>(kind, out, out + BLOCK_BYTES));
    const takesFirst = load<Event>(first) < load<Event>(second);
    const block = select<u32>(first, second, takesFirst);
    first += u32(takesFirst) * BLOCK_BYTES;
    second += u32(!takesFirst) * BLOCK_BYTES;
    const low0 = earlier<Event>(v128.load(block), kept0);
    const low1 = earlier<Event>(v128.load(block, 16), kept1);
    const low2 = earlier<Event>(v128.load(block, 32), kept2);
    const low3 = earlier<Event>(v128.load(block, 48), kept3);
    const high0 = later<Event>(v128.load(block), kept0);
    const high1 = later<Event>(v128.load(block, 16), kept1);
    const high2 = later<Event>(v128.load(block, 32), kept2);
    const high3 = later<Event>(v128.load(block, 48), kept3);
    inline.always(storeRising<Event>(out, earlier<Event>(low0, low2), earlier<Event>(low1, low3)));
    inline.always(storeRising<Event>(out + 32, later<Event>(low0, low2), later<Event>(low1, low3)));
    out += BLOCK_BYTES;
    kept0 = inline.always(sorted<Event>(false, 0, later<Event>(high0, high2), later<Event>(high1, high3)));
    kept1 = inline.always(sorted<Event>(false, 1, later<Event>(high0, high2), later<Event>(high1, high3)));
    kept2 = inline.always(sorted<Event>(false, 0, earlier<Event>(high0, high2), earlier<Event>(high1, high3)));
    kept3 = inline.always(sorted<Event>(false, 1, earlier<Event>(high0, high2), earlier<Event>(high1, high3)));
  } while (first < firstEnd && second < secondEnd && out < outEnd);
  store<u32>(left, first, HEAD);
  store<u32>(right, second, HEAD);
  v128.store(node, kept0, LEFT_OVER);
  v128.store(node, kept1, LEFT_OVER + 16);
  v128.store(node, kept2, LEFT_OVER + 32);
  v128.store(node, kept3, LEFT_OVER + 48);
  return out;
}

function refill<Event>(index: u32, end: usize): void {
  const node = nodeAt(index);
  for (let out = node + RUN; out < end;) {
    const left = filled<Event>(2 * index);
    const right = filled<Event>(2 * index + 1);
    out = inline.always(mergeBlocks<Event>(NOTHING, node, left, right, out, end));
  }
}

/** The node, refilled if it was empty. */
function filled<Event>(index: u32): usize {
  const node = nodeAt(index);
  if (load<u32>(node, HEAD) < load<u32>(node, END)) return node;
  const end = node + NODE_BYTES;
  if (index >= leaves) pad<Event>(node + RUN, end);
  else refill<Event>(index, end);
  hold(node, node + RUN, end);
  return node;
}

/** Takes at least one event off the top of the heap, and at most `maxEvents`, and serves them. Returns their number. */
function takeEvents<Event>(kind: i32, maxEvents: u32): u32 {
  const root = filled<Event>(1);
  const head = load<u32>(root, HEAD);
  const bytes = min<u32>(load<u32>(root, END) - head, maxEvents * sizeof<Event>());
  store<u32>(root, head + bytes, HEAD);
  inline.always(serve<Event>(kind, head, head + bytes));
  return bytes / sizeof<Event>();
}

/**
 * The same for whole blocks, from a root that has children. Its run is a ring, which stays full: a block is merged anew
 * as it is served. Merging keeps the vector units busy and serving the integer ones, so the processor overlaps the two.
 */
function serveRing<Event>(kind: i32, maxEvents: u32): u32 {
  const root = nodeAt(1);
  const head: usize = load<u32>(root, HEAD);
  const end = min<usize>(root + NODE_BYTES, head + ((maxEvents * sizeof<Event>()) & -BLOCK_BYTES));
  const left = filled<Event>(2);
  const right = filled<Event>(3);
  const next = inline.always(mergeBlocks<Event>(kind, root, left, right, head, end));
  store<u32>(root, next < root + NODE_BYTES ? next : root + RUN, HEAD);
  return u32(next - head) / sizeof<Event>();
}

/** Serves the next `count` events as `kind`. Only the heap's last call may ask for a part of a block. */
export function serveHeap<Event>(kind: i32, count: u32): void {
  if (leaves > 1)
    while (count >= u32(BLOCK_BYTES) / sizeof<Event>()) count -= inline.always(serveRing<Event>(kind, count));
  while (count > 0) count -= inline.always(takeEvents<Event>(kind, count));
}

function build<Event>(heap: usize, bounds: usize, lists: u32): void {
  nodes = heap;
  leaves = lists;
  for (let index: u32 = 1; index < lists; index++) memory.fill(nodeAt(index), 0, RUN);
  for (let index = lists; index < 2 * lists; index++, bounds += 8) {
    const head = load<u32>(bounds);
    const end = load<u32>(bounds, 4);
    const paddedEnd = end + ((head - end) & (BLOCK_BYTES - 1));
    pad<Event>(end, paddedEnd);
    hold(nodeAt(index), head, paddedEnd);
  }
  if (lists > 1) filled<Event>(1);
  // Each inner node began with a block of zeros as its left-over events, and they come out first.
  let zeros = (u32(BLOCK_BYTES) / sizeof<Event>()) * (lists - 1);
  while (zeros > 0) zeros -= inline.always(serveRing<Event>(NOTHING, zeros));
}

/** `bounds` holds where each list begins and ends. Each needs a block of spare space after it. */
export function buildHeap(eventBytes: u32, heap: usize, bounds: usize, lists: u32): void {
  if (eventBytes === SHORT_EVENT_BYTES) build<u32>(heap, bounds, lists);
  else build<u64>(heap, bounds, lists);
}
