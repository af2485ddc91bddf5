// Eight links at once, each with its own rate and buffer, keeping only the counts that a search needs.
// The arithmetic is that of src/queue/link-servers.ts, step for step, so both drop the same packets.
import { drained } from './constant';

// A group's fields, each eight doubles. src/queue/probes.ts has the same list.
const BYTES_PER_SECOND: usize = 0;
const LIMIT: usize = 64;
const LATE_ABOVE: usize = 128;
const BACKLOG: usize = 192;
const LOST_BYTES: usize = 256;
const SERVED: usize = 320;
const LATE: usize = 384;
const BACKLOG_SUM: usize = 448;

function addTo(pair: usize, field: usize, amount: v128): void {
  v128.store(pair + field, f64x2.add(v128.load(pair + field), amount));
}

/** Offers a whole packet to the two links at `pair`, and returns their new backlogs. */
function offer(pair: usize, before: v128, gap: v128, size: v128, countsDelay: bool): v128 {
  const backlog = inline.always(drained(before, gap, v128.load(pair, BYTES_PER_SECOND)));
  const fits = f64x2.le(backlog, f64x2.sub(v128.load(pair, LIMIT), size));
  const after = f64x2.add(backlog, v128.and(size, fits));
  inline.always(addTo(pair, LOST_BYTES, v128.andnot(size, fits)));
  if (countsDelay) {
    const served = v128.and(f64x2.splat(1), fits);
    inline.always(addTo(pair, SERVED, served));
    inline.always(addTo(pair, LATE, v128.and(served, f64x2.gt(after, v128.load(pair, LATE_ABOVE)))));
  }
  return after;
}

/** The four pairs are written out so that their backlogs stay in registers. */
function run(group: usize, times: usize, sizes: usize, count: i32, previous: f64, delay: bool): void {
  let a = v128.load(group, BACKLOG);
  let b = v128.load(group + 16, BACKLOG);
  let c = v128.load(group + 32, BACKLOG);
  let d = v128.load(group + 48, BACKLOG);
  for (const end = times + 8 * count; times < end; times += 8, sizes += 4) {
    const time = load<f64>(times);
    const gap = f64x2.splat(time - previous);
    const size = f64x2.splat(<f64>load<u32>(sizes));
    previous = time;
    a = inline.always(offer(group, a, gap, size, delay));
    b = inline.always(offer(group + 16, b, gap, size, delay));
    c = inline.always(offer(group + 32, c, gap, size, delay));
    d = inline.always(offer(group + 48, d, gap, size, delay));
  }
  v128.store(group, a, BACKLOG);
  v128.store(group + 16, b, BACKLOG);
  v128.store(group + 32, c, BACKLOG);
  v128.store(group + 48, d, BACKLOG);
}

function offered(pair: usize, before: v128, gap: v128, size: v128): v128 {
  return f64x2.add(inline.always(drained(before, gap, v128.load(pair, BYTES_PER_SECOND))), size);
}

/** Six links that admit the part of a packet that fits. Each keeps one sum, `field`, which then stays in a register too. */
function runPart(group: usize, times: usize, sizes: usize, count: i32, previous: f64, field: usize): void {
  const countsLoss = field === LOST_BYTES;
  let a = v128.load(group, BACKLOG);
  let b = v128.load(group + 16, BACKLOG);
  let c = v128.load(group + 32, BACKLOG);
  let sumA = v128.load(group + field);
  let sumB = v128.load(group + field + 16);
  let sumC = v128.load(group + field + 32);
  for (const end = times + 8 * count; times < end; times += 8, sizes += 4) {
    const time = load<f64>(times);
    const gap = f64x2.splat(time - previous);
    const size = f64x2.splat(<f64>load<u32>(sizes));
    previous = time;
    const toA = inline.always(offered(group, a, gap, size));
    const toB = inline.always(offered(group + 16, b, gap, size));
    const toC = inline.always(offered(group + 32, c, gap, size));
    a = f64x2.pmin(toA, v128.load(group, LIMIT));
    b = f64x2.pmin(toB, v128.load(group + 16, LIMIT));
    c = f64x2.pmin(toC, v128.load(group + 32, LIMIT));
    sumA = f64x2.add(sumA, countsLoss ? f64x2.sub(toA, a) : a);
    sumB = f64x2.add(sumB, countsLoss ? f64x2.sub(toB, b) : b);
    sumC = f64x2.add(sumC, countsLoss ? f64x2.sub(toC, c) : c);
  }
  v128.store(group, a, BACKLOG);
  v128.store(group + 16, b, BACKLOG);
  v128.store(group + 32, c, BACKLOG);
  v128.store(group + field, sumA);
  v128.store(group + field + 16, sumB);
  v128.store(group + field + 32, sumC);
}

// Each of these feeds `count` packets to the group. `previous` is the time of the arrival before them.
export function probeLoss(group: usize, times: usize, sizes: usize, count: i32, previous: f64): void {
  inline.always(run(group, times, sizes, count, previous, false));
}

export function probeDelay(group: usize, times: usize, sizes: usize, count: i32, previous: f64): void {
  inline.always(run(group, times, sizes, count, previous, true));
}

export function probePartLoss(group: usize, times: usize, sizes: usize, count: i32, previous: f64): void {
  inline.always(runPart(group, times, sizes, count, previous, LOST_BYTES));
}

export function probePartDelay(group: usize, times: usize, sizes: usize, count: i32, previous: f64): void {
  inline.always(runPart(group, times, sizes, count, previous, BACKLOG_SUM));
}
