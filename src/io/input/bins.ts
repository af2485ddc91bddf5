// Counts packets, in any order, or the cells of runs in bins as they stream in.
import { stepsIn } from '../../base/numeric/steps.js';
import { sumOf } from '../../base/numeric/sum.js';
import type { Extent } from '../../base/options/quantity.js';
import { counted, figure } from '../../base/text.js';
import { laterParts } from '../../formats/columns/arrivals.js';
import { secondsAfter } from '../../formats/columns/numerals.js';
import type { Finding } from '../../formats/findings.js';
import { MAX_ROWS, type Reading } from '../../formats/reader.js';
import { binIndex, BinSeam, firstTickFrom, runsToSeries } from '../../trace/bins.js';
import { planConversion } from '../../trace/conversion-plan.js';
import type { Conversion } from '../../trace/conversion.js';
import { pickPackets } from '../../trace/packet-rows.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { wordsField } from '../../trace/words.js';
import type { PacketsInput, RunsInput, SeriesInput } from './input.js';
import { hasCoarseClock, REORDER_WINDOW, spread } from './time-order.js';

export interface PacketTotals {
  packets: number;
  bytes: number;
}

/** What was made of an input. `reading` is set if that is not the input's own. */
export interface Found extends Pick<SeriesInput, 'scaled' | 'placeOf' | 'startsAt'> {
  values: Float64Array;
  /** What the values are: a column's heading, or packets, cells, bytes, size, gap, busy or idle. */
  column?: string;
  /** The seconds that a value stands for, where that is known. */
  interval?: number;
  /** Set if the values are known to be volumes. */
  count?: 'bytes' | 'bits';
  /** Of a file of packets: all that it holds, also those outside the bins. */
  input?: PacketTotals;
  reading?: Reading;
}

/** Past this many values the array takes its full length at once, so that no large copy is ever made. */
const LARGE = 2 ** 22;

/** A series that grows in memory, up to the limit. */
export class Values {
  /** Zero beyond `length`. */
  array = new Float64Array(4096);
  length = 0;

  constructor(private readonly reading: Reading) {}

  check(length: number): void {
    if (!(length <= MAX_ROWS)) {
      throw this.reading.error(
        `it has more than ${figure(MAX_ROWS)} values, which is the limit; \`bin\` adds them up into fewer`,
      );
    }
  }

  growTo(length: number): void {
    this.check(length);
    if (length > this.array.length) {
      // Pages that are never touched cost nothing, so ample room is cheaper than growing again.
      const larger = new Float64Array(length > LARGE ? MAX_ROWS : 4 * length);
      larger.set(this.all());
      this.array = larger;
    }
    this.length = Math.max(this.length, length);
  }

  append(values: Float64Array): void {
    this.growTo(this.length + values.length);
    this.array.set(values, this.length - values.length);
  }

  /** The values for keeps. A large array is not copied, and the pages past its end were never touched. */
  finished(): Float64Array {
    return this.length > LARGE ? this.all() : this.all().slice();
  }

  all(): Float64Array {
    return this.array.subarray(0, this.length);
  }
}

export function partialBin(rows: number, noun: string): Finding | undefined {
  if (rows <= 0) return undefined;
  return { code: 'last-bin', says: `left out the last bin, which is partial, with ${counted(rows, noun)}` };
}

/** One tick more or less in a bin of this many does little harm. */
const MIN_TICKS = 20;

/** A time as `origin` takes it. */
function asOrigin(time: number, epoch: number): string {
  if (epoch === 0) return String(time);
  const nanoseconds = Math.round(time * 1e9);
  const seconds = Math.floor(nanoseconds / 1e9);
  return `${epoch + seconds}.${String(nanoseconds - seconds * 1e9).padStart(9, '0')}`;
}

function tooManyBins(reading: Reading, span: string, bins: number): Error {
  const problem = `it spans ${span}, which makes ${figure(bins)} bins where the limit is ${figure(MAX_ROWS)}`;
  return reading.error(`${problem}; give a wider \`bin\`${reading.options.origin ? ' or a later `origin`' : ''}`);
}

class Bins {
  readonly values: Values;
  /** Packets before the origin. */
  early = 0;
  earliest = Infinity;
  /** Packets in the last bin. */
  inLast = 0;

  constructor(
    private readonly reading: Reading,
    readonly origin: number,
    private readonly width: number,
  ) {
    this.values = new Values(reading);
  }

  reach(time: number): number {
    const bin = binIndex(time, this.origin, this.width);
    if (bin < MAX_ROWS) return bin;
    throw tooManyBins(this.reading, `${figure(time - this.origin)} s`, bin + 1);
  }

  add({ time, size }: PacketsSlice): void {
    const { values, origin, width } = this;
    const { count = 'packets' } = this.reading.options;
    const perByte = { packets: 0, bytes: 1, bits: 8 }[count];
    let { array, length } = values;
    for (let packet = 0; packet < time.length; packet++) {
      const bin = binIndex(time[packet], origin, width);
      if (bin < 0) {
        this.early++;
        this.earliest = Math.min(this.earliest, time[packet]);
        continue;
      }
      if (!(bin < length)) {
        values.growTo(this.reach(time[packet]) + 1);
        ({ array, length } = values);
        this.inLast = 0;
      }
      if (bin === length - 1) this.inLast++;
      array[bin] += perByte ? perByte * size[packet] : 1;
    }
  }
}

/** Bins the file again, since its earliest packet came too late to be the origin. */
async function binFrom(origin: string, { reading, repeatable, reopen }: PacketsInput, width: number): Promise<Found> {
  if (!repeatable) {
    throw reading.error(
      'its earliest arrival is far from its beginning',
      undefined,
      `give \`origin\` ${origin}, or read it from a file`,
    );
  }
  const again = (await reopen({ origin })) as PacketsInput;
  return { ...(await binPackets(again, width).finally(again.close)), reading: again.reading };
}

export async function binPackets(input: PacketsInput, width: number): Promise<Found> {
  const { reading, info } = input;
  const { origin, count } = reading.options;
  const { epoch = 0, end } = info;
  if (count && count !== 'packets' && info.sizeless) {
    throw reading.error(
      `\`count\` ${count} needs the sizes of the ${reading.words.arrival}s: give \`sizeColumn\` or \`packetSize\``,
    );
  }
  if (count && count !== 'packets') reading.need('sizes');
  // Bins that hold different numbers of ticks, or less than one, would have a false cycle in their counts.
  const ticks = width / Number(reading.tick?.seconds);
  const straddles = ticks < MIN_TICKS && Math.abs(ticks / Math.round(ticks) - 1) > 0.001;
  const { blocks } = straddles && hasCoarseClock(input) ? spread(input, reading) : input;
  const totals = { packets: 0, bytes: 0, ...wordsField(reading.words) };
  // The origin is the earliest of the first packets, which wait until there are enough of them.
  const waiting: PacketsSlice[] = [];
  let bins = origin === undefined ? undefined : new Bins(reading, secondsAfter(epoch, origin), width);
  let [earliest, latest] = [Infinity, -Infinity];
  for await (let block of blocks) {
    const parts = laterParts(block, reading);
    totals.packets += block.time.length - parts.size;
    totals.bytes += sumOf(block.size);
    if (parts.size > 0 && (count ?? 'packets') === 'packets')
      block = pickPackets(
        block,
        [...block.time.keys()].filter((row) => !parts.has(row)),
      );
    waiting.push(block);
    if (!bins) {
      const time = stepsIn(block.time).falls > 0 ? block.time.toSorted() : block.time;
      [earliest, latest] = [Math.min(earliest, time[0]), Math.max(latest, time[time.length - 1])];
      new Bins(reading, earliest, width).reach(latest);
      if (totals.packets >= REORDER_WINDOW) bins = new Bins(reading, earliest, width);
    }
    if (bins) for (const each of waiting.splice(0)) bins.add(each);
  }
  if (totals.packets === 0 && (!bins || end === undefined))
    return { values: new Float64Array(0), interval: width, input: totals };
  bins ??= new Bins(reading, earliest, width);
  for (const block of waiting) bins.add(block);

  const { values, early } = bins;
  if (early > 0 && origin === undefined) return binFrom(asOrigin(bins.earliest, epoch), input, width);
  if (early > 0)
    reading.report({
      code: 'before-origin',
      says: `left out ${counted(early, reading.words.arrival)} from before the origin`,
    });
  // With no stated end, the trace may stop anywhere in the bin of its last packet.
  const whole = Math.max(0, values.length - 1, end === undefined ? 0 : bins.reach(end));
  if (whole < values.length) reading.report(partialBin(bins.inLast, reading.words.arrival));
  values.growTo(whole);
  const startsAt = epoch > 0 ? epoch + bins.origin : undefined;
  return { values: values.array.slice(0, whole), interval: width, startsAt, input: totals };
}

export function needsLink(reading: Reading, purpose: string): Error {
  return reading.error(`the file does not tell how long a slot is: give \`link\`, such as 155Mbps, ${purpose}`);
}

/** The cells or bytes in each whole bin, as `generate` counts them. */
export async function binRuns({ info, reading, blocks }: RunsInput, bin: Extent): Promise<Found> {
  const { count } = reading.options;
  if (bin.isTime && !info.slotsPerSecond) throw needsLink(reading, 'or `bin` in slots');
  if (count && count !== 'packets' && !info.cell)
    throw reading.error(`\`count\` ${count} needs the size of a cell: give \`cell\``);
  const plan = planConversion(info, { bin, count });
  const { origin, width, bytes, bits, cell = 1 } = plan.conversion.bins as NonNullable<Conversion['bins']>;
  function checkReach(slot: number): void {
    const bins = Math.floor((slot - origin) / width);
    if (bins > MAX_ROWS) throw tooManyBins(reading, `${figure(slot - origin)} slots`, bins);
  }
  checkReach(info.end ?? origin);

  const [values, seam] = [new Values(reading), new BinSeam()];
  let end = origin;
  for await (const block of blocks) {
    checkReach((end += sumOf(block.duration)));
    values.append(seam.join(runsToSeries(block, end, origin, width, bytes ? cell * (bits ? 8 : 1) : 1).value));
  }
  reading.report(partialBin(end - origin - firstTickFrom(values.length * width), 'slot'));
  return { values: values.all().slice(), interval: plan.info.interval };
}
