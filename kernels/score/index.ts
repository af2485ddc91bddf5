// Lindley's recursion in bytes for six links at once. The part of a packet that fits in the buffer is admitted.
// One link's steps depend on each other, so three independent vectors of two links take little longer than one link.

// The state's fields, each six doubles. src/queue/fluid-links.ts has the same list.
const RATE: usize = 0;
const BUFFER: usize = 48;
const BACKLOG: usize = 96;
const LOST: usize = 144;
const BACKLOG_SUM: usize = 192;
const PAIR: usize = 16;

export function firstFreeByte(): usize {
  return __heap_base;
}

/** The backlog of a pair of links just after an arrival, before any of it is dropped. */
function offer(pair: usize, backlog: v128, gap: v128, size: v128): v128 {
  const drained = f64x2.sub(backlog, f64x2.mul(gap, v128.load(pair, RATE)));
  return f64x2.add(f64x2.pmax(drained, f64x2.splat(0)), size);
}

/** Feeds `count` packets to the links at `state`. `previous` is the time of the packet before them. */
export function serve(state: usize, times: usize, sizes: usize, count: i32, previous: f64): void {
  const a = state;
  const b = state + PAIR;
  const c = state + 2 * PAIR;
  let backlogA = v128.load(a, BACKLOG);
  let backlogB = v128.load(b, BACKLOG);
  let backlogC = v128.load(c, BACKLOG);
  let lostA = v128.load(a, LOST);
  let lostB = v128.load(b, LOST);
  let lostC = v128.load(c, LOST);
  let sumA = v128.load(a, BACKLOG_SUM);
  let sumB = v128.load(b, BACKLOG_SUM);
  let sumC = v128.load(c, BACKLOG_SUM);
  for (const end = times + 8 * count; times < end; times += 8, sizes += 8) {
    const time = load<f64>(times);
    const gap = f64x2.splat(time - previous);
    const size = v128.load64_splat(sizes);
    previous = time;
    const offeredA = inline.always(offer(a, backlogA, gap, size));
    backlogA = f64x2.pmin(offeredA, v128.load(a, BUFFER));
    lostA = f64x2.add(lostA, f64x2.sub(offeredA, backlogA));
    sumA = f64x2.add(sumA, backlogA);
    const offeredB = inline.always(offer(b, backlogB, gap, size));
    backlogB = f64x2.pmin(offeredB, v128.load(b, BUFFER));
    lostB = f64x2.add(lostB, f64x2.sub(offeredB, backlogB));
    sumB = f64x2.add(sumB, backlogB);
    const offeredC = inline.always(offer(c, backlogC, gap, size));
    backlogC = f64x2.pmin(offeredC, v128.load(c, BUFFER));
    lostC = f64x2.add(lostC, f64x2.sub(offeredC, backlogC));
    sumC = f64x2.add(sumC, backlogC);
  }
  v128.store(a, backlogA, BACKLOG);
  v128.store(b, backlogB, BACKLOG);
  v128.store(c, backlogC, BACKLOG);
  v128.store(a, lostA, LOST);
  v128.store(b, lostB, LOST);
  v128.store(c, lostC, LOST);
  v128.store(a, sumA, BACKLOG_SUM);
  v128.store(b, sumB, BACKLOG_SUM);
  v128.store(c, sumC, BACKLOG_SUM);
}
