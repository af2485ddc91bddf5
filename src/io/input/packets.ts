// Packets on their way from a reader: cut to a stretch, completed by the options, and checked as they stream by.
import { stepsIn } from '../../base/numeric/steps.js';
import { alternatives, figure, quote } from '../../base/text.js';
import { packetBlocks } from '../../formats/columns/arrivals.js';
import type { RowBatch } from '../../formats/columns/table.js';
import { epochFor, type PacketContents, peek, type Reading, type SeriesContents } from '../../formats/reader.js';
import { spreadOverTicks } from '../../trace/clock.js';
import type { MarkInfo, TraceInfo } from '../../trace/info.js';
import { pickPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { wordsField } from '../../trace/words.js';
import { Frames } from './frames.js';
import { BackwardSteps, type PlaceOf, Strays, TickSample, WITNESSES } from './packet-clock.js';
import { boundsOf, cutByTime, hasStretch } from './stretch.js';
import { inTimeOrder, shifted } from './time-order.js';

interface Placed extends PacketsSlice {
  placeOf: PlaceOf;
  headers?: ArrayLike<number>;
}

/** The values of a msgpack series as times or gaps. Tables and arrays see to `input` themselves. */
export function asArrivals({ blocks }: SeriesContents, form: 'times' | 'gaps', reading: Reading): PacketContents {
  async function* batches(): AsyncGenerator<RowBatch> {
    for await (const { value, start } of blocks) {
      yield { length: value.length, values: [value], lineOf: (row) => start + row + 1 };
    }
  }
  const error = (problem: string, row: number): Error => reading.error(problem, `row ${row}`);
  const packets = packetBlocks({ batches: batches(), rowName: 'row', error }, { form }, [], reading);
  return { kind: 'packets', info: { kind: 'packets', start: 0, sizeless: true }, blocks: packets };
}

/** A trace that has marks of its own keeps only those that `marks` names. */
function chosenMarks(own: MarkInfo[], names: string[], reading: Reading): MarkInfo[] {
  return names.map((name) => {
    const mark = own.find((each) => each.name === name);
    if (mark) return mark;
    const others = own.length > 0 ? `takes ${alternatives(own.map((each) => quote(each.name)))}` : 'is for tables';
    throw reading.error(`there is no mark ${quote(name)}; \`marks\` ${others}`);
  });
}

/** The blocks with only the marks `names` and with every packet of `size`, where those are given. */
async function* placed({ blocks, table }: PacketContents, names?: string[], size?: number): AsyncGenerator<Placed> {
  let seen = 0;
  for await (const { lineOf, ...block } of blocks) {
    const { time, marks = {} } = block;
    const before = seen;
    seen += time.length;
    if (names) block.marks = Object.fromEntries(names.map((name) => [name, marks[name]]));
    if (size !== undefined) block.size = new Uint32Array(time.length).fill(size);
    const placeOf: PlaceOf = (row) =>
      lineOf ? `${table?.rowName ?? 'row'} ${lineOf(row)}` : `packet ${figure(before + row + 1)}`;
    yield { ...block, placeOf };
  }
}

function pickPlaced(block: Placed, rows: number[]): Placed {
  const { placeOf, headers } = block;
  const picked = headers && rows.map((row) => headers[row]);
  return { ...pickPackets(block, rows), placeOf: (row) => placeOf(rows[row]), headers: picked };
}

/** The packets between `from` and `to`. A trace with no stated end then begins with the first of them. */
async function inStretch(
  { model, seed, ...info }: TraceInfo,
  source: AsyncIterable<Placed>,
  reading: Reading,
): Promise<[TraceInfo, AsyncIterable<Placed>]> {
  const [head, all] = await peek(source);
  if (!head) return [info, all];
  const { epoch = 0, end } = info;
  const [from, to] = boundsOf(head.time, epoch, reading).map((bound) => Number(bound.toPrecision(14)));
  const [first, kept] = await peek(cutByTime(all, pickPlaced, reading.words.arrival, epoch, reading));
  if (end !== undefined) return [{ ...info, start: Math.max(info.start, from), end: Math.min(end, to) }, kept];
  return [{ ...info, start: epoch > 0 || reading.options.from === undefined ? 0 : (first?.time[0] ?? 0) }, kept];
}

/** Each block with the times that follow it, if they are needed to judge a step back at its end. */
async function* withNext(source: AsyncIterable<Placed>): AsyncGenerator<[Placed, ArrayLike<number>]> {
  let waiting: Placed | undefined;
  for await (const block of source) {
    if (waiting) yield [waiting, block.time];
    waiting = stepsIn(block.time.subarray(-WITNESSES)).falls > 0 ? block : undefined;
    if (!waiting) yield [block, []];
  }
  if (waiting) yield [waiting, []];
}

async function* checked(
  source: AsyncIterable<Placed>,
  { info: { epoch = 0, end }, areFrames, table }: PacketContents,
  reading: Reading,
): AsyncGenerator<PacketsSlice> {
  const { segment, backward } = reading.options;
  const [backwardSteps, strays] = [new BackwardSteps(backward), new Strays(epoch)];
  const [ticks, frames] = [new TickSample(), new Frames(segment)];
  const { hint } = reading;
  let stray: ReturnType<Strays['finding']>;
  let [last, lastAsWritten] = [NaN, NaN];
  for await (const [{ placeOf, headers, ...packets }, next] of withNext(source)) {
    // The times may be a caller's own array.
    if (backward === 'shift') packets.time = packets.time.slice();
    const { time, size } = packets;
    let steps = stepsIn(time, lastAsWritten);
    lastAsWritten = time[time.length - 1];
    backwardSteps.scan(time, steps.falls === 0, next, placeOf);
    if (backward === 'shift') [steps, packets.start] = [stepsIn(time, last), time[0]];
    last = time[time.length - 1];
    strays.add(time, steps, placeOf);
    reading.report(ticks.add(time, strays.late === 0, placeOf));
    // A trace that states its end, as a generated one does, may be silent for any time.
    stray = end === undefined ? strays.finding() : undefined;
    reading.hint = stray ? `${stray.says}, and ${stray.remedy}` : hint;
    if (segment) yield* frames.split(packets, segment, headers);
    else {
      if (areFrames) frames.watch(size, placeOf);
      yield packets;
    }
  }
  reading.report(
    ticks.finding(strays.late === 0),
    backwardSteps.finding(strays.late / strays.packets, epoch),
    frames.finding(),
    // Only a table can have local times.
    stray ?? (table && strays.skippedHour()),
  );
}

/** The packets in order, at random times within the ticks of their clock. */
async function* spread(source: AsyncIterable<PacketsSlice>, reading: Reading): AsyncGenerator<PacketsSlice> {
  const [first, blocks] = await peek(inTimeOrder(source, reading));
  if (!first) return;
  const tick = Number(reading.found('clock-tick')?.facts?.tick);
  if (!tick) throw reading.error('`spread` needs the tick of the clock, and the first arrivals all have one time');
  reading.describe(`spread at random within each tick of ${figure(tick)} s`);
  yield* spreadOverTicks(blocks, tick);
}

export async function checkedPackets(contents: PacketContents, reading: Reading): Promise<PacketContents> {
  const { options } = reading;
  const { sizeless, ...sized } = contents.info;
  const size = options.packetSize ?? (sizeless ? contents.defaultSize : undefined);
  // A table's reader has seen to `marks` itself.
  const names = contents.table || options.marksFor ? undefined : options.marks;
  let info: TraceInfo = { ...(size === undefined ? contents.info : sized), ...wordsField(reading.words) };
  if (names) info = { ...info, marks: chosenMarks(info.marks ?? [], names, reading) };
  let source: AsyncIterable<Placed> = placed(contents, info.hasFlows ? undefined : names, size);
  if (hasStretch(reading)) [info, source] = await inStretch(info, source, reading);
  let blocks: AsyncIterable<PacketsSlice> = checked(source, { ...contents, info }, reading);
  // Once a stray first packet is left out, the rest may turn out to count from 1970.
  const epoch = hasStretch(reading) && !info.epoch && info.end === undefined ? epochFor(info.start) : 0;
  if (epoch > 0) [info, blocks] = [{ ...info, start: 0, epoch }, shifted(blocks, -epoch)];
  return { ...contents, info, blocks: options.spread ? spread(blocks, reading) : blocks };
}
