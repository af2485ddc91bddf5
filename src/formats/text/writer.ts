// csv and txt.
import type { ByteSink } from '../../bytes.js';
import type { TraceInfo } from '../../trace/info.js';
import type { CompactRuns, PacketsSlice } from '../../trace/slice.js';
import { durationColumn, encodeRows } from '../encoder.js';
import type { Writer } from '../format.js';
import { fixedTime, printValues } from './numbers.js';

const SEPARATORS = { csv: ',', txt: ' ' };
const HEADINGS = { runs: 'state,duration\n', packets: 'time,size\n', series: 'value\n' };
const BYTES_PER_ROW = { runs: 6, packets: 18, series: 20 };
const TIME_DECIMALS = 9;

type TextFormat = keyof typeof SEPARATORS;

function printRuns(format: TextFormat, { firstState, duration }: CompactRuns, out: ByteSink): void {
  const separator = SEPARATORS[format];
  const { narrow, ...column } = durationColumn(duration);
  encodeRows(out, {
    ...column,
    write: (call, row, end) => call.printRuns(row, end, firstState, separator.charCodeAt(0), narrow),
    fallback: (row) => `${(firstState + row) % 2}${separator}${duration[row]}\n`,
  });
}

function printPackets(format: TextFormat, { time, size }: PacketsSlice, epoch: number, out: ByteSink): void {
  const separator = SEPARATORS[format];
  encodeRows(out, {
    rows: time.length,
    doubles: time,
    sizes: size,
    write: (call, row, end) => call.printPackets(row, end, epoch, separator.charCodeAt(0)),
    fallback: (row) => `${fixedTime(format, time[row], epoch, TIME_DECIMALS)}${separator}${size[row]}\n`,
  });
}

export function textWriter(format: TextFormat, { kind, epoch = 0 }: TraceInfo): Writer {
  return {
    ...(format === 'csv' && { header: () => Buffer.from(HEADINGS[kind]) }),
    encode(block, out) {
      if (block.kind === 'series') printValues(block.value, out);
      else if (block.kind === 'runs') printRuns(format, block, out);
      else printPackets(format, block, epoch, out);
    },
    bytesPerRow: () => BYTES_PER_ROW[kind],
  };
}
