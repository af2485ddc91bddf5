// The packets of one stretch of a twin with flows, dealt by plain lists and with the whole stretch in view.
import * as rules from '../../kernels/flow-order/rules.js';
import { ACK, FIN, PSH, sequenceLength, SYN, TCP } from '../../src/trace/flows.js';

const { min, max, floor } = Math;
const { BARE, MOST_OWED, LOOKAHEAD, FAR } = rules;

function begin(given, kind, resizes) {
  const { packets } = given;
  const bytes = packets * kind.meanSize;
  const opening = kind.protocol === TCP ? 1 + Number(kind.backPackets > 0) : 0;
  const hasBareAcks = resizes && packets > 6 && kind.leastSize < rules.LARGEST_SYN;
  return aim({
    ...given,
    kind,
    sent: 0,
    direction: 1,
    bytes,
    backBytes: bytes * kind.backBytes,
    backPackets: floor(packets * kind.backPackets + 0.5),
    perByte: 1 / (min(rules.MISFIT_PACKETS * kind.mostSize, bytes) + 1),
    isShort: packets <= rules.SHORT_FLOW,
    opening,
    closing: opening === 2 && packets > 3 ? 2 + Number(hasBareAcks) : 1,
    next: [given.seq >>> 0, given.ack >>> 0],
  });
}

function isTurn({ sent, opening, closing, packets }) {
  return sent === 0 || (opening === 2 && (sent < 3 || packets - sent < closing));
}

function aim(flow) {
  const { packets, sent, opening, closing, bytes } = flow;
  const { leastSize, meanSize, mostSize } = flow.kind;
  const later = packets - sent - 1;
  const spare = min(rules.MOST_SPARE, rules.SPARE_PER_PACKET * packets) * packets * meanSize;
  const bare = min(later, (opening === 2 ? max(0, 2 - sent) : 0) + closing - 1);
  const needed = min(mostSize, bytes - spare - (later - bare) * mostSize - bare * BARE);
  const allowed = bytes + spare - later * leastSize;
  let least = max(needed, leastSize * (1 / rules.SIZE_TOLERANCE));
  let most = max(needed, leastSize, min(mostSize * rules.SIZE_TOLERANCE, allowed));
  if (sent < opening) {
    least = max(needed, min(mostSize, rules.SMALLEST_SYN));
    most = max(least, min(rules.LARGEST_SYN, allowed));
  } else if (closing === 3 && later === 0) least = most = BARE;
  if (sent >= opening && isTurn(flow)) {
    const [bytesShare, packetsShare] = [flow.kind.backBytes, flow.kind.backPackets].map((back) =>
      flow.direction ? 1 - back : back,
    );
    most = min(most, max(least, rules.AFFORDABLE * ((meanSize * bytesShare) / max(0.001, packetsShare))));
  }
  return Object.assign(flow, { least, most, slack: rules.FIRST_SLACK });
}

function directionOf(flow, size, uniform) {
  const { kind, sent } = flow;
  const left = flow.packets - sent;
  if (kind.backPackets === 0) return 0;
  if (isTurn(flow)) return 1 - flow.direction;
  const light = Number(kind.backBytes < kind.backPackets);
  const packets = light ? flow.backPackets : left - flow.backPackets;
  const bytes = light ? flow.backBytes : flow.bytes - flow.backBytes;
  return size * packets <= rules.AFFORDABLE * bytes && uniform * left < rules.EAGERNESS * packets ? light : 1 - light;
}

function send(flow, size, uniform) {
  const { kind, sent, opening, closing, packets, next } = flow;
  const direction = (flow.direction = directionOf(flow, size, uniform));
  const [src, dst] = direction ? [flow.dst, flow.src] : [flow.src, flow.dst];
  const [sport, dport] = direction ? [flow.dport, flow.sport] : [flow.sport, flow.dport];
  let [flags, seq, ack] = [0, 0, 0];
  if (kind.protocol === TCP) {
    const closed = closing - (packets - sent);
    const isFin = closed >= 0 && closed < opening && packets >= 2 * opening;
    flags = sent < opening ? SYN : (isFin ? FIN : 0) | (size > BARE ? PSH : 0);
    if (sent > 0 || kind.sport > 0) [flags, ack] = [flags | ACK, next[1 - direction]];
    seq = next[direction];
    next[direction] = (seq + sequenceLength(size, flags)) % 2 ** 32;
  }
  flow.sent++;
  flow.bytes -= size;
  flow.backPackets -= direction;
  flow.backBytes -= direction * size;
  return { size, flow: flow.flow, direction, protocol: kind.protocol, src, dst, sport, dport, flags, seq, ack };
}

/** A row for each packet. `time` and `size` are the stretch's packets without flows. */
export function dealStretch(stretch, { kinds, resizes }, { time, size }) {
  const [queue, sleepers, last] = [[], [], time.length - 1];
  for (let flow; (flow = stretch.next());) queue.push(begin(flow, kinds[flow.kind], resizes));
  let [state, owed] = [stretch.seed, 0];

  function random() {
    state = (state + 0x9e3779b9) | 0;
    const word = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    return (Math.imul(word ^ (word >>> 13), 0xc2b2ae35) >>> 2) / 2 ** 30;
  }

  function misfit(flow, row, grows = 0, shrinks = 0) {
    const own = max(flow.least - size[row] - grows, size[row] - flow.most - shrinks, 0) * flow.perByte - flow.slack;
    const reach = floor(max(flow.packets, flow.kind.span)) - 1;
    if (flow.sent > 0 || reach >= LOOKAHEAD || row + reach > last) return own;
    return own + max(0, 1 - (rules.TIME_TOLERANCE * (flow.duration + 1e-6)) / (time[row + reach] - time[row] + 1e-6));
  }

  function choose(row) {
    for (const flow of queue.slice(0, rules.LATE_OFFERS).filter(({ due }) => due < time[min(last, row + 1)])) {
      const grows = flow.isShort && flow.sent > 0 ? MOST_OWED + owed : 0;
      const accepted = flow.sent > 0 ? rules.LATE_SLACK : 0;
      if (misfit(flow, row, grows, flow.isShort ? rules.SHRINKING : 0) <= accepted) return flow;
      flow.slack += rules.RELAXING;
    }
    const offered = queue.slice(0, rules.OFFERS);
    for (const flow of offered) {
      if (misfit(flow, row) <= 0) return flow;
      flow.slack += rules.RELAXING;
    }
    return offered.reduce((best, flow) => (misfit(flow, row) < misfit(best, row) ? flow : best));
  }

  function resize(flow, given) {
    const { leastSize, mostSize, protocol, sport, dport } = flow.kind;
    const wanted = given + owed;
    const leeway = flow.isShort || flow.sent < flow.opening ? MOST_OWED : 0;
    let own = max(min(wanted, flow.most, max(given, mostSize)), flow.least, min(given, leastSize));
    own = max(min(own, max(given, wanted + leeway)), min(given, wanted - leeway));
    if (flow.closing === 3 && flow.sent === flow.packets - 1) own = 0;
    own = max(floor(own + 0.5), protocol === TCP || sport === 53 || dport === 53 ? BARE : 0);
    owed = max(-MOST_OWED, min(MOST_OWED, wanted - own));
    return own;
  }

  /** Those that are due together wake in the order of their numbers. */
  function sleep(flow, until) {
    flow.due = until;
    sleepers.splice(
      sleepers.findLastIndex(({ due, flow: number }) => due < until || (due === until && number < flow.flow)) + 1,
      0,
      flow,
    );
  }

  function putBack(flow, row) {
    const { distances, longest } = aim(flow).kind;
    const [left, now, rest] = [flow.packets - flow.sent, time[row], flow.end - time[row]];
    const beyond = time.subarray(row, row + LOOKAHEAD + 1).findIndex((each) => each > flow.end);
    const hurry = beyond < 0 ? flow.end : time[row + max(0, beyond - 1 - rules.HEADROOM * left)];
    flow.due = min(hurry, now + rest * min(1, rules.PATIENCE / left));
    if (left === flow.closing) {
      const isEarly = rest > (longest < rules.BURST ? flow.duration * (1 - 1 / rules.TIME_TOLERANCE) : 0);
      return isEarly ? sleep(flow, hurry) : queue.splice(min(rules.DEEPEST, longest), 0, flow);
    }
    const [uniform, within] = [random(), random()];
    const octave = distances.filter((share) => share <= uniform).length;
    if (octave === FAR) return sleep(flow, now + (rest * (0.5 + within)) / (2 + left * (1 - distances[FAR - 1])));
    queue.splice(octave && floor((1 + within) * 2 ** (octave - 1)), 0, flow);
  }

  return Array.from(time, (now, row) => {
    if (sleepers[0]?.due <= now || queue.length === 0) queue.unshift(sleepers.shift());
    const [flow] = queue.splice(queue.indexOf(choose(row)), 1);
    flow.end ??= now + flow.duration;
    const packet = send(flow, resizes ? resize(flow, size[row]) : size[row], random());
    if (flow.sent < flow.packets) putBack(flow, row);
    return packet;
  });
}
