// What may be wrong with the clock of packets: stray times, a step back, or a tick that is too coarse.
import type { Steps } from '../../base/numeric/steps.js';
import { counted, figure } from '../../base/text.js';
import { DAY } from '../../formats/columns/clock.js';
import type { Finding } from '../../formats/findings.js';
import type { Reading } from '../../formats/reader.js';
import { findTick, isCoarse } from '../../trace/clock.js';
import { boundText } from './stretch.js';
import { REORDER_WINDOW } from './time-order.js';

/** Such as "line 7" or "packet 6". */
export type PlaceOf = (row: number) => string;

/** The earliest and the latest times that are kept. A longer run of strays shows as a jump. */
const EXTREMES = 16;
const MIN_PACKETS = 20;
const HOUR = 3600;
/** An ordinary silence lasts up to this many mean gaps. */
const MAX_USUAL_GAPS = 20;
/** A stray time is so many seconds from the rest, and so many times as far as the rest last, among so many packets. */
const FAR = [
  { seconds: 3600, spans: 10, packets: MIN_PACKETS },
  { seconds: 10, spans: 50, packets: 100 },
];

const SEEMS_IDLE = 'so the trace seems nearly idle';

interface Stamp {
  time: number;
  place: string;
}

function lengthText(seconds: number): string {
  if (seconds < 7200) return `${figure(seconds, 3)} s`;
  const [unit, length] =
    seconds > 730 * DAY ? ['years', 365.25 * DAY] : seconds > 2 * DAY ? ['days', DAY] : ['hours', HOUR];
  return `${figure(seconds / length, 3)} ${unit}`;
}

/** The rows of the earliest times (`sign` 1) or the latest (-1), in a block that is out of order. */
function extremeRows(time: Float64Array, sign: number): number[] {
  const rows: number[] = [];
  let bound = Infinity;
  for (let count = 0; count < time.length; count++) {
    // Going backwards, the latest times of a block that is nearly in order come first.
    const row = sign > 0 ? count : time.length - 1 - count;
    if (!(sign * time[row] < bound)) continue;
    const at = rows.findIndex((other) => sign * time[other] > sign * time[row]);
    rows.splice(at < 0 ? rows.length : at, 0, row);
    if (rows.length > EXTREMES) rows.pop();
    if (rows.length === EXTREMES) bound = sign * time[rows[EXTREMES - 1]];
  }
  return rows;
}

/** Times that are far from all the others, as when a device stamps packets before its clock is set. */
export class Strays {
  packets = 0;
  late = 0;
  /** From the outside in. */
  private earliest: Stamp[] = [];
  private latest: Stamp[] = [];
  private jump = { seconds: 0, end: 0, place: '', packetsBefore: 0 };

  constructor(private readonly epoch: number) {}

  add(time: Float64Array, { falls: late, longest, longestAt }: Steps, placeOf: PlaceOf): void {
    const merge = (stamps: Stamp[], sign: number): Stamp[] => {
      const inOrder = (_: unknown, at: number): number => (sign > 0 ? at : time.length - 1 - at);
      const rows =
        late > 0 ? extremeRows(time, sign) : Array.from({ length: Math.min(EXTREMES, time.length) }, inOrder);
      const added = rows.map((row) => ({ time: time[row], place: placeOf(row) }));
      return [...stamps, ...added].sort((a, b) => sign * (a.time - b.time)).slice(0, EXTREMES);
    };
    [this.earliest, this.latest] = [merge(this.earliest, 1), merge(this.latest, -1)];
    if (longest > this.jump.seconds) {
      const packetsBefore = this.packets + longestAt;
      this.jump = { seconds: longest, end: time[longestAt], place: placeOf(longestAt), packetsBefore };
    }
    this.packets += time.length;
    this.late += late;
  }

  /** The longest silence, if it is the hour that summer time skips and the packets are otherwise dense. */
  skippedHour(): Finding | undefined {
    const { earliest, latest, jump, packets, epoch } = this;
    if (packets < MIN_PACKETS || epoch === 0) return undefined;
    const slack = (MAX_USUAL_GAPS * (latest[0].time - earliest[0].time - jump.seconds)) / packets;
    if (!(slack < HOUR / 4 && Math.abs(jump.seconds - HOUR) <= Math.max(1, slack))) return undefined;
    return {
      code: 'clock-skips-hour',
      place: jump.place,
      option: 'from',
      says: `the clock skips an hour at ${jump.place}, as when summer time begins`,
      remedy: `write the times with their zone, or \`from\` ${boundText(jump.end, epoch)} reads what follows`,
    };
  }

  /** What the packets so far show. */
  finding(): Finding | undefined {
    const { earliest, latest, jump, packets, epoch } = this;
    if (packets < MIN_PACKETS) return undefined;
    const inner = Math.min(EXTREMES - 1, Math.floor(packets / 10));
    const isFar = (gap: number, span: number): boolean =>
      FAR.some((far) => gap >= far.seconds && gap > far.spans * span && packets >= far.packets);
    const from = (time: number): string => `\`from\` ${boundText(time, epoch)}`;
    const to = (time: number): string => `\`to\` ${boundText(time + 1, epoch)}`;
    const sides = [earliest, latest].flatMap((stamps) => {
      const gapAt = (at: number): number => Math.abs(stamps[at].time - stamps[at - 1].time);
      const span = latest[inner].time - earliest[inner].time;
      const count = stamps.findLastIndex((_, at) => at > 0 && at <= inner && isFar(gapAt(at), span));
      if (count < 0) return [];
      const [side, option] = stamps === earliest ? ['before', from] : ['after', to];
      const which = count === 1 ? stamps[0].place : `${stamps[0].place}, with ${counted(count - 1, 'other')},`;
      const problem = `${which} is stamped ${lengthText(gapAt(count))} ${side} the rest`;
      return { seconds: gapAt(count), problem, place: stamps[0].place, side, advice: option(stamps[count].time) };
    });
    if (sides.length > 0) {
      return {
        code: 'stray-times',
        effect: SEEMS_IDLE,
        place: sides[0].place,
        option: sides[0].side === 'before' ? 'from' : 'to',
        facts: { seconds: Math.max(...sides.map(({ seconds }) => seconds)) },
        says: sides.map(({ problem }) => problem).join(', and '),
        remedy: `${sides.map(({ advice }) => advice).join(' ')} leaves out such stray times`,
      };
    }
    // In a file that is shuffled, one step may well span most of it.
    if (this.late > packets / 10 || !isFar(jump.seconds, latest[0].time - earliest[0].time - jump.seconds)) return;
    const keepsLater = 2 * jump.packetsBefore < packets;
    return {
      code: 'stray-times',
      effect: SEEMS_IDLE,
      place: jump.place,
      option: keepsLater ? 'from' : 'to',
      facts: { seconds: jump.seconds },
      says: `the clock jumps by ${lengthText(jump.seconds)} at ${jump.place}`,
      remedy: keepsLater
        ? `${from(jump.end)} reads what follows`
        : `${to(jump.end - jump.seconds)} reads what comes before`,
    };
  }
}

/** After a fall, this many packets stay on the earlier side of it, and as many before it were on the later side. */
export const WITNESSES = 4;
/** Network cards reorder packets by less than this many seconds. */
const SHORTEST_FALL = 0.1;
/** Time zones move by whole quarters of an hour. */
const QUARTER_HOUR = 900;
/** A file that falls back more often is sorted by something else, such as its flows. */
const MAX_FALLS = 10;

/** The seconds after which a clock of 32 bits starts again, if it counts ms, µs or ns. */
const WRAPS = [1e3, 1e6, 1e9].map((perSecond) => 2 ** 32 / perSecond);

/** The wrap that a step back of `shown` seconds is, if it is one. */
function wrapOf(shown: number, margin = shown / 100): number | undefined {
  return WRAPS.find((wrap) => shown <= wrap && wrap - shown <= margin);
}

/** A clock that is set back while packets arrive, as at the end of summer time. Packets that merely come late are not that. */
export class BackwardSteps {
  /** The last times so far, with their shift. */
  private recent: number[] = [];
  private earliest = Infinity;
  private shift = 0;
  private falls = 0;
  private first = { place: '', seconds: 0, time: 0 };

  constructor(private readonly backward?: 'sort' | 'shift') {}

  /** Looks for falls in a block, and undoes them if `backward` is shift. `next` are the times after the block. */
  scan(time: Float64Array, isOrdered: boolean, next: ArrayLike<number>, placeOf: PlaceOf): void {
    const { recent } = this;
    const earlier = (row: number): number => (row >= 0 ? time[row] : recent[recent.length + row]);
    const later = (row: number): number => (row < time.length ? time[row] : next[row - time.length]) + this.shift;
    for (let row = 0; row < time.length && !(isOrdered && this.shift === 0); row++) {
      const [before, now] = [earlier(row - 1), later(row)];
      // Times before all others repeat nothing: the file is only out of order.
      if (before - now >= SHORTEST_FALL && (now >= this.earliest - (before - now) / 10 || wrapOf(before - now))) {
        const middle = (before + now) / 2;
        let witness = 1;
        while (witness < WITNESSES && earlier(row - 1 - witness) > middle && later(row + witness) < middle) witness++;
        const gap = (before - earlier(row - WITNESSES) + later(row + WITNESSES - 1) - now) / (2 * WITNESSES - 2);
        if (witness === WITNESSES) this.fall(before - now, Math.abs(gap), now, placeOf(row));
      }
      time[row] += this.shift;
      if (row < WITNESSES) this.earliest = Math.min(this.earliest, time[row]);
    }
    this.earliest = Math.min(this.earliest, time[0]);
    this.recent = [...recent, ...time.subarray(-WITNESSES)].slice(-WITNESSES);
  }

  /** The clock was set back by the step that shows, and by the gap between two packets that it hides. */
  private fall(shown: number, gap: number, time: number, place: string): void {
    const zoneStep = QUARTER_HOUR * Math.ceil(shown / QUARTER_HOUR);
    const isZone = zoneStep - shown <= Math.min(10 * gap + 1, shown / 4);
    const seconds = isZone ? zoneStep : (wrapOf(shown, 20 * gap) ?? shown + gap);
    if (this.falls++ === 0) this.first = { place, seconds, time };
    if (this.backward === 'shift') this.shift += seconds;
  }

  /** `lateShare` is the share of all packets that are earlier than the one before. */
  finding(lateShare: number, epoch: number): Finding | undefined {
    const { falls, backward } = this;
    const { place, seconds, time } = this.first;
    if (falls === 0 || backward === 'sort') return undefined;
    const isWrap = WRAPS.includes(seconds);
    const how = seconds === HOUR ? 'repeats an hour' : isWrap ? 'wraps at 2^32' : `falls back by ${figure(seconds)} s`;
    const says = `the clock ${how} at ${place}${falls > 1 ? `, and falls ${counted(falls, 'time')} in all` : ''}`;
    if (backward === 'shift') return { code: 'clock-shifted', says: `later times moved forward, as ${says}`, place };
    if ((falls > MAX_FALLS && !isWrap) || lateShare > 0.25) return undefined;
    const found = { says, place, option: 'backward', facts: { seconds } } as const;
    if (isWrap)
      return {
        code: 'clock-wraps',
        ...found,
        effect: 'so its arrivals are sorted wrongly',
        remedy: '`backward` shift carries the clock on',
      };
    const stop = time - this.earliest > seconds / 10 ? `, \`to\` ${boundText(time, epoch)} stops before both` : '';
    const remedy = `\`backward\` shift moves the later times forward${stop}, and \`backward\` sort accepts it`;
    return {
      code: 'clock-falls-back',
      ...found,
      effect: 'so two stretches of traffic are laid over each other',
      remedy,
    };
  }
}

/** Finds the clock's tick in the first packets. It is known before `inTimeOrder` lets any of them go. */
export class TickSample {
  private times?: Float64Array = new Float64Array(REORDER_WINDOW);
  private length = 0;
  private firstTie?: string;

  /** Returns the finding when the sample is full. */
  add(time: Float64Array, isOrdered: boolean, placeOf: PlaceOf): Finding | undefined {
    if (!this.times) return undefined;
    const part = time.subarray(0, REORDER_WINDOW - this.length);
    this.times.set(part, this.length);
    this.length += part.length;
    for (let row = 1; row < part.length && !this.firstTie; row++) {
      if (part[row] === part[row - 1]) this.firstTie = placeOf(row);
    }
    return this.length === REORDER_WINDOW ? this.finding(isOrdered) : undefined;
  }

  /** Only the first call returns it. */
  finding(isOrdered: boolean): Finding | undefined {
    const times = this.times?.subarray(0, this.length);
    this.times = undefined;
    if (!times) return undefined;
    const { tick, tiedShare } = findTick(isOrdered ? times : times.sort());
    if (tick === undefined) return undefined;
    const says = `the clock ticks every ${figure(tick)} s`;
    return { code: 'clock-tick', says, place: this.firstTie, option: 'spread', facts: { tick, tiedShare } };
  }
}

/** The step in seconds of the grid on which the times of the packets lie, unless `spread` has taken them off it. */
export function clockTick(reading: Reading): number | undefined {
  return reading.options.spread ? undefined : (reading.found('clock-tick')?.facts?.tick as number | undefined);
}

/** The finding `clock-tick` with its figures, if so many packets share a time that the tick matters. */
function coarseTick(reading: Reading): (Finding & { tick: number; tiedShare: number }) | undefined {
  const [found, tick] = [reading.found('clock-tick'), clockTick(reading)];
  const tiedShare = Number(found?.facts?.tiedShare);
  return found && tick && isCoarse({ tick, tiedShare }) ? { ...found, tick, tiedShare } : undefined;
}

/** A clock that is too coarse for a question about lengths of `seconds`, such as the "service time". */
export function coarseClock(reading: Reading, seconds: number, what: string): Finding | undefined {
  const coarse = coarseTick(reading);
  if (!coarse || !(coarse.tick > 1.001 * seconds)) return undefined;
  const { tick, tiedShare, ...found } = coarse;
  const ties = `${figure(100 * tiedShare, 2)}% of the ${reading.words.arrival}s seem to arrive together with another`;
  return {
    ...found,
    code: what === 'bin' ? 'tick-exceeds-bin' : 'coarse-clock',
    says: `${found.says}, which is ${figure(tick / seconds, 3)} times the ${what}`,
    effect: `so ${ties}${found.place ? `, first at ${found.place}` : ''}`,
    remedy: '`spread` places them at random within each tick',
  };
}

/** One tick more or less in a bin of this many does little harm. */
const MIN_TICKS = 20;

/** Bins that hold different numbers of ticks, which puts a false cycle into their counts. */
export function unevenBins(reading: Reading, width: number): Finding | undefined {
  const { tick = NaN, says } = coarseTick(reading) ?? {};
  const ticks = width / tick;
  if (!(ticks < MIN_TICKS && Math.abs(ticks - Math.round(ticks)) > 0.001)) return undefined;
  const bin = `${Number((Math.ceil(ticks) * tick).toPrecision(9))}s`;
  return {
    code: 'ticks-straddle-bins',
    says: `${says}, so bins of ${figure(width)} s hold different numbers of ticks`,
    option: 'bin',
    remedy: `give \`bin\` ${bin}, or \`spread\` to place the ${reading.words.arrival}s at random within each tick`,
  };
}
