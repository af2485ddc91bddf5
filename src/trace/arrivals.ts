import { SelfsimError } from '../base/errors.js';
import { Purpose } from '../base/random/purpose.js';
import { figure } from '../base/text.js';
import type { CountWarning } from '../base/warning-counts.js';
import { amountPerValue, type ArrivalSpec, type Halving, packetsPerValue } from './arrival-spec.js';
import { arrivalsKernel, MAX_PACKETS, put, SLACK_BYTES } from './arrivals-kernel.js';
import type { PacketsSlice, SeriesSlice } from './slice.js';

/** From this bin on, a double cannot tell the times in a bin apart. */
const LAST_BIN = 2 ** 44;
/** The tilt, then the clumping for each octave of a count. */
const ROW = 32;

let noSources = new Uint32Array();

/** Makes the packets of a slice of a series. */
export type Spreader = (series: SeriesSlice, countWarning: CountWarning) => PacketsSlice;

function refuse(problem: string): SelfsimError {
  return new SelfsimError('UNREPRESENTABLE', problem);
}

/** Refuses a slice whose packets could not be held or told apart in time. */
export function checkCounts({ start, value }: SeriesSlice, spec: ArrivalSpec, countWarning: CountWarning): void {
  const largest = MAX_PACKETS / packetsPerValue(spec);
  if (start + value.length > LAST_BIN) throw refuse(`only the first ${figure(LAST_BIN)} values can become packets`);
  let [negative, total] = [0, 0];
  for (let bin = 0; bin < value.length; bin++) {
    if (value[bin] < 0) negative++;
    else if (!(value[bin] <= largest)) {
      const found = `value ${figure(start + bin)} of the series is ${figure(value[bin])}`;
      const advice = spec.count ? ': give larger `sizes`' : '';
      throw refuse(`${found}, and an \`interval\` can hold at most ${figure(MAX_PACKETS)} packets${advice}`);
    } else total += value[bin];
  }
  if (total > largest) {
    const packets = figure(Math.round(total * packetsPerValue(spec)));
    throw refuse(`a slice has ${packets} packets, and the most is ${figure(MAX_PACKETS)}: lower \`slice\``);
  }
  if (negative > 0) countWarning('negative counts gave no packets', negative);
}

function rowOf({ tilt, from, clumping }: Halving): number[] {
  const firstOctave = 31 - Math.clz32(from);
  const at = (octave: number): number => clumping[Math.max(0, Math.min(clumping.length - 1, octave - firstOctave))];
  return Array.from({ length: ROW }, (_, octave) => (octave === 0 ? tilt : at(octave)));
}

/** Makes packets of counts. It returns a view that is valid until the thread's next such call. */
export function createArrivals(spec: ArrivalSpec, key: Uint32Array): Spreader {
  const { interval, sizes, dispersion } = spec;
  const factor = amountPerValue(spec);
  const kernel = arrivalsKernel();
  const { call } = kernel;
  const sizeList = Uint32Array.from(sizes, ([size]) => size);
  const shares = Float64Array.from(sizes, ([, share]) => share);
  const rows = Float64Array.from(dispersion.flatMap(rowOf));
  return (series, countWarning) => {
    checkCounts(series, spec, countWarning);
    const { start, value } = series;
    call.freeAll();
    call.setStreams(put(key), Purpose.arrivals);
    call.setSizes(put(sizeList), put(shares), sizes.length);
    const amounts = put(factor === 1 ? value : value.map((each) => each * factor));
    call.roundCounts(amounts, value.length, start);
    const [counts, volumes] = spec.count ? [call.allocate(8 * value.length), amounts] : [amounts, 0];
    if (volumes) call.countPackets(volumes, value.length, start, counts);
    let [total, largest] = [0, 0];
    for (const count of kernel.doubles(counts, value.length)) {
      total += count;
      if (count > largest) largest = count;
    }
    call.setCascade(put(rows), dispersion.length, largest);
    const [time, size] = [8, 4].map((bytes) => call.allocate(bytes * total + SLACK_BYTES));
    call.spread(counts, volumes, value.length, start, interval, time, size);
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
