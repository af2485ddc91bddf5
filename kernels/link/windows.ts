// Merges a span of a slice, one window after another. The window's events from one or more neighbouring groups are sorted
// into each leaf of a heap, each train run becomes one more leaf, and the link serves what comes off the heap.
import { toDurations } from './columns';
import { buildHeap, heapBytes, serveHeap } from './heap';
import { BLOCK_BYTES, LIST_BYTES, SEGMENT_BYTES, SHORT_EVENT_BYTES, TRAIN_RUN_FIELDS } from './layout';
import { beginServing, BURSTS, out as served, PACKETS } from './serve';
import { sortSegments } from './sort';
import { expandTrainRun, packetsBefore } from './train-run';

const TRAIN_RUN_BYTES = 8 * TRAIN_RUN_FIELDS;

let eventBytes: u32 = 0;
let shift: i32 = 0;
/** In ticks. The span is counted from the slice's start. */
let window: i64 = 0;
let sliceTicks: i64 = 0;
let spanFrom: i64 = 0;
let spanTo: i64 = 0;
/** For each group, the addresses of its list's window offsets and of its events. */
let lists: usize = 0;
let groups: u32 = 0;
let leaves: u32 = 0;
let trainRuns: usize = 0;
let trainRunsEnd: usize = 0;
/** The most bytes of events, and the most leaves, that a window of the span has. */
let mostBytes: u32 = 0;
let mostLeaves: u32 = 0;
/** Bursts: the tick of the span at which one last found the link idle, or 0 if none did. */
export let idleUntil: f64 = 0;

export function expectSpan(bytes: u32, tickShift: i32, windowTicks: f64, ticks: f64, from: f64, to: f64): void {
  eventBytes = bytes;
  shift = tickShift;
  window = i64(windowTicks);
  sliceTicks = i64(ticks);
  spanFrom = i64(from);
  spanTo = i64(to);
  idleUntil = 0;
}

export function expectLists(table: usize, groupCount: u32, leafCount: u32, runs: usize, runCount: u32): void {
  lists = table;
  groups = groupCount;
  leaves = leafCount;
  trainRuns = runs;
  trainRunsEnd = runs + runCount * TRAIN_RUN_BYTES;
}

/** The address of the offset at which a group's events of a window begin. The next word is where they end. */
function offsetOf(group: u32, index: u32): usize {
  return load<u32>(lists + group * LIST_BYTES) + 4 * index;
}

function windowFrom(index: u32): i64 {
  return max(spanFrom, i64(index) * window);
}

function windowTo(index: u32): i64 {
  return min(spanTo, i64(index + 1) * window);
}

function packetsIn(trainRun: usize, index: u32): u32 {
  return u32(packetsBefore(trainRun, windowTo(index)) - packetsBefore(trainRun, windowFrom(index)));
}

function roomForLeaves(): usize {
  return (mostBytes + 2 * BLOCK_BYTES * (mostLeaves + 1)) & -BLOCK_BYTES;
}

/** Returns the number of the span's events, or more if it cuts a window. */
export function measureSpan(): f64 {
  let events: f64 = 0;
  mostBytes = mostLeaves = 0;
  for (let index = u32(spanFrom / window); windowFrom(index) < spanTo; index++) {
    let bytes: u32 = 0;
    let ownLeaves = leaves;
    for (let group: u32 = 0; group < groups; group++)
      bytes += load<u32>(offsetOf(group, index), 4) - load<u32>(offsetOf(group, index));
    for (let run = trainRuns; run < trainRunsEnd; run += TRAIN_RUN_BYTES) {
      bytes += packetsIn(run, index) * eventBytes;
      ownLeaves += u32(packetsIn(run, index) > 0);
    }
    events += bytes / eventBytes;
    mostBytes = max(mostBytes, bytes);
    mostLeaves = max(mostLeaves, ownLeaves);
  }
  return events;
}

/** What `serveSpan` needs for the span that was measured last. */
export function scratchBytes(): f64 {
  return 3 * f64(roomForLeaves()) + f64(heapBytes(mostLeaves) + (groups + mostLeaves) * SEGMENT_BYTES);
}

/** Moves the segment to `out`, with only its events of these ticks, and returns its end. Other threads read the list too. */
function keep<Event extends number>(segment: usize, from: i64, to: i64, out: usize): usize {
  const first: usize = load<u32>(segment);
  store<u32>(segment, out);
  for (let at = first, end: usize = load<u32>(segment, 4); at < end; at += sizeof<Event>()) {
    const event = load<Event>(at);
    const tick = i64(event >> (shift as Event));
    store<Event>(out, event);
    if (tick >= from && tick < to) out += sizeof<Event>();
  }
  store<u32>(segment, out, 4);
  return out;
}

/** Writes a segment for each group: its events in the span's part of a window that is `ticks` long. */
function findSegments(index: u32, ticks: i64, segment: usize, kept: usize): void {
  const from = windowFrom(index) - i64(index) * window;
  const to = windowTo(index) - i64(index) * window;
  for (let group: u32 = 0; group < groups; group++, segment += SEGMENT_BYTES) {
    const events = load<u32>(lists + group * LIST_BYTES, 4);
    store<u32>(segment, events + load<u32>(offsetOf(group, index)));
    store<u32>(segment, events + load<u32>(offsetOf(group, index), 4), 4);
    if (to - from === ticks) continue;
    kept = eventBytes === SHORT_EVENT_BYTES ? keep<u32>(segment, from, to, kept) : keep<u64>(segment, from, to, kept);
  }
}

/** Writes a leaf's bounds, and returns where the next leaf may begin: the heap needs a spare block after each. */
function closeLeaf(bounds: usize, from: usize, end: usize): usize {
  store<u32>(bounds, from);
  store<u32>(bounds, end, 4);
  return (end + 2 * BLOCK_BYTES - 1) & -BLOCK_BYTES;
}

/** Builds a window's heap, and returns the number of events on it. */
function heapWindow(index: u32, scratch: usize): u32 {
  const spare = scratch + roomForLeaves();
  const kept = spare + roomForLeaves();
  const heap = kept + roomForLeaves();
  const segments = heap + heapBytes(mostLeaves);
  const bounds = segments + groups * SEGMENT_BYTES;
  const origin = i64(index) * window;
  const ticks = min(window, sliceTicks - origin);
  findSegments(index, ticks, segments, kept);

  let out = scratch;
  let bytes: usize = 0;
  let leaf: u32 = 0;
  for (; leaf < leaves; leaf++) {
    const first = segments + ((leaf * groups) / leaves) * SEGMENT_BYTES;
    const last = segments + (((leaf + 1) * groups) / leaves) * SEGMENT_BYTES;
    const end = sortSegments(eventBytes, first, last, out, spare, shift, 64 - i32(clz(ticks - 1)));
    bytes += end - out;
    out = closeLeaf(bounds + leaf * SEGMENT_BYTES, out, end);
  }
  for (let run = trainRuns; run < trainRunsEnd; run += TRAIN_RUN_BYTES) {
    if (packetsIn(run, index) === 0) continue;
    const end = out + packetsIn(run, index) * eventBytes;
    expandTrainRun(run, windowFrom(index), origin, eventBytes, shift, out, end);
    bytes += end - out;
    out = closeLeaf(bounds + leaf++ * SEGMENT_BYTES, out, end);
  }
  if (bytes > 0) buildHeap(eventBytes, heap, bounds, leaf);
  return u32(bytes) / eventBytes;
}

// V8 optimises a function only for its next call, and gives out registers by function. So these two stay apart from the
// loop over the windows, and are exported only so that they are not inlined there.

export function multiplexBursts(count: u32): void {
  if (eventBytes === SHORT_EVENT_BYTES) inline.always(serveHeap<u32>(BURSTS, count));
  else inline.always(serveHeap<u64>(BURSTS, count));
}

export function multiplexPackets(count: u32): void {
  if (eventBytes === SHORT_EVENT_BYTES) inline.always(serveHeap<u32>(PACKETS, count));
  else inline.always(serveHeap<u64>(PACKETS, count));
}

/** Writes the departures of packets, or the durations of the runs up to the last idle one. Returns their end. */
export function serveSpan(arePackets: bool, scratch: usize, out: usize): usize {
  for (let index = u32(spanFrom / window); windowFrom(index) < spanTo; index++) {
    const count = heapWindow(index, scratch);
    if (count === 0) continue;
    const origin = f64(i64(index) * window - spanFrom);
    beginServing(origin, out);
    if (arePackets) multiplexPackets(count);
    else {
      multiplexBursts(count);
      idleUntil = origin + f64(toDurations(out, served, i32(idleUntil - origin)));
    }
    out = served;
  }
  return out;
}
