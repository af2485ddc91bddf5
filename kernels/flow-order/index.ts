// The flows of a twin's packets. src/models/twin/flows.ts says which flows there are, and order.ts deals the packets.
import { Header, Kind } from './flow';
import { forgetUnused, newFlow } from './flow-list';
import { DEEPEST } from './rules';
import { Order, setView } from './order';

export function firstFreeByte(): usize {
  return __heap_base;
}

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function freeAll(): void {
  heap.reset();
  forgetUnused();
}

/** Empties `old` for a new stretch, or makes an order if that is 0. */
export function beginStretch(old: usize, seed: u32, resizes: bool): Order {
  const order = old ? changetype<Order>(old) : new Order();
  order.queue.clear();
  order.sleepers.clear();
  order.owed = 0;
  order.state = seed;
  order.resizes = resizes;
  return order;
}

/** Puts a new flow at the end of the queue. */
export function lineUp(
  order: Order,
  kind: Kind,
  packets: i32,
  duration: f64,
  due: f64,
  number: f64,
  src: u32,
  dst: u32,
  sport: u16,
  dport: u16,
  seq: u32,
  ack: u32,
): void {
  const flow = newFlow();
  flow.begin(kind, packets, duration, order.resizes);
  flow.due = due;
  flow.flow = number;
  flow.src = src;
  flow.dst = dst;
  flow.sport = sport;
  flow.dport = dport;
  flow.seq = seq;
  flow.ack = ack;
  order.queue.push(flow);
}

/**
 * Deals the packets from `row` up to `end`, of the `rows` that are in view: it resizes them, and writes their headers.
 * Returns the next row, which is before `end` if more flows must be lined up first.
 */
export function deal(
  order: Order,
  row: i32,
  end: i32,
  rows: i32,
  times: usize,
  sizes: usize,
  headers: usize,
  hasMore: bool,
): i32 {
  setView(times, rows);
  for (; row < end && (order.queue.length > DEEPEST || !hasMore); row++) {
    const out = changetype<Header>(headers + offsetof<Header>() * row);
    store<u32>(sizes + 4 * row, u32(order.deal(row, load<u32>(sizes + 4 * row), out)));
  }
  return row;
}

/** Writes a column of `count` doubles for each of HEADER_MARKS in src/trace/flows.ts, from the headers at `rows`, or at all if that is 0. */
export function writeMarks(headers: usize, rows: usize, count: i32, out: usize): void {
  const column = usize(8 * count);
  for (let row = 0; row < count; row++, out += 8) {
    const header = changetype<Header>(headers + offsetof<Header>() * (rows ? load<i32>(rows + 4 * row) : row));
    const back = header.direction;
    store<f64>(out, header.flow);
    store<f64>(out + column, i32(back));
    store<f64>(out + 2 * column, header.protocol);
    store<f64>(out + 3 * column, i32(select(header.dst, header.src, back)));
    store<f64>(out + 4 * column, i32(select(header.src, header.dst, back)));
    store<f64>(out + 5 * column, i32(select(header.dport, header.sport, back)));
    store<f64>(out + 6 * column, i32(select(header.sport, header.dport, back)));
    store<f64>(out + 7 * column, i32(header.flags));
    store<f64>(out + 8 * column, header.seq);
    store<f64>(out + 9 * column, header.ack);
  }
}
