import { copyBytes } from '../bytes.js';
import { SelfsimError } from '../errors.js';
import type { Tally } from '../formats/format.js';
import { Kernel } from '../kernel.js';
import { Purpose } from '../random/purpose.js';
import { figure } from '../text.js';
import type { ArrivalSpec } from './arrival-spec.js';
import type { PacketsSlice, SeriesSlice } from './slice.js';

/** kernels/arrivals. */
interface Routines {
  allocate(bytes: number): number;
  freeAll(): void;
  setStreams(key: number, purpose: number): void;
  setSizes(sizes: number, shares: number, count: number): void;
  roundCounts(values: number, bins: number, first: number): void;
  spread(...args: [counts: number, bins: number, first: number, interval: number, ...outputs: number[]]): void;
}

/** A slice is held whole, at 20 bytes a packet. */
const MOST_PACKETS = 2 ** 25;
/** The kernel writes four words at a time. */
const SLACK_BYTES = 32;
/** From this bin on, a double cannot tell the times in a bin apart. */
const LAST_BIN = 2 ** 44;

let shared: Kernel<Routines> | undefined;
let noSources = new Uint32Array();

function refuse(problem: string): SelfsimError {
  return new SelfsimError('UNREPRESENTABLE', problem);
}

function checkCounts({ start, value }: SeriesSlice, tally: Tally): void {
  if (start + value.length > LAST_BIN) throw refuse(`only the first ${figure(LAST_BIN)} values can become packets`);
  let negative = 0;
  for (let bin = 0; bin < value.length; bin++) {
    if (value[bin] < 0) negative++;
    else if (!(value[bin] <= MOST_PACKETS)) {
      const found = `value ${figure(start + bin)} of the series is ${figure(value[bin])}`;
      throw refuse(`${found}, and an \`interval\` can hold at most ${figure(MOST_PACKETS)} packets`);
    }
  }
  if (negative > 0) tally('negative counts gave no packets', negative);
}

/** Makes packets of counts. What it gives is a view that is good until the thread's next such call. */
export function createArrivals(
  { interval, sizes }: ArrivalSpec,
  key: Uint32Array,
): (series: SeriesSlice, tally: Tally) => PacketsSlice {
  const kernel = (shared ??= new Kernel<Routines>('arrivals'));
  const { call } = kernel;
  const sizeList = Uint32Array.from(sizes, ([size]) => size);
  const shares = Float64Array.from(sizes, ([, share]) => share);
  function put(data: ArrayBufferView): number {
    const address = call.allocate(data.byteLength);
    copyBytes(data, kernel.bytes(address, data.byteLength));
    return address;
  }
  return (series, tally) => {
    checkCounts(series, tally);
    const { start, value } = series;
    call.freeAll();
    call.setStreams(put(key), Purpose.arrivals);
    call.setSizes(put(sizeList), put(shares), sizes.length);
    const counts = put(value);
    call.roundCounts(counts, value.length, start);
    const total = kernel.doubles(counts, value.length).reduce((sum, count) => sum + count, 0);
    if (total > MOST_PACKETS) {
      throw refuse(`a slice has ${figure(total)} packets, and the most is ${figure(MOST_PACKETS)}: lower \`slice\``);
    }
    const [time, size, scratch] = [8, 4, 4].map((bytes) => call.allocate(bytes * total + SLACK_BYTES));
    call.spread(counts, value.length, start, interval, time, size, scratch);
    if (noSources.length < total) noSources = new Uint32Array(2 * total);
    return {
      kind: 'packets',
      start: start * interval,
      time: kernel.doubles(time, total),
      size: kernel.words(size, total),
      source: noSources.subarray(0, total),
    };
  };
}
