// Turns rows into blocks of a trace, and refuses values that the trace cannot have.
import { counted, figure } from '../../base/text.js';
import type { MarkInfo } from '../../trace/info.js';
import type { FlowsSlice, PacketsSlice } from '../../trace/slice.js';
import type { PacketRows, Reading, SeriesRows } from '../reader.js';
import type { CompactRuns } from '../../trace/slice.js';
import { DAY } from './clock.js';
import { pickRows, Tally } from './rows.js';
import type { Roles } from './shapes.js';
import type { RowBatch } from './table.js';

const MAX_SIZE = 2 ** 32 - 1;
/** A flow of more than this many times the largest size, 17 TB, is refused. */
const MAX_PARTS = 2 ** 12;
/** The first day of 1970, as spreadsheets count days. */
export const SERIAL_1970 = 25_569;

export interface Rows {
  batches: AsyncIterable<RowBatch>;
  rowName: string;
  /** An error about the row at this line. */
  error(problem: string, line: number): Error;
}

/** The fields are the value and perhaps the clock. `daysEpoch` is set if that counts a spreadsheet's days. */
export async function* seriesBlocks({ batches }: Rows, daysEpoch?: number): AsyncGenerator<SeriesRows> {
  let start = 0;
  for await (const { values, lineOf, length } of batches) {
    const [value, times] = values as Float64Array[];
    const clock =
      daysEpoch === undefined ? times : times.map((days) => Math.round((days - SERIAL_1970) * DAY) - daysEpoch);
    yield { kind: 'series', start, value, lineOf, clock };
    start += length;
  }
}

/** The fields are the duration and the state. */
export async function* runBlocks({ batches, error }: Rows): AsyncGenerator<CompactRuns> {
  let [end, lastState] = [0, -1];
  for await (const { values, lineOf, length } of batches) {
    const [duration, state] = values as Float64Array[];
    const start = end;
    for (let row = 0; row < length; row++) {
      const slots = duration[row];
      if (!(Number.isSafeInteger(slots) && slots > 0)) throw error(`a run cannot last ${slots} slots`, lineOf(row));
      if (state[row] !== 0 && state[row] !== 1) throw error(`a state must be 0 or 1, not ${state[row]}`, lineOf(row));
      if (state[row] === lastState) throw error('idle and busy runs must alternate', lineOf(row));
      lastState = state[row];
      end += slots;
      if (end > Number.MAX_SAFE_INTEGER) throw error('the runs last more than 2^53 slots', lineOf(row));
    }
    yield { kind: 'runs', start, firstState: state[0], duration };
  }
}

/** Adds up gaps by Kahan's method: a plain sum drifts across the edges of bins. */
class GapClock {
  private time = 0;
  private lost = 0;

  /** Replaces the gaps with times. */
  advance(gaps: Float64Array, refuse: (row: number) => Error): void {
    let { time, lost } = this;
    for (let row = 0; row < gaps.length; row++) {
      const step = gaps[row] - lost;
      const sum = time + step;
      if (!(gaps[row] >= 0 && sum < Infinity)) throw refuse(row);
      lost = sum - time - step;
      gaps[row] = time = sum;
    }
    Object.assign(this, { time, lost });
  }
}

/** Whether the sign of a size is the packet's direction. A -1 among larger sizes stands for a missing one. */
function isSigned(sample: number[]): boolean {
  return sample.some((size) => size < -1) || (sample.includes(-1) && sample.every((size) => Math.abs(size) === 1));
}

/** Copies sizes from row `from` on, and returns the first row that is no plain size, or the length. */
function copySizes(written: Float64Array, size: Uint32Array, from: number): number {
  for (let row = from; row < size.length; row++) {
    size[row] = written[row];
    if (size[row] !== written[row]) return row;
  }
  return size.length;
}

/** Whole flows, with any that is too large for one arrival in several at the same time. */
async function* inParts(batches: AsyncIterable<RowBatch>, reading: Reading): AsyncGenerator<RowBatch> {
  let large = 0;
  for await (const batch of batches) {
    const [rows, sizes]: number[][] = [[], []];
    for (const [row, size] of (batch.values[1] as Float64Array).entries()) {
      const parts = size > MAX_SIZE && size <= MAX_PARTS * MAX_SIZE ? Math.ceil(size / MAX_SIZE) : 1;
      if (parts > 1) large++;
      for (let part = 1; part <= parts; part++) {
        rows.push(row);
        sizes.push(part < parts ? MAX_SIZE : size - (parts - 1) * MAX_SIZE);
      }
    }
    const picked = pickRows(batch, rows);
    yield { ...picked, values: picked.values.with(1, Float64Array.from(sizes)) };
  }
  const split = large > 0 ? ` (several for each of the ${figure(large)} above 4 GiB)` : '';
  reading.describe(`flows, each as one arrival of all its bytes${split}`);
}

/** The flows that were read as these arrivals. It undoes `inParts`. */
export function wholeFlows({ start, time, size, marks }: PacketsSlice): FlowsSlice {
  const { source, destination } = marks as Record<string, Float64Array>;
  const [rows, sizes]: number[][] = [[], []];
  size.forEach((bytes, row) => {
    if (size[row - 1] === MAX_SIZE && time[row] === time[row - 1]) sizes[sizes.length - 1] += bytes;
    else sizes[rows.push(row) - 1] = bytes;
  });
  return {
    kind: 'flows',
    start,
    time: Float64Array.from(rows, (row) => time[row]),
    source: Uint32Array.from(rows, (row) => source[row]),
    destination: Uint32Array.from(rows, (row) => destination[row]),
    size: Float64Array.from(sizes),
  };
}

/** The fields are the time or the gap, the size if there is one, and the marks. */
export async function* packetBlocks(
  { batches, error, rowName }: Rows,
  { form, second, areTransfers }: Pick<Roles, 'form' | 'second' | 'areTransfers'>,
  marks: MarkInfo[],
  reading: Reading,
): AsyncGenerator<PacketRows> {
  const gaps = form === 'gaps' ? new GapClock() : undefined;
  const negative = new Tally();
  const signed = isSigned(second?.sample ?? []);
  for await (const { values, lineOf, length } of areTransfers ? inParts(batches, reading) : batches) {
    const [time, written] = values as Float64Array[];
    const [size, source] = [new Uint32Array(length), new Uint32Array(length)];
    for (let row = 0; second && (row = copySizes(written, size, row)) < length; row++) {
      const bytes = (second.unit ? Math.round(written[row]) : written[row]) * (signed ? Math.sign(written[row]) : 1);
      if (!(bytes >= 0 && bytes <= MAX_SIZE && Number.isInteger(bytes))) {
        throw error(`a packet cannot have ${written[row]} bytes`, lineOf(row));
      }
      size[row] = bytes;
      source[row] = written[row] < 0 ? 1 : 0;
      if (written[row] < 0) negative.add(lineOf(row));
    }
    gaps?.advance(time, (row) => error(`a gap cannot be ${time[row]} s`, lineOf(row)));
    const named = marks.map(({ name }, at) => [name, values[at + (second ? 2 : 1)]]);
    const marked = marks.length > 0 && { marks: Object.fromEntries(named) };
    yield { kind: 'packets', start: time[0], time, size, source, ...marked, lineOf };
  }
  if (negative.count === 0) return;
  const found = `${counted(negative.count, 'negative size')}, the first at ${rowName} ${negative.first}`;
  reading.report({
    code: 'signed-sizes',
    says: `read the sign of a size as its direction, and kept both directions (${found})`,
  });
}
