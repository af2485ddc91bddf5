// Deals packets out to flows. The flows wait in a queue, in the order in which they will send. A packet goes to the
// first that it suits, and that flow goes back in behind as many others as its next reuse distance. This is the LRU stack
// model (Mattson, Gecsei, Slutz and Traiger, 1970) run forwards, so a flow table of any size misses about as often as
// on the capture. Time corrects the order: a flow that is late goes first, and one that is early sleeps outside the queue.
import { ACK, FIN, PSH, sequenceLength, SYN, TCP, TCP_HEADERS } from '../../trace/flows.js';
import { DEEPEST, FAR, type Kind } from './flow-kinds.js';

/** A flow's start is chosen with this many of the next packets in view. */
export const LOOKAHEAD = 256;
/** A packet is offered to this many flows that may be late, and then to this many in their order. */
const [LATE_OFFERS, OFFERS] = [16, 32];
/** Misfits are shares of a flow's bytes. What a flow accepts at first, how much more after each refusal, and when late. */
const [FIRST_SLACK, RELAXING, LATE_SLACK] = [0.001, 0.0005, 0.05];
/** The share by which a flow's bytes may differ from its kind's: this much for each packet, and at most. */
const [SPARE_PER_PACKET, MOST_SPARE] = [0.002, 0.03];
/** The factors by which a packet may be beyond its kind's sizes, and a duration beyond its kind's. */
const [SIZE_TOLERANCE, TIME_TOLERANCE] = [1.15, 1.5];
/** A flow is late once this many of its mean gaps have passed. */
const PATIENCE = 3;
/** Flows of up to this many packets resize them, by up to this many bytes. The next packets make up the difference. */
const [SHORT_FLOW, MOST_RESIZING, MOST_OWED] = [32, 256, 3000];
/** A flow with no longer reuse distance than this is one burst. */
const BURST = 4;
const [SMALLEST_SYN, LARGEST_SYN] = [58, 94];

export class Flow {
  sent = 0;
  bytesLeft: number;
  backPackets: number;
  backBytes: number;
  /** The times at which it is to end, and at which it is late or wakes. */
  end = 0.5;
  due = 0.5;
  /** The sizes that suit its next packet, and the misfit that it accepts. */
  least = 0.5;
  most = 0.5;
  slack = 0.5;
  /** The packets of TCP's handshake that are SYNs, and those that close it or any other flow. */
  readonly opening: number;
  readonly closing: number;
  /** The next sequence number of each direction. */
  next = [0.5, 0.5];
  header = { flow: 0, src: 0, dst: 0, sport: 0, dport: 0 };

  constructor(
    readonly kind: Kind,
    readonly packets: number,
    readonly duration: number,
    resizes: boolean,
  ) {
    this.bytesLeft = packets * kind.meanSize;
    this.backPackets = Math.round(packets * kind.backPackets);
    this.backBytes = this.bytesLeft * kind.backBytes;
    const isTwoWay = kind.protocol === TCP && kind.backPackets > 0;
    this.opening = isTwoWay ? 2 : Number(kind.protocol === TCP);
    this.closing = !isTwoWay || packets < 4 ? 1 : resizes && packets > 6 && kind.leastSize < LARGEST_SYN ? 3 : 2;
    this.aim();
  }

  /** Its next packet must leave bytes that the later ones can carry. */
  aim(): void {
    const { leastSize, mostSize, meanSize } = this.kind;
    const later = this.packets - this.sent - 1;
    const spare = Math.min(MOST_SPARE, SPARE_PER_PACKET * this.packets) * this.packets * meanSize;
    this.least = Math.min(mostSize, Math.max(leastSize / SIZE_TOLERANCE, this.bytesLeft - spare - later * mostSize));
    this.most = Math.max(leastSize, Math.min(mostSize * SIZE_TOLERANCE, this.bytesLeft + spare - later * leastSize));
    if (this.sent < this.opening && this.packets > 3) [this.least, this.most] = [SMALLEST_SYN, LARGEST_SYN];
    if (this.closing === 3 && later === 0) this.least = this.most = TCP_HEADERS;
    this.slack = FIRST_SLACK;
  }
}

/** What is dealt: the arrays of the packets, and the last row that is in view. */
export interface InView {
  time: Float64Array;
  size: Uint32Array;
  last: number;
}

export class FlowOrder {
  private readonly queue: Flow[] = [];
  /** A binary heap, with the first to wake on top. */
  private readonly sleepers: Flow[] = [];
  /** The bytes that resizing has taken from the link. */
  private owed = 0;
  /** Of the packet that was dealt last. */
  readonly packet = { size: 0, direction: 0, flags: 0, seq: 0, ack: 0 };

  /** `begin` gives the flows in the order in which they are to start. They have as many packets as will be dealt. */
  constructor(
    private readonly begin: () => Flow | undefined,
    private readonly random: () => number,
    private readonly resizes: boolean,
  ) {}

  deal(view: InView, row: number): Flow {
    const { queue, sleepers } = this;
    const now = view.time[row];
    if (sleepers.length > 0 && (sleepers[0].due <= now || !this.reach(0))) queue.unshift(this.wake());
    const [flow] = queue.splice(this.choose(view, row), 1);
    if (flow.sent === 0) flow.end = now + flow.duration;
    this.send(flow, this.resizes ? this.resize(flow, view.size[row]) : view.size[row]);
    if (flow.sent < flow.packets) this.putBack(flow, now);
    return flow;
  }

  private choose(view: InView, row: number): number {
    const { queue } = this;
    const next = view.time[Math.min(view.last, row + 1)];
    for (let place = 0; place < LATE_OFFERS && this.reach(place); place++) {
      const flow = queue[place];
      if (flow.due >= next) continue;
      if (misfit(flow, view, row, MOST_RESIZING) <= (flow.sent > 0 ? LATE_SLACK : 0)) return place;
      flow.slack += RELAXING;
    }
    let [best, least] = [0, Infinity];
    for (let place = 0; place < OFFERS && least > 0 && this.reach(place); place++) {
      const flow = queue[place];
      const own = misfit(flow, view, row, flow.due < next ? MOST_RESIZING : 0);
      if (own < least) [best, least] = [place, own];
      flow.slack += RELAXING;
    }
    return best;
  }

  private resize(flow: Flow, given: number): number {
    const { leastSize, mostSize, protocol, sport, dport } = flow.kind;
    const wanted = given + this.owed;
    let size = Math.max(flow.least, Math.min(given, leastSize), Math.min(wanted, flow.most, Math.max(given, mostSize)));
    size =
      flow.packets > SHORT_FLOW && flow.sent >= flow.opening
        ? Math.max(Math.min(given, wanted), Math.min(size, Math.max(given, wanted)))
        : Math.max(given - MOST_RESIZING, Math.min(given + MOST_RESIZING, size));
    if (flow.closing === 3 && flow.sent === flow.packets - 1) size = 0;
    size = Math.max(Math.floor(size + 0.5), protocol === TCP || sport === 53 || dport === 53 ? TCP_HEADERS : 0);
    this.owed = Math.max(-MOST_OWED, Math.min(MOST_OWED, wanted - size));
    return size;
  }

  private send(flow: Flow, size: number): void {
    const { packet } = this;
    const { kind, sent, next } = flow;
    const left = flow.packets - sent;
    // The direction with the smaller packets takes those that it can afford, as often as it has packets left.
    const isBackLight = kind.backBytes < kind.backPackets;
    const lightPackets = isBackLight ? flow.backPackets : left - flow.backPackets;
    const lightBytes = isBackLight ? flow.backBytes : flow.bytesLeft - flow.backBytes;
    let back = 0;
    if (flow.opening === 2 && left <= flow.closing && flow.closing > 1) back = Number(left === flow.closing - 1);
    else if (flow.opening === 2 && sent < 3) back = sent % 2;
    else if (sent > 0 && kind.backPackets > 0) {
      const isLight = size * lightPackets <= 2 * lightBytes && this.random() * left < 1.5 * lightPackets;
      back = Number(isLight === isBackLight);
    }
    packet.size = size;
    packet.direction = back;
    packet.flags = packet.seq = packet.ack = 0;
    if (kind.protocol === TCP) {
      const isFin = left <= flow.closing && left > flow.closing - flow.opening && flow.packets >= 2 * flow.opening;
      const isReply = sent > 0 || (kind.sport > 0 && flow.opening === 1);
      packet.flags =
        sent < flow.opening ? SYN | (isReply ? ACK : 0) : ACK | (isFin ? FIN : 0) | (size > TCP_HEADERS ? PSH : 0);
      packet.seq = next[back];
      packet.ack = isReply ? next[1 - back] : 0;
      next[back] = (next[back] + sequenceLength(size, packet.flags)) % 2 ** 32;
    }
    flow.sent++;
    flow.bytesLeft -= size;
    flow.backPackets -= back;
    flow.backBytes -= back * size;
  }

  private putBack(flow: Flow, now: number): void {
    const { distances, longest } = flow.kind;
    const [left, rest] = [flow.packets - flow.sent, flow.end - now];
    flow.aim();
    flow.due = now + rest * Math.min(1, PATIENCE / left);
    let depth = longest;
    if (left === flow.closing) {
      if (rest > (longest < BURST ? flow.duration * (1 - 1 / TIME_TOLERANCE) : 0)) return this.sleep(flow, flow.end);
    } else {
      const uniform = this.random();
      let octave = 0;
      while (distances[octave] <= uniform) octave++;
      if (octave === FAR)
        return this.sleep(flow, now + (rest * (0.5 + this.random())) / (2 + left * (1 - distances[FAR - 1])));
      depth = octave < 2 ? octave : Math.floor((1 + this.random()) * (1 << (octave - 1)));
    }
    depth = Math.min(DEEPEST, depth);
    this.reach(depth - 1);
    this.queue.splice(depth, 0, flow);
  }

  private sleep(flow: Flow, until: number): void {
    const heap = this.sleepers;
    flow.due = until;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1].due > until; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = flow;
  }

  private wake(): Flow {
    const heap = this.sleepers;
    const [first, last] = [heap[0], heap.pop() as Flow];
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1].due < heap[child].due) child++;
      if (heap[child].due >= last.due) break;
      heap[at] = heap[child];
    }
    if (heap.length > 0) heap[at] = last;
    return first;
  }

  /** Lines new flows up until the queue has one at `place`, if there are that many. */
  private reach(place: number): boolean {
    while (this.queue.length <= place) {
      const flow = this.begin();
      if (!flow) return false;
      this.queue.push(flow);
    }
    return true;
  }
}

/** How far the packet in `row` is from suiting a flow. A short flow does not begin where the next packets come too late. */
function misfit(flow: Flow, { time, size, last }: InView, row: number, resizing: number): number {
  const beyond = Math.max(flow.least - size[row], size[row] - flow.most) - (flow.packets > SHORT_FLOW ? 0 : resizing);
  const own = Math.max(beyond, 0) / (flow.packets * flow.kind.meanSize + 1) - flow.slack;
  const ahead = Math.floor(Math.max(flow.packets, flow.kind.span)) - 1;
  if (flow.sent > 0 || ahead >= LOOKAHEAD || row + ahead > last) return own;
  return own + Math.max(0, 1 - (TIME_TOLERANCE * (flow.duration + 1e-6)) / (time[row + ahead] - time[row] + 1e-6));
}
