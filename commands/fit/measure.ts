// One pass over the traffic, which keeps what a fit needs of it.
import type { Extent } from '../../src/base/options/quantity.js';
import type { Measured } from '../../src/twin/fit/series.js';
import type { PacketTrace } from '../../src/twin/fit/packets.js';
import { Recorder } from '../../src/twin/fit/recording.js';
import { peek } from '../../src/formats/reader.js';
import { secondsAfter } from '../../src/formats/text-table/cells.js';
import { converted } from '../open/as-packets.js';
import type { Input } from '../../src/io/input/open.js';
import { ordered } from '../../src/io/input/time-order.js';
import { seriesOf } from '../../src/io/input/series.js';
import { counted } from '../../src/base/text.js';
import { DEFAULT_SIZES } from '../../src/trace/conversion-plan.js';
import { cutPackets } from '../../src/trace/packet-rows.js';
import type { PacketsSlice } from '../../src/trace/slice.js';

/** Runs with a link rate as their cells, so that the inside of a bin can be fitted. Anything else is put in order. */
export async function cellsOrSame(input: Input): Promise<Input & { bin?: Extent }> {
  const { kind, slotsPerSecond } = input.info;
  const { options } = input.reading;
  if (kind !== 'runs' || !slotsPerSecond || options.column) return ordered(input);
  const bin = options.bin?.isTime === false ? { amount: options.bin.amount / slotsPerSecond, isTime: true } : undefined;
  return { ...(await converted(input, { kind: 'packets' })), bin };
}

/** Whether the packets themselves are to be fitted, and not a series that the options derive from them. */
export function asksForPackets({ info, reading, table }: Input): boolean {
  const { count = 'packets', column } = reading.options;
  return info.kind === 'packets' && count === 'packets' && (!column || table?.columnFound === true);
}

/** The packets again, and the time at which the first bin begins. */
async function withOrigin({ info, reading, blocks }: Input): Promise<[AsyncIterable<PacketsSlice>, number]> {
  const { origin } = reading.options;
  const [first, packets] = await peek(blocks as AsyncIterable<PacketsSlice>);
  return [packets, origin === undefined ? (first?.time[0] ?? 0) : secondsAfter(info.epoch ?? 0, origin)];
}

/** Keeps the values of a series, or the volumes of packets in their bins. */
export async function measureSeries(input: Input & { bin?: Extent }): Promise<Measured> {
  const { name, values, interval, count, scaled, input: totals } = await seriesOf(input, { bin: input.bin });
  // Rows that were added up in bins are no longer in the file's unit.
  const own =
    scaled && interval === input.info.interval ? { heading: scaled.heading, factor: scaled.factor } : undefined;
  const inOwnUnit = own ? values.map((amount) => Number((amount / own.factor).toPrecision(12))) : values;
  return { name, values: inOwnUnit, interval, count, scaled: own, packets: totals?.packets };
}

/** A link needs a size for each arrival. Where there is none, a mark of numbers stands in, or all are alike. */
function sizesFor({ time, marks }: PacketsSlice, mark?: string): Uint32Array {
  if (mark === undefined) return new Uint32Array(time.length).fill(DEFAULT_SIZES[0][0]);
  return new Uint32Array(
    (marks?.[mark] as Float64Array).map((value) => Math.max(0, Math.min(2 ** 32 - 1, Math.round(value)))),
  );
}

export async function recordPackets(input: Input & { bin?: Extent }): Promise<PacketTrace> {
  const { info, reading } = input;
  const { sizeless } = info;
  const bin = (input.bin ?? reading.options.bin)?.amount;
  const [packets, origin] = await withOrigin(input);
  const recorder = new Recorder(reading.name, bin);
  let weighedBy: string | undefined;
  let [early, isFirst] = [0, true];
  for await (const whole of packets) {
    const first = whole.time.findIndex((time) => time >= origin);
    early += first < 0 ? whole.time.length : first;
    if (first < 0) continue;
    const block = cutPackets(whole, first);
    if (sizeless && isFirst)
      weighedBy = info.marks?.find(
        ({ name, type }) => type === 'number' && isWork(block.marks?.[name] as Float64Array),
      )?.name;
    isFirst = false;
    const time = block.time.slice();
    for (let at = 0; at < time.length; at++) time[at] -= origin;
    recorder.add({ ...block, time, size: sizeless ? sizesFor(block, weighedBy) : block.size });
  }
  if (early > 0) reading.warn(`left out ${counted(early, reading.words.arrival)} from before the origin`);
  const recording = recorder.finish(info.end === undefined ? 0 : info.end - origin);
  return { recording, hasSizes: !sizeless, weighedBy, headings: info.headings, words: info.words };
}

/** Whether a column could be an amount of work, such as tokens: whole numbers, none below 0, and not all 0. */
function isWork(values: Float64Array): boolean {
  return (
    values.every((value) => Number.isNaN(value) || (Number.isInteger(value) && value >= 0)) &&
    values.some((value) => value > 0)
  );
}
