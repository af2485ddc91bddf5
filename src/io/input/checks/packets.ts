// Checks the clock and the sizes of packets as they stream by.
import { epochFor, peek, type Reading } from '../../../formats/reader.js';
import type { Contents, ReadBlock } from '../loose.js';
import { stepsIn } from '../../../base/numeric/steps.js';
import { figure } from '../../../base/text.js';
import type { TraceInfo } from '../../../trace/info.js';
import { pickPackets } from '../../../trace/packet-rows.js';
import type { PacketsSlice } from '../../../trace/slice.js';
import { inTimeOrder, REORDER_WINDOW, shifted } from '../time-order.js';
import { BackwardSteps, WITNESSES } from './backward-steps.js';
import { Frames } from './frames.js';
import { gridOf, spread } from './resolution.js';
import { Strays } from './strays.js';
import { boundsOf, describeStretch, emptyStretch, hasStretch, timeText } from './stretch.js';

interface Placed {
  packets: PacketsSlice;
  /** Such as "line 7" or "packet 6". */
  placeOf(row: number): string;
  headers?: ArrayLike<number>;
}

async function* placed({ blocks, rowName }: Contents): AsyncGenerator<Placed> {
  let seen = 0;
  for await (const block of blocks as AsyncIterable<ReadBlock & PacketsSlice>) {
    const { lineOf, headers, ...packets } = block;
    const before = seen;
    seen += block.time.length;
    const placeOf = (row: number): string =>
      lineOf ? `${rowName} ${lineOf(row)}` : `packet ${figure(before + row + 1)}`;
    yield { packets, placeOf, headers };
  }
}

async function* within(source: AsyncIterable<Placed>, [from, to]: number[], empty: Error): AsyncGenerator<Placed> {
  let kept = 0;
  for await (const block of source) {
    const { packets, placeOf, headers } = block;
    const { time } = packets;
    const rows: number[] = [];
    for (let row = 0; row < time.length; row++) if (time[row] >= from && time[row] < to) rows.push(row);
    kept += rows.length;
    if (rows.length === time.length) yield block;
    else if (rows.length > 0) {
      const picked = headers && rows.map((row) => headers[row]);
      yield { packets: pickPackets(packets, rows), placeOf: (row) => placeOf(rows[row]), headers: picked };
    }
  }
  if (kept === 0) throw empty;
}

/** The packets between `from` and `to`. A trace with no stated end then begins with the first of them. */
async function stretchOf(contents: Contents, reading: Reading): Promise<[TraceInfo, AsyncIterable<Placed>]> {
  const { model, seed, ...info } = contents.info;
  const [head, all] = await peek(placed(contents));
  if (!head) return [info, all];
  const { epoch = 0, end } = info;
  const bounds = boundsOf(head.packets.time, epoch, reading);
  const empty = emptyStretch(reading, `the first packet is at ${timeText(head.packets.time[0], epoch)}`);
  const [first, kept] = await peek(within(all, bounds, empty));
  describeStretch(reading);
  const [from, to] = bounds.map((bound) => Number(bound.toPrecision(14)));
  if (end !== undefined) return [{ ...info, start: Math.max(info.start, from), end: Math.min(end, to) }, kept];
  return [
    epoch > 0 || reading.options.from === undefined
      ? { ...info, start: 0 }
      : { ...info, start: first?.packets.time[0] ?? 0 },
    kept,
  ];
}

/** Each block with the times that follow it, if they are needed to judge a step back at its end. */
async function* withNext(source: AsyncIterable<Placed>): AsyncGenerator<[Placed, ArrayLike<number>]> {
  let waiting: Placed | undefined;
  for await (const block of source) {
    if (waiting) yield [waiting, block.packets.time];
    waiting = stepsIn(block.packets.time.subarray(-WITNESSES)).falls > 0 ? block : undefined;
    if (!waiting) yield [block, []];
  }
  if (waiting) yield [waiting, []];
}

/** Finds the clock's grid in the first packets. It is known before `inTimeOrder` lets any of them go. */
class GridSample {
  private times?: Float64Array = new Float64Array(REORDER_WINDOW);
  private length = 0;

  constructor(private readonly reading: Reading) {}

  add(time: Float64Array, isOrdered: boolean, placeOf: (row: number) => string): void {
    if (!this.times) return;
    const part = time.subarray(0, REORDER_WINDOW - this.length);
    this.times.set(part, this.length);
    this.length += part.length;
    for (let row = 1; row < part.length && !this.reading.clock.firstTie; row++) {
      if (part[row] === part[row - 1]) this.reading.clock.firstTie = placeOf(row);
    }
    if (this.length === REORDER_WINDOW) this.finish(isOrdered);
  }

  finish(isOrdered: boolean): void {
    if (this.times) Object.assign(this.reading.clock, gridOf(this.times.subarray(0, this.length), isOrdered));
    this.times = undefined;
  }
}

async function* checked(
  source: AsyncIterable<Placed>,
  contents: Contents,
  reading: Reading,
): AsyncGenerator<PacketsSlice> {
  const { epoch = 0, end } = contents.info;
  const { segment, backward } = reading.options;
  const [backwardSteps, strays] = [new BackwardSteps(reading), new Strays(epoch)];
  const [grid, frames] = [new GridSample(reading), new Frames(reading)];
  const { hint } = reading;
  let [last, lastAsWritten] = [NaN, NaN];
  for await (const [block, next] of withNext(source)) {
    const { placeOf, headers } = block;
    // The times may be a caller's own array.
    const packets = backward === 'shift' ? { ...block.packets, time: block.packets.time.slice() } : block.packets;
    const { time, size } = packets;
    let steps = stepsIn(time, lastAsWritten);
    lastAsWritten = time[time.length - 1];
    backwardSteps.scan(time, steps.falls === 0, next, placeOf);
    if (backward === 'shift') [steps, packets.start] = [stepsIn(time, last), time[0]];
    last = time[time.length - 1];
    strays.add(time, steps, placeOf);
    grid.add(time, strays.late === 0, placeOf);
    // A trace that states its end, as a generated one does, may be silent for any time.
    const stray = (reading.clock.stray = end === undefined ? strays.finding() : undefined);
    reading.hint = stray ? `${stray.problem}, and ${stray.remedy}` : hint;
    if (segment) yield* frames.split(packets, segment, headers);
    else {
      if (contents.areFrames) frames.watch(size, placeOf);
      yield packets;
    }
  }
  grid.finish(strays.late === 0);
  backwardSteps.finish(strays.late / strays.packets, epoch);
  frames.finish();
  const { stray } = reading.clock;
  // Only a table can have local times.
  const fault = stray ?? (contents.rowName ? strays.skippedHour() : undefined);
  if (!fault) return;
  reading.clock.broken ??= fault.problem;
  reading.warn(`${fault.problem}${stray ? ', so the trace seems nearly idle' : ''}; ${fault.remedy}`);
}

export async function checkedPackets(contents: Contents, reading: Reading): Promise<Contents> {
  const [own, source] = hasStretch(reading) ? await stretchOf(contents, reading) : [contents.info, placed(contents)];
  let info = own;
  let blocks: AsyncIterable<PacketsSlice> = checked(source, { ...contents, info }, reading);
  // Once a stray first packet is left out, the rest may turn out to count from 1970.
  const epoch = hasStretch(reading) && !info.epoch && info.end === undefined ? epochFor(info.start) : 0;
  if (epoch > 0) [info, blocks] = [{ ...info, start: 0, epoch }, shifted(blocks, -epoch)];
  if (reading.options.spread) blocks = spread(inTimeOrder(blocks, reading), reading);
  return { ...contents, info, blocks };
}
