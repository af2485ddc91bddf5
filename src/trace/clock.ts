// The clock that stamped a trace. On a coarse one, as in a log that is written once a second, many arrivals share a time.
import seedrandom from 'seedrandom';
import { cutPackets, joinPackets } from './packet-rows.js';
import type { PacketsSlice } from './slice.js';

/** The clock is judged by this many times from the start, so that every command finds the same one. */
export const CLOCK_SAMPLE = 2 ** 16;
/** A tick does no harm until this share of the packets have the time of the packet before. */
const MIN_TIED = 0.05;
/** A grid needs this share of the gaps this close, in ticks, to a whole number. A 3 s logger may write 2,999 ms. */
const ON_GRID = { share: 0.95, distance: 0.05 };
/** The gaps that are tried as a tick, as quantiles of those above 0. */
const GUESSES = [0.9, 0.75, 0.5, 0.25, 0.1, 0.02, 0];
/** Over a longer gap, the error of a guessed tick could add up to a whole one. */
const SHORT_GAP_TICKS = 8;
const MIN_SHORT_GAPS = 16;
const MAX_GAPS = 4096;

export interface Clock {
  /** In seconds. Absent if all the times are equal. */
  tick?: number;
  /** The share of the times that equal the one before. */
  tiedShare: number;
}

/** The tick that fits the short gaps best, if nearly all gaps are whole numbers of about `guess`. */
function refineTick(gaps: Float64Array, guess: number, ties: number): number | undefined {
  let [seconds, ticks, shortGaps, withinTick] = [0, 0, 0, 0];
  for (let at = 0; at < gaps.length; at++) {
    const whole = Math.round(gaps[at] / guess);
    if (whole > SHORT_GAP_TICKS) break;
    seconds += gaps[at];
    ticks += whole;
    if (whole === 0) withinTick++;
    else shortGaps++;
  }
  // Packets that follow each other closely in regular bursts have times of their own, which a grid would erase.
  if (shortGaps < MIN_SHORT_GAPS || withinTick > ties) return undefined;
  const tick = seconds / ticks;
  let spare = (1 - ON_GRID.share) * (gaps.length - withinTick);
  const isOff = (gap: number): boolean => Math.abs(gap / tick - Math.round(gap / tick)) > ON_GRID.distance;
  if (gaps.some((gap) => isOff(gap) && --spare < 0)) return undefined;
  const round = Number(tick.toPrecision(2));
  return Math.abs(round / tick - 1) < 1e-4 ? round : Number(tick.toPrecision(9));
}

/** The step of a grid on which ascending times lie, at least roughly, be it their clock's or the traffic's own rhythm. */
export function findGrid(times: Float64Array): number | undefined {
  const found: number[] = [];
  let ties = 0;
  for (let row = 1; row < Math.min(times.length, CLOCK_SAMPLE) && found.length < MAX_GAPS; row++) {
    if (times[row] > times[row - 1]) found.push(times[row] - times[row - 1]);
    else ties++;
  }
  const gaps = Float64Array.from(found).sort();
  for (const guess of new Set(GUESSES.map((quantile) => gaps[Math.floor(quantile * gaps.length)]))) {
    const tick = refineTick(gaps, guess, ties);
    if (tick) return tick;
  }
  return undefined;
}

function commonDivisor(a: number, b: number): number {
  while (b > 0) [a, b] = [b, a % b];
  return a;
}

/** The clock of ascending times. Its tick is their rough grid if many are tied, and else their greatest common step. */
export function findTick(times: Float64Array): Clock {
  const count = Math.min(times.length, CLOCK_SAMPLE);
  let [nanoseconds, tied] = [0, 0];
  for (let row = 1; row < count; row++) {
    const step = Math.round((times[row] - times[row - 1]) * 1e9);
    if (step === 0) tied++;
    else if (nanoseconds !== 1 && step < 2 ** 53) nanoseconds = commonDivisor(step, nanoseconds);
  }
  const tiedShare = tied / count || 0;
  if (nanoseconds === 0) return { tiedShare };
  const exact = nanoseconds / 1e9;
  const rough = (isCoarse({ tiedShare }) && findGrid(times)) || exact;
  return { tick: rough > 1.5 * exact ? rough : exact, tiedShare };
}

/** Whether so many packets share a tick that a queue or a narrow bin would notice. */
export function isCoarse({ tiedShare }: Clock): boolean {
  return tiedShare >= MIN_TIED;
}

/** Returns a function that moves successive times, in place, onto the grid that begins at 0. */
export function gridSnapper(tick: number): (time: Float64Array) => void {
  let [previous, index] = [NaN, 0];
  return (time) => {
    for (let at = 0; at < time.length; at++) {
      // Rounding each gap, not each time, follows a clock that drifts.
      index = Number.isNaN(previous)
        ? Math.floor(time[at] / tick + ON_GRID.distance)
        : index + Math.round((time[at] - previous) / tick);
      previous = time[at];
      time[at] = index * tick;
    }
  };
}

/** Draws sorted uniform times within each tick, so that its packets keep their order. */
function spreadWithin(packets: PacketsSlice, tick: number, random: () => number): PacketsSlice {
  const time = packets.time.slice();
  for (let from = 0, to = 0; from < time.length; from = to) {
    const begin = time[from];
    while (to < time.length && time[to] - begin < tick / 2) to++;
    // On a grid that is not exact, the next tick may come a little early.
    const width = Math.min(tick, (time[to] ?? Infinity) - begin);
    for (let row = from; row < to; row++) time[row] = begin + width * random();
    if (to - from > 1) time.subarray(from, to).sort();
  }
  return { ...packets, time };
}

/** Packets that are in order, spread at random over the ticks of their clock. The draws are the same every time. */
export async function* spreadOverTicks(
  blocks: AsyncIterable<PacketsSlice>,
  tick: number,
): AsyncGenerator<PacketsSlice> {
  const random = seedrandom.alea('spread');
  /** The packets of the last tick so far, which may go on in the next block. */
  const held: PacketsSlice[] = [];
  let latest = -Infinity;
  function release(): PacketsSlice {
    const packets = spreadWithin(joinPackets(held.splice(0)), tick, random);
    for (let row = 0; packets.time[row] < latest; row++) packets.time[row] = latest;
    latest = packets.time[packets.time.length - 1];
    return { ...packets, start: packets.time[0] };
  }
  for await (const block of blocks) {
    const last = block.time[block.time.length - 1];
    const lastTick = block.time.findLastIndex((time) => last - time >= tick / 2) + 1;
    if (lastTick > 0) held.push(cutPackets(block, 0, lastTick));
    if (held.length > 0 && last - held[0].time[0] >= tick / 2) yield release();
    held.push(cutPackets(block, lastTick));
  }
  if (held.length > 0) yield release();
}
