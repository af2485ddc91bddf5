import { ByteSink } from '../../base/bytes.js';
import { invalidOption } from '../../base/errors.js';
import type { CountWarning } from '../../base/warning-counts.js';
import { type Encoding, FORMATS, openWriter } from '../../formats/choose.js';
import { addTotals, noTotals, type Totals, totalsOf, type Writer } from '../../formats/writer.js';
import type { TraceInfo } from '../../trace/info.js';
import { type Block, type FlowsSlice, type TraceKind, rowsOf } from '../../trace/slice.js';
import { completing, type Output } from './output.js';

/** Writes the rows of a trace to `output`, and returns their totals. */
export type WriteRows = (writer: Writer, output: Output) => Promise<Totals>;

/** Writes a whole file: header, rows and footer. `output` is committed, or discarded on any failure. */
export async function writeTrace(
  output: Output,
  encoding: Encoding,
  info: TraceInfo<TraceKind>,
  writeRows: WriteRows,
  knownRows = info.kind === 'series' && info.end !== undefined ? info.end - info.start : undefined,
): Promise<Totals> {
  const format = FORMATS[encoding.format];
  const target = encoding.gzip ? (await import('./gzip.js')).gzipped(output, format.statesRows === true) : output;
  return completing(target, async () => {
    if (format.statesRows && knownRows === undefined && !target.rewriteStart) {
      throw invalidOption(
        `${encoding.format} states its length first, so into a pipe it takes only a series of known length: write to a file, or use another \`format\``,
      );
    }
    const writer = await openWriter(encoding, info);
    if (writer.header) await target.write(writer.header(knownRows ?? 0));
    const totals = await writeRows(writer, target);
    if (writer.footer) await target.write(writer.footer(totals));
    if (format.statesRows && writer.header && totals.rows !== knownRows) {
      await target.rewriteStart?.(writer.header(totals.rows));
    }
    return totals;
  });
}

/** Rows that the main thread encodes itself, one block after another. */
export function rowsOfBlocks(
  blocks: AsyncIterable<Block | FlowsSlice> | Iterable<FlowsSlice>,
  info: TraceInfo<TraceKind>,
  countWarning: CountWarning,
): WriteRows {
  return async (writer, output) => {
    const out = new ByteSink();
    let totals = noTotals(info);
    for await (const block of blocks) {
      if (rowsOf(block) === 0) continue;
      out.length = 0;
      writer.encode(block, out, countWarning, totals);
      totals = addTotals(totals, totalsOf(block));
      await output.write(out.written());
    }
    return totals;
  };
}
