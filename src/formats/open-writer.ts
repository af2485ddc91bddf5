import { quote } from '../base/text.js';
import type { TraceInfo } from '../trace/info.js';
import { type GeneratedKind, rowsOf } from '../trace/slice.js';
import { type Encoding, formatOf } from './choose.js';
import type { Writer } from './format.js';
import { withReplayWarnings } from './replay-warnings.js';

/** The writer of a format. If that format has no place for the trace's marks, it warns of their loss. */
export async function openWriter({ format: name, options }: Encoding, info: TraceInfo<GeneratedKind>): Promise<Writer> {
  const format = formatOf(name);
  const writer = withReplayWarnings(await format.open(info, options), name, info, options);
  if (format.holdsMarks || !info.marks?.length) return writer;
  const marks = info.marks.map((mark) => quote(mark.name)).join(', ');
  const loss = `rows lost their marks (${marks}), which ${name} cannot hold; csv, jsonl, parquet and msgpack keep them`;
  return {
    ...writer,
    encode(block, out, countWarning, before) {
      countWarning(loss, rowsOf(block));
      writer.encode(block, out, countWarning, before);
    },
  };
}
