// Deals packets out to flows. The flows wait in a queue, in the order in which they will send. A packet goes to the
// first that it suits, and that flow goes back in behind as many others as its next reuse distance. This is the LRU
// stack model run forwards, so a flow table of any size misses about as often as on the capture. Time corrects the
// order: a flow that is late goes first, and one that is early sleeps outside the queue.
import { Flow, greater, Header, lesser } from './flow';
import {
  BURST,
  DEEPEST,
  FAR,
  HEADROOM,
  LATE_OFFERS,
  LATE_SLACK,
  LOOKAHEAD,
  MOST_OWED,
  OFFERS,
  PATIENCE,
  RELAXING,
  SHORT_FLOW,
  TIME_TOLERANCE,
} from './rules';
import { FlowList, release } from './flow-list';

/** Keeps a ratio of times finite. */
const MICROSECOND = 1e-6;

/** The packets in view: their times, and the last row. */
let times: usize;
let lastRow: i32;

export function setView(address: usize, rows: i32): void {
  times = address;
  lastRow = rows - 1;
}

function timeAt(row: i32): f64 {
  return load<f64>(times + 8 * row);
}

/** One user's flows in one stretch. */
@unmanaged
export class Order {
  queue: FlowList = new FlowList();
  sleepers: FlowList = new FlowList();
  /** The bytes that resizing has taken from the link. */
  owed: f64;
  state: u32;
  resizes: bool;

  /** A Weyl sequence through the finaliser of MurmurHash3. */
  @inline
  random(): f64 {
    let word = (this.state += 0x9e3779b9);
    word = (word ^ (word >> 16)) * 0x85ebca6b;
    word = (word ^ (word >> 13)) * 0xc2b2ae35;
    return f64(i32(word >> 2)) * (1.0 / 0x40000000);
  }

  /** Gives the packet in `row` to a flow, and returns its size. */
  @inline
  deal(row: i32, given: f64, out: Header): f64 {
    const queue = this.queue;
    const sleepers = this.sleepers;
    const now = timeAt(row);
    if (sleepers.length > 0 && (sleepers.at(0).due <= now || queue.length === 0))
      queue.insert(0, sleepers.takeFirstDue());
    const flow = queue.remove(this.choose(row, given));
    if (flow.sent === 0) flow.end = now + flow.duration;
    const size = this.resizes ? this.resize(flow, given) : given;
    flow.send(size, this.random(), out);
    if (flow.sent < flow.packets) this.putBack(flow, row);
    else release(flow);
    return size;
  }

  /** The first late flow that the packet suits; or else the first of any; or else the one that it suits best. */
  @inline
  private choose(row: i32, size: f64): i32 {
    const queue = this.queue;
    const next = timeAt(min(lastRow, row + 1));
    let late = 0;
    for (let place = 0, end = min(LATE_OFFERS, queue.length); place < end; place++)
      late |= i32(queue.at(place).due < next) << place;
    for (; late; late &= late - 1) {
      const flow = queue.at(ctz(late));
      const beyond = greater(flow.least - size - flow.grows * (MOST_OWED + this.owed), size - flow.most - flow.shrinks);
      const misfit = beyond * flow.misfitPerByte - flow.slack;
      if (misfit <= LATE_SLACK && (flow.sent > 0 || misfitOf(flow, row, beyond) <= 0)) return ctz(late);
      flow.slack += RELAXING;
    }
    const offers = min(OFFERS, queue.length);
    for (let place = 0; place < offers; place++) {
      const flow = queue.at(place);
      const beyond = greater(flow.least - size, size - flow.most);
      if (beyond * flow.misfitPerByte <= flow.slack && (flow.sent > 0 || misfitOf(flow, row, beyond) <= 0))
        return place;
      flow.slack += RELAXING;
    }
    let best = 0;
    let least = Infinity;
    for (let place = 0; place < offers; place++) {
      const flow = queue.at(place);
      const beyond = greater(flow.least - size, size - flow.most);
      if (beyond * flow.misfitPerByte - flow.slack >= least) continue;
      const misfit = misfitOf(flow, row, beyond);
      best = select(place, best, misfit < least);
      least = lesser(least, misfit);
    }
    return best;
  }

  /** A short flow, or a SYN, takes the size that it needs. Any other packet changes only to make up for that. */
  @inline
  private resize(flow: Flow, given: f64): f64 {
    const wanted = given + this.owed;
    const leeway = flow.packets <= SHORT_FLOW || flow.sent < i32(flow.opening) ? f64(MOST_OWED) : 0;
    let size = lesser(lesser(wanted, flow.most), greater(given, flow.kind.mostSize));
    size = greater(greater(size, flow.least), lesser(given, flow.kind.leastSize));
    size = greater(lesser(size, greater(given, wanted + leeway)), lesser(given, wanted - leeway));
    if (flow.closing === 3 && flow.sent === flow.packets - 1) size = 0;
    size = greater(floor(size + 0.5), flow.smallest);
    this.owed = greater(-MOST_OWED, lesser(MOST_OWED, wanted - size));
    return size;
  }

  @inline
  private putBack(flow: Flow, row: i32): void {
    const kind = flow.kind;
    const left = flow.packets - flow.sent;
    const now = timeAt(row);
    const rest = flow.end - now;
    const hurry = timeToHurry(flow, row);
    flow.aim();
    flow.due = lesser(hurry, now + rest * lesser(1, f64(PATIENCE) / left));
    let depth = i32(kind.longest);
    if (left === i32(flow.closing)) {
      if (rest > (depth < BURST ? flow.duration * (1 - 1 / TIME_TOLERANCE) : 0)) return this.sleep(flow, hurry);
    } else {
      const uniform = this.random();
      let octave = 0;
      for (let below = 0; below < FAR; below++) octave += i32(kind.upTo(below) <= uniform);
      const within = this.random();
      // The flow's far returns and its end share the time that is left.
      if (octave === FAR)
        return this.sleep(flow, now + (rest * (0.5 + within)) / (2 + left * (1 - kind.upTo(FAR - 1))));
      depth = i32((1 + within) * f64((1 << octave) >> 1));
    }
    this.queue.insert(min(min(DEEPEST, depth), this.queue.length), flow);
  }

  private sleep(flow: Flow, until: f64): void {
    flow.due = until;
    this.sleepers.addByDue(flow);
  }
}

/** How far a packet is from suiting a flow, if it is `beyond` its sizes. A flow does not begin where the next packets would come too late for it. */
function misfitOf(flow: Flow, row: i32, beyond: f64): f64 {
  const misfit = greater(beyond, 0) * flow.misfitPerByte - flow.slack;
  if (flow.sent > 0 || flow.reach >= LOOKAHEAD || row + flow.reach > lastRow) return misfit;
  const taken = timeAt(row + flow.reach) - timeAt(row) + MICROSECOND;
  return misfit + greater(0, 1 - (TIME_TOLERANCE * (flow.duration + MICROSECOND)) / taken);
}

/** When the packets that come before a flow's end begin to be too few for it. That is its end, unless it is in view. */
function timeToHurry(flow: Flow, row: i32): f64 {
  let count = min(lastRow - row, LOOKAHEAD);
  if (timeAt(row + count) <= flow.end) return flow.end;
  let last = row;
  while (count > 1) {
    const half = count >> 1;
    last += select(half, 0, timeAt(last + half) <= flow.end);
    count -= half;
  }
  return timeAt(max(row, last - HEADROOM * min(LOOKAHEAD, flow.packets - flow.sent)));
}
