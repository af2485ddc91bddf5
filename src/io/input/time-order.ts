// Packets in the order of time, and spread within the ticks of a coarse clock.
import { stepsIn } from '../../base/numeric/steps.js';
import { counted, figure } from '../../base/text.js';
import { type PacketContents, peek, type Reading } from '../../formats/reader.js';
import { spreadOverTicks } from '../../trace/clock.js';
import { cutPackets, joinPackets, pickPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import type { Input } from './input.js';

/** A packet may come this many places late. Network cards with several queues shuffle far fewer. */
export const REORDER_WINDOW = 2 ** 16;

/** The packets of `blocks` by time; those of one time keep their order. */
function sorted(blocks: PacketsSlice[]): PacketsSlice {
  const whole = joinPackets(blocks);
  const { time } = whole;
  // An Array's sort is stable, and nearly linear on what is nearly sorted.
  return pickPackets(
    whole,
    Array.from(time.keys()).sort((a, b) => time[a] - time[b]),
  );
}

export function shiftPackets(packets: PacketsSlice, seconds: number): PacketsSlice {
  return { ...packets, start: packets.start + seconds, time: packets.time.map((time) => time + seconds) };
}

export async function* shifted(blocks: AsyncIterable<PacketsSlice>, seconds: number): AsyncGenerator<PacketsSlice> {
  for await (const block of blocks) yield shiftPackets(block, seconds);
}

/** The same packets in the order of their times, in bounded memory. Blocks that are in order pass as they are. */
async function* inTimeOrder(blocks: AsyncIterable<PacketsSlice>, reading: Reading): AsyncGenerator<PacketsSlice> {
  let held: PacketsSlice[] = [];
  let heldPackets = 0;
  let seen = 0;
  let latest = -Infinity;
  let released = -Infinity;
  let late = 0;
  let shuffled = false;

  for await (const block of blocks) {
    const { time } = block;
    if (stepsIn(time, latest).falls === 0) latest = time[time.length - 1];
    else {
      shuffled = true;
      for (let packet = 0; packet < time.length; packet++) {
        if (time[packet] < released) {
          const problem = `it is earlier than over ${figure(REORDER_WINDOW)} ${reading.words.arrival}s before it`;
          throw reading.error(
            `${problem}; sort the file first (reordercap sorts a capture)`,
            `${reading.words.arrival} ${figure(seen + packet + 1)}`,
          );
        }
        if (time[packet] < latest) late++;
        else latest = time[packet];
      }
    }
    held.push(block);
    heldPackets += time.length;
    seen += time.length;
    if (shuffled && heldPackets >= 3 * REORDER_WINDOW) {
      const whole = sorted(held);
      held = [cutPackets(whole, 0, -REORDER_WINDOW, 'copies'), cutPackets(whole, -REORDER_WINDOW, undefined, 'copies')];
      shuffled = false;
    }
    while (!shuffled && heldPackets - held[0].time.length >= REORDER_WINDOW) {
      const [first] = held.splice(0, 1);
      heldPackets -= first.time.length;
      released = first.time[first.time.length - 1];
      yield first;
    }
  }
  if (late > 0)
    reading.report({
      code: 'sorted',
      says: `sorted ${counted(late, reading.words.arrival)} into the order of time`,
    });
  yield* shuffled ? [sorted(held)] : held;
}

/** The packets in order, at random times within the ticks of their clock. */
export function spread<Given extends PacketContents>(packets: Given, reading: Reading): Given {
  const { tick, options, words } = reading;
  if (!tick) throw reading.error('`spread` needs the tick of the clock, and the first arrivals all have one time');
  reading.tick = { ...tick, isCoarse: false };
  const done = `spread at random within each tick of ${figure(tick.seconds)} s`;
  const says = `many ${words.arrival}s share a time, so they were ${done}`;
  if (options.spread) reading.describe(done);
  else reading.report({ code: 'spread', says, remedy: '`spread` false leaves them together' });
  return { ...packets, blocks: spreadOverTicks(inTimeOrder(packets.blocks, reading), tick.seconds) };
}

/** Whether its ties come from its clock, and are to be undone. Those of a model's trace are the model's own. */
export function hasCoarseClock({ info, reading }: Input): boolean {
  return (
    Boolean(reading.tick?.isCoarse) && reading.options.spread !== false && !(info.model ?? info.seed ?? info.areFlows)
  );
}

/**
 * The same input with its packets, if it has any, in the order of time. A capture starts with its first packet. Only a
 * caller that copies the times wants the ties of a coarse clock `as written`.
 */
export async function ordered<Given extends Input>(input: Given, ties?: 'as written'): Promise<Given> {
  const { info, reading } = input;
  if (input.kind !== 'packets') return input;
  const spreads = !ties && hasCoarseClock(input);
  const [first, blocks] = await peek(spreads ? spread(input, reading).blocks : inTimeOrder(input.blocks, reading));
  if (!first) return { ...input, blocks };
  const [earliest] = first.time;
  if (!info.epoch) return { ...input, blocks, info: { ...info, start: Math.min(info.start, earliest) } };
  if (earliest >= 0) return { ...input, blocks, info: { ...info, start: info.start || earliest } };
  const seconds = Math.ceil(-earliest);
  return {
    ...input,
    blocks: shifted(blocks, seconds),
    info: { ...info, start: earliest + seconds, epoch: info.epoch - seconds },
  };
}
