// Timestamps that are far from all the others, as when a device stamps packets before its clock is set.
import { DAY } from '../../../formats/columns/clock.js';

import type { StrayTimes } from '../loose.js';
import type { Steps } from '../../../base/numeric/steps.js';
import { counted, figure } from '../../../base/text.js';
import { timeText } from './stretch.js';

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

interface Stamp {
  time: number;
  place: string;
}

function lengthText(seconds: number): string {
  if (seconds < 7200) return `${figure(seconds, 3)} s`;
  const [unit, length] =
    seconds > 730 * DAY ? ['years', 365.25 * DAY] : seconds > 2 * DAY ? ['days', DAY] : ['hours', 3600];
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

export class Strays {
  packets = 0;
  late = 0;
  /** From the outside in. */
  private earliest: Stamp[] = [];
  private latest: Stamp[] = [];
  private jump = { seconds: 0, end: 0, place: '', packetsBefore: 0 };

  constructor(private readonly epoch: number) {}

  add(time: Float64Array, { falls: late, longest, longestAt }: Steps, placeOf: (row: number) => string): void {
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
  skippedHour(): Omit<StrayTimes, 'seconds'> | undefined {
    const { earliest, latest, jump, packets, epoch } = this;
    if (packets < MIN_PACKETS || epoch === 0) return undefined;
    const slack = (MAX_USUAL_GAPS * (latest[0].time - earliest[0].time - jump.seconds)) / packets;
    if (!(slack < HOUR / 4 && Math.abs(jump.seconds - HOUR) <= Math.max(1, slack))) return undefined;
    return {
      problem: `the clock skips an hour at ${jump.place}, as when summer time begins`,
      remedy: `write the times with their zone, or \`from\` ${timeText(jump.end, epoch)} reads what follows`,
    };
  }

  /** What the packets so far show. */
  finding(): StrayTimes | undefined {
    const { earliest, latest, jump, packets, epoch } = this;
    if (packets < MIN_PACKETS) return undefined;
    const inner = Math.min(EXTREMES - 1, Math.floor(packets / 10));
    const isFar = (gap: number, span: number): boolean =>
      FAR.some((far) => gap >= far.seconds && gap > far.spans * span && packets >= far.packets);
    const from = (time: number): string => `\`from\` ${timeText(time, epoch)}`;
    const to = (time: number): string => `\`to\` ${timeText(time + 1, epoch)}`;
    const sides = [earliest, latest].flatMap((stamps) => {
      const gapAt = (at: number): number => Math.abs(stamps[at].time - stamps[at - 1].time);
      const span = latest[inner].time - earliest[inner].time;
      const count = stamps.findLastIndex((_, at) => at > 0 && at <= inner && isFar(gapAt(at), span));
      if (count < 0) return [];
      const [side, option] = stamps === earliest ? ['before', from] : ['after', to];
      const which = count === 1 ? stamps[0].place : `${stamps[0].place}, with ${counted(count - 1, 'other')},`;
      const problem = `${which} is stamped ${lengthText(gapAt(count))} ${side} the rest`;
      return { seconds: gapAt(count), problem, option: option(stamps[count].time) };
    });
    if (sides.length > 0) {
      return {
        seconds: Math.max(...sides.map(({ seconds }) => seconds)),
        problem: sides.map(({ problem }) => problem).join(', and '),
        remedy: `${sides.map(({ option }) => option).join(' ')} leaves out such stray times`,
      };
    }
    // In a file that is shuffled, one step may well span most of it.
    if (this.late > packets / 10 || !isFar(jump.seconds, latest[0].time - earliest[0].time - jump.seconds)) return;
    const keepsLater = 2 * jump.packetsBefore < packets;
    return {
      seconds: jump.seconds,
      problem: `the clock jumps by ${lengthText(jump.seconds)} at ${jump.place}`,
      remedy: keepsLater
        ? `${from(jump.end)} reads what follows`
        : `${to(jump.end - jump.seconds)} reads what comes before`,
    };
  }
}
