// JSON Lines (jsonlines.org): one object a line, with a key for each column.
import type { ByteSink } from '../../base/bytes.js';
import type { TraceInfo } from '../../trace/info.js';
import type { PacketsSlice, TraceKind } from '../../trace/slice.js';
import { encodeRows } from '../encoder.js';
import { describedColumns } from '../output-columns.js';
import { lineEncoder } from '../text/lines.js';
import { fixedTime, TIME_DECIMALS } from '../text/numbers.js';
import type { Writer } from '../writer.js';

const BYTES_PER_CELL = 12;
const PLAIN_PACKET = '{"time":,"size":}\n';

/** Packets without marks have a routine of their own, as in csv. */
function printPackets({ time, size }: PacketsSlice, epoch: number, out: ByteSink): void {
  encodeRows(out, {
    doubles: time,
    sizes: size,
    write: (call, row, end) => call.printJsonPackets(row, end, epoch),
    fallback: (row) => `{"time":${fixedTime('jsonl', time[row], epoch, TIME_DECIMALS)},"size":${size[row]}}\n`,
  });
}

export function jsonlWriter(info: TraceInfo<TraceKind>): Writer {
  const columns = describedColumns(info);
  const keys = columns.map(({ heading }, index) => `${index === 0 ? '{' : ','}${JSON.stringify(heading)}:`);
  const literals = [...keys, '}\n'];
  const escape = (text: string): string => JSON.stringify(text);
  const { epoch = 0, marks = [] } = info;
  const isPlain = marks.length === 0 && literals.join('') === PLAIN_PACKET;
  return {
    encode: isPlain
      ? (block, out) => printPackets(block as PacketsSlice, epoch, out)
      : lineEncoder({ format: 'jsonl', columns, literals, missing: 'null', escape }, epoch),
    bytesPerRow: () => literals.join('').length + BYTES_PER_CELL * columns.length,
  };
}
