// A table with one arrival in each row: its time or gap, its size and its marks.
import { counted } from '../../base/text.js';
import type { MarkInfo, TraceInfo } from '../../trace/info.js';
import type { FlowsSlice, PacketsSlice } from '../../trace/slice.js';
import type { PacketContents, PacketRows, Reading } from '../reader.js';
import { fractionOf } from './clock.js';
import { speaksOfTime } from './headings.js';
import { pickRows, type Rows, type Selection, Tally } from './rows.js';
import type { Roles } from './shapes.js';
import { type Column, means, namedColumn, type RowBatch } from './table.js';
import { isComparedAsNumber } from './where.js';

const MAX_SIZE = 2 ** 32 - 1;
/** A flow of more than this many times the largest size, 17 TB, is refused. */
const MAX_PARTS = 2 ** 12;
/** Besides Wireshark's "Length". A "frame size" is more often that of a video. */
const FRAME_LENGTH = /^(frame\.len|(packet|pkt|ip)[._ ]?(len|length|size))$/i;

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

/** A flow or a response that is too large for one arrival becomes several at the same time. */
async function* inParts({ batches, rowName }: Rows, reading: Reading): AsyncGenerator<RowBatch> {
  for await (const batch of batches) {
    const large = (batch.values[1] as Float64Array).findIndex((size) => size > MAX_SIZE);
    if (large < 0) {
      yield batch;
      continue;
    }
    const says = `a size above 4 GiB, first at ${rowName} ${batch.lineOf(large)}, is carried in several parts at one time`;
    if (!reading.found('sizes-in-parts')) reading.report({ code: 'sizes-in-parts', says });
    const [rows, sizes]: number[][] = [[], []];
    for (const [row, size] of (batch.values[1] as Float64Array).entries()) {
      const parts = size > MAX_SIZE && size <= MAX_PARTS * MAX_SIZE ? Math.ceil(size / MAX_SIZE) : 1;
      for (let part = 1; part <= parts; part++) {
        rows.push(row);
        sizes.push(part < parts ? MAX_SIZE : size - (parts - 1) * MAX_SIZE);
      }
    }
    const picked = pickRows(batch, rows);
    yield { ...picked, values: picked.values.with(1, Float64Array.from(sizes)) };
  }
}

/** The rows that `inParts` added. */
export function laterParts({ time, size }: PacketsSlice, reading: Reading): Set<number> {
  const rows = reading.found('sizes-in-parts') ? [...size.keys()] : [];
  return new Set(rows.filter((row) => size[row - 1] === MAX_SIZE && time[row] === time[row - 1]));
}

/** The flows that were read as these arrivals. It undoes `inParts`. */
export function wholeFlows({ start, time, size, marks }: PacketsSlice): FlowsSlice {
  const { source, destination, ...others } = marks as Record<string, Float64Array>;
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
    marks: Object.fromEntries(
      Object.entries(others).map(([name, column]) => [name, Float64Array.from(rows, (row) => column[row])]),
    ),
  };
}

/** The fields are the time or the gap, the size if there is one, and the marks. */
export async function* packetBlocks(
  rows: Rows,
  { form, second, areTransfers }: Pick<Roles, 'form' | 'second' | 'areTransfers'>,
  marks: MarkInfo[],
  reading: Reading,
): AsyncGenerator<PacketRows> {
  const { error, rowName } = rows;
  const mayBeLarge = areTransfers || (form === 'times' && second && !means(second, 'size'));
  const gaps = form === 'gaps' ? new GapClock() : undefined;
  const negative = new Tally();
  const signed = isSigned(second?.sample ?? []);
  for await (const { values, lineOf, length } of mayBeLarge ? inParts(rows, reading) : rows.batches) {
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
    code: 'signed-values',
    says: `read the sign of a size as its direction, and kept both directions (${found})`,
  });
}

/** Those that `marks` names, or else all that selfsim wrote beside the times and the sizes. */
function markColumns({ main, second, areTransfers }: Roles, columns: Column[], reading: Reading): Column[] {
  const { written, options } = reading;
  const names = options.marks ?? written?.marks?.map(({ name }) => name);
  if (names) return [...new Set(names.map((name) => namedColumn(columns, name, options.marksFor ?? 'marks', reading)))];
  const isOwn = (written && main.index === 0) || areTransfers || areTokens(columns);
  return isOwn ? columns.filter((column) => column !== main && column !== second) : [];
}

/** Mooncake's requests. */
function areTokens(columns: Column[]): boolean {
  return /^timestamp,input_length(,output_length)?$/.test(columns.map(({ headings }) => headings[0]).join());
}

function addMarks(roles: Roles, selection: Selection, reading: Reading): MarkInfo[] {
  return markColumns(roles, selection.table.columns, reading).map((column) => {
    const name = column.headings[0] || `column${column.index + 1}`;
    // A code such as 007 stays as it is written.
    const isNumber = isComparedAsNumber(column) && !column.cells.some((cell) => /^0\d/.test(cell));
    const type = reading.written?.marks?.find((mark) => mark.name === name)?.type ?? (isNumber ? 'number' : 'text');
    selection.add('mark', column, type, 'nothing');
    return { name, type };
  });
}

async function* withFraction(batches: Rows['batches'], field: number): Rows['batches'] {
  for await (const batch of batches) {
    const [time, fraction] = [batch.values[0], batch.values[field]] as Float64Array[];
    for (let row = 0; row < batch.length; row++) time[row] += fraction[row];
    yield batch;
  }
}

export function readArrivals(roles: Roles, selection: Selection, reading: Reading): PacketContents {
  const { form, main, second } = roles;
  const { since1970: epoch, factor } = selection.addTime(form === 'gaps' ? 'gap' : 'time', main);
  if (second) selection.add('size', second, second.unit ? 'number' : 'whole', 'number or 0');
  const marks = addMarks(roles, selection, reading);
  const info: TraceInfo = { kind: 'packets', start: 0, ...(epoch > 0 && { epoch }) };
  if (roles.areTransfers) {
    info.areFlows = true;
    reading.describe('flows, each as one arrival of all its bytes');
  }
  if (marks.length > 0) {
    const time =
      form === 'times' && (means(main, 'time') || main.headings.some(speaksOfTime)) && !factor
        ? main.headings[0]
        : undefined;
    const size = second?.unit ? undefined : second?.headings[0];
    Object.assign(info, { marks, headings: { ...(time && { time }), ...(size && { size }) } });
    reading.describe(`marks ${marks.map(({ name }) => name).join(', ')}`);
  }
  const fraction = form === 'times' ? fractionOf(main, selection.table.columns) : undefined;
  if (fraction) selection.add('time', fraction[0], 'whole', 'number', 'its fraction').factor = fraction[1];
  const rows = selection.rows();
  if (fraction) rows.batches = withFraction(rows.batches, (second ? 2 : 1) + marks.length);
  const areFrames = second?.headings.some((heading) => heading === 'Length' || FRAME_LENGTH.test(heading));
  if (!second) info.sizeless = true;
  return { kind: 'packets', info, areFrames, blocks: packetBlocks(rows, roles, marks, reading) };
}
