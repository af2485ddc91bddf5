// The grid on which the times of packets lie, and spreading them where it is too coarse.
import seedrandom from 'seedrandom';
import { gridStep } from '../../../formats/columns/steps.js';
import type { Reading } from '../../../formats/reader.js';
import type { ClockFindings } from '../loose.js';
import { figure } from '../../../base/text.js';
import { cutPackets, joinPackets } from '../../../trace/packet-rows.js';
import type { PacketsSlice } from '../../../trace/slice.js';

/** A grid does no harm until this share of the packets have the time of the packet before. */
const MIN_TIED = 0.05;
/** With this share, a grid is looked for even if the times are a little off it. */
const MOSTLY_TIED = 0.25;
/** One tick more or less in a bin of this many does little harm. */
const MIN_TICKS = 20;

function commonDivisor(a: number, b: number): number {
  while (b > 0) [a, b] = [b, a % b];
  return a;
}

/** The grid of the first times of a trace, in any order. */
export function gridOf(times: Float64Array, isOrdered: boolean): Pick<ClockFindings, 'resolution' | 'tiedShare'> {
  if (!isOrdered) times.sort();
  let [nanoseconds, tied] = [0, 0];
  for (let row = 1; row < times.length; row++) {
    const step = Math.round((times[row] - times[row - 1]) * 1e9);
    if (step === 0) tied++;
    else if (nanoseconds !== 1 && step < 2 ** 53) nanoseconds = commonDivisor(step, nanoseconds);
  }
  if (nanoseconds === 0) return {};
  const [exact, tiedShare] = [nanoseconds / 1e9, tied / times.length];
  if (tiedShare < MOSTLY_TIED) return { resolution: exact, tiedShare };
  // A logger that ticks every 3 s may write 2,999 ms as well as 3,000.
  const ticks = Array.from(times).filter((time, row) => !(time - times[row - 1] <= 2.5 * exact));
  const rough = ticks.length > 16 ? gridStep(ticks, 0.5) : undefined;
  const isRough = rough !== undefined && rough >= 50 * exact;
  return { resolution: isRough ? Number(rough.toPrecision(3)) : exact, tiedShare };
}

/**
 * Notes a clock that is too coarse for a question about lengths of `seconds`, such as the "service time".
 * Returns what is wrong, if anything is.
 */
export function warnCoarseClock(reading: Reading, seconds: number, what: string): string | undefined {
  const { resolution = 0, tiedShare = 0, firstTie } = reading.clock;
  if (!(resolution > 1.001 * seconds) || tiedShare < MIN_TIED) return undefined;
  const problem = `the clock ticks every ${figure(resolution)} s, which is ${figure(resolution / seconds, 3)} times the ${what}`;
  const ties = `${figure(100 * tiedShare, 2)}% of the packets seem to arrive together with another${firstTie ? `, first at ${firstTie}` : ''}`;
  reading.warn(`${problem}, so ${ties}; \`spread\` places them at random within each tick`);
  return problem;
}

/** Notes bins that hold different numbers of ticks, which puts a false cycle into their counts. Returns what is wrong. */
export function warnUnevenBins(reading: Reading, width: number): string | undefined {
  const { resolution = NaN, tiedShare = 0 } = reading.clock;
  const ticks = width / resolution;
  if (!(ticks < MIN_TICKS && Math.abs(ticks - Math.round(ticks)) > 0.001) || tiedShare < MIN_TIED) return undefined;
  const problem = `the clock ticks every ${figure(resolution)} s, so bins of ${figure(width)} s hold different numbers of ticks`;
  const bin = `${Number((Math.ceil(ticks) * resolution).toPrecision(9))}s`;
  reading.warn(`${problem}; give \`bin\` ${bin}, or \`spread\` to place the packets at random within each tick`);
  return problem;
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

/** Packets that are in order, spread over the ticks of their clock. The draws are the same on every reading. */
export async function* spread(blocks: AsyncIterable<PacketsSlice>, reading: Reading): AsyncGenerator<PacketsSlice> {
  const random = seedrandom.alea('spread');
  let tick: number | undefined;
  /** The packets of the last tick so far, which may go on in the next block. */
  let held: PacketsSlice[] = [];
  let latest = -Infinity;
  function release(): PacketsSlice {
    const packets = spreadWithin(joinPackets(held), tick as number, random);
    for (let row = 0; packets.time[row] < latest; row++) packets.time[row] = latest;
    latest = packets.time[packets.time.length - 1];
    return { ...packets, start: packets.time[0] };
  }
  for await (const block of blocks) {
    if (tick === undefined) {
      tick = reading.clock.resolution;
      if (tick === undefined)
        throw reading.error('`spread` needs the tick of the clock, and the first packets all have one time');
      reading.clock.resolution = reading.clock.tiedShare = undefined;
      reading.describe(`spread at random within each tick of ${figure(tick)} s`);
    }
    const { time } = block;
    const lastTick = time.findLastIndex((each) => time[time.length - 1] - each >= (tick as number) / 2) + 1;
    if (lastTick > 0) held.push(cutPackets(block, 0, lastTick));
    if (held.length > 0 && time[time.length - 1] - held[0].time[0] >= tick / 2) {
      yield release();
      held = [];
    }
    held.push(cutPackets(block, lastTick));
  }
  if (held.length > 0) yield release();
}
