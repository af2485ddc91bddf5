// Packets on their way from a reader: cut to a stretch, completed by the options, and checked as they stream by.
import { alternatives, figure, quote } from '../../base/text.js';
import { packetBlocks } from '../../formats/columns/arrivals.js';
import type { RowBatch } from '../../formats/columns/table.js';
import { epochFor, type PacketContents, peek, type Reading, type SeriesContents } from '../../formats/reader.js';
import { findTick, isCoarse } from '../../trace/clock.js';
import type { MarkInfo, TraceInfo } from '../../trace/info.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { wordsField } from '../../trace/words.js';
import { wireFrames } from './frames.js';
import { headOf, isSteady, onOneClock, pickPlaced, type Placed, withoutStrays } from './packet-clock.js';
import { boundsOf, cutByTime, hasStretch } from './stretch.js';
import { shifted, spread } from './time-order.js';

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
    const placeOf = (row: number): string =>
      lineOf ? `${table?.rowName ?? 'row'} ${lineOf(row)}` : `packet ${figure(before + row + 1)}`;
    yield { ...block, placeOf, isSteady: isSteady(time) };
  }
}

/** The packets between `from` and `to`. */
async function inStretch(
  { model, seed, ...info }: TraceInfo,
  source: AsyncIterable<Placed>,
  reading: Reading,
): Promise<[TraceInfo, AsyncIterable<Placed>]> {
  const [head, all] = await peek(source);
  if (!head) return [info, all];
  const { epoch = 0, end } = info;
  const [from, to] = boundsOf(head.time, epoch, reading).map((bound) => Number(bound.toPrecision(14)));
  const kept = cutByTime(all, pickPlaced, reading.words.arrival, epoch, reading);
  const bounds = end === undefined ? { start: 0 } : { start: Math.max(info.start, from), end: Math.min(end, to) };
  return [{ ...info, ...bounds }, kept];
}

/** Ties on a finer clock are of no account, and fewer ticks than this are no proof of a clock. */
const COARSE = { seconds: 1e-6, ticks: 16 };

/** The tick of the first times. It is coarse only if it is a round number, and so no rhythm of the traffic itself. */
function tickOf(times: Float64Array): Reading['tick'] {
  const { tick: seconds, tiedShare } = findTick(times);
  if (seconds === undefined) return undefined;
  const hasTicks = times.length * (seconds === 1 ? 1 : 1 - tiedShare) >= COARSE.ticks;
  const isRound = seconds >= COARSE.seconds && Number(seconds.toPrecision(2)) === seconds;
  return { seconds, isCoarse: isCoarse({ tiedShare }) && isRound && hasTicks };
}

async function* withoutPlaces(blocks: AsyncIterable<Placed>): AsyncGenerator<PacketsSlice> {
  for await (const { placeOf, headers, isSteady, ...packets } of blocks) yield packets;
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
  const [firstAsWritten, all] = await peek(source);
  const kept = info.end === undefined && !reading.keeps('strays') ? withoutStrays(all, reading) : all;
  const [head, times, mended] = await headOf(onOneClock(kept, { ...contents, info }, reading));
  reading.tick = tickOf(times);
  const splits = options.segment ?? (contents.areFrames && !reading.keeps('frames'));
  let blocks = splits ? wireFrames(head, mended, reading) : withoutPlaces(mended);
  // Once a stray first packet is left out, the rest may turn out to count from 1970.
  const isCut = hasStretch(reading) || times[0] > Number(firstAsWritten?.time[0]);
  if (isCut && !info.epoch && info.end === undefined) {
    const epoch = epochFor(times[0]);
    if (epoch > 0) [info, blocks] = [{ ...info, start: 0, epoch }, shifted(blocks, -epoch)];
    else if (options.from !== undefined || !hasStretch(reading)) info = { ...info, start: times[0] };
  }
  const checked = { ...contents, info, blocks };
  return options.spread ? spread(checked, reading) : checked;
}
