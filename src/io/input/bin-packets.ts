// Counts packets in bins as they stream in, in any order.
import { MAX_ROWS } from '../../formats/reader.js';
import { secondsAfter } from '../../formats/text-table/cells.js';
import { sumOf } from '../../base/numeric/sum.js';
import { counted, figure } from '../../base/text.js';
import { binIndex } from '../../trace/bins.js';
import type { PacketsSlice } from '../../trace/slice.js';
import { warnCoarseClock, warnUnevenBins } from './checks/resolution.js';
import type { Input } from './open.js';
import { REORDER_WINDOW } from './time-order.js';
import { Values } from './values.js';

export interface PacketTotals {
  packets: number;
  bytes: number;
}

interface BinnedPackets {
  values: Float64Array;
  totals: PacketTotals;
  /** Set if the earliest packet came too late to be the origin. The values are then of no use. */
  betterOrigin?: string;
}

/** A year, in seconds. Bins that stray times stretch over more are of no use to anyone. */
const LONGEST_SILENCE = 365 * 86_400;

/** A time as `origin` takes it. */
function asOrigin(time: number, epoch: number): string {
  if (epoch === 0) return String(time);
  const nanoseconds = Math.round(time * 1e9);
  const seconds = Math.floor(nanoseconds / 1e9);
  return `${epoch + seconds}.${String(nanoseconds - seconds * 1e9).padStart(9, '0')}`;
}

export function tooManyBins(input: Input, span: string, bins: number): Error {
  const problem = `it spans ${span}, which makes ${figure(bins)} bins where the limit is ${figure(MAX_ROWS)}`;
  return input.reading.error(
    `${problem}; give a wider \`bin\`${input.reading.options.origin ? ' or a later `origin`' : ''}`,
  );
}

class Bins {
  readonly values: Values;
  /** Packets before the origin. */
  early = 0;
  earliest = Infinity;
  /** Packets in the last bin. */
  inLast = 0;

  constructor(
    private readonly input: Input,
    readonly origin: number,
    private readonly width: number,
  ) {
    this.values = new Values(input.reading);
  }

  reach(time: number): number {
    const bin = binIndex(time, this.origin, this.width);
    if (bin < MAX_ROWS) return bin;
    throw tooManyBins(this.input, `${figure(time - this.origin)} s`, bin + 1);
  }

  add({ time, size }: PacketsSlice): void {
    const { values, origin, width } = this;
    const { count = 'packets' } = this.input.reading.options;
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

export async function binPackets(input: Input, width: number): Promise<BinnedPackets> {
  const { reading, info } = input;
  const { origin, count } = reading.options;
  const { epoch = 0, end } = info;
  if (count && count !== 'packets' && input.sizeless) {
    throw reading.error(`\`count\` ${count} needs the sizes of the packets: give \`sizeColumn\` or \`packetSize\``);
  }
  const totals = { packets: 0, bytes: 0 };
  // The origin is the earliest of the first packets, which wait until there are enough of them.
  const waiting: PacketsSlice[] = [];
  let bins = origin === undefined ? undefined : new Bins(input, secondsAfter(epoch, origin), width);
  let [earliest, latest] = [Infinity, -Infinity];
  for await (const block of input.blocks as AsyncIterable<PacketsSlice>) {
    totals.packets += block.time.length;
    totals.bytes += sumOf(block.size);
    waiting.push(block);
    if (!bins) {
      for (const time of block.time) [earliest, latest] = [Math.min(earliest, time), Math.max(latest, time)];
      new Bins(input, earliest, width).reach(latest);
      if (totals.packets >= REORDER_WINDOW) bins = new Bins(input, earliest, width);
    }
    if (bins) for (const each of waiting.splice(0)) bins.add(each);
  }
  if (Number(reading.clock.stray?.seconds) > LONGEST_SILENCE && origin === undefined) {
    throw reading.error('nearly all of its bins would be empty');
  }
  const coarse = warnCoarseClock(reading, width, 'bin') ?? warnUnevenBins(reading, width);
  if (coarse) reading.clock.broken ??= coarse;
  if (totals.packets === 0 && (!bins || end === undefined)) return { values: new Float64Array(0), totals };
  bins ??= new Bins(input, earliest, width);
  for (const block of waiting) bins.add(block);

  const { values, early } = bins;
  if (early > 0 && origin === undefined)
    return { values: values.all(), totals, betterOrigin: asOrigin(bins.earliest, epoch) };
  if (early > 0) reading.warn(`left out ${counted(early, 'packet')} from before the origin`);
  // With no stated end, the trace may stop anywhere in the bin of its last packet.
  const whole = Math.max(0, values.length - 1, end === undefined ? 0 : bins.reach(end));
  if (whole < values.length)
    reading.warn(`left out the last bin, which is partial, with ${counted(bins.inLast, 'packet')}`);
  values.growTo(whole);
  return { values: values.array.slice(0, whole), totals };
}
