// JSON Lines (jsonlines.org): one object a line, with a key for each column.
import type { TraceInfo } from '../../trace/info.js';
import type { TraceKind } from '../../trace/slice.js';
import type { Writer } from '../writer.js';
import { describedColumns } from '../output-columns.js';
import { lineEncoder } from '../text/lines.js';

const BYTES_PER_CELL = 12;

export function jsonlWriter(info: TraceInfo<TraceKind>): Writer {
  const columns = describedColumns(info);
  const keys = columns.map(({ heading }, index) => `${index === 0 ? '{' : ','}${JSON.stringify(heading)}:`);
  const literals = [...keys, '}\n'];
  const escape = (text: string): string => JSON.stringify(text);
  return {
    encode: lineEncoder({ format: 'jsonl', columns, literals, missing: 'null', escape }, info.epoch ?? 0),
    bytesPerRow: () => literals.join('').length + BYTES_PER_CELL * columns.length,
  };
}
