// What may be wrong with the clock of packets: stray times, a step back, or a jump.
import { stepsIn } from '../../base/numeric/steps.js';
import { counted, figure } from '../../base/text.js';
import { DAY, HOUR, isNightOfTimeChange } from '../../formats/columns/clock.js';
import { lookAhead, type PacketContents, type Reading } from '../../formats/reader.js';
import { CLOCK_SAMPLE } from '../../trace/clock.js';
import { pickPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { boundText } from './stretch.js';

export interface Placed extends PacketsSlice {
  /** Such as "line 7" or "packet 6". */
  placeOf(row: number): string;
  headers?: ArrayLike<number>;
  /** Its times never fall or jump, so only its ends need a look. */
  isSteady: boolean;
}

/** A silence of fewer seconds is never a fault. */
const NEAR = 10;

export function isSteady(time: Float64Array): boolean {
  const { falls, longest } = stepsIn(time);
  // A pause of under an hour that the rest of its block outlasts is neither a jump nor the way to a stray.
  return falls === 0 && (longest < NEAR || (longest < HOUR && 2 * longest <= time[time.length - 1] - time[0]));
}

export function pickPlaced(block: Placed, rows: number[]): Placed {
  const { placeOf, headers } = block;
  const picked = headers && rows.map((row) => headers[row]);
  return { ...pickPackets(block, rows), placeOf: (row) => placeOf(rows[row]), headers: picked, isSteady: false };
}

/** The first blocks, their first times in order, and all the blocks again. */
export async function headOf(source: AsyncIterable<Placed>): Promise<[Placed[], Float64Array, AsyncIterable<Placed>]> {
  const [head, all] = await lookAhead(source, ({ time }) => time.length / CLOCK_SAMPLE);
  const room = new Float64Array(2 * CLOCK_SAMPLE);
  let length = 0;
  for (const { time } of head) room.set(time.subarray(0, CLOCK_SAMPLE), (length += time.length) - time.length);
  const times = room.subarray(0, Math.min(length, CLOCK_SAMPLE));
  return [head, stepsIn(times).falls > 0 ? times.sort() : times, all];
}

const MAX_STRAYS_IN_A_ROW = 256;
const YEAR = 365.25 * DAY;

/** Whether a gap is out of all proportion to the `span` of the other times. */
function isFar(gap: number, span: number, packets: number): boolean {
  return (gap >= HOUR && gap > 10 * span && packets >= 20) || (gap >= NEAR && gap > 50 * span && packets >= 100);
}

function lengthText(seconds: number): string {
  const [unit, length] =
    seconds > 2 * YEAR
      ? ['years', YEAR]
      : seconds > 2 * DAY
        ? ['days', DAY]
        : seconds > 2 * HOUR
          ? ['hours', HOUR]
          : ['s', 1];
  return `${figure(seconds / length, 3)} ${unit}`;
}

/** Leaves out a few times that are far from all the others, as when a device stamps packets before its clock is set. */
export async function* withoutStrays(source: AsyncIterable<Placed>, reading: Reading): AsyncGenerator<Placed> {
  const [, head, blocks] = await headOf(source);
  const few = Math.min(MAX_STRAYS_IN_A_ROW, Math.ceil(head.length / 100));
  // The rest begin as the first times without their extremes, and take in each extreme that is near them.
  let [low, high] = [few, head.length - 1 - few];
  const isNear = (gap: number): boolean => gap >= 0 && !isFar(gap, head[high] - head[low], head.length);
  while (isNear(head[low] - head[low - 1])) low--;
  while (isNear(head[high + 1] - head[high])) high++;
  let [earliest, latest] = [head[low], head[high]];
  /** Far packets in a row. They are strays if the clock soon comes back. */
  const run: Placed[] = [];
  let [strays, first, hasBegun] = [0, '', false];

  function* settle(areStrays: boolean): Generator<Placed> {
    for (const packet of run.splice(0)) {
      const [time] = packet.time;
      if (!areStrays) {
        [earliest, latest] = [Math.min(earliest, time), Math.max(latest, time)];
        yield packet;
      } else if (strays++ === 0) {
        const side = time < earliest ? `${lengthText(earliest - time)} before` : `${lengthText(time - latest)} after`;
        first = `${packet.placeOf(0)} is stamped ${side} the rest`;
      }
    }
  }

  for await (const block of blocks) {
    const { time } = block;
    const part = (from: number, to: number): Placed =>
      to - from === time.length
        ? block
        : pickPlaced(
            block,
            Array.from({ length: to - from }, (_, row) => from + row),
          );
    const isPlain = run.length === 0 && block.isSteady && time[0] >= earliest && time[0] - latest < NEAR;
    let from = 0;
    if (isPlain) [latest, hasBegun] = [Math.max(latest, time[time.length - 1]), true];
    else
      for (let row = 0; row < time.length; row++) {
        if (isFar(Math.max(earliest - time[row], time[row] - latest), latest - earliest, head.length)) {
          if (row > from) yield part(from, row);
          from = row + 1;
          if (run.push(part(row, from)) > few) yield* settle(false);
          continue;
        }
        // Packets that open the trace less than an hour early may well be real, as may those that close it.
        if (run.length > 0) yield* settle(hasBegun || !(earliest - run[0].time[0] < HOUR && run[0].time[0] < earliest));
        hasBegun = true;
        if (time[row] > latest) latest = time[row];
        else if (time[row] < earliest) earliest = time[row];
      }
    if (from < time.length) yield part(from, time.length);
  }
  if (run.length > 0) yield* settle(!(run[0].time[0] - latest < HOUR && run[0].time[0] > latest));
  if (strays === 0) return;
  const says = `left out ${counted(strays, 'stray time')}: ${first}`;
  reading.report({ code: 'stray-times', says, remedy: '`keep` strays keeps all times' });
}

/** After a fall, this many packets stay on the earlier side of it, and as many before it were on the later side. */
const WITNESSES = 4;
/** Network cards reorder packets by less than this many seconds. A log in whole seconds may be late by `NEAR`. */
const SHORTEST_FALL = 0.1;
/** A file that falls back more often is sorted by something else, such as its flows. */
const MAX_FALLS = 10;
/** A change of the clock hides a silence, which lasts up to this many mean gaps. */
const HIDDEN_GAPS = 15;
/** The seconds after which a clock of 32 bits starts again, if it counts ms, µs or ns. */
const WRAPS = [1e3, 1e6, 1e9].map((perSecond) => 2 ** 32 / perSecond);

/** Each block with the times that follow it, if they are needed to judge a step back at its end. */
async function* withNext(source: AsyncIterable<Placed>): AsyncGenerator<[Placed, ArrayLike<number>]> {
  let waiting: Placed | undefined;
  for await (const block of source) {
    if (waiting) yield [waiting, block.time];
    waiting = !block.isSteady && stepsIn(block.time.subarray(-WITNESSES)).falls > 0 ? block : undefined;
    if (!waiting) yield [block, []];
  }
  if (waiting) yield [waiting, []];
}

/**
 * Undoes a change of the clock by whole hours, and a wrap. Any other fall may be a clock that was set back or a second
 * file, and a jump a clock that was set forward or a silence, so those stop the reading.
 */
export async function* onOneClock(
  source: AsyncIterable<Placed>,
  { info: { epoch = 0, end }, table }: PacketContents,
  reading: Reading,
): AsyncGenerator<Placed> {
  const { backward } = reading.options;
  /** The last times so far, with their shift. */
  let recent: number[] = [];
  let [earliest, latest, shift, packets, late] = [Infinity, -Infinity, 0, 0, 0];
  const changes = { shifted: 0, open: 0, first: '' };
  let jump = { seconds: 0, place: '', laterFrom: 0 };

  function change(seconds: number, how: string, isKnown: boolean): void {
    changes.first ||= `the clock ${how}`;
    changes[isKnown || backward === 'shift' ? 'shifted' : 'open']++;
    if (isKnown || backward === 'shift') shift += seconds;
  }

  /** `isSure` is false at either end of the trace, where too few packets show that the clock stays changed. */
  function fall(before: number, now: number, gap: number, place: string, isSure: boolean): void {
    const shown = before - now;
    const slack = Math.min(HIDDEN_GAPS * gap + 1, HOUR / 6, shown / 4);
    const wrap = WRAPS.find((each) => shown <= each && each - shown <= Math.min(slack, HIDDEN_GAPS * gap));
    const hours = Math.round(shown / HOUR);
    const repeats = now >= earliest - shown / 10;
    // Daily files that were joined fall back by days, and files of the same hours to where the first began.
    const isZone = hours > 0 && Math.abs(hours * HOUR - shown) <= slack && (hours < 24 || now > earliest + slack);
    const sinceStart = now - shift - earliest;
    const isRestart = Math.abs(sinceStart) < slack && !isNightOfTimeChange(epoch + now);
    const isAgain = changes.shifted > 0 ? sinceStart < slack : isRestart;
    if (!isSure && (!isZone || isAgain)) return;
    if (wrap) change(wrap, `wraps at 2^32 at ${place}`, true);
    else if (isZone) change(hours * HOUR, `falls back by ${counted(hours, 'hour')} at ${place}`, !isAgain);
    // Times before all others repeat nothing: the file is only out of order.
    else if (repeats) change(shown + gap, `falls back by ${figure(shown + gap, 4)} s at ${place}`, false);
  }

  function reportJump(): void {
    const bound = boundText(jump.laterFrom, epoch);
    const remedy = `\`from\` ${bound} reads the later part, \`to\` ${bound} the earlier, and \`keep\` strays both`;
    const says = `the clock jumps by ${lengthText(jump.seconds)} at ${jump.place}`;
    // A trace that states its end, as a generated one does, may be silent for any time.
    if (end === undefined && !reading.keeps('strays')) reading.report({ code: 'clock-jumps', says, remedy });
  }

  function scan({ time, placeOf }: Placed, next: ArrayLike<number>): void {
    const earlier = (row: number): number => (row >= 0 ? time[row] : recent[recent.length + row]);
    const later = (row: number): number => (row < time.length ? time[row] : next[row - time.length]) + shift;
    for (let row = 0; row < time.length; row++) {
      const [before, now] = [earlier(row - 1), later(row)];
      const meanGap = (latest - earliest - jump.seconds) / (packets + row);
      if (now < before) late++;
      if (before - now >= (Number.isInteger(before) && Number.isInteger(now) ? NEAR : SHORTEST_FALL)) {
        const middle = (before + now) / 2;
        let witness = 1;
        while (witness < WITNESSES && !(earlier(row - 1 - witness) <= middle || later(row + witness) >= middle))
          witness++;
        const spans = [before - earlier(row - WITNESSES), later(row + WITNESSES - 1) - now].filter(Number.isFinite);
        const gap = Math.max(spans.reduce((sum, span) => sum + span / spans.length, 0) / (WITNESSES - 1), meanGap);
        if (witness === WITNESSES && spans.length > 0 && backward !== 'sort')
          fall(before, now, gap, placeOf(row), spans.length === 2);
      } else if (now - before >= HOUR && table?.isLocal && backward !== 'sort') {
        const isHour = now - before - HOUR <= Math.min(HIDDEN_GAPS * meanGap + 1, HOUR / 6);
        if (isHour && isNightOfTimeChange(epoch + now - shift))
          change(-HOUR, `skips an hour at ${placeOf(row)}, as summer time begins`, true);
      }
      const moved = (time[row] += shift);
      const beyond = Math.max(earliest - moved, moved - latest);
      if (beyond > jump.seconds && beyond >= NEAR && beyond < Infinity) {
        jump = { seconds: beyond, place: placeOf(row), laterFrom: (moved > latest ? moved : earliest) - shift };
        // Nothing that follows is likely to outweigh that, and its bins would fill the memory.
        if (beyond > YEAR && isFar(beyond, latest - earliest, packets + row)) reportJump();
      }
      if (moved > latest) latest = moved;
      if (moved < earliest) earliest = moved;
    }
  }

  for await (const [given, next] of withNext(source)) {
    const step = packets > 0 ? given.time[0] - latest : 0;
    const isPlain = given.isSteady && step >= 0 && step < NEAR && shift === 0;
    // The times may be a caller's own array.
    const block = isPlain ? given : { ...given, time: given.time.slice() };
    const { time } = block;
    if (isPlain) [earliest, latest] = [Math.min(earliest, time[0]), time[time.length - 1]];
    else scan(block, next);
    recent = [...recent, ...time.subarray(-WITNESSES)].slice(-WITNESSES);
    packets += time.length;
    // A busy log in ms shares its times as one in seconds does, and soon passes the seconds of a day.
    const assumed = epoch + latest > DAY && reading.found('seconds-assumed');
    if (assumed) {
      reading.notes.splice(reading.notes.indexOf(assumed), 1);
      const says = `the times have no unit, and pass ${figure(DAY)} at ${given.placeOf(time.findIndex((each) => epoch + each > DAY))}`;
      reading.report({ code: 'no-time-unit', says, remedy: 'give `timeUnit` ms, us, ns or s' });
    }
    yield shift === 0 ? block : { ...block, start: time[0] };
  }

  const { shifted, open, first } = changes;
  const says = `${first}${shifted + open > 1 ? `, and changes ${counted(shifted + open, 'time')} in all` : ''}`;
  const sorts = '`backward` sort takes the times as they are written';
  const isShuffled = late > packets / 4;
  if (open > 0 && (shifted > 0 || !(open > MAX_FALLS || isShuffled))) {
    const remedy = `\`backward\` shift moves the later times forward if the clock was set back, and ${sorts}`;
    reading.report({ code: 'clock-falls-back', says, remedy });
  } else if (shifted > 0)
    reading.report({ code: 'clock-shifted', says: `${says}, so the later times were moved`, remedy: sorts });
  if (!isShuffled && isFar(jump.seconds, latest - earliest - jump.seconds, packets)) reportJump();
}
