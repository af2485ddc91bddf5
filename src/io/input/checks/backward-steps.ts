// A clock that is set back while packets arrive, as at the end of summer time. Packets that merely come late are not that.
import type { Reading } from '../../../formats/reader.js';
import { counted, figure } from '../../../base/text.js';
import { timeText } from './stretch.js';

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

export class BackwardSteps {
  /** The last times so far, with their shift. */
  private recent: number[] = [];
  private earliest = Infinity;
  private shift = 0;
  private falls = 0;
  private first = { place: '', seconds: 0, time: 0 };

  constructor(private readonly reading: Reading) {}

  /** Looks for falls in a block, and undoes them if `backward` is shift. `next` are the times after the block. */
  scan(time: Float64Array, isOrdered: boolean, next: ArrayLike<number>, placeOf: (row: number) => string): void {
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
    if (this.reading.options.backward === 'shift') this.shift += seconds;
  }

  /** `lateShare` is the share of all packets that are earlier than the one before. */
  finish(lateShare: number, epoch: number): void {
    const { falls, first, reading } = this;
    const { backward } = reading.options;
    const isWrap = WRAPS.includes(first.seconds);
    const fall = isWrap ? 'wraps at 2^32' : `falls back by ${figure(first.seconds)} s`;
    const how = first.seconds === 3600 ? 'repeats an hour' : fall;
    const problem = `the clock ${how} at ${first.place}${falls > 1 ? `, and falls ${counted(falls, 'time')} in all` : ''}`;
    if (falls === 0 || backward === 'sort') return;
    if (backward === 'shift') return reading.describe(`later times moved forward, as ${problem}`);
    if ((falls > MAX_FALLS && !isWrap) || lateShare > 0.25) return;
    reading.clock.broken ??= problem;
    if (isWrap)
      return reading.warn(`${problem}, so its packets are sorted wrongly; \`backward\` shift carries the clock on`);
    const stop =
      first.time - this.earliest > first.seconds / 10
        ? `, \`to\` ${timeText(first.time, epoch)} stops before both`
        : '';
    const remedy = `\`backward\` shift moves the later times forward${stop}`;
    reading.warn(
      `${problem}, so two stretches of traffic are laid over each other; ${remedy}, and \`backward\` sort accepts it`,
    );
  }
}
